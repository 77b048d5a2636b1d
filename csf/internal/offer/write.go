package offer

import (
	"hash/crc32"
	"net/netip"
	"slices"
	"strconv"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// Writer writes our descriptions of one session.
type Writer struct {
	// ID is the session's, in the o= line.
	ID uint32
	// Frame is that of the peer's latest offer.
	Frame Frame
	// QoS are the session's preconditions.
	QoS Preconditions

	origin       netip.Addr
	version, sum uint32
}

// Append appends a description. Its version grows if it differs from the last
// one (RFC 3264 §8). A stream without payloads is left out.
func (w *Writer) Append(dst []byte, s *Stream, direction Direction) []byte {
	if !w.origin.IsValid() {
		w.origin = s.Addr.Addr()
	}
	start := len(dst)
	dst = appendAddress(append(dst, "s=-\r\nc="...), s.Addr.Addr())
	dst = append(append(dst, "t=0 0\r\n"...), w.Frame.before...)
	if len(s.Payloads) > 0 {
		dst = w.QoS.append(appendStream(dst, s))
		dst = append(append(append(dst, "a="...), directionAttributes[direction]...), "\r\n"...)
	}
	dst = append(dst, w.Frame.after...)
	if sum := crc32.ChecksumIEEE(dst[start:]); sum != w.sum || w.version == 0 {
		w.sum = sum
		w.version++
	}
	var room [128]byte
	head := appendNumber(append(room[:0], "v=0\r\no=- "...), int(w.ID))
	head = appendAddress(append(appendNumber(append(head, ' '), int(w.version)), ' '), w.origin)
	return slices.Insert(dst, start, head...)
}

// Refusal returns an answer that refuses every stream of an offer.
func Refusal(offer *Description, own netip.Addr) []byte {
	w := Writer{ID: 1, Frame: offer.Frame}
	return w.Append(nil, &Stream{Addr: netip.AddrPortFrom(own, 0), Payloads: offer.Payloads[:min(1, len(offer.Payloads))]}, Inactive)
}

func appendNumber(dst []byte, n int) []byte { return strconv.AppendInt(dst, int64(n), 10) }

func appendAddress(dst []byte, a netip.Addr) []byte {
	family := "IN IP4 "
	if a.Is6() {
		family = "IN IP6 "
	}
	return append(a.AppendTo(append(dst, family...)), "\r\n"...)
}

func appendStream(dst []byte, s *Stream) []byte {
	if sdptext.IsFaxPayload(s.Payloads[0]) {
		return appendFax(dst, s)
	}
	dst = append(appendNumber(append(dst, "m=audio "...), int(s.Addr.Port())), " RTP/AVP"...)
	fullRate := false
	for _, p := range s.Payloads {
		dst = appendNumber(append(dst, ' '), int(p.Type))
		fullRate = fullRate || isFullRate(p)
	}
	dst = append(dst, "\r\n"...)
	if fullRate {
		dst = append(dst, "b=AS:64\r\n"...) // Q.1912.5 table 26
	}
	for _, p := range s.Payloads {
		if p.Name != "" {
			dst = append(appendNumber(append(dst, "a=rtpmap:"...), int(p.Type)), ' ')
			dst = append(appendNumber(append(append(dst, sipmsg.Printable(p.Name)...), '/'), p.ClockRate), "\r\n"...)
		}
		if p.Fmtp != "" {
			dst = append(appendNumber(append(dst, "a=fmtp:"...), int(p.Type)), ' ')
			dst = append(append(dst, sipmsg.Printable(p.Fmtp)...), "\r\n"...)
		}
	}
	if s.Ptime != 0 {
		dst = append(appendNumber(append(dst, "a=ptime:"...), int(s.Ptime)), "\r\n"...)
	}
	return dst
}

func isFullRate(p codec.Payload) bool {
	c, _ := p.Codec()
	return c.BitRate() == 64000
}

func appendFax(dst []byte, s *Stream) []byte {
	p := s.Payloads[0]
	dst = appendNumber(append(dst, "m=image "...), int(s.Addr.Port()))
	dst = append(dst, " "+sipmsg.Printable(p.Name)+" t38\r\nb=AS:64\r\n"...)
	return sdptext.AppendFaxAttributes(dst, p)
}
