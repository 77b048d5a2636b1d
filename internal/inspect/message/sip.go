package message

import (
	"bytes"
	"cmp"
	"io"
	"mime"
	"mime/multipart"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/isup"
)

const nameSIP = "sip"

// sipMessage is as much of a SIP message as can be read from any octets. A trace
// must show a message that the SIP stack refused, so this parser refuses nothing.
type sipMessage struct {
	start     string
	headers   []string
	sdp, isup []byte
}

func parseSIP(b []byte) (m sipMessage) {
	first, rest, _ := bytes.Cut(bytes.TrimLeft(b, "\r\n"), []byte("\n"))
	m.start = legible(strings.TrimSpace(string(first)))
	for len(rest) > 0 {
		var raw []byte
		raw, rest, _ = bytes.Cut(rest, []byte("\n"))
		text := legible(strings.TrimRight(string(raw), "\r"))
		if text == "" {
			break
		}
		if folded := text[0] == ' ' || text[0] == '\t'; folded && len(m.headers) > 0 {
			m.headers[len(m.headers)-1] += " " + strings.TrimSpace(text)
		} else {
			m.headers = append(m.headers, text)
		}
	}
	if n, err := strconv.Atoi(m.header("Content-Length", "l")); err == nil && n >= 0 && n < len(rest) {
		rest = rest[:n]
	}
	const maxNesting = 2
	m.readBody(m.header("Content-Type", "c"), rest, maxNesting)
	return m
}

func (m *sipMessage) header(names ...string) string {
	for _, h := range m.headers {
		name, value, _ := strings.Cut(h, ":")
		if slices.ContainsFunc(names, func(n string) bool { return strings.EqualFold(n, strings.TrimSpace(name)) }) {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func (m *sipMessage) readBody(contentType string, body []byte, nesting int) {
	kind, _, _ := strings.Cut(strings.ToLower(contentType), ";")
	kind = strings.TrimSpace(kind)
	switch {
	case kind == "application/sdp":
		m.sdp = body
	case kind == "application/isup":
		m.isup = body
	case strings.HasPrefix(kind, "multipart/") && nesting > 0:
		_, parameters, _ := mime.ParseMediaType(contentType) // without a boundary, there are no parts
		parts := multipart.NewReader(bytes.NewReader(body), parameters["boundary"])
		for part, err := parts.NextRawPart(); err == nil; part, err = parts.NextRawPart() {
			contents, _ := io.ReadAll(part) // a part that is cut off is shown as far as it goes
			m.readBody(part.Header.Get("Content-Type"), contents, nesting-1)
		}
	}
}

// label returns the method or the status with its reason, and the request's URI
// or the method that the response answers.
func (m *sipMessage) label() (label, about string) {
	first, rest, _ := strings.Cut(m.start, " ")
	if strings.HasPrefix(first, "SIP/") {
		_, method, _ := strings.Cut(m.header("CSeq"), " ")
		return strings.Join(strings.Fields(rest), " "), strings.TrimSpace(method)
	}
	uri, _, _ := strings.Cut(rest, " ")
	return cmp.Or(first, "?"), uri
}

// formats names the payload formats of the first audio or image stream that is not refused, or else of the first.
func (m *sipMessage) formats() []string {
	const mostShown = 16
	var types []string
	var open, inStream bool
	names := map[string]string{}
	for text := range strings.Lines(string(m.sdp)) {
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
	if len(m.isup) > 0 {
		var inner isup.Message
		err := inner.DecodeBody(m.isup)
		l.add("isup=%s", strings.Replace(summarise(&inner, true, err, summaryOptions{}), "  ", " ", 1))
	}
	return ladder.Printable(legible(l.after(label)))
}

// SummarySIP is [Summary] for a SIP message, as in "200 OK  INVITE sdp=PCMA isup=ANM".
func SummarySIP(b []byte) string {
	m := parseSIP(b)
	return m.summary()
}

// SIPCallID returns a SIP message's Call-ID, or "".
func SIPCallID(b []byte) string {
	m := parseSIP(b)
	return m.header("Call-ID", "i")
}

// DecodeSIP is [Decode] for a SIP message. The group "sip" holds its text. With an
// ISUP body the protocol is "sip-i", and the other fields are the body's.
// Without one the protocol is "sip", and the type is the method or the status code.
func DecodeSIP(b []byte) *Field {
	m := parseSIP(b)
	root := decodeBody("sip-i", m.isup)
	if len(m.isup) == 0 {
		label, _ := m.label()
		root = describeMessage(nameSIP, new(isup.Message), nil, 0, nil)
		root.child("type").Value, _, _ = strings.Cut(label, " ")
	}
	root.child("summary").Value = m.summary()
	text := root.Add(nameSIP, &Field{Kind: Group})
	text.Add("start_line", m.start)
	text.Add("call_id", m.header("Call-ID", "i"))
	text.Add("headers", strings.Join(m.headers, "\n")+"\n")
	if len(m.sdp) > 0 {
		text.Add("sdp", legible(string(m.sdp)))
	}
	return root
}
