package message

import (
	"errors"
	"fmt"
	"strings"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Summary returns a message in one line: its type, two spaces, and what matters
// to the course of a call, as in "REL  cause=16". It takes any octets. See
// [Stream.Summary] for one with the numbers and with segments joined.
func Summary(v isup.Variant, b []byte) string {
	var m isup.Message
	err := m.Decode(v, b)
	return summarise(&m, len(b) > v.CICSize(), err, summaryOptions{})
}

type summaryOptions struct {
	numbers bool
	// joined holds the data that the message's segments completed, by index in Params.
	joined map[int]*apm.Parameter
}

// line collects the words of a summary.
type line []string

func (l *line) add(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

func (l *line) addIf(condition bool, word string) {
	if condition {
		*l = append(*l, word)
	}
}

func (l line) after(label string) string {
	return strings.TrimRight(label+"  "+strings.Join(l, " "), " ")
}

func summarise(m *isup.Message, hasType bool, err error, o summaryOptions) string {
	var numbers, bearer, rest line
	for i, p := range m.Params {
		switch p.Code {
		case isup.ParamApplicationTransport:
			bearer.application(p.Value, o.joined[i])
		case isup.ParamCalledNumber:
			numbers.digits("called", p)
		case isup.ParamCallingNumber:
			numbers.digits("calling", p)
			numbers.restriction(p.Value)
		case isup.ParamRedirectingNumber:
			numbers.digits("redirecting", p)
		case isup.ParamRedirectionNumber:
			numbers.digits("diverted-to", p)
		default:
			rest.parameter(p)
		}
	}
	if !o.numbers {
		numbers = nil
	}
	all := append(append(numbers, bearer...), rest...)
	if m.Type == isup.PAM && len(m.Body) > 0 {
		all.add("carries=%v", isup.Type(m.Body[0]))
	}
	var wire *isup.DecodeError
	if errors.As(err, &wire) {
		all.add("malformed offset=%d", wire.Offset)
	}
	if !hasType {
		return all.after("?")
	}
	return all.after(m.Type.String())
}

func (l *line) digits(name string, p isup.Parameter) (st bool) {
	digits, st := isup.AppendDigits(nil, p.Code, p.Value)
	l.addIf(len(digits) > 0, name+"="+string(digits))
	return st
}

func (l *line) restriction(callingNumber []byte) {
	var n isup.CallingNumber
	withheld := n.Decode(callingNumber) == nil &&
		(n.Presentation == isup.PresentationRestricted || n.Presentation == isup.PresentationNetworkRestricted)
	l.addIf(withheld, "restricted")
}

// summaries says what a ladder shows of each parameter. Most show nothing.
var summaries = map[isup.Code]func(*line, []byte){
	isup.ParamNatureOfConnection: shown(func(l *line, p isup.NatureOfConnection) {
		l.addIf(p.Continuity == isup.COTExpected, "cot-expected")
		l.addIf(p.Continuity == isup.ContinuityRequired, "continuity-check")
	}),
	isup.ParamTransmissionMedium: shown(func(l *line, p isup.TransmissionMedium) {
		l.addIf(p != isup.MediumSpeech && p != isup.Medium3k1Audio, "medium="+wordOf(p))
	}),
	isup.ParamBackwardCallIndicators: shown(func(l *line, p isup.BackwardCallIndicators) {
		l.addIf(p.Status != isup.StatusNoIndication, wordOf(p.Status))
	}),
	isup.ParamOptionalBackwardCallIndicators: shown(func(l *line, p isup.OptionalBackwardCallIndicators) {
		l.addIf(p.InBand, "in-band")
		l.addIf(p.Segmented, "sgm-follows")
	}),
	isup.ParamOptionalForwardCallIndicators: shown(func(l *line, p isup.OptionalForwardCallIndicators) { l.addIf(p.Segmented, "sgm-follows") }),
	isup.ParamCause: shown(func(l *line, p isup.Cause) {
		l.add("cause=%d", p.Value)
		l.addIf(len(p.Diagnostics) > 0, fmt.Sprintf("diagnostics=%x", p.Diagnostics))
	}),
	isup.ParamRedirectionInformation: shown(func(l *line, p isup.RedirectionInformation) {
		l.add("redirected=%s", wordOf(p.Reason))
	}),
	isup.ParamEventInformation:         shown(func(l *line, p isup.EventInformation) { l.add("%s", wordOf(p.Event)) }),
	isup.ParamContinuity:               shown(func(l *line, p isup.Continuity) { l.addIf(p == isup.ContinuityFailed, "failed") }),
	isup.ParamSuspendResume:            shown(func(l *line, p isup.SuspendResume) { l.add("%s", wordOf(p)) }),
	isup.ParamGenericNotification:      shown(func(l *line, p isup.Notification) { l.add("notification=%s", wordOf(p)) }),
	isup.ParamAutomaticCongestionLevel: shown(func(l *line, p isup.CongestionLevel) { l.add("congestion=%d", p) }),
	isup.ParamGroupSupervisionType:     shown(func(l *line, p isup.GroupSupervisionType) { l.add("%s", wordOf(p)) }),
	isup.ParamRangeAndStatus: shown(func(l *line, p isup.RangeAndStatus) {
		l.add("range=%d", p.Range)
		status := statusText(p)
		l.addIf(strings.Contains(status, "1"), "status="+status)
	}),
}

func shown[T any, P interface {
	*T
	Decode([]byte) error
}](show func(*line, T)) func(*line, []byte) {
	return func(l *line, value []byte) {
		var p T
		if P(&p).Decode(value) != nil {
			l.add("malformed-parameter")
			return
		}
		show(l, p)
	}
}

func (l *line) parameter(p isup.Parameter) {
	switch show := summaries[p.Code]; {
	case show != nil:
		show(l, p.Value)
	case p.Code == isup.ParamSubsequentNumber:
		l.addIf(l.digits("digits", p), "st")
	case !p.Code.Known():
		l.add("parameter=0x%02x", uint8(p.Code))
	}
}

func (l *line) application(value []byte, joined *apm.Parameter) {
	var p apm.Parameter
	if p.Decode(value) != nil {
		l.add("malformed-app")
		return
	}
	l.addIf(p.Context != apm.BAT, "context="+wordOf(p.Context))
	switch {
	case p.IsWhole():
	case !p.Subsequent:
		l.add("first-segment remaining=%d", p.Remaining)
	case p.Remaining > 0:
		l.add("segment remaining=%d", p.Remaining)
	default:
		l.add("last-segment")
	}
	if joined != nil {
		p = *joined
	}
	switch {
	case !p.IsWhole():
	case len(p.Data) == 0:
		l.add("empty-app")
	case p.Context == apm.BAT:
		l.bearer(p.Data)
	case p.Context == apm.UCEH || p.Context == apm.EUCEH:
		notifications, _ := apm.DecodeNotifications(nil, p.Data) // shows those that it can read
		for _, n := range notifications {
			l.add("%s=%s", wordOf(n.Reason), wordOf(n.Context))
		}
	default:
		l.add("octets=%d", len(p.Data))
	}
}

func (l *line) bearer(b []byte) {
	var d batase.Data
	err := d.Decode(b)
	action := wordOf(d.Action)
	if d.Action == batase.ConnectForwardNoNotificationSelectedCodec || d.Action == batase.ConnectForwardNotificationSelectedCodec {
		action = strings.TrimSuffix(action, "-selected-codec") // "selected=" says so
	}
	l.addIf(d.Action != batase.NoIndication, action)
	l.addIf(d.Characteristics != 0 && d.Characteristics != batase.IPRTP, "bearer="+wordOf(d.Characteristics))
	list := "codecs="
	if !d.Codec.IsZero() {
		l.add("selected=%v", d.Codec)
		list = "available="
	}
	l.addIf(len(d.Codecs) > 0, list+d.Codecs.String())
	if len(d.BearerControl) > 0 {
		l.add("ipbcp=%s", tunnelled(d.BearerControl))
	}
	l.addIf(d.HasSignal, "signal="+wordOf(d.Signal.Type))
	l.addIf(d.Signal.Duration != 0, fmt.Sprintf("duration=%dms", d.Signal.Duration))
	for _, r := range d.RedirectionIndicators {
		l.add("%s", wordOf(r))
	}
	l.addIf(!d.Report.IsZero(), "report="+wordOf(d.Report.Reason))
	for _, u := range d.Unrecognised {
		l.add("unrecognised=0x%02x", uint8(u.Element.ID))
	}
	l.addIf(err != nil, "malformed-bat")
}

func tunnelled(b []byte) string {
	var m ipbcp.Message
	switch err := m.Decode(b); {
	case m.Type != 0:
		return wordOf(m.Type)
	case errors.Is(err, ipbcp.ErrPeerBCTPVersion):
		return "version-error"
	case errors.Is(err, ipbcp.ErrPeerProtocol):
		return "protocol-error"
	}
	return "unreadable"
}
