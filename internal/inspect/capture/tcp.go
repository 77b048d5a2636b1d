package capture

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"net/netip"
	"regexp"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

const (
	tcpHeaderSize = 20
	tcpSYN        = 0x02
	// maxEarly is how many octets wait for a missing segment before it counts as lost.
	maxEarly = 64 << 10
	// maxEarlySegments bounds the same wait in segments.
	maxEarlySegments = 64
)

type connection struct{ from, to netip.AddrPort }

// tcpStream is one direction of a connection that carries SIP or M3UA.
type tcpStream struct {
	next      uint32 // the sequence number after data
	data      []byte // the start of a message
	early     []tcpSegment
	earlySize int
	last      Record // where its latest segment was
}

type tcpSegment struct {
	sequence uint32
	data     []byte
}

func (d *dissector) tcp(b []byte) {
	if len(b) < tcpHeaderSize {
		d.skip(tooShort)
		return
	}
	d.setPorts(b)
	key := connection{d.at.Source, d.at.Destination}
	segment := tcpSegment{be.Uint32(b[4:]), after(b, max(int(b[12]>>4)*4, tcpHeaderSize))}
	s, known := d.connections.get(key)
	switch {
	case b[13]&tcpSYN != 0:
		if known {
			d.endStream(s)
		}
		s = &tcpStream{next: segment.sequence + 1}
	case len(segment.data) == 0:
		return
	case !known:
		s = &tcpStream{next: segment.sequence}
	}
	d.connections.put(key, s)
	s.last = d.at
	if b[13]&tcpSYN != 0 {
		return
	}
	segment.data = bytes.Clone(segment.data)
	s.early, s.earlySize = append(s.early, segment), s.earlySize+len(segment.data)
	d.drain(s, false)
}

// drain takes the segments that are next in order, and at the end all of them.
func (d *dissector) drain(s *tcpStream, atEnd bool) {
	slices.SortStableFunc(s.early, func(a, b tcpSegment) int { return int(int32(a.sequence - b.sequence)) })
	for len(s.early) > 0 {
		segment := s.early[0]
		if int32(segment.sequence-s.next) > 0 {
			if !atEnd && s.earlySize <= maxEarly && len(s.early) <= maxEarlySegments {
				return
			}
			d.skip("gaps in TCP streams")
			s.next, s.data = segment.sequence, nil
		}
		s.early, s.earlySize = slices.Delete(s.early, 0, 1), s.earlySize-len(segment.data)
		if fresh := after(segment.data, int(s.next-segment.sequence)); len(fresh) > 0 {
			s.next += uint32(len(fresh))
			s.data = d.cutMessages(append(s.data, fresh...))
		}
	}
}

// cutMessages passes on the whole messages of b and returns the rest. It drops
// what is neither SIP nor M3UA, and so tries again at the next segment.
func (d *dissector) cutMessages(b []byte) []byte {
	for {
		b = bytes.TrimLeft(b, "\r\n") // SIP's keep-alives
		size, isSigtran := sigtranSize(b)
		pass := d.sigtran
		switch {
		case len(b) == 0:
			return nil
		case isSigtran:
		case sipmsg.Begins(b):
			size, pass = sipSize(b), d.sip
		case len(b) < sigtranHeaderSize || len(b) < sipmsg.MaxStartLine && startOfLine.Match(b):
			return b // too early to tell
		default:
			d.skip("TCP segments of other protocols, such as TLS")
			return nil
		}
		if size > maxMessage {
			d.damaged(0, "TCP stream: a message has more than %d octets", maxMessage)
			return nil
		}
		if size > len(b) {
			return b
		}
		pass(b[:size])
		b = b[size:]
	}
}

func (d *dissector) endStream(s *tcpStream) {
	now := d.at
	d.at = s.last
	d.drain(s, true)
	if _, isSigtran := sigtranSize(s.data); isSigtran || sipmsg.Begins(s.data) {
		d.unjoined++
	}
	d.at = now
}

func (d *dissector) finishTCP() {
	streams := slices.AppendSeq(slices.Collect(maps.Values(d.connections.older)), maps.Values(d.connections.recent))
	slices.SortFunc(streams, func(a, b *tcpStream) int { return a.last.Frame + a.last.Line - b.last.Frame - b.last.Line })
	for _, s := range streams {
		d.endStream(s)
	}
}

var startOfLine = regexp.MustCompile(`^[A-Z][ -~]*\r?$`)

// sipSize returns the size of the message at the start of b, or more than len(b)
// if its headers have not ended. With a wrong Content-Length it is that of the
// headers, which is what the stack answers.
func sipSize(b []byte) int {
	size, _ := sipmsg.FrameUpTo(b, math.MaxInt32)
	return cmp.Or(size, len(b)+1)
}
