package sipmsg

import (
	"iter"
	"strconv"
	"strings"
)

// Header names a header that the stack reads. Lines shows the others too.
type Header uint8

// The headers.
const (
	Via Header = iota
	From
	To
	CallID
	CSeq
	Contact
	MaxForwards
	ContentType
	ContentLength
	ContentDisposition
	ContentEncoding
	RecordRoute
	Route
	Require
	Supported
	Unsupported
	Allow
	RSeq
	RAck
	Reason
	Privacy
	AssertedIdentity
	SessionExpires
	MinSE
	RetryAfter
	Warning
	Diversion
	HistoryInfo
	UserToUser
	EarlyMedia
	Expires
	Authorization
	WWWAuthenticate
	ProxyAuthenticate
	other
	headerCount
)

var headers = [headerCount]struct {
	name, compact string
	single        bool
}{
	Via:                {"Via", "v", false},
	From:               {"From", "f", true},
	To:                 {"To", "t", true},
	CallID:             {"Call-ID", "i", true},
	CSeq:               {"CSeq", "", true},
	Contact:            {"Contact", "m", false},
	MaxForwards:        {"Max-Forwards", "", true},
	ContentType:        {"Content-Type", "c", true},
	ContentLength:      {"Content-Length", "l", true},
	ContentDisposition: {"Content-Disposition", "", false},
	ContentEncoding:    {"Content-Encoding", "e", false},
	RecordRoute:        {"Record-Route", "", false},
	Route:              {"Route", "", false},
	Require:            {"Require", "", false},
	Supported:          {"Supported", "k", false},
	Unsupported:        {"Unsupported", "", false},
	Allow:              {"Allow", "", false},
	RSeq:               {"RSeq", "", true},
	RAck:               {"RAck", "", true},
	Reason:             {"Reason", "", false},
	Privacy:            {"Privacy", "", false},
	AssertedIdentity:   {"P-Asserted-Identity", "", false},
	SessionExpires:     {"Session-Expires", "x", true},
	MinSE:              {"Min-SE", "", false},
	RetryAfter:         {"Retry-After", "", false},
	Warning:            {"Warning", "", false},
	Diversion:          {"Diversion", "", false},
	HistoryInfo:        {"History-Info", "", false},
	UserToUser:         {"User-to-User", "", false},
	EarlyMedia:         {"P-Early-Media", "", false},
	Expires:            {"Expires", "", false},
	Authorization:      {"Authorization", "", false},
	WWWAuthenticate:    {"WWW-Authenticate", "", false},
	ProxyAuthenticate:  {"Proxy-Authenticate", "", false},
}

func (h Header) String() string { return headers[h].name }

// byLength lists the headers by the length of their names, the compact ones too.
var byLength = func() (lists [24][]Header) {
	for h := range other {
		lists[len(headers[h].name)] = append(lists[len(headers[h].name)], h)
		if headers[h].compact != "" {
			lists[1] = append(lists[1], h)
		}
	}
	return lists
}()

func headerNamed(name string) Header {
	if len(name) >= len(byLength) {
		return other
	}
	for _, h := range byLength[len(name)] {
		known := headers[h].name
		if len(name) == 1 {
			known = headers[h].compact
		}
		if name == known || name[0]|0x20 == known[0]|0x20 && strings.EqualFold(name, known) {
			return h
		}
	}
	return other
}

// HeaderLine is a header as the peer wrote it, unfolded. It may hold any octets.
type HeaderLine struct{ Name, Value string }

// FullName returns the long form of a compact name (RFC 3261 §7.3.3), and any other name as it is.
func (l HeaderLine) FullName() string {
	if h := headerNamed(l.Name); h != other {
		return h.String()
	}
	return l.Name
}

// Lines visits every header, in order.
func (m *Message) Lines() iter.Seq[HeaderLine] {
	return func(yield func(HeaderLine) bool) {
		for i := range m.fields {
			if !yield(m.fields[i].written) {
				return
			}
		}
	}
}

// Get returns the first line of a header, or "".
func (m *Message) Get(h Header) string {
	for i := range m.fields {
		if m.fields[i].name == h {
			return m.fields[i].value
		}
	}
	return ""
}

// Whole visits the lines of a header whose commas do not separate values (RFC 3261 §7.3.1).
func (m *Message) Whole(h Header) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, f := range m.fields {
			if f.name == h && !yield(f.value) {
				return
			}
		}
	}
}

// Values visits the comma-separated values of all lines of a header.
func (m *Message) Values(h Header) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, f := range m.fields {
			for rest := f.value; f.name == h && rest != ""; {
				var value string
				value, rest = cutOutside(rest, ',')
				if value != "" && !yield(value) {
					return
				}
			}
		}
	}
}

