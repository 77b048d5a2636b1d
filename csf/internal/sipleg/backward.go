package sipleg

import (
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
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
func (l *Leg) tellAnswer(m *isup.Message) {
	if m == nil || m.Type != isup.ANM && m.Type != isup.CON {
		m = l.Switch().Scratch.Message(isup.ANM)
	}
	m.Type = isup.ANM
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
	case o == nil || o.continuous && len(o.withheld) == 0:
		l.Tell(call.Event{Kind: kind, Message: m})
	case len(o.withheld) < maxQueued || kind == call.Answer:
		o.withheld = append(o.withheld, call.Event{Kind: kind, Message: m.Clone()})
	}
}

// updateRingingTone follows Q.1912.5 §7.6.1. A peer that has described its media is left to play the tone itself.
func (l *Leg) updateRingingTone() {
	o := l.out
	rings := !o.progress.In(beforeACM) && !l.confirmed()
	peerPlays := l.session.Remote() != nil || l.tables.Encapsulates()
	if wanted := rings && !peerPlays; wanted != o.playsTone {
		o.playsTone = wanted
		l.PlayToCaller(bearer.Signal{Type: batase.RingingTone, Stop: !wanted})
	}
}

// mapProvisional is Q.1912.5 table 33.
func (l *Leg) mapProvisional(status int, m *isup.Message, described bool) {
	earlyMedia := status == 183 && described && l.config.EarlyMedia
	switch o := l.out; {
	case m != nil && (m.Type == isup.ACM || m.Type == isup.CPG):
		l.tellProgress(m)
	case m != nil && sipmap.Transparent(m.Type):
		l.Tell(call.Event{Kind: call.Relay, Message: m})
	case status == 180 && !o.progress.In(alerting):
		l.tellProgress(l.newACM(isup.StatusSubscriberFree))
	case earlyMedia && !o.toldInBand:
		o.toldInBand = true
		acm := l.newACM(isup.StatusNoIndication)
		acm.Add(isup.ParamOptionalBackwardCallIndicators, isup.OptionalBackwardCallIndicators{InBand: true}.Append(nil))
		l.tellProgress(acm)
	}
}
