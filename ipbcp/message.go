package ipbcp

import (
	"net/netip"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
)

// Version is the version of IPBCP that this package speaks.
const Version = 1

// Type is the kind of an IPBCP message.
type Type uint8

// The messages.
const (
	Request  Type = iota + 1 // sets a bearer up, or changes its payload
	Accepted                 // answers a Request with the other end's address
	Rejected                 // refuses a Request
	Confused                 // refuses a Request's version, and names the sender's own
)

var typeNames = [...]string{Request: "Request", Accepted: "Accepted", Rejected: "Rejected", Confused: "Confused"}

func (t Type) String() string {
	if t < Request || t > Confused {
		return "type " + strconv.Itoa(int(t))
	}
	return typeNames[t]
}

// Message is an IPBCP message: a comparable value that points into no buffer.
type Message struct {
	Type    Type
	Version uint8          // Append takes 0 for [Version]
	Addr    netip.AddrPort // where the sender receives media; may be zero in Rejected and Confused
	Payload codec.Payload  // of type [codec.T38Type] for a fax stream
	Ptime   int            // milliseconds of speech in a packet; 0 when not stated
}

// NewRequest returns a Request for c in its plain RTP format, or false if it has none.
func NewRequest(addr netip.AddrPort, c codec.Codec) (Message, bool) {
	p, ok := c.Payload()
	return Message{Type: Request, Version: Version, Addr: addr, Payload: p}, ok
}

// Accept returns the answer that accepts the Request m, with media received at addr.
// For T.38, the caller then puts its own attributes in the answer's payload.
func (m Message) Accept(addr netip.AddrPort) Message {
	m.Type, m.Version, m.Addr = Accepted, Version, addr
	return m
}

// Reject returns the answer that refuses the Request m.
func (m Message) Reject() Message {
	return Message{Type: Rejected, Version: Version, Payload: m.Payload}
}

// Answers reports whether m accepts the payload type that request asked for. An
// answer need not repeat the rtpmap, but must not contradict it.
func (m Message) Answers(request Message) bool {
	got, want := m.Payload, request.Payload
	return m.Type == Accepted && got.Type == want.Type &&
		(got.Name == "" || want.Name == "" || strings.EqualFold(got.Name, want.Name))
}

// The payload format of Nb framing (3GPP TS 29.414), the same for every codec.
const (
	NbName      = "VND.3GPP.IUFP"
	NbClockRate = 16000

	nbPayloadType = 127
)

// NewNbRequest returns a Request for Nb framing. pcm20 offers to send G.711 in
// frames of 20 ms rather than 5.
func NewNbRequest(addr netip.AddrPort, pcm20 bool) Message {
	m := Message{Type: Request, Version: Version, Addr: addr}
	m.Payload = codec.Payload{Type: nbPayloadType, Name: NbName, ClockRate: NbClockRate}
	if pcm20 {
		m.Payload.Fmtp = "pcmptime=20"
	}
	return m
}

// IsNb reports whether m's payload is Nb framing rather than a codec's own format.
func (m Message) IsNb() bool { return strings.EqualFold(m.Payload.Name, NbName) }

// PCMPtime returns the length in milliseconds of the G.711 frames that an Nb
// message allows: 20 or 5. Frames are 20 ms only if Request and Accepted both say so.
func (m Message) PCMPtime() int {
	if value, _ := m.Payload.Param("pcmptime"); value == "20" {
		return 20
	}
	return 5
}

// Append appends the BCTP header and the message. Control characters in the
// payload's strings are left out.
func (m Message) Append(dst []byte) []byte {
	dst = Header{Protocol: ProtocolIPBCP}.Append(dst)
	dst = appendAddress(append(dst, "v=0\r\no=- 0 1 "...), m.Addr.Addr())
	dst = appendAddress(append(dst, "\r\ns=0\r\nc="...), m.Addr.Addr())
	dst = appendNumber(dst, "\r\nt=0 0\r\na=ipbcp:", int(max(m.Version, Version)))
	dst = append(append(dst, ' '), m.Type.String()...)
	p := m.Payload
	if sdptext.IsFaxPayload(p) {
		dst = appendText(appendNumber(dst, "\r\nm=image ", int(m.Addr.Port())), p.Name)
		return sdptext.AppendFaxAttributes(append(dst, " t38\r\n"...), p)
	}
	dst = appendNumber(dst, "\r\nm=audio ", int(m.Addr.Port()))
	dst = appendNumber(dst, " RTP/AVP ", int(p.Type))
	if m.Ptime > 0 {
		dst = appendNumber(dst, "\r\na=ptime:", m.Ptime)
	}
	if needsRTPMap(p) {
		dst = appendText(appendNumber(dst, "\r\na=rtpmap:", int(p.Type)), p.Name)
		dst = appendNumber(dst, "/", p.ClockRate)
	}
	if p.Fmtp != "" {
		dst = appendText(appendNumber(dst, "\r\na=fmtp:", int(p.Type)), p.Fmtp)
	}
	return append(dst, "\r\n"...)
}

// needsRTPMap is false where the payload type says it all; short messages keep
// an IAM in one piece.
func needsRTPMap(p codec.Payload) bool {
	if p.Name == "" || p.Type >= codec.FirstDynamicType {
		return p.Name != ""
	}
	c, _ := codec.Payload{Type: p.Type}.Codec()
	static, _ := c.Payload()
	return p.Name != static.Name || p.ClockRate != static.ClockRate
}

func appendAddress(dst []byte, ip netip.Addr) []byte {
	ip = ip.Unmap()
	switch {
	case ip.Is6():
		return ip.WithZone("").AppendTo(append(dst, "IN IP6 "...))
	case ip.Is4():
		return ip.AppendTo(append(dst, "IN IP4 "...))
	}
	return append(dst, "IN IP4 0.0.0.0"...)
}

func appendNumber(dst []byte, prefix string, n int) []byte {
	return strconv.AppendInt(append(dst, prefix...), int64(n), 10)
}

func appendText(dst []byte, text string) []byte {
	dst = append(dst, ' ')
	for i := range len(text) {
		if text[i] >= ' ' || text[i] == '\t' {
			dst = append(dst, text[i])
		}
	}
	return dst
}
