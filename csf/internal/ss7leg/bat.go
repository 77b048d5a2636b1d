package ss7leg

import (
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// readBAT decodes BAT data and follows the instructions for what it does not
// recognise (Q.765.5 §11.1.1). What must be passed on goes into m as an APP. It
// returns nil if the data may not be acted on.
func (l *Leg) readBAT(data []byte, m *isup.Message) *batase.Data {
	d := &l.trunk.batIn
	if err := d.Decode(data); err != nil && !l.truncated(data, m, err) {
		return nil
	}
	d.Codecs = d.Codecs[:min(len(d.Codecs), call.MaxCodecs)]
	if len(d.Unrecognised) == 0 && d.Report.IsZero() {
		return d
	}
	verdict := d.Judge(l.PassesBAT())
	if !verdict.Report.IsZero() {
		l.sendReport(verdict.Report)
	}
	if verdict.Release {
		l.Fail(isup.CauseNormalUnspecified,
			l.peer("sent a BAT element that is not understood here (%v), with the instruction to release", d.Unrecognised[0].Element.ID))
	}
	if verdict.Discard {
		return nil
	}
	passed := batase.Data{Extra: verdict.PassOn}
	if !d.Report.IsZero() {
		l.Warn("the peer did not understand our BAT data", zap.Stringer("report", d.Report))
		if l.PassesBAT() && slices.ContainsFunc(d.Report.Diagnostics, func(x batase.Diagnostic) bool { return x.ID > batase.IDDuration }) {
			passed.Report = d.Report // it is about elements that we only passed on
		}
	}
	if elements := passed.Append(nil); len(elements) > 0 {
		app := apm.Parameter{Context: apm.BAT, Instructions: batInstructions, Data: elements}
		m.Add(isup.ParamApplicationTransport, app.Append(nil))
	}
	return d
}

// truncated reports an element that breaks off, and whether whole ones come
// before it. Those are delivered (Q.765.5 §10.2.1.2).
func (l *Leg) truncated(data []byte, m *isup.Message, fault error) (usable bool) {
	l.trunk.malformedCount++
	l.Warn("malformed BAT element discarded", zap.Error(fault))
	broken := data
	for {
		_, rest, err := batase.Cut(broken)
		if err != nil {
			break
		}
		broken = rest
	}
	usable = len(broken) < len(data)
	switch {
	case usable:
		l.sendReport(batase.Report{Reason: batase.ElementNotImplemented, Diagnostics: []batase.Diagnostic{{ID: batase.ID(broken[0])}}})
	case m.Type == isup.IAM:
		l.Fail(isup.CauseProtocolError, l.peer("sent an IAM whose BAT data cannot be read: %v", fault))
	default:
		l.sendReport(batase.Report{Reason: batase.DataDiscarded})
	}
	return usable
}

func (l *Leg) sendReport(r batase.Report) {
	d := l.trunk.newBAT()
	d.Report = r
	l.sendBAT(d)
}

func (l *Leg) sendAction(a batase.Action) {
	d := l.trunk.newBAT()
	d.Action = a
	l.sendBAT(d)
}
