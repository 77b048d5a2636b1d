package rtpterm

import (
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

const (
	// switchAfter is how many packets in a row show that the peer has gone over to another codec.
	switchAfter = 5
	// flowGap is longer than the gaps between comfort noise frames.
	flowGap = time.Second
)

// payloadOf returns what a payload type means in the peer's packets. Our own
// description's types count first, and the peer's are tolerated (RFC 3264 §5.1).
func (t *Termination) payloadOf(payloadType uint8) (bearer.Payload, bool) {
	s := &t.stream
	for i := range s.Receives {
		p := &s.Receives[i]
		if p.EventClockRate == 0 && p.Codec.IsZero() {
			break
		}
		if p.Type == payloadType {
			return *p, true
		}
	}
	if payloadType == s.EventType && t.sendsEvents() {
		return bearer.Payload{EventClockRate: uint16(media.TickRate / t.eventUnitTicks())}, true
	}
	return bearer.Payload{Codec: s.Codec, OctetAlign: s.OctetAlign}, payloadType == s.PayloadType
}

// eventUnitTicks is the unit of the durations in the events that we send.
func (t *Termination) eventUnitTicks() uint32 {
	if rate := t.stream.EventClockRate; rate != 0 {
		return media.TickRate / uint32(rate)
	}
	return t.unitTicks
}

// adopt reports whether a payload is, or has now been made, the stream's own
// codec. Of any other it tells call control, which can follow the peer.
func (t *Termination) adopt(p bearer.Payload, data []byte) bool {
	own := t.stream.Codec
	switch {
	case p.Codec == own || bearer.Alike(p.Codec, own):
	case p.Codec.IsG711() && own.IsG711():
		media.FormatOf(p.Codec, 0).Law.Convert(data)
	default:
		t.otherCodecRun++
		if t.otherCodecRun == switchAfter {
			t.Report(bearer.Event{Kind: bearer.Switched, Codec: p.Codec})
		}
		return false
	}
	t.otherCodecRun = 0
	return true
}

func (t *Termination) noteFlowing() {
	if t.stream.WatchMedia && !t.flowing {
		t.flowing = true
		t.Report(bearer.Event{Kind: bearer.Flowing})
		t.WakeAt(t.Now() + flowGap)
	}
}

func (t *Termination) tickFlow() {
	switch due := t.faults.speechAt + flowGap; {
	case !t.flowing || !t.stream.WatchMedia:
	case t.Now() < due:
		t.WakeAt(due)
	default:
		t.flowing = false
		t.Report(bearer.Event{Kind: bearer.Stopped})
	}
}

// reportAddress is where RTCP goes. An address that RTP may not go to is ignored.
func (t *Termination) reportAddress() netip.AddrPort {
	if to, err := t.destination(t.stream.RTCP); err == nil && to.IsValid() {
		return to
	}
	return rtcpAddress(t.remote)
}
