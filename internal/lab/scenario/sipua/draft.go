package sipua

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// SentFields are those that a step may give a message.
var SentFields = []string{"method", "uri", "phrase", "called", "calling", "asserted", "cause", "headers", "sdp", "isup", "body", "text", "reliable", "retransmit"}

// draft is a message being written. A header that the step gives replaces the player's own.
type draft struct {
	// step holds the step's fields. It is nil for a message of the player's own.
	step  *message.Field
	lines sipmsg.Lines
	sdp   []byte
	// written is a request as far as the dialog goes by it, unless the step changes its headers.
	written sipmsg.Message
}

// newDraft begins a message in the buffer that all dialogs share, so it must be finished before the next.
func (d *Dialog) newDraft(step *message.Field, startLine ...string) *draft {
	w := &d.scratch
	*w = draft{step: step, lines: w.lines[:0]}
	for _, word := range startLine {
		w.lines = append(append(w.lines, word...), ' ')
	}
	w.lines = append(w.lines[:len(w.lines)-1], "\r\n"...)
	return w
}

func (d *Dialog) newRequest(step *message.Field, method, uri string) *draft {
	w := d.newDraft(step, method, uri, "SIP/2.0")
	w.written.Method, w.written.URI = method, uri
	return w
}

func isAbsent(f *message.Field) bool { return f != nil && strings.EqualFold(f.Value, message.Absent) }

// given returns a field's text, or "" if it is absent.
func given(step *message.Field, name string) string {
	if f := step.Child(name); f != nil && !isAbsent(f) {
		return f.Value
	}
	return ""
}

// isSet reads a flag that Check has passed.
func isSet(step *message.Field, name string, otherwise bool) bool {
	if text := given(step, name); text != "" {
		return slices.Contains(yes, strings.ToLower(text))
	}
	return otherwise
}

var yes, no = []string{"true", "yes", "on"}, []string{"false", "no", "off"}

func (w *draft) header(name string) *message.Field {
	headers := w.step.Child("headers")
	if headers == nil {
		return nil
	}
	return headers.Child(HeaderKey(name))
}

func (w *draft) add(name string, pieces ...string) {
	if w.header(name) == nil {
		w.lines = w.lines.Add(name, pieces...)
	}
}

// addTagged writes From or To. One that the step gives gets the tag too, unless it has its own.
func (w *draft) addTagged(name, value, tag string) (written string) {
	f := w.header(name)
	if isAbsent(f) {
		return ""
	}
	if f != nil {
		value = f.Value
	}
	if tag != "" && !strings.HasSuffix(value, tag) && !hasTag(value) {
		value += ";tag=" + tag
	}
	w.lines = w.lines.Add(name, value)
	return value
}

func hasTag(header string) bool {
	address, _ := sipmsg.SplitAddress(header)
	_, found := sipmsg.Param(address.Params, "tag")
	return found
}

// addLines writes the headers of ours that the step does not replace.
func (w *draft) addLines(lines sipmsg.Lines) {
	if w.step.Child("headers") == nil {
		w.lines = append(w.lines, lines...)
		return
	}
	for line := range strings.Lines(string(lines)) {
		name, value, _ := strings.Cut(strings.TrimRight(line, "\r\n"), ": ")
		w.add(name, value)
	}
}

// wantsSDP says whether the message gets a description: if the step gives one,
// or if one is due and the step neither refuses it nor has a body of its own.
func (w *draft) wantsSDP(due bool) bool {
	if f := w.step.Child("sdp"); f != nil {
		return !isAbsent(f)
	}
	return due && w.step.Child("body") == nil
}

// finish adds the step's own headers and the body. host is that of an asserted identity.
func (w *draft) finish(host string) ([]byte, error) {
	if text := given(w.step, "text"); text != "" {
		return wholeText(text), nil
	}
	if user := given(w.step, "asserted"); user != "" {
		w.add("P-Asserted-Identity", "<", uriOf(user, host), ">")
	}
	if cause := given(w.step, "cause"); cause != "" {
		w.add("Reason", "Q.850;cause=", cause)
	}
	encapsulated, err := encapsulate(w.step.Child("isup"))
	if err != nil {
		return nil, err
	}
	content, body := sipmsg.Content{SDP: w.sdp, ISUP: encapsulated}, given(w.step, "body")
	if body == "" && w.step.Child("headers") == nil {
		w.lines = w.lines.Finish(content)
		return slices.Clone(w.lines), nil
	}
	bodyHeaders, octets, _ := strings.Cut("\r\n"+string(sipmsg.Lines(nil).Finish(content)), "\r\n\r\n")
	if body != "" {
		octets = withCRLF(body)
		bodyHeaders = "\r\nContent-Length: " + strconv.Itoa(len(octets))
	}
	w.addGivenHeaders()
	w.addLines(sipmsg.Lines(bodyHeaders[2:] + "\r\n"))
	return slices.Concat(w.lines, []byte("\r\n"), []byte(octets)), nil
}

func (w *draft) addGivenHeaders() {
	headers := w.step.Child("headers")
	if headers == nil {
		return
	}
	for _, f := range headers.Fields {
		if isAbsent(f) || f.Name == "from" || f.Name == "to" {
			continue
		}
		for _, value := range lineValues(f) {
			w.lines = w.lines.Add(cmp.Or(f.Note, f.Name), value)
		}
	}
}

// wholeText ends the headers if the text does not, since YAML drops a last empty line.
func wholeText(text string) []byte {
	text = withCRLF(text)
	if !strings.Contains(text, "\r\n\r\n") {
		text = strings.TrimRight(text, "\r\n") + "\r\n\r\n"
	}
	return []byte(text)
}

// encapsulate returns an ISUP message from its type on (RFC 3204), or nil.
func encapsulate(f *message.Field) ([]byte, error) {
	if f == nil || isAbsent(f) {
		return nil, nil
	}
	b, err := message.Encode(isup.ISUP, message.WithoutAbsent(f))
	if err != nil {
		return nil, fmt.Errorf("isup: %w", err)
	}
	return b[min(len(b), isup.ISUP.CICSize()):], nil
}

// uriOf marks a number as one (Q.1912.5 §6.1.3.1).
func uriOf(user, host string) string {
	switch {
	case user == "":
		return "sip:" + host
	case strings.Trim(user, "+0123456789*#") == "":
		return "sip:" + strings.ReplaceAll(user, "#", "%23") + "@" + host + ";user=phone"
	}
	return "sip:" + user + "@" + host
}

// checkLines keeps a variable's value from adding lines to a message. Only "text" and "body" may have them.
func checkLines(f *message.Field) error {
	switch {
	case f == nil || f.Name == "text" || f.Name == "body" || f.Name == "isup" || f.Name == "sdp" && f.IsScalar():
		return nil
	case strings.ContainsAny(f.Value, "\r\n"):
		return errors.New(setting.Quote(f.Value) + " has a line break; to send one, write the whole message under text")
	}
	for _, child := range f.Fields {
		if err := checkLines(child); err != nil {
			return err
		}
	}
	return nil
}
