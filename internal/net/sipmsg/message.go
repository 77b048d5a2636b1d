// Package sipmsg reads and writes SIP messages (RFC 3261 §7). The values
// of headers stay as the peer wrote them, so that a response repeats them exactly,
// and are taken apart on demand. sipgo reads the URIs.
//
// This is the only reader of SIP. Traces, captures and the scenario player use
// it too, so they see in a message what the stack saw.
package sipmsg

import (
	"bytes"
	"fmt"
	"net/netip"
	"strconv"
)

// The limits of a message.
const (
	MaxSize    = 32 << 10
	MaxHeaders = 256
)

// The methods that we know.
const (
	INVITE  = "INVITE"
	ACK     = "ACK"
	BYE     = "BYE"
	CANCEL  = "CANCEL"
	OPTIONS = "OPTIONS"
	PRACK   = "PRACK"
	UPDATE  = "UPDATE"
	INFO    = "INFO"
)

// Flow is the way that a message takes.
type Flow struct {
	// Transport is "udp", "tcp" or "tls".
	Transport string
	// Local is the listen address, whichever side opened a connection.
	Local, Remote netip.AddrPort
	// Redial, unless zero, is the port to connect to if no connection to Remote is open.
	Redial uint16
}

// Reliable reports whether the transport repeats lost messages by itself.
func (f *Flow) Reliable() bool { return f.Transport != "udp" }

// Fault is what is wrong with a message, and the status that says so.
type Fault struct {
	Status int
	Text   string
}

func (f *Fault) Error() string { return f.Text }

// Faultf returns a fault.
func Faultf(status int, format string, args ...any) *Fault {
	return &Fault{status, fmt.Sprintf(format, args...)}
}

// Message is a request or a response. Its strings may be kept, though each keeps all of the headers in memory;
// StartLine and Body point into the parsed data.
type Message struct {
	StartLine []byte
	// Method is a request's own, or that of a response's CSeq.
	Method string
	URI    string
	// Status is zero in a request.
	Status int
	Phrase string

	Via            TopVia
	From, To       string
	FromTag, ToTag string
	CallID         string
	CSeq           uint32
	Body           []byte

	fields []field
}

type field struct {
	name Header
	// value is safe to repeat in a message of ours.
	value   string
	written HeaderLine
}

// Parse reads one message into m. After a fault, m holds what could be read.
func (m *Message) Parse(data []byte) *Fault {
	*m = Message{fields: m.fields[:0]}
	data = bytes.TrimLeft(data, "\r\n")
	first, _, _ := bytes.Cut(data, []byte("\n"))
	m.StartLine = bytes.TrimSpace(first)
	fault := m.split(data[:min(len(data), MaxSize)])
	if len(data) > MaxSize {
		fault = Faultf(513, "the message is longer than %d octets", MaxSize)
	}
	if later := m.index(); fault == nil {
		fault = later
	}
	return fault
}

// index reads the headers that every message has (RFC 3261 §8.1.1).
func (m *Message) index() *Fault {
	m.From, m.To, m.CallID = m.Get(From), m.Get(To), m.Get(CallID)
	viaOK := m.Via.parse(m.Get(Via))
	from, fromOK := SplitAddress(m.From)
	to, toOK := SplitAddress(m.To)
	m.FromTag, _ = Param(from.Params, "tag")
	m.ToTag, _ = Param(to.Params, "tag")
	number, method := cutSpace(m.Get(CSeq))
	cseq, err := strconv.ParseUint(number, 10, 32)
	m.CSeq = uint32(cseq)
	if m.Status != 0 {
		m.Method = method
	}
	lengthFits := m.cutBody()
	switch {
	case !viaOK:
		return Faultf(400, "Via is missing or malformed")
	case !fromOK || leavesOpen(m.From):
		return Faultf(400, "From is missing or malformed")
	case !toOK || leavesOpen(m.To): // our tag would fall inside the quotes (RFC 4475 §3.1.2.6)
		return Faultf(400, "To is missing or malformed")
	case m.CallID == "":
		return Faultf(400, "Call-ID is missing")
	case err != nil || !isToken(method):
		return Faultf(400, "CSeq is missing or malformed")
	case method != m.Method:
		return Faultf(400, "CSeq names another method than the request")
	}
	return m.checkCounts(lengthFits)
}

// cutBody drops what follows the body, and reports whether Content-Length fits (RFC 3261 §18.3).
func (m *Message) cutBody() bool {
	length, ok := m.Number(ContentLength)
	if !ok || int64(length) > int64(len(m.Body)) {
		return false
	}
	m.Body = m.Body[:length]
	return true
}

func (m *Message) checkCounts(lengthFits bool) *Fault {
	var seen [headerCount]bool
	for _, f := range m.fields {
		if seen[f.name] && headers[f.name].single && f.value != m.Get(f.name) {
			return Faultf(400, "%v comes twice", f.name)
		}
		seen[f.name] = true
	}
	if _, ok := m.Number(MaxForwards); seen[MaxForwards] && !ok {
		return Faultf(400, "Max-Forwards is not a number")
	}
	if seen[ContentLength] && !lengthFits {
		return Faultf(400, "Content-Length does not fit the body of %d octets", len(m.Body))
	}
	return nil
}

// Answerable reports whether m is a request that expects a response and says where it goes.
func (m *Message) Answerable() bool {
	return m.Status == 0 && m.Method != "" && m.Method != ACK && m.Via.Host != ""
}
