package sipleg

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

type modificationState uint8

const (
	noModification modificationState = iota
	modificationSent
	// backingOff waits before a refused request is sent again (RFC 3261 §14.1).
	backingOff
)

var modificationStates = fsm.Table[modificationState]{Machine: "SIP session modification", States: []fsm.State[modificationState]{
	noModification:   {Name: "none", Next: []modificationState{modificationSent}},
	modificationSent: {Name: "sent", Next: []modificationState{noModification, backingOff}},
	backingOff:       {Name: "backing-off", Next: []modificationState{noModification}},
}}

// modification is our re-INVITE or UPDATE, which changes the session or refreshes it.
type modification struct {
	state fsm.Machine[modificationState]
	// tx is there in modificationSent.
	tx *siptx.Client
	// timer bounds the wait for the response, and spaces the attempts.
	timer    timer.Timer
	attempts uint8
	// earlyAnswer came in a reliable provisional response, and earlySeq is the RSeq of the latest.
	earlyAnswer *offer.Description
	earlySeq    uint32
	// isup is the body that goes with the next offer, and sentISUP the one that went.
	isup, sentISUP []byte
}

func (l *Leg) setModification(next modificationState) {
	modificationStates.Enter(&l.modification.state, next, l)
}

func (m *modification) isInvite() bool { return m.tx != nil && m.tx.Method == sipmsg.INVITE }

func (m *modification) cancel() {
	if m.isInvite() {
		m.tx.Cancel(nil)
	}
}

// offerWith asks for a new offer, whose request also carries an ISUP body unless that is nil.
func (l *Leg) offerWith(isup []byte) {
	l.modification.isup = isup
	l.session.OfferAgain()
}

// mayModify follows RFC 3261 §14.1 and RFC 3311 §5.1.
func (l *Leg) mayModify() bool {
	requestPending := !l.modification.state.In(noModification) || l.reinvite != nil
	negotiated := l.session.Stable() && l.session.Remote() != nil
	switch {
	case requestPending || !negotiated:
		return false
	case l.confirmed():
		return true
	case l.dialog == nil:
		return false
	case !l.dialog.allowsUpdate && !l.session.Preconditions().InUse():
		return false
	case l.in != nil:
		return l.in.firstSDP.In(sdpSent) && !l.in.tx.AwaitsPRACK() && l.in.tx.Status < 200
	}
	return l.out.pracks == 0
}

// sendModification sends the re-INVITE or the UPDATE that is due.
func (l *Leg) sendModification() {
	mod := &l.modification
	offers := l.session.OfferWanted() || mod.isup != nil // an offer in a response leaves the body behind
	if due := offers || l.refresh.due; !due || !l.mayModify() {
		return
	}
	content, method := sipmsg.Content{Headers: l.capabilities(l.stack().lines())}, sipmsg.UPDATE
	if l.confirmed() {
		content.Headers = l.askInterval(content.Headers, l.refresh.refresher.inRequest())
		if offers || !l.dialog.allowsUpdate {
			method = sipmsg.INVITE
		}
	}
	if offers || method == sipmsg.INVITE {
		mod.sentISUP, mod.isup = mod.isup, nil
		content.SDP = l.writeOffer(unsolicited)
		content.ISUP = mod.sentISUP
	}
	l.refresh.due = false
	l.setModification(modificationSent)
	mod.tx = l.send(l.dialog, method, content)
	l.Switch().StartTimer(&mod.timer, provision.TCodec, l)
}

// dropModification stops waiting for an UPDATE whose early dialog no longer counts.
func (l *Leg) dropModification() {
	if mod := &l.modification; mod.state.In(modificationSent) {
		mod.tx = nil
		l.Switch().StopTimer(&mod.timer)
		l.setModification(noModification)
		l.session.Abandon()
	}
}

func (l *Leg) modificationExpired() {
	if l.modification.state.In(backingOff) {
		l.setModification(noModification)
	} else {
		l.modification.cancel()
	}
}

