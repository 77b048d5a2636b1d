package aal1

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/cell"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/signals"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/aal1map"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	octetTime = media.OctetTicks * media.Tick
	// maxConcealed is how many of the partner's frames in a row are replaced by silence when lost.
	maxConcealed = 5
	// Cells carry no time. After this long without one, the stream counts as a new one.
	pause = time.Second
	// Cells leave at up to twice the peak rate, after a burst of this length. That
	// bounds a flood, and ends a cell that goes round between two echoes.
	maxBurst = 5 * time.Second
)

// speech is a termination's user plane.
type speech struct {
	out        cell.Segmenter
	caughtUpAt time.Duration
	player     signals.Player

	in cell.Reassembler
	// stream holds what has been received, from the start of a block.
	stream  []byte
	frame   media.Frame
	heardAt time.Duration

	sent, received, strangers, discarded uint64
}

func (t *Termination) setCodec(c codec.Codec) error {
	format := media.FormatOf(c, 0)
	if format.Class != media.Octets {
		return aal1map.Refusal(aal1map.BearerNotImplemented, "an AAL1 bearer carries G.711 or clear data, not %v", c)
	}
	format.Channels, t.in.Idle = t.out.Block, format.SoundLaw().Silence
	t.SetFormat(format)
	return nil
}

// partnerTakesBlocks says that frames hold every channel. Other partners have only the first.
func (t *Termination) partnerTakesBlocks() bool { return t.PartnerFormat().Channels == t.out.Block }

// Send takes a frame from the partner, unless a signal has the line.
func (t *Termination) Send(f *media.Frame) bool {
	if t.state != up || t.player.Sounding() {
		return false
	}
	whole, blocks := t.partnerTakesBlocks(), len(f.Data)
	if whole {
		blocks /= t.out.Block
	}
	if f.Step < 1 || t.caughtUpAt > t.Now()+maxBurst {
		t.discarded++
		return false
	}
	concealed := min(f.Step-1, maxConcealed) * blocks
	t.caughtUpAt = max(t.caughtUpAt, t.Now()) + time.Duration(concealed+blocks)*octetTime/2
	t.writeIdle(concealed * t.out.Block)
	t.write(f.Data, whole)
	return true
}

func (t *Termination) write(data []byte, wholeBlocks bool) {
	if wholeBlocks || t.out.Block == 1 {
		t.out.Write(data, t.emit)
		return
	}
	for i := range data {
		t.out.Write(data[i:i+1], t.emit)
		t.writeIdle(t.out.Block - 1)
	}
}

func (t *Termination) writeIdle(octets int) {
	for range octets {
		t.out.Write([]byte{t.in.Idle}, t.emit)
	}
}

func (t *Termination) emit(c []byte) {
	t.sent++
	t.network.cells.send(c, t.remote)
}

func (n *Network) receiveCells(packet []byte, from netip.AddrPort) {
	for c := range slices.Chunk(packet, cell.Size) {
		channel, ok := cell.ChannelOf(c)
		switch t := n.byChannel[channel]; {
		case !ok || t == nil:
		case t.state == up && from == t.remote:
			t.receiveCell(c)
		case t.state == up:
			t.strangers++
		}
	}
}

func (t *Termination) receiveCell(c []byte) {
	t.received++
	t.stream = t.in.Append(t.stream, c)
	blocks := len(t.stream) / t.in.Block
	whole := t.stream[:blocks*t.in.Block]
	if t.frame.Source == 0 || t.Now()-t.heardAt > pause {
		t.frame.Source = t.Loop.NewSource()
	}
	t.heardAt = t.Now()
	if blocks > 0 && t.Passes() {
		t.pass(whole, blocks)
	}
	t.frame.Time += uint32(blocks * media.OctetTicks)
	t.stream = append(t.stream[:0], t.stream[len(whole):]...)
}

func (t *Termination) pass(data []byte, blocks int) {
	if !t.partnerTakesBlocks() {
		for i := range blocks {
			data[i] = data[i*t.in.Block]
		}
		data = data[:blocks]
	}
	t.frame.Data, t.frame.Step = data, 1
	t.Pass(&t.frame)
}

// Signal plays a digit or a tone to the peer.
func (t *Termination) Signal(s bearer.Signal) error {
	if t.Format.Law == nil && !s.Stop {
		return media.Refusal(isup.CauseServiceNotImplemented, "an AAL1 bearer can play %v only in G.711", s.Type)
	}
	err := t.player.Add(t.Now(), s)
	t.WakeAt(t.player.Due())
	return err
}

// SendDigit plays a digit that the partner hears.
func (t *Termination) SendDigit(d media.Digit) {
	if t.Format.Law != nil {
		t.player.Follow(t.Now(), d)
		t.WakeAt(t.player.Due())
	}
}

func (t *Termination) playSignals() {
	for s, ok := t.player.Next(t.Now()); ok; s, ok = t.player.Next(t.Now()) {
		if t.state == up && t.Format.Law != nil {
			t.write(t.player.Render(s, &t.Core).Data, false)
		}
	}
	t.WakeAt(t.player.Due())
}

// Diagnose names what is wrong with the audio.
func (t *Termination) Diagnose() string {
	switch {
	case t.Now()-t.BothSince() < media.SettleTime:
		return ""
	case t.received == 0 && t.strangers > 0:
		return fmt.Sprintf("one-way audio: cells come from elsewhere than %v, which the peer named", t.remote)
	case t.received == 0 && t.sent > 0:
		return fmt.Sprintf("one-way audio: cells went to %v and none came from there", t.remote)
	}
	return t.Mismatch()
}
