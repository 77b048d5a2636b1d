package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxOpen bounds the unfinished transactions that a peer can make a call hold.
const maxOpen = 32

// ending is the end of a leg. Its transactions may go on after the call has
// ended, each until its timeout, and the last of them frees the leg.
type ending struct {
	// releaseContent is that of our BYE, CANCEL or refusal.
	releaseContent *sipmsg.Content
	// earlyBYE is the early dialog that has had its BYE.
	earlyBYE *dialog
}

// explain tells a trusted peer why, in this node's own words.
func (l *Leg) explain(headers sipmsg.Lines, reason string) sipmsg.Lines {
	if !l.config.Trusted || reason == "" {
		return headers
	}
	return addWarning(headers, reason)
}

// stop ends everything but the dialog itself.
func (l *Leg) stop() {
	sw := l.Switch()
	l.trunk.calls--
	l.stopDialling()
	l.dropOffer()
	l.screen.Stop()
	sw.StopTimer(&l.deadline)
	sw.StopTimer(&l.refresh.timer)
	sw.StopTimer(&l.modification.timer)
	l.modification.cancel()
	// A peer that answers promptly has its last message in the call's trace; a deaf one does not hold the call up.
	sw.StartTimerFor(&l.guard, timer.Unlisted, 2*sw.Timers.Get(provision.TSIP1), l)
}

func (l *Leg) forget() {
	l.Switch().StopTimer(&l.guard)
	if s := l.stack(); s.legs[l.tag] == l {
		delete(s.legs, l.tag)
	}
	l.Done()
}

// release tells the peer that the call is over (Q.1912.5 §6.11.2, §7.7.1).
func (l *Leg) release(rel *isup.Message, reason string) {
	if l.ended() {
		return
	}
	l.stop()
	cause := isup.Cause{Value: isup.CauseNormalUnspecified}
	if v, ok := rel.Get(isup.ParamCause); ok {
		_ = cause.Decode(v) // which leaves the default
	}
	if trigger, _ := l.Autonomous(); trigger == call.OwnReset && l.tables.Encapsulates() { // Q.1912.5 table 1, note 1
		rel = l.Switch().Scratch.REL(isup.CauseNormalUnspecified, cause.Location, nil)
	}
	l.releaseContent = &sipmsg.Content{Headers: l.tables.AddUserToUser(l.tables.AddReason(nil, cause.Value), rel), ISUP: l.encapsulate(rel)}
	switch {
	case l.in != nil && l.in.tx.Status < 200:
		if _, byNode := l.Autonomous(); byNode {
			l.releaseContent.Headers = l.explain(l.releaseContent.Headers, reason)
		}
		l.setDialog(dialogTerminated)
		l.in.tx.Respond(l.tables.Status(cause, l.usualStatus(cause.Value)), *l.releaseContent)
	case l.confirmed():
		l.bye()
	case l.out != nil:
		l.setDialog(dialogClosing)
		l.cancel()
	default: // the BYE must wait for the ACK (RFC 3261 §15)
		l.setDialog(dialogClosing)
	}
}

// usualStatus is Q.1912.5 tables 22 to 24, for a release that this node decided on. It is zero for any other.
func (l *Leg) usualStatus(cause isup.CauseValue) int {
	switch trigger, byNode := l.Autonomous(); {
	case l.in.refusal != 0 || !byNode:
		return l.in.refusal
	case trigger == call.AwaitedACM || cause == isup.CauseInvalidNumberFormat:
		return 484
	case l.in.state.In(incomingUnroutable): // not interworked at all (Q.1912.5 §6.1), so SIP's own answer
		return 404
	case trigger == call.Reset || trigger == call.OwnReset || isProtocolError(cause):
		return 500
	}
	return 480
}

func isProtocolError(cause isup.CauseValue) bool {
	return cause >= isup.CauseInvalidMessage && cause != isup.CauseTimerExpiry && cause != isup.CauseInterworking
}

// bye ends the dialog, and tells the peer unless it knows.
func (l *Leg) bye() {
	owed := l.state.In(dialogConfirmed, dialogClosing) && l.dialog != l.earlyBYE
	l.setDialog(dialogTerminated)
	if owed {
		l.send(l.dialog, sipmsg.BYE, *l.releaseContent)
	}
}

// cancel gives up an unanswered call. Only a BYE goes end to end, and so only it can carry the REL.
func (l *Leg) cancel() {
	o := l.out
	prefersBYE := l.tables.Encapsulates() || o.preconditions.In(preconditionsFailed)
	oneDialog := len(o.forks) == 1 && len(o.invites) == 1
	if prefersBYE && oneDialog {
		l.earlyBYE = &o.forks[0].dialog
		l.send(l.earlyBYE, sipmsg.BYE, *l.releaseContent)
		o.invites[0].ExpectEnd()
		return
	}
	for _, invite := range o.invites {
		invite.Cancel(l.releaseContent.Headers)
	}
}

// abandon ends a leg that cannot go on, and lets the call try another trunk.
func (l *Leg) abandon(cause isup.CauseValue, reason string) {
	if !l.ended() {
		l.Abandon(cause, reason)
		l.release(l.Switch().Scratch.REL(cause, isup.LocationTransit, nil), reason)
	}
}

// takeBYE follows Q.1912.5 §6.11.1, §7.7.2 and §5.4.3.4.
func (l *Leg) takeBYE(tx *siptx.Server, m *sipmsg.Message, b *body) {
	var content sipmsg.Content
	if b.isup != nil && b.isup.Type == isup.REL {
		content.ISUP = l.tables.Encapsulate(l.Switch().Scratch.Message(isup.RLC))
	}
	tx.Respond(200, content)
	l.peerReleased(m, b.isup, "")
}

// peerReleased takes a BYE, a CANCEL or a refusal, with the ISUP message in its body if it has one.
func (l *Leg) peerReleased(m *sipmsg.Message, rel *isup.Message, reason string) {
	if !l.ended() {
		if rel == nil || rel.Type != isup.REL {
			rel = l.Switch().Scratch.REL(l.tables.Cause(m), isup.LocationBeyondInterworking, nil)
		}
		l.screen.ScreenRelease(rel)
		sipmap.ReadUserToUser(rel, m)
		l.Hangup(rel, reason)
		l.stop()
	}
	if l.awaitsAnswer() && len(l.out.invites) > 0 { // a fork has sent BYE before its answer
		l.setDialog(dialogClosing)
		l.releaseContent = &sipmsg.Content{}
		for _, invite := range l.out.invites {
			invite.Cancel(nil)
		}
		return
	}
	l.setDialog(dialogTerminated)
	l.skipACKs()
	if l.in != nil {
		l.in.tx.Respond(487, sipmsg.Content{})
	}
}
