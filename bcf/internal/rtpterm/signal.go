package rtpterm

import (
	"encoding/binary"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/signals"
	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The payload of a telephone event (RFC 4733 §2.3).
const (
	eventSize   = 4
	eventEnd    = 0x80
	eventVolume = 10 // -10 dBm0
	// eventRepeats follow the final packet (RFC 4733 §2.5.1.4).
	eventRepeats = 2
	// segmentUnits is the most that a duration holds; a longer event goes in segments (RFC 4733 §2.5.1.3).
	segmentUnits = 0xffff
)

func (t *Termination) sendsEvents() bool { return t.stream.EventType != 0 && !t.stream.Nb }

// asEvent reports whether a signal goes as an event. Any other digit needs G.711, since other codecs distort it.
func (t *Termination) asEvent(typ batase.SignalType) bool {
	return t.sendsEvents() && signals.IsDigit(typ) && t.stream.UnlistedEvents>>typ&1 == 0
}

// Signal plays a digit or a tone to the peer.
func (t *Termination) Signal(s bearer.Signal) error {
	switch {
	case s.Stop || t.Format.Law != nil || t.asEvent(s.Type):
	case t.Format.Class == media.NoClass:
		return media.Refusal(isup.CauseServiceNotAvailable, "cannot play %v before the bearer is connected", s.Type)
	case signals.IsDigit(s.Type):
		return media.Refusal(isup.CauseServiceNotImplemented, "cannot play %v in %v: that needs G.711 or RFC 4733 events that include it", s.Type, t.Format.Codec)
	case t.CanVoice() != nil:
		return media.Refusal(isup.CauseServiceNotImplemented, "cannot play %v: %v", s.Type, t.CanVoice())
	}
	err := t.signals().Add(t.Now(), s)
	t.WakeAt(t.player.Due())
	return err
}

// SendDigit plays a digit that the partner hears, if the payload can carry it.
func (t *Termination) SendDigit(d media.Digit) {
	if t.Format.Law != nil || t.asEvent(d.Type) {
		t.signals().Follow(t.Now(), d)
		t.WakeAt(t.player.Due())
	}
}

// player plays signals, and knows the RTP event that it is in.
type player struct {
	signals.Player
	// position is that of the event's segment, and before the units of its earlier segments.
	position, before int64
}

func (t *Termination) signals() *player {
	if t.player == nil {
		t.player = new(player)
	}
	return t.player
}

func (t *Termination) tickPlayer() {
	if t.player == nil {
		return
	}
	for s, ok := t.player.Next(t.Now()); ok; s, ok = t.player.Next(t.Now()) {
		if t.asEvent(s.Type) {
			t.sendEvent(s)
		} else if f := t.player.Render(s, &t.Core); f != nil {
			t.send(f)
		}
	}
}

func (t *Termination) sendEvent(s signals.Slice) {
	const sliceTicks = int64(signals.SliceLength / media.Tick)
	p, unit := t.player, int64(t.eventUnitTicks())
	if s.First {
		p.position, p.before = t.out.splice(sliceTicks, t.Now()), 0
	}
	units := int64(s.To/media.Tick)/unit - p.before
	if units > segmentUnits {
		t.sendEventPacket(s, false, segmentUnits)
		p.position, p.before, units = p.position+segmentUnits*unit, p.before+segmentUnits, units-segmentUnits
	}
	if s.Pause <= eventRepeats {
		t.sendEventPacket(s, s.Ended, units)
	}
	start := p.position - p.before*unit
	slices := (int64(s.To/media.Tick)+sliceTicks-1)/sliceTicks + int64(s.Pause)
	t.out.occupy(start+(slices-1)*sliceTicks, sliceTicks, t.Now())
}

func (t *Termination) sendEventPacket(s signals.Slice, end bool, units int64) {
	if !t.maySend() {
		return
	}
	flags := byte(eventVolume)
	if end {
		flags |= eventEnd
	}
	// BICC and RFC 4733 number the digits alike.
	packet := append(t.header(t.stream.EventType, s.First, t.out.next(), t.player.position), byte(s.Type), flags)
	t.transmit(binary.BigEndian.AppendUint16(packet, uint16(units)))
}

// checkState is a continuity check: a tone that should come back.
type checkState struct {
	due      time.Duration
	frame    media.Frame
	detector sound.CheckDetector
	heard    bool
}

func (t *Termination) connectCheck() {
	if !t.stream.Check {
		t.check = nil
	} else if t.check == nil {
		t.check = &checkState{due: t.Now(), frame: media.Frame{Source: t.Loop.NewSource(), Step: 1}}
	}
}

func (t *Termination) tickCheck() {
	c := t.check
	if c == nil || t.Now() < c.due {
		return
	}
	c.due = max(c.due+signals.SliceLength, t.Now())
	c.frame.Time += uint32(signals.SliceLength / media.Tick)
	c.frame.Data = t.Loop.Sound[:signals.SliceLength/media.Tick/media.OctetTicks]
	sound.CheckTone.Render(c.frame.Data, t.Format.SoundLaw(), 0) // a slice holds whole periods
	t.send(&c.frame)
}

func (t *Termination) hearCheck(f *media.Frame) {
	if c := t.check; !c.heard && c.detector.Listen(f.Data, t.Format.SoundLaw()) {
		c.heard = true
		t.Report(bearer.Event{Kind: bearer.Up})
	}
}
