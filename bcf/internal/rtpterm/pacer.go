package rtpterm

import (
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
)

// pacer spreads a long frame of 64 kbit/s over its length. Four packets of 5 ms
// sent at once would reach a gateway as 15 ms of jitter. Nothing waits beyond
// the next frame's arrival, so no delay builds up.
type pacer struct {
	buffer []byte
	// rest is what remains of the frame, and due when its next piece is, or zero.
	rest, piece media.Frame
	due         time.Duration
}

func (t *Termination) sendOctets(f *media.Frame) bool {
	p := t.pacer
	for p != nil && p.due != 0 && f.Step > 0 {
		t.sendPiece()
	}
	if len(f.Data) < 2*t.Format.PacketOctets() || f.Step < 1 {
		return t.packer.Write(f, t)
	}
	if p == nil {
		p = new(pacer)
		t.pacer = p
	}
	p.buffer = append(p.buffer[:0], f.Data...)
	p.rest, p.due = *f, t.Now()
	p.rest.Data = p.buffer
	ok := t.sendPiece()
	t.WakeAt(p.due)
	return ok
}

func (t *Termination) sendPiece() bool {
	p := t.pacer
	n := min(len(p.rest.Data), t.Format.PacketOctets())
	p.piece = p.rest
	p.piece.Data, p.rest.Data = p.rest.Data[:n], p.rest.Data[n:]
	if p.piece.Step > 1 { // each lost frame would have made as many pieces as this one
		p.piece.Step = 1 + (p.piece.Step-1)*len(p.buffer)/n
	}
	p.rest.Step, p.rest.Time = 1, p.rest.Time+uint32(n)*media.OctetTicks
	p.due += t.Format.Ptime
	if len(p.rest.Data) == 0 {
		p.due = 0
	}
	return t.maySend() && t.packer.Write(&p.piece, t)
}

func (t *Termination) tickPacer() {
	for p := t.pacer; p != nil && p.due != 0 && p.due <= t.Now(); {
		t.sendPiece()
	}
}