// modificationResponded takes a response to our re-INVITE or UPDATE.
func (l *Leg) modificationResponded(c *siptx.Client, m *sipmsg.Message) {
	if m.Status < 200 {
		l.acknowledgeProgress(c, m)
		return
	}
	mod := &l.modification
	mod.tx = nil
	l.Switch().StopTimer(&mod.timer)
	if m.Status < 300 {
		l.dialog.refresh(m)
		if c.Method == sipmsg.INVITE {
			l.ack(c, nil)
		}
	}
	next := noModification
	switch {
	case l.ended():
	case m.Status < 300:
		mod.attempts = 0
		if l.confirmed() {
			l.takeInterval(m)
		}
		if c.Offered {
			answer := cmp.Or(l.readResponse(m).description, mod.earlyAnswer)
			l.takeAnswer(answer, "200")
			l.updateFork(answer)
		}
	case !l.checkDialog(c, m):
	case l.tryAgain(c, m):
		next = backingOff
	default:
		l.modificationRefused(c, m)
	}
	mod.earlyAnswer, mod.earlySeq = nil, 0
	l.setModification(next)
}

// acknowledgeProgress sends the PRACK for a reliable response to a re-INVITE, and keeps its answer.
func (l *Leg) acknowledgeProgress(c *siptx.Client, m *sipmsg.Message) {
	rseq, ok := m.Number(sipmsg.RSeq)
	reliable := ok && m.Lists(sipmsg.Require, optionReliable) && c.Method == sipmsg.INVITE
	canSend := !l.ended() && l.open < maxOpen
	if !reliable || !canSend {
		return
	}
	mod := &l.modification
	if mod.earlySeq != 0 && rseq != mod.earlySeq+1 { // RFC 3262 §4
		return
	}
	mod.earlyAnswer, mod.earlySeq = cmp.Or(mod.earlyAnswer, l.readResponse(m).description), rseq
	l.sendPRACK(l.dialog, c, rseq, nil)
}

// tryAgain reports whether a refused request will be sent again (RFC 3261 §14.1, RFC 4028 §7.3).
func (l *Leg) tryAgain(c *siptx.Client, m *sipmsg.Message) bool {
	const maxAttempts, step, maxRetryAfter = 4, 10 * time.Millisecond, 10 // seconds, as in RFC 3261 §14.2
	wait := step * time.Duration(l.Switch().Rand.IntN(200))
	if !l.IsCalling() { // the owner of the Call-ID waits longer
		wait = step * time.Duration(210+l.Switch().Rand.IntN(191))
	}
	busy := m.Status == 500 && m.Get(sipmsg.RetryAfter) != ""
	if l.raiseInterval(m) || l.takeChallenge(m) {
		wait = 0
	} else if m.Status != 491 && !busy {
		return false
	} else if after, ok := m.Number(sipmsg.RetryAfter); ok {
		wait = max(wait, time.Duration(min(after, maxRetryAfter))*time.Second)
	}
	mod := &l.modification
	mod.attempts++
	if mod.attempts > maxAttempts {
		return false
	}
	l.refresh.due = !c.Offered
	if c.Offered {
		l.session.RetryOffer()
		if mod.isup == nil {
			mod.isup = mod.sentISUP
		}
	}
	l.Switch().StartTimerFor(&mod.timer, timer.Unlisted, wait, l)
	return true
}

func (l *Leg) modificationRefused(c *siptx.Client, m *sipmsg.Message) {
	reason := fmt.Sprintf("the peer on trunk %q answered our %s with %d %.60s", l.config.Name, c.Method, m.Status, m.Phrase)
	l.modification.attempts = 0
	if l.confirmed() {
		l.retryRefresh()
	}
	if l.awaitsAnswer() && m.Status == 580 { // Q.1912.5 §7.7.6.2.2
		l.setPreconditions(preconditionsFailed)
		l.Fail(isup.CauseInterworking, reason)
	} else if c.Offered {
		l.session.Abandon()
		l.media.refused(reason)
	}
}

// checkDialog ends the call if a response shows that the peer has lost it (RFC 3261 §12.2.1.2).
func (l *Leg) checkDialog(c *siptx.Client, m *sipmsg.Message) (alive bool) {
	switch {
	case !l.confirmed():
	case m.Status == 481:
		l.setDialog(dialogLost)
		l.Fail(isup.CauseTemporaryFailure, fmt.Sprintf("the peer on trunk %q no longer knows the call: it answered %s with 481", l.config.Name, c.Method))
	case m.Status == 408 || c.Failure != "":
		l.Fail(isup.CauseTimerExpiry, fmt.Sprintf("trunk %q: %s", l.config.Name, cmp.Or(c.Failure, "the peer answered "+c.Method+" with 408")))
	}
	return !l.Released()
}
