package sipmsg

import (
	"bytes"
	"net/netip"
	"strconv"
	"strings"
)

// Lines is a message, or some of its headers, being written.
type Lines []byte

// Add appends a header whose value is the pieces joined. They must be ours, or
// come from a parsed message; other text goes through Quoted.
func (l Lines) Add(name string, pieces ...string) Lines {
	l = append(append(l, name...), ": "...)
	for _, piece := range pieces {
		l = append(l, piece...)
	}
	return append(l, "\r\n"...)
}

// AddNumber appends a header whose value is a number and what follows it.
func (l Lines) AddNumber(name string, n uint32, rest ...string) Lines {
	l = strconv.AppendUint(append(append(l, name...), ": "...), uint64(n), 10)
	for _, piece := range rest {
		l = append(l, piece...)
	}
	return append(l, "\r\n"...)
}

// Repeat appends every line that m has of a header.
func (l Lines) Repeat(m *Message, h Header) Lines {
	for _, f := range m.fields {
		if f.name == h {
			l = l.Add(h.String(), f.value)
		}
	}
	return l
}

var quoting = strings.NewReplacer(`"`, `'`, `\`, `/`)

// Quoted returns any text as a quoted string of bounded length.
func Quoted(text string) string {
	const most = 200
	return `"` + quoting.Replace(Printable(text[:min(len(text), most)])) + `"`
}

// StatusLine appends the first line of a response.
func (l Lines) StatusLine(status int) Lines {
	l = strconv.AppendInt(append(l, "SIP/2.0 "...), int64(status), 10)
	return append(append(append(l, ' '), Phrase(status)...), "\r\n"...)
}

// Echo appends the headers that a response repeats, but for To (RFC 3261
// §8.2.6.2). The top Via learns where the request came from (§18.2.1, RFC 3581).
func (l Lines) Echo(m *Message, source netip.AddrPort) Lines {
	top := true
	for _, f := range m.fields {
		switch {
		case f.name != Via:
		case top:
			l, top = l.topVia(m, f.value, source), false
		default:
			l = l.Add("Via", f.value)
		}
	}
	return l.Repeat(m, From).Repeat(m, CallID).Repeat(m, CSeq)
}

func (l Lines) topVia(m *Message, line string, source netip.AddrPort) Lines {
	if sent, err := netip.ParseAddr(m.Via.Host); err == nil && sent == source.Addr() && !m.Via.RPort {
		return l.Add("Via", line)
	}
	value, others := cutOutside(line, ',')
	sent, params := cutOutside(value, ';')
	l = append(append(l, "Via: "...), sent...)
	for params != "" {
		var param string
		param, params = cutOutside(params, ';')
		switch name, _, _ := strings.Cut(param, "="); strings.ToLower(trim(name)) {
		case "rport":
			l = strconv.AppendUint(append(l, ";rport="...), uint64(source.Port()), 10)
		case "received":
		default:
			l = append(append(l, ';'), param...)
		}
	}
	l = source.Addr().WithZone("").AppendTo(append(l, ";received="...))
	if others != "" {
		l = append(append(l, ','), others...)
	}
	return append(l, "\r\n"...)
}

// Content is what a message has beyond the headers that its transaction writes.
type Content struct {
	Headers   Lines
	SDP, ISUP []byte
}

// Q.1912.5 §5.4.1.2.
const (
	sdpHeaders  = "Content-Type: application/sdp\r\n"
	isupHeaders = "Content-Type: application/ISUP; version=itu-t92+\r\nContent-Disposition: signal; handling=required\r\n"
)

// Finish appends the rest of a message.
func (l Lines) Finish(c Content) Lines {
	l = append(l, c.Headers...)
	body := c.SDP
	switch {
	case c.SDP != nil && c.ISUP != nil:
		var boundary string
		boundary, body = multipartBody(c)
		l = l.Add("MIME-Version", "1.0").Add("Content-Type", "multipart/mixed;boundary=", boundary)
	case c.SDP != nil:
		l = append(l, sdpHeaders...)
	case c.ISUP != nil:
		l, body = append(l, isupHeaders...), c.ISUP
	}
	return append(append(l.AddNumber("Content-Length", uint32(len(body))), "\r\n"...), body...)
}

func multipartBody(c Content) (boundary string, body []byte) {
	// User-to-user information lets a far-away user put any octets in the ISUP part.
	boundary = "isup-boundary"
	for i := 0; bytes.Contains(c.ISUP, []byte(boundary)) || bytes.Contains(c.SDP, []byte(boundary)); i++ {
		boundary = "isup-" + strconv.Itoa(i) + "-boundary"
	}
	const overhead = 256
	body = make([]byte, 0, len(c.SDP)+len(c.ISUP)+overhead)
	body = append(append(body, "--"+boundary+"\r\n"+sdpHeaders+"\r\n"...), c.SDP...)
	body = append(append(body, "\r\n--"+boundary+"\r\n"+isupHeaders+"\r\n"...), c.ISUP...)
	return boundary, append(body, "\r\n--"+boundary+"--\r\n"...)
}

// Phrase returns the usual words of a status code, or those of its class.
func Phrase(status int) string {
	if phrase, ok := phrases[status]; ok {
		return phrase
	}
	return "Failure"
}

var phrases = map[int]string{
	100: "Trying", 180: "Ringing", 181: "Call Is Being Forwarded", 182: "Queued", 183: "Session Progress", 200: "OK",
	302: "Moved Temporarily", 400: "Bad Request", 401: "Unauthorized", 402: "Payment Required", 403: "Forbidden",
	404: "Not Found", 405: "Method Not Allowed", 406: "Not Acceptable", 407: "Proxy Authentication Required",
	408: "Request Timeout", 410: "Gone", 413: "Request Entity Too Large", 414: "Request-URI Too Long",
	415: "Unsupported Media Type", 416: "Unsupported URI Scheme", 420: "Bad Extension", 421: "Extension Required",
	422: "Session Interval Too Small", 480: "Temporarily Unavailable", 481: "Call/Transaction Does Not Exist",
	482: "Loop Detected", 483: "Too Many Hops", 484: "Address Incomplete", 485: "Ambiguous", 486: "Busy Here",
	487: "Request Terminated", 488: "Not Acceptable Here", 491: "Request Pending", 500: "Server Internal Error",
	501: "Not Implemented", 502: "Bad Gateway", 503: "Service Unavailable", 504: "Server Time-out",
	505: "Version Not Supported", 513: "Message Too Large", 580: "Precondition Failure",
	600: "Busy Everywhere", 603: "Decline", 604: "Does Not Exist Anywhere", 606: "Not Acceptable",
}
