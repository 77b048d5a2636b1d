package ss7leg

import (
	"net/netip"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/ipbcp"
)

// maxFormats bounds the formats that a stack remembers. Calls keep those that it forgets.
const maxFormats = 256

// format is the payload of an IPBCP Request with what its text means. Calls
// share it, which saves each the room and the reading of that text.
type format struct {
	payload codec.Payload
	// codec is the one that the payload names, or zero.
	codec            codec.Codec
	nb, octetAligned bool
	// carried is the latest codec that the payload was found to carry.
	carried codec.Codec
}

// carries is Payload.Carries.
func (f *format) carries(c codec.Codec) bool {
	switch {
	case c.IsZero() || f.codec.IsZero():
		return false
	case c == f.carried:
		return true
	case !f.payload.Carries(c):
		return false
	}
	f.carried = c
	return true
}

// formats are those of a node's calls, of which a network has few.
type formats struct {
	// none stands in before a leg's first Request.
	none  format
	known map[codec.Payload]*format
}

func (s *formats) of(payload codec.Payload) *format {
	if f := s.known[payload]; f != nil {
		return f
	}
	if s.known == nil || len(s.known) == maxFormats {
		s.known = map[codec.Payload]*format{}
	}
	f := &format{payload: payload, nb: ipbcp.Message{Payload: payload}.IsNb(), octetAligned: payload.OctetAligned()}
	f.codec, _ = payload.Codec()
	s.known[payload] = f
	return f
}

// request is an IPBCP Request as a leg keeps it.
type request struct {
	*format
	addr  netip.AddrPort
	ptime int
}

func (s *formats) keep(m *ipbcp.Message) request { return request{s.of(m.Payload), m.Addr, m.Ptime} }

func (r *request) message() ipbcp.Message {
	return ipbcp.Message{Type: ipbcp.Request, Version: ipbcp.Version, Addr: r.addr, Payload: r.payload, Ptime: r.ptime}
}
