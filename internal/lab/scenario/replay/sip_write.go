package replay

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// ownHeaders are those that the player writes for its own call and address.
var ownHeaders = []string{
	"via", "from", "to", "call_id", "cseq", "contact", "route", "record_route", "rseq", "rack",
	"content_length", "content_type", "content_disposition", "mime_version", "authorization", "proxy_authorization",
}

// addressLiteral finds an IPv4 address, or an IPv6 address in brackets, with any port.
var addressLiteral = regexp.MustCompile(`(\b\d{1,3}(\.\d{1,3}){3}\b|\[[0-9A-Fa-f]*:[0-9A-Fa-f:.]*\])(:\d+)?`)

// sipEvent is a SIP message that a step stands for.
type sipEvent struct {
	*sipua.Message
	at   time.Time
	ours bool
}

// sipEvents leaves out what the player sends or absorbs by itself: repeats, and the device's 100.
func (c *Call) sipEvents(calling bool) (events []sipEvent) {
	for i, kept := range c.kept {
		e := sipEvent{sipua.Parse(sipmsg.Flow{}, kept.data), kept.at, kept.forward == calling}
		isRepeat := slices.ContainsFunc(c.kept[:i], func(earlier captured) bool { return bytes.Equal(earlier.data, kept.data) })
		hasType := sipua.IsMethod(e.Type()) || sipua.IsStatus(e.Type())
		if hasType && !isRepeat && (e.ours || e.Status != 100) {
			events = append(events, e)
		}
	}
	return events
}

func (w *writer) sipSteps(events []sipEvent) (steps []*message.Field) {
	for i, e := range events {
		gap := e.at.Sub(events[max(i-1, 0)].at)
		if e.ours {
			steps = append(append(steps, w.pause(gap)...), w.sentSIP(e, i == 0))
			continue
		}
		step := expectation(e.Type(), i == 0, gap)
		// Responses to different requests may overtake each other.
		if next := events[min(i+1, len(events)-1)]; !next.ours && next.Method != e.Method && next.Type() != e.Type() {
			step.Add("leave", next.Type())
		}
		step.Fields = append(step.Fields, w.expectedSIP(e)...)
		steps = append(steps, step)
	}
	if !endsCall(events) {
		w.warn(endsEarly)
	}
	return steps
}

func endsCall(events []sipEvent) bool {
	last := events[len(events)-1]
	isAnswered := slices.ContainsFunc(events, func(e sipEvent) bool { return e.Answers() })
	return last.Method == sipmsg.BYE && last.Status >= 200 || !isAnswered && (last.Method == sipmsg.ACK || last.Status >= 200)
}

func (w *writer) sentSIP(e sipEvent, first bool) *message.Field {
	fields := &message.Field{Kind: message.Group}
	switch {
	case e.Status != 0:
		fields.Add("method", e.Method)
		if e.Phrase != sipmsg.Phrase(e.Status) && e.Phrase != "" {
			fields.Add("phrase", e.Phrase)
		}
	case e.Method == sipmsg.INVITE && e.ToTag == "":
		addIfPresent(fields, e.Field("called"))
		if first {
			addIfPresent(fields, e.Field("calling"))
		}
	}
	if e.Get(sipmsg.RSeq) != "" && e.Status != 0 {
		fields.Add("reliable", true)
	}
	if e.Get(sipmsg.Authorization)+e.Get(sipmsg.WWWAuthenticate)+e.Get(sipmsg.ProxyAuthenticate) != "" {
		w.warn("the call has a digest challenge, which the player cannot answer; credentials were left out")
	}
	escape(fields)
	w.nameCalled(fields, "called")
	headers := sentHeaders(e)
	w.addSentBodies(e, fields, headers)
	if len(headers.Fields) > 0 {
		fields.Add("headers", headers)
	}
	step := group("send", e.Type())
	step.Fields = append(step.Fields, fields.Fields...)
	return step
}

func addIfPresent(to, f *message.Field) {
	if f != nil {
		to.Fields = append(to.Fields, f)
	}
}

// sentHeaders keeps each header's lines, with the player's address in place of any other.
func sentHeaders(e sipEvent) *message.Field {
	headers := &message.Field{Kind: message.Group}
	for line := range e.Lines() {
		key := sipua.HeaderKey(line.Name)
		if slices.Contains(ownHeaders, key) || !plainName.MatchString(line.Name) {
			continue
		}
		value := localText(line.Value)
		switch earlier := headers.Key(line.FullName()); {
		case earlier == nil:
			headers.Add(line.FullName(), value)
		case earlier.Kind == message.List:
			earlier.Add("", value)
		default:
			earlier.Kind, earlier.Fields, earlier.Value = message.List, []*message.Field{{Value: earlier.Value}, {Value: value}}, ""
		}
	}
	return headers
}

