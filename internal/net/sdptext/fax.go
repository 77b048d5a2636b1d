package sdptext

import (
	"strings"

	"github.com/pion/sdp/v3"

	"github.com/bicc-isn/bicc-isn/codec"
)

// MaxFaxAttributes bounds the T.38 attributes of a stream, in octets, so that
// they always fit an IPBCP message in BICC. Those that exceed it are left out.
const MaxFaxAttributes = 512

// IsFax reports whether m is T.38 over UDP or TCP.
func IsFax(m *sdp.MediaDescription) bool {
	n := &m.MediaName
	return n.Media == "image" && len(n.Protos) == 1 && IsFaxTransport(n.Protos[0]) && len(n.Formats) > 0 && strings.EqualFold(n.Formats[0], "t38")
}

// IsFaxTransport takes the transports of Q.1912.5 table 6, and SDP's own name for TCP.
func IsFaxTransport(name string) bool {
	return strings.EqualFold(name, "udptl") || strings.EqualFold(name, "tcptl") || strings.EqualFold(name, "tcp")
}

// IsFaxPayload reports whether a payload stands for a T.38 stream.
func IsFaxPayload(p codec.Payload) bool { return p.Type == codec.T38Type }

// Fax returns the payload that stands for the T.38 stream m.
func Fax(m *sdp.MediaDescription) codec.Payload {
	var list []byte
	for _, a := range m.Attributes {
		if text := a.String(); isFaxAttribute(text) && len(list)+len(text) <= MaxFaxAttributes {
			list = append(append(list, text...), ';')
		}
	}
	return codec.Payload{Type: codec.T38Type, Name: strings.ToLower(m.MediaName.Protos[0]), Fmtp: strings.TrimSuffix(string(list), ";")}
}

// AppendFaxAttributes appends the a= lines of a T.38 payload.
func AppendFaxAttributes(dst []byte, p codec.Payload) []byte {
	for text := range strings.SplitSeq(p.Fmtp, ";") {
		text = strings.TrimSpace(text)
		if isFaxAttribute(text) {
			dst = append(append(append(dst, "a="...), text...), "\r\n"...)
		}
	}
	return dst
}

func isFaxAttribute(text string) bool {
	const prefix = "T38"
	return len(text) > len(prefix) && strings.EqualFold(text[:len(prefix)], prefix) &&
		!strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == ';' })
}
