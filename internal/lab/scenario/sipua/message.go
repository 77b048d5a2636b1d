// Package sipua is the player's SIP user agent. It shows a message as named
// fields, writes one from them, and follows a dialog closely enough to fill in
// what a step leaves out. It does no I/O, and shares no code with call control.
package sipua

import (
	"cmp"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// Methods are those that a step may name. Any other goes in a message's text.
var Methods = []string{
	sipmsg.INVITE, sipmsg.ACK, sipmsg.BYE, sipmsg.CANCEL, sipmsg.OPTIONS, sipmsg.PRACK, sipmsg.UPDATE, sipmsg.INFO,
	"REGISTER", "REFER", "NOTIFY", "SUBSCRIBE", "MESSAGE", "PUBLISH",
}

// IsMethod takes a word in any case.
func IsMethod(word string) bool { return slices.Contains(Methods, strings.ToUpper(word)) }

// IsStatus reports whether a word is a status code, or a class of them such as 18x or 4xx.
func IsStatus(word string) bool {
	if len(word) != 3 || word[0] < '1' || word[0] > '6' {
		return false
	}
	return strings.Trim(strings.TrimRight(word, "xX"), "0123456789") == ""
}

// Message is a SIP message of either side.
type Message struct {
	sipmsg.Message
	Wire []byte
	Flow sipmsg.Flow

	fault *sipmsg.Fault
	parts sipmsg.Parts
	// sdp and isup are the bodies, or nil.
	sdp  *description
	isup *message.Field
}

// Parse takes any octets, and keeps them.
func Parse(flow sipmsg.Flow, wire []byte) *Message {
	m := &Message{Wire: wire, Flow: flow}
	m.fault = m.Parse(wire)
	if len(m.Body) > 0 {
		m.parts = m.KnownParts()
	}
	return m
}

// Type is the method of a request, or the status code of a response.
func (m *Message) Type() string {
	if m.Status != 0 {
		return strconv.Itoa(m.Status)
	}
	return m.Method
}

func (m *Message) isFinal() bool   { return m.Status >= 200 }
func (m *Message) isSuccess() bool { return m.Status/100 == 2 }

// isReliable reports whether a provisional response asks for PRACK (RFC 3262 §4).
func (m *Message) isReliable() bool {
	if !m.requires100rel() {
		return false
	}
	rseq, _ := m.Number(sipmsg.RSeq)
	return rseq > 0
}

func (m *Message) requires100rel() bool {
	return m.Status > 100 && !m.isFinal() && m.Lists(sipmsg.Require, "100rel")
}

// Answers reports whether the message says that the called party has answered.
func (m *Message) Answers() bool { return m.isSuccess() && m.Method == sipmsg.INVITE }

// ReceivedFields are those that a step may expect.
var ReceivedFields = []string{"method", "uri", "phrase", "called", "calling", "asserted", "cause", "headers", "sdp", "isup", "body", "error"}

// Field returns one of ReceivedFields, or nil if the message lacks it.
func (m *Message) Field(name string) *message.Field {
	switch name {
	case "headers":
		return m.headers()
	case "sdp":
		return m.description().fields()
	case "isup":
		return m.encapsulated()
	}
	if text := m.text(name); text != "" {
		return &message.Field{Name: name, Value: text}
	}
	return nil
}

func (m *Message) text(name string) string {
	switch name {
	case "method":
		return m.Method
	case "uri":
		return m.URI
	case "phrase":
		return m.Phrase
	case "called":
		return userOf(m.URI)
	case "calling":
		return userIn(m.From)
	case "asserted":
		for identity := range m.Values(sipmsg.AssertedIdentity) {
			return userIn(identity)
		}
	case "cause":
		return m.Cause()
	case "body":
		return strings.ToValidUTF8(string(m.Body), "?")
	case "error":
		return m.problem()
	}
	return ""
}

// Numbers returns who is called and who calls, as far as a request says.
func (m *Message) Numbers() (called, calling string) {
	return m.text("called"), cmp.Or(m.text("asserted"), m.text("calling"))
}

// Cause is that of the Reason header for Q.850 (RFC 3326), or "".
func (m *Message) Cause() string {
	for reason := range m.Values(sipmsg.Reason) {
		if protocol, params, _ := strings.Cut(reason, ";"); strings.EqualFold(strings.TrimSpace(protocol), "Q.850") {
			cause, _ := sipmsg.Param(params, "cause")
			return strings.TrimLeft(cause, "0")
		}
	}
	return ""
}

func (m *Message) problem() string {
	if m.fault != nil {
		return m.fault.Text
	}
	if m.requires100rel() && !m.isReliable() {
		return "it requires 100rel, but has no valid RSeq"
	}
	if m.sdp != nil && m.sdp.fault != nil { // only once a step has asked for it
		return "sdp: " + m.sdp.fault.Error()
	}
	if problem := m.encapsulated().Text("error"); problem != "" {
		return "isup: " + problem
	}
	return ""
}

// headers joins the lines of one header with commas (RFC 3261 §7.3.1).
func (m *Message) headers() *message.Field {
	group := &message.Field{Name: "headers", Kind: message.Group}
	for line := range m.Lines() {
		name, value := HeaderKey(line.Name), strings.ToValidUTF8(line.Value, "?")
		if earlier := group.Child(name); earlier != nil {
			earlier.Value += ", " + value
		} else {
			group.Add(name, textField(value))
		}
	}
	return group
}

// textField has no Go type, so a pattern may differ from it in case.
func textField(text string) *message.Field { return &message.Field{Value: text} }

// HeaderKey is the name of a header's field, whatever its case or form.
func HeaderKey(name string) string { return setting.Fold(sipmsg.HeaderLine{Name: name}.FullName()) }

func (m *Message) description() *description {
	if m.sdp == nil && len(m.parts.SDP) > 0 {
		m.sdp = parseDescription(m.parts.SDP)
	}
	return m.sdp
}

func (m *Message) encapsulated() *message.Field {
	if m.isup == nil && len(m.parts.ISUP) > 0 {
		m.isup = message.DecodeBody(m.parts.ISUP)
		m.isup.Name = "isup"
		message.DropEmptyShorthands(m.isup)
	}
	return m.isup
}

func userIn(header string) string {
	address, _ := sipmsg.SplitAddress(header)
	return userOf(address.URI)
}

// userOf returns the user of a sip: URI or the number of a tel: URI, without parameters or escapes.
func userOf(uri string) string {
	scheme, rest, _ := strings.Cut(uri, ":")
	user, _, hasHost := strings.Cut(rest, "@")
	if !hasHost && !strings.EqualFold(scheme, "tel") {
		return ""
	}
	user, _, _ = strings.Cut(user, ";")
	if plain, err := url.PathUnescape(user); err == nil {
		return sipmsg.Printable(plain)
	}
	return user
}

// replyFlow is the way back to the sender of a request (RFC 3261 §18.2.2, RFC 3581).
func (m *Message) replyFlow() sipmsg.Flow {
	const usualPort = 5060
	flow, port := m.Flow, cmp.Or(m.Via.Port, usualPort)
	if flow.Reliable() {
		flow.Redial = port
	} else if !m.Via.RPort {
		flow.Remote = netip.AddrPortFrom(flow.Remote.Addr(), port)
	}
	return flow
}
