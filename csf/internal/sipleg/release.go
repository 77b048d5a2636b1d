package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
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
	// over says that the call is released, and gone that the peer needs no BYE.
	over, gone bool
	// open counts our requests, and the peer's INVITEs, that are unfinished.
	open int32
	// farewell is the content of our BYE or CANCEL.
	farewell *sipmsg.Content
	// dismissed is the early dialog that has had its BYE.
	dismissed *dialog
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
	l.over = true
	l.trunk.calls--
	l.stopDialling()
	l.dropOffers()
	sw.StopTimer(&l.refresh.timer)
	sw.StopTimer(&l.patience)
	if l.sent != nil && l.sent.Method == sipmsg.INVITE {
		l.sent.Cancel(nil)
	}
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

// release tells the peer that the call is over (§6.11.2, §7.7.1).
func (l *Leg) release(rel *isup.Message, reason string) {
	if l.over {
		return
	}
	l.stop()
	cause := isup.Cause{Value: isup.CauseNormalUnspecified}
	if v, ok := rel.Get(isup.ParamCause); ok {
		_ = cause.Decode(v) // which leaves the default
	}
	l.farewell = &sipmsg.Content{Headers: l.tables.AddReason(nil, cause.Value), ISUP: l.encapsulate(rel)}
	switch {
	case l.in != nil && l.in.tx.Status < 200:
		if _, byNode := l.Autonomous(); byNode {
			l.farewell.Headers = l.explain(l.farewell.Headers, reason)
		}
		l.gone = true
		l.in.tx.Respond(l.tables.Status(cause, l.usualStatus(cause.Value)), *l.farewell)
	case l.confirmed:
		l.bye()
	case l.out != nil:
		l.cancel()
	}
}

// usualStatus is tables 22 to 24, for a release that this node decided on. It is zero for any other.
func (l *Leg) usualStatus(cause isup.CauseValue) int {
	switch trigger, byNode := l.Autonomous(); {
	case l.in.refusal != 0 || !byNode:
		return l.in.refusal
	case trigger == call.AwaitedACM || cause == isup.CauseInvalidNumberFormat:
		return 484
	case l.in.unroutable: // not interworked at all (§6.1), so SIP's own answer
		return 404
	case trigger == call.Reset || cause >= isup.CauseInvalidMessage && cause != isup.CauseTimerExpiry && cause != isup.CauseInterworking:
		return 500
	}
	return 480
}

func (l *Leg) bye() {
	if !l.gone && l.dialog != l.dismissed {
		l.gone = true
		l.send(l.dialog, sipmsg.BYE, *l.farewell)
	}
}

// cancel gives up an unanswered call. Only a BYE goes end to end, and so only it can carry the REL.
func (l *Leg) cancel() {
	o := l.out
	if (l.tables.Encapsulates() || o.byeEarly) && len(o.forks) == 1 && len(o.invites) == 1 {
		l.dismissed = &o.forks[0].dialog
		l.send(l.dismissed, sipmsg.BYE, *l.farewell)
		o.invites[0].ExpectEnd()
		return
	}
	for _, invite := range o.invites {
		invite.Cancel(l.farewell.Headers)
	}
}

// abandon ends a leg that cannot go on, and lets the call try another trunk.
func (l *Leg) abandon(cause isup.CauseValue, reason string) {
	if !l.over {
		l.Abandon(cause, reason)
		l.release(l.Switch().Scratch.REL(cause, isup.LocationTransit, nil), reason)
	}
}

// takeBYE follows §6.11.1, §7.7.2 and §5.4.3.4.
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
	l.gone = true
	if !l.over {
		if rel == nil || rel.Type != isup.REL {
			rel = l.Switch().Scratch.REL(l.tables.Cause(m), isup.LocationBeyondInterworking, nil)
		}
		l.Hangup(rel, reason)
		l.stop()
	}
	l.skipACKs()
	if l.in != nil {
		l.in.tx.Respond(487, sipmsg.Content{})
	}
	if l.out != nil && !l.confirmed && len(l.out.invites) > 0 { // a fork has sent BYE before its answer
		l.gone, l.farewell = false, &sipmsg.Content{}
		for _, invite := range l.out.invites {
			invite.Cancel(nil)
		}
	}
}