var plainName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]*$`)

func localText(captured string) string {
	return addressLiteral.ReplaceAllString(strings.ReplaceAll(sipmsg.Printable(captured), "$", "$$"), "$${sip_player}")
}

func (w *writer) addSentBodies(e sipEvent, fields, headers *message.Field) {
	sdp, body := e.Field("sdp"), e.Field("isup")
	switch {
	case sdp != nil:
		fields.Add("sdp", sentSDP(sdp, e))
	case len(e.Body) > 0 && body == nil:
		headers.Add("Content-Type", localText(e.Get(sipmsg.ContentType)))
		fields.Add("body", strings.ReplaceAll(strings.ReplaceAll(e.Field("body").Value, "\r\n", "\n"), "$", "$$"))
	case e.Method == sipmsg.INVITE && e.Status == 0 || e.Answers():
		fields.Add("sdp", message.Absent)
	}
	if kind := body.Text("type"); kind != "" {
		inner := fields.Add("isup", group("type", kind))
		inner.Fields = append(inner.Fields, w.sent(body)...)
	}
}

// otherAddresses finds the lines of SDP that name addresses which the player does not have.
var otherAddresses = regexp.MustCompile(`(?im)^a=(rtcp|candidate|altc|source-filter):.*\n`)

// sentSDP sends an offer as it was. An answer names its codecs, so that it takes the numbers of the device's offer.
func sentSDP(sdp *message.Field, e sipEvent) *message.Field {
	text := strings.ReplaceAll(sdp.Text("text"), "$", "$$")
	mayBeAnswer := e.Status != 0 || e.Method == sipmsg.ACK || e.Method == sipmsg.PRACK
	isPlainAudio := sdp.Text("media") == "audio" && sdp.Text("port") != "0" && sdp.Text("codecs.0") != ""
	if mayBeAnswer && isPlainAudio {
		if answer := answerOf(sdp); sipua.CheckSent(e.Type(), group("sdp", answer)) == nil {
			return answer
		}
	}
	text = sdpFamily.ReplaceAllString(otherAddresses.ReplaceAllString(text, ""), "IN IP4 ")
	return group("text", openPort.ReplaceAllString(sdpAddress.ReplaceAllString(text, "${1}$$address"), "${1}$$port"))
}

func answerOf(sdp *message.Field) *message.Field {
	answer, attributes := group("codecs", copyOf(sdp.Child("codecs"))), &message.Field{Kind: message.List}
	for _, a := range sdp.Child("attributes").Fields {
		if name, _, _ := strings.Cut(a.Value, ":"); slices.Contains(keptAttributes, strings.ToLower(name)) {
			attributes.Add("", localText(a.Value))
		}
	}
	if len(attributes.Fields) > 0 {
		answer.Add("attributes", attributes)
	}
	if direction := sdp.Text("direction"); direction != "sendrecv" {
		answer.Add("direction", direction)
	}
	return answer
}

var (
	keptAttributes = []string{"curr", "des", "conf", "ptime", "maxptime"}
	sdpFamily      = regexp.MustCompile(`(?i)IN\s+IP6\s+`)
	openPort       = regexp.MustCompile(`(?im)^(\s*m\s*=\s*\w+\s+)[1-9]\d*`)
)

func (w *writer) expectedSIP(e sipEvent) []*message.Field {
	want := &message.Field{Kind: message.Group}
	if e.Field("error") != nil {
		want.Add("error", "any")
		return want.Fields
	}
	if e.Status != 0 {
		want.Add("method", e.Method)
	} else if e.Method == sipmsg.INVITE && e.ToTag == "" {
		addIfPresent(want, e.Field("called"))
	}
	addIfPresent(want, e.Field("cause"))
	sdp := e.Field("sdp")
	if direction := sdp.Text("direction"); direction != "" && (w.Exact || direction != "sendrecv") {
		want.Add("sdp.direction", direction)
	}
	if w.Exact {
		addIfPresent(want, e.Field("asserted"))
		if codecs := sdp.Child("codecs"); codecs != nil && len(codecs.Fields) > 0 {
			want.Add("sdp.codecs", copyOf(codecs))
		}
		for _, header := range e.Field("headers").Fields {
			isPortable := !addressLiteral.MatchString(header.Value) && !strings.Contains(header.Value, "|") && header.Value != ""
			if isPortable && plainName.MatchString(header.Name) && !slices.Contains(ownHeaders, header.Name) {
				want.Add("headers."+header.Name, header.Value)
			}
		}
	}
	escape(want)
	w.nameCalled(want, "called")
	if body := e.Field("isup"); body != nil {
		inner := want.Add("isup", group("type", body.Text("type")))
		inner.Fields = append(inner.Fields, w.expected(body)...)
	}
	return want.Fields
}
