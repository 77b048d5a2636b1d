package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (l *Leg) newACM(status isup.CalledStatus) *isup.Message {
	acm := l.Switch().Scratch.Message(isup.ACM)
	l.tables.AddBackwardIndicators(acm, status)
	return acm
}

// tellProgress passes on an ACM or a CPG as the one that the call's state needs (Q.1912.5 §7.3).
func (l *Leg) tellProgress(m *isup.Message) {
	o := l.out
	alerts := call.Alerts(m)
	switch {
	case m.Type == isup.CPG && o.progress.In(beforeACM):
		l.tellProgress(l.newACM(isup.StatusNoIndication))
	case m.Type == isup.ACM && !o.progress.In(beforeACM):
		event := isup.EventInformation{Event: isup.EventProgress}
		if alerts {
			event.Event = isup.EventAlerting
		} else if sipmap.InBand(m) {
			event.Event = isup.EventInBand
		}
		m.Type = isup.CPG
		m.Add(isup.ParamEventInformation, event.Append(l.Switch().Scratch.Buffer()))
	case m.Type == isup.ACM:
		l.setProgress(acmSent)
		l.closeAddress()
		l.tables.DeclineUserToUser(m, &o.iam)
		l.Switch().StartTimer(&l.guard, provision.T9, l)
	}
	if alerts {
		l.setProgress(alerting)
	}
	l.tellBack(call.Progress, m)
}

// tellAnswer passes on an ANM or a CON likewise (Q.1912.5 §7.5). m is nil if the 200 had neither.
func (l *Leg) tellAnswer(m *isup.Message, response *sipmsg.Message) {
	if m == nil || m.Type != isup.ANM && m.Type != isup.CON {
		m = l.Switch().Scratch.Message(isup.ANM)
	}
	m.Type = isup.ANM
	sipmap.ReadUserToUser(m, response)
	if l.out.progress.In(beforeACM) {
		m.Type = isup.CON
		if !m.Has(isup.ParamBackwardCallIndicators) {
			l.tables.AddBackwardIndicators(m, isup.StatusNoIndication)
		}
		l.tables.DeclineUserToUser(m, &l.out.iam)
	}
	l.tellBack(call.Answer, m)
}

// tellBack keeps a message until the bearers before this node are up (Q.1912.5 §7.4).
func (l *Leg) tellBack(kind call.Kind, m *isup.Message) {
	switch o := l.out; {
	case o == nil || len(o.withheld) == 0 && (o.continuous || l.mayPrecedeBearer(kind)):
		l.Tell(call.Event{Kind: kind, Message: m})
	case len(o.withheld) < maxQueued || kind == call.Answer:
		o.withheld = append(o.withheld, call.Event{Kind: kind, Message: m.Clone()})
	}
}

// mayPrecedeBearer lets a direct call's progress go, since its bearer may not come up before the answer (Q.1912.5 §7.3.1).
func (l *Leg) mayPrecedeBearer(kind call.Kind) bool {
	return kind == call.Progress && l.isDirect() && l.out.cot == call.NoCOT && l.session.Remote() == nil
}

// mapProvisional is Q.1912.5 table 33.
func (l *Leg) mapProvisional(response *sipmsg.Message, m *isup.Message, described bool) {
	o, status := l.out, response.Status
	inBand := l.noteEarlyMedia(response, described)
	if m != nil && (m.Type == isup.ACM || sipmap.Transparent(m.Type)) {
		m = l.screened(m)
	}
	switch {
	case l.Released():
	case m != nil && (m.Type == isup.ACM || m.Type == isup.CPG):
		l.tellProgress(m)
	case m != nil && sipmap.Transparent(m.Type):
		l.Tell(call.Event{Kind: call.Relay, Message: m})
	case status == 180 && !o.progress.In(alerting):
		acm := l.newACM(isup.StatusSubscriberFree)
		sipmap.ReadUserToUser(acm, response)
		l.tellProgress(acm)
	case status == 181:
		l.tellDiverting(response, sipmsg.Number{})
	case inBand && !o.earlyMedia.told:
		o.earlyMedia.told = true
		acm := l.newACM(isup.StatusNoIndication)
		acm.Add(isup.ParamOptionalBackwardCallIndicators, isup.OptionalBackwardCallIndicators{InBand: true}.Append(nil))
		l.tellProgress(acm)
	}
}
