package ipbcp

import (
	"bytes"
	"net/netip"
)

// A peer's messages mostly differ in nothing but the port and the session's numbers, and parsing SDP costs
// more than any other step of a call. So a few are remembered with what they meant.
const (
	maxRecent     = 16
	maxRecentSize = 512
)

type recent struct {
	known [maxRecent]meaning
	next  int
}

type meaning struct {
	origin, before, after []byte
	message               Message
}

// portText is a message cut around the numbers of its origin line, and the port of its first media line.
type portText struct {
	origin, before, after []byte
	port                  uint16
}

// cutPort reports false unless that line is written plainly.
func cutPort(b []byte) (t portText, ok bool) {
	const line, maxDigits = "\nm=audio ", 5
	at := bytes.Index(b, []byte("m=")) - 1
	if len(b) > maxRecentSize || at < 0 || !bytes.HasPrefix(b[at:], []byte(line)) {
		return t, false
	}
	start := at + len(line)
	end, port := start, 0
	for ; end < min(len(b), start+maxDigits) && '0' <= b[end] && b[end] <= '9'; end++ {
		port = 10*port + int(b[end]-'0')
	}
	t.origin, t.before = cutSession(b[:start])
	t.after, t.port = b[end:], uint16(port)
	return t, port > 0 && port <= 0xffff && end < len(b) && b[end] == ' '
}

// cutSession leaves out the session's identifier and version (RFC 4566 §5.2), if the second line has them plainly.
func cutSession(b []byte) (origin, rest []byte) {
	const start, maxDigits = "v=0\r\no=", 19
	if len(b) < HeaderSize || !bytes.HasPrefix(b[HeaderSize:], []byte(start)) {
		return nil, b
	}
	at := HeaderSize + len(start)
	for at < len(b) && b[at] > ' ' && b[at] <= '~' { // the user's name
		at++
	}
	origin = b[:at]
	for range 2 {
		end := at + 1
		for end < len(b) && '0' <= b[end] && b[end] <= '9' {
			end++
		}
		if digits := end - at - 1; digits < 1 || digits > maxDigits || b[at] != ' ' {
			return nil, b
		}
		at = end
	}
	return origin, b[at:]
}

func (r *recent) recall(t *portText, m *Message) bool {
	for i := range r.known {
		if k := &r.known[i]; bytes.Equal(k.after, t.after) && bytes.Equal(k.before, t.before) && bytes.Equal(k.origin, t.origin) {
			*m = k.message
			m.Addr = netip.AddrPortFrom(m.Addr.Addr(), t.port)
			return true
		}
	}
	return false
}

// remember takes a message that was decoded without error.
func (r *recent) remember(t *portText, m *Message) {
	if m.Addr.Port() == t.port {
		k := &r.known[r.next]
		*k = meaning{append(k.origin[:0], t.origin...), append(k.before[:0], t.before...), append(k.after[:0], t.after...), *m}
		r.next = (r.next + 1) % maxRecent
	}
}
