package message

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

const nameSIP = "sip"

// sipMessage is what the stack's reader made of some octets. A trace must show a
// message that the stack refused, so a fault hides nothing.
type sipMessage struct {
	sipmsg.Message
	sipmsg.Parts
}

func parseSIP(b []byte) *sipMessage {
	m := new(sipMessage)
	_ = m.Parse(b)
	m.Parts = m.KnownParts()
	return m
}

// label returns the method or the status with its reason, and the request's URI
// or the method that the response answers.
func (m *sipMessage) label() (label, about string) {
	first, rest, _ := strings.Cut(string(m.StartLine), " ")
	if strings.HasPrefix(first, "SIP/") {
		return strings.Join(strings.Fields(rest), " "), m.Method
	}
	return cmp.Or(m.Method, first, "?"), m.URI
}

// formats names the payload formats of the first audio or image stream that is not refused, or else of the first.
func (m *sipMessage) formats() []string {
	const mostShown = 16
	var types []string
	var open, inStream bool
	names := map[string]string{}
	for text := range strings.Lines(string(m.SDP)) {
		switch words := strings.Fields(text); {
		case len(words) > 3 && strings.HasPrefix(words[0], "m="):
			inStream = (words[0] == "m=audio" || words[0] == "m=image") && !open && (types == nil || words[1] != "0")
			if inStream {
				types, open = words[3:min(len(words), 3+mostShown)], words[1] != "0"
				clear(names)
			}
		case len(words) > 1 && inStream && strings.HasPrefix(words[0], "a=rtpmap:"):
			names[strings.TrimPrefix(words[0], "a=rtpmap:")], _, _ = strings.Cut(words[1], "/")
		}
	}
	for i, t := range types {
		if n, err := strconv.ParseUint(t, 10, 7); err == nil && names[t] == "" {
			c, _ := codec.Payload{Type: uint8(n)}.Codec()
			static, _ := c.Payload()
			names[t] = static.Name
		}
		types[i] = cmp.Or(names[t], t)
	}
	return types
}

func (m *sipMessage) summary() string {
	label, about := m.label()
	var l line
	l.addIf(about != "", about)
	formats := m.formats()
	l.addIf(formats != nil, "sdp="+strings.Join(formats, ","))
	if len(m.ISUP) > 0 {
		var inner isup.Message
		err := inner.DecodeBody(m.ISUP)
		l.add("isup=%s", strings.Replace(summarise(&inner, true, err, summaryOptions{}), "  ", " ", 1))
	}
	return escape.ForTerminal(legible(l.after(label)))
}

// SummarySIP is [Summary] for a SIP message, as in "200 OK  INVITE sdp=PCMA isup=ANM".
func SummarySIP(b []byte) string {
	return parseSIP(b).summary()
}

// SIPCallID returns a SIP message's Call-ID, or "".
func SIPCallID(b []byte) string {
	var m sipmsg.Message
	_ = m.Parse(b)
	return legible(m.CallID)
}

// DecodeSIP is [Decode] for a SIP message. The group "sip" holds its text. With an
// ISUP body the protocol is "sip-i", and the other fields are the body's.
// Without one the protocol is "sip", and the type is the method or the status code.
func DecodeSIP(b []byte) *Field {
	m := parseSIP(b)
	root := decodeBody("sip-i", m.ISUP)
	if len(m.ISUP) == 0 {
		label, _ := m.label()
		root = describeMessage(nameSIP, new(isup.Message), nil, 0, nil)
		root.Child("type").Value, _, _ = strings.Cut(legible(label), " ")
	}
	root.Child("summary").Value = m.summary()
	text := root.Add(nameSIP, &Field{Kind: Group})
	text.Add("start_line", legible(string(m.StartLine)))
	text.Add("call_id", legible(m.CallID))
	var headers []string
	for h := range m.Lines() {
		headers = append(headers, legible(h.Name+": "+h.Value))
	}
	text.Add("headers", strings.Join(headers, "\n")+"\n")
	if len(m.SDP) > 0 {
		text.Add("sdp", legible(string(m.SDP)))
	}
	return root
}