// Lists reports whether a header has a token among its values.
func (m *Message) Lists(h Header, token string) bool {
	for value := range m.Values(h) {
		if strings.EqualFold(value, token) {
			return true
		}
	}
	return false
}

// Supports reports whether the sender supports or requires an extension.
func (m *Message) Supports(option string) bool {
	return m.Lists(Supported, option) || m.Lists(Require, option)
}

// Number returns the number that a header has before any parameters.
func (m *Message) Number(h Header) (uint32, bool) {
	text, _ := cutOutside(m.Get(h), ';')
	if text == "" {
		return 0, false
	}
	n, err := strconv.ParseUint(text, 10, 32)
	return uint32(n), err == nil
}

// Acknowledges returns the response that a PRACK names (RFC 3262 §7.2).
func (m *Message) Acknowledges() (rseq, cseq uint32, ok bool) {
	first, rest := cutSpace(m.Get(RAck))
	second, method := cutSpace(rest)
	r, err1 := strconv.ParseUint(first, 10, 32)
	c, err2 := strconv.ParseUint(second, 10, 32)
	return uint32(r), uint32(c), err1 == nil && err2 == nil && method == INVITE
}

// Param returns the value, without quotes, of a parameter in a list that semicolons separate.
func Param(params, name string) (string, bool) {
	for params != "" {
		var param string
		param, params = cutOutside(params, ';')
		if key, value, _ := strings.Cut(param, "="); strings.EqualFold(trim(key), name) {
			return strings.Trim(value, " \t\""), true
		}
	}
	return "", false
}

// TopVia is the first value of Via.
type TopVia struct {
	Host string
	// Port is zero if none is given.
	Port   uint16
	Branch string
	// RPort asks for responses at the port that the request came from (RFC 3581).
	RPort bool
}

func (v *TopVia) parse(line string) bool {
	value, _ := cutOutside(line, ',')
	sent, params := cutOutside(value, ';')
	_, by := cutSpace(trim(sent[strings.LastIndexByte(sent, '/')+1:]))
	host, port, ok := splitHostPort(by)
	if !ok {
		return false
	}
	v.Host, v.Port = host, port
	v.Branch, _ = Param(params, "branch")
	_, v.RPort = Param(params, "rport")
	return true
}

func splitHostPort(s string) (host string, port uint16, ok bool) {
	colon := strings.LastIndexByte(s, ':')
	if colon <= strings.LastIndexByte(s, ']') {
		return strings.Trim(s, "[]"), 0, s != ""
	}
	n, err := strconv.ParseUint(trim(s[colon+1:]), 10, 16)
	return strings.Trim(s[:colon], "[] \t"), uint16(n), err == nil && colon > 0
}

// cutOutside cuts s at the first separator that is outside quotes and angle brackets.
func cutOutside(s string, separator byte) (before, after string) {
	at, _ := indexOutside(s, separator)
	if at < 0 {
		return trim(s), ""
	}
	return trim(s[:at]), s[at+1:]
}

// leavesOpen reports whether s ends inside quotes or angle brackets.
func leavesOpen(s string) bool {
	_, closer := indexOutside(s, '\n') // no value has one
	return closer != 0
}

// indexOutside finds the first separator outside quotes and angle brackets.
// If there is none it returns -1, and the quote or bracket that s lacks at its end, if any.
func indexOutside(s string, separator byte) (at int, closer byte) {
	// Most values have neither before the separator, and a search for one octet is many times faster than the loop.
	at = strings.IndexByte(s, separator)
	before := s
	if at >= 0 {
		before = s[:at]
	}
	if strings.IndexByte(before, '"') < 0 && strings.IndexByte(before, '<') < 0 {
		return at, 0
	}
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case closer == '"' && c == '\\':
			i++
		case closer != 0:
			if c == closer {
				closer = 0
			}
		case c == separator:
			return i, 0
		case c == '"':
			closer = '"'
		case c == '<':
			closer = '>'
		}
	}
	return -1, closer
}

func cutSpace(s string) (before, after string) {
	for i := range len(s) {
		if s[i] == ' ' || s[i] == '\t' {
			return s[:i], trim(s[i:])
		}
	}
	return s, ""
}

func trim(s string) string { return strings.TrimSpace(s) }

func isToken(s string) bool {
	for i := range len(s) {
		c := s[i]
		isLetter := c|0x20 >= 'a' && c|0x20 <= 'z'
		if !isLetter && (c <= ' ' || c > '~' || strings.IndexByte(`"(),/:;<=>?@[\]{}`, c) >= 0) {
			return false
		}
	}
	return s != ""
}

func hasControl(s string) bool {
	for i := range len(s) {
		if c := s[i]; c < ' ' && c != '\t' || c == 0x7f {
			return true
		}
	}
	return false
}

// Printable returns s with a question mark for everything that is not printable ASCII.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, s)
}
