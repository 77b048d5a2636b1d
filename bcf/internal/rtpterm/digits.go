package rtpterm

import (
	"encoding/binary"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/signals"
	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

const (
	// digitTimeout ends a digit whose packets have stopped (RFC 4733 §2.5.2.2).
	digitTimeout = 400 * time.Millisecond
	// twinWindow is how soon after an event the same digit as a tone is the same key press.
	twinWindow = 150 * time.Millisecond
	// maxPackedEvents is how many events of one packet are read.
	maxPackedEvents = 8
)

// digitState follows the DTMF that the peer sends.
type digitState struct {
	// due is when the open event or tone times out, or zero.
	due time.Duration

	// The newest event, which starts at time on source's timeline.
	event        media.Digit
	open         bool
	source, time uint32
	before       time.Duration // the length of its earlier segments
	eventAt      time.Duration

	tones sound.DTMFDetector
}

// receiveEvents takes a packet of telephone events, each of which starts where
// the one before ends (RFC 4733 §2.5.2.4). One without a duration is ignored (RFC 4733 §2.3.5).
func (t *Termination) receiveEvents(f *media.Frame, unitTicks uint32) {
	if len(f.Data) < eventSize {
		t.faults.discard(faultMalformed, 0)
		return
	}
	for n := 0; n < maxPackedEvents && len(f.Data) >= eventSize; n++ {
		units := binary.BigEndian.Uint16(f.Data[2:])
		if typ := batase.SignalType(f.Data[0]); signals.IsDigit(typ) && units > 0 {
			t.receiveEvent(f, typ, units, unitTicks, f.Data[1]&eventEnd != 0)
		}
		f.Data, f.Time = f.Data[eventSize:], f.Time+uint32(units)*unitTicks
	}
}

// receiveEvent follows one report. The timestamp tells an event from the next,
// so a digit counts once however its packets are repeated, lost or reordered.
func (t *Termination) receiveEvent(f *media.Frame, typ batase.SignalType, units uint16, unitTicks uint32, end bool) {
	d, unit := t.digits, time.Duration(unitTicks)*media.Tick
	duration := time.Duration(units) * unit
	ahead, known := int32(f.Time-d.time), f.Source == d.source
	// A final report may still be repeated when the next event has begun (RFC 4733 §2.5.1.4).
	repeated := (end || units == segmentUnits) && t.Now()-d.eventAt < digitTimeout
	sameKey := known && typ == d.event.Type
	ofEarlierEvent := known && ahead < 0 && (f.Step < 1 || repeated)
	// Some peers stamp each packet as it leaves. A new event cannot begin inside the last one.
	length := d.event.Duration - d.before
	if d.open {
		length = max(length, duration)
	}
	overlaps := ahead > 0 && time.Duration(ahead)*media.Tick < length && t.Now()-d.eventAt < digitTimeout
	nextSegment := sameKey && d.open && uint32(ahead) == segmentUnits*unitTicks
	switch {
	case ofEarlierEvent:
		return
	case sameKey && (ahead == 0 || overlaps):
		if !d.open {
			return
		}
	case nextSegment:
		d.before += segmentUnits * unit
	default:
		t.endEvent()
		d.event, d.open, d.before = media.Digit{Type: typ, Begin: true}, true, 0
	}
	d.source, d.time, d.eventAt, d.due = f.Source, f.Time, t.Now(), t.Now()+digitTimeout
	d.event.Duration = max(d.event.Duration, d.before+duration)
	if end {
		t.endEvent()
		return
	}
	if !t.stream.DetectDigits {
		t.PassDigit(d.event)
	}
	d.event.Begin = false
	t.WakeAt(d.due)
}

func (t *Termination) endEvent() {
	d := t.digits
	if !d.open {
		return
	}
	d.open, d.event.End = false, true
	if t.stream.DetectDigits {
		t.reportDigit(d.event.Type, d.event.Duration)
	} else {
		t.PassDigit(d.event)
	}
}

// hearTones takes DTMF out of a G.711 frame. What passes before a tone is
// recognised, 25 ms at most, is too short for a receiver further on.
func (t *Termination) hearTones(f *media.Frame) {
	d := t.digits
	sounding := d.tones.Active()
	if f.Step > 0 {
		sounding = d.tones.Listen(f.Data, t.Format.Law, t)
	}
	if sounding {
		t.Format.Law.Mute(f.Data)
		d.due = t.Now() + digitTimeout
		t.WakeAt(d.due)
	}
}

// HeardDigit reports a tone, unless the peer has also sent it as an event.
func (t *Termination) HeardDigit(typ batase.SignalType, duration time.Duration) {
	d := t.digits
	sentAsEvent := d.eventAt != 0 && typ == d.event.Type && t.Now()-d.eventAt <= twinWindow+duration
	if !sentAsEvent {
		t.reportDigit(typ, duration)
	}
}

func (t *Termination) reportDigit(typ batase.SignalType, duration time.Duration) {
	t.Report(bearer.Event{Kind: bearer.Digit, Signal: bearer.Signal{Type: typ, Duration: duration.Round(time.Millisecond)}})
}

func (t *Termination) tickDigits() {
	if d := t.digits; d != nil && d.due != 0 && t.Now() >= d.due {
		d.due = 0
		t.endEvent()
		d.tones.Flush(t)
	}
}
