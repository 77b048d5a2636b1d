package rtpterm

import (
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/offload"
)

const (
	// steadyPackets in a row are relayed in user space before the kernel gets a stream.
	steadyPackets = 3
	// mostBackOffs bounds how often that number doubles for a stream that the kernel does not get to see.
	mostBackOffs = 10
	// checkEvery is how soon a trace gets a stream back, and syncEvery how old its figures may be.
	checkEvery, syncEvery = 250 * time.Millisecond, time.Second
)

type steadiness struct {
	run      uint16
	backOffs uint8
}

// shortcut is the stream of one termination's peer, which the kernel sends on for the other.
// The kernel takes only the packet that is next in sequence, so any other event stops it.
type shortcut struct {
	from, to *Termination
	counted  offload.Progress
	syncedAt time.Duration
}

// offerToKernel follows each packet of the peer.
func (t *Termination) offerToKernel(p *rtp.Packet, size int) {
	to := t.unchangedTo(p, size)
	if to == nil || t.frame.Step != 1 {
		t.steady.run = 0
		return
	}
	t.steady.run++
	if t.steady.run < steadyPackets<<t.steady.backOffs {
		return
	}
	t.steady.run = 0
	flow := offload.Flow{
		Port: t.local.Port(), From: t.remote, SendPort: to.local.Port(), To: to.remote,
		In:  offload.Header{Type: p.PayloadType, SSRC: p.SSRC, Sequence: p.SequenceNumber, Timestamp: p.Timestamp},
		Out: offload.Header{Type: to.stream.PayloadType, SSRC: to.out.ssrc, Sequence: to.out.seq, Timestamp: to.timestamp(to.out.position)},
	}
	if t.Format.Class == media.Octets {
		flow.Size = size
	}
	if t.Loop.Forwarder.Add(&flow) != nil {
		t.steady.backOffs = min(t.steady.backOffs+1, mostBackOffs)
		return
	}
	t.Shortcut = &shortcut{from: t, to: to, counted: offload.Progress{Timestamp: p.Timestamp}, syncedAt: t.Now()}
	t.WakeAt(t.Now() + checkEvery)
}

// unchangedTo returns the partner if it has just sent this packet on with only another header, and nothing needs to hear the stream.
func (t *Termination) unchangedTo(p *rtp.Packet, size int) *Termination {
	if !t.Passes() || t.Transcoded() || t.BothSince() == 0 || t.isObserved() {
		return nil
	}
	to, isRTP := t.Partner().Self().(*Termination)
	if !isRTP || !t.isPlain() || !to.isPlain() || !to.maySend() || to.Tape != nil {
		return nil
	}
	bareSpeech := p.PayloadType == t.stream.PayloadType && size == rtpHeaderSize+len(p.Payload)
	sameFormat := t.stream.Codec == to.stream.Codec && t.stream.OctetAlign == to.stream.OctetAlign
	sameSize := t.Format.Class != media.Octets || len(p.Payload) == to.Format.PacketOctets()
	sentWhole := to.out.source == t.frame.Source && to.out.time == p.Timestamp*t.unitTicks
	listensForTones := t.stream.DetectDigits && t.Format.Law != nil && t.stream.EventType == 0
	if !bareSpeech || !sameFormat || !sameSize || !sentWhole || listensForTones {
		return nil
	}
	return to
}

func (t *Termination) isPlain() bool {
	signalling := t.player != nil && t.player.Due() != 0
	return t.nb == nil && t.check == nil && !t.stream.Loop && !signalling
}

func (t *Termination) isObserved() bool {
	return t.Tape != nil || t.Loop.Tap != nil || t.Loop.Watched != nil && t.Loop.Watched(t.Call)
}

func (t *Termination) tickShortcut() {
	s, _ := t.Shortcut.(*shortcut)
	reportIsDue := t.rtcp.due != 0 && t.Now() >= t.rtcp.due
	switch {
	case s != nil && t.isObserved():
		s.Reclaim()
	case reportIsDue || s != nil && t.Now()-s.syncedAt >= syncEvery:
		t.Sync()
	}
	if t.Shortcut != nil {
		t.WakeAt(t.Now() + checkEvery)
	}
}

// Sync counts what the kernel has forwarded.
func (s *shortcut) Sync() {
	s.syncedAt = s.from.Now()
	if progress, err := s.from.Loop.Forwarder.Progress(s.from.local.Port()); err == nil {
		s.count(progress)
	}
}

// Reclaim ends the shortcut.
func (s *shortcut) Reclaim() {
	t := s.from
	t.Shortcut = nil
	if progress, err := t.Loop.Forwarder.Remove(t.local.Port()); err == nil {
		s.count(progress)
	}
	t.steady.backOffs = min(t.steady.backOffs+1, mostBackOffs)
	if s.counted.Packets > 0 {
		t.steady.backOffs = 0
	}
}

// count leaves both terminations as if they had relayed the packets themselves, but for the jitter.
func (s *shortcut) count(now offload.Progress) {
	n := now.Packets - s.counted.Packets
	if n == 0 {
		return
	}
	from, in, out := s.from, &s.from.in, &s.to.out
	at, ticks := from.Now()-now.Age, (now.Timestamp-s.counted.Timestamp)*from.unitTicks

	in.highest += int64(n)
	in.received += int64(n)
	in.packets += n
	in.seen = in.seen<<n | (1<<n - 1)
	in.arrivedAt, in.timedAt = at, 0
	from.heardAt = max(from.heardAt, at)
	from.faults.heard(at, false)
	from.noteFlowing()

	out.seq += uint16(n)
	out.gaps <<= n
	out.position += int64(ticks)
	out.time += ticks
	out.sentAt = at
	out.total += n
	out.packets += uint32(n)
	out.octets += uint32(now.Octets - s.counted.Octets)
	s.counted = now
}
