package sipleg

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// mayOffer follows RFC 3261 §14.1 and RFC 3311 §5.1.
func (l *Leg) mayOffer() bool {
	switch {
	case l.exchange != idle || l.sent != nil || l.reinvite != nil || l.patience.Running() || l.remote == nil:
		return false
	case l.confirmed:
		return true
	case l.dialog == nil || !l.dialog.allowsUpdate && !l.writer.QoS.InUse():
		return false
	case l.in != nil:
		return l.in.described && !l.in.tx.AwaitsPRACK() && l.in.tx.Status < 200
	}
	return l.out.pracks == 0
}

// sendChange sends the re-INVITE or the UPDATE that is due.
func (l *Leg) sendChange() {
	if !l.wanted && !l.refresh.due || !l.mayOffer() {
		return
	}
	content, method := sipmsg.Content{Headers: l.capabilities(l.stack().lines())}, sipmsg.UPDATE
	if l.confirmed {
		content.Headers = l.askInterval(content.Headers, l.refresh.role())
		if l.wanted || !l.dialog.allowsUpdate {
			method = sipmsg.INVITE
		}
	}
	if l.wanted || method == sipmsg.INVITE {
		l.sentNotice, l.notice = l.notice, nil
		content.SDP, content.ISUP = l.writeOffer(), l.sentNotice
	}
	l.refresh.due = false
	l.sent = l.send(l.dialog, method, content)
	l.Switch().StartTimer(&l.patience, provision.TCodec, l)
}

// dropChange stops waiting for an UPDATE whose early dialog no longer counts.
func (l *Leg) dropChange() {
	if l.sent != nil {
		l.sent, l.exchange = nil, idle
		l.Switch().StopTimer(&l.patience)
	}
}

func (l *Leg) patienceExpired() {
	if l.sent != nil && l.sent.Method == sipmsg.INVITE {
		l.sent.Cancel(nil)
	}
}

// changeResponded takes a response to our re-INVITE or UPDATE.
func (l *Leg) changeResponded(c *siptx.Client, m *sipmsg.Message) {
	if m.Status < 200 {
		l.acknowledgeProgress(c, m)
		return
	}
	l.sent = nil
	l.Switch().StopTimer(&l.patience)
	if m.Status < 300 {
		l.dialog.refresh(m)
		if c.Method == sipmsg.INVITE {
			l.ack(c, nil)
		}
	}
	switch {
	case l.over:
	case m.Status < 300:
		l.attempts = 0
		if l.confirmed {
			l.takeInterval(m)
		}
		if c.Offered {
			answer := cmp.Or(l.earlyAnswer, l.readResponse(m).description)
			l.takeAnswer(answer, "200")
			l.updateFork(answer)
		}
	case !l.checkDialog(c, m):
	case !l.tryAgain(c, m):
		l.changeRefused(c, m)
	}
	l.earlyAnswer, l.earlySeq = nil, 0
}

// acknowledgeProgress sends the PRACK for a reliable response to a re-INVITE, and keeps its answer.
func (l *Leg) acknowledgeProgress(c *siptx.Client, m *sipmsg.Message) {
	rseq, ok := m.Number(sipmsg.RSeq)
	if !ok || !m.Lists(sipmsg.Require, optionReliable) || c.Method != sipmsg.INVITE || l.over || l.open >= maxOpen {
		return
	}
	if l.earlySeq != 0 && rseq != l.earlySeq+1 { // RFC 3262 §4
		return
	}
	l.earlyAnswer, l.earlySeq = cmp.Or(l.earlyAnswer, l.readResponse(m).description), rseq
	l.sendPRACK(l.dialog, c, rseq, nil)
}

// tryAgain reports whether a refused request will be sent again (RFC 3261 §14.1, RFC 4028 §7.3).
func (l *Leg) tryAgain(c *siptx.Client, m *sipmsg.Message) bool {
	const maxAttempts, step, maxRetryAfter = 4, 10 * time.Millisecond, 10 // seconds, as in RFC 3261 §14.2
	wait := step * time.Duration(l.Switch().Rand.IntN(200))
	if !l.IsCalling() { // the owner of the Call-ID waits longer
		wait = step * time.Duration(210+l.Switch().Rand.IntN(191))
	}
	if l.raiseInterval(m) {
		wait = 0
	} else if m.Status != 491 && (m.Status != 500 || m.Get(sipmsg.RetryAfter) == "") {
		return false
	} else if after, ok := m.Number(sipmsg.RetryAfter); ok {
		wait = max(wait, time.Duration(min(after, maxRetryAfter))*time.Second)
	}
	l.attempts++
	if l.attempts > maxAttempts {
		return false
	}
	l.refresh.due = !c.Offered
	if c.Offered {
		l.exchange, l.wanted = idle, true
		if l.proposal == nil && !l.outstanding.Equal(&l.current) {
			l.proposal = l.outstanding
		}
		if l.notice == nil {
			l.notice = l.sentNotice
		}
	}
	l.Switch().StartTimerFor(&l.patience, timer.Unlisted, wait, l)
	return true
}

func (l *Leg) changeRefused(c *siptx.Client, m *sipmsg.Message) {
	reason := fmt.Sprintf("the peer on trunk %q answered our %s with %d %.60s", l.config.Name, c.Method, m.Status, m.Phrase)
	l.attempts = 0
	if l.confirmed {
		l.retryRefresh()
	}
	if l.out != nil && !l.confirmed && m.Status == 580 { // §7.7.6.2.2
		l.out.byeEarly = true
		l.Fail(isup.CauseInterworking, reason)
	} else if c.Offered {
		l.exchange = idle
		l.media().refused(reason)
	}
}

// checkDialog ends the call if a response shows that the peer has lost it (RFC 3261 §12.2.1.2).
func (l *Leg) checkDialog(c *siptx.Client, m *sipmsg.Message) (alive bool) {
	switch {
	case !l.confirmed || l.over:
	case m.Status == 481:
		l.gone = true
		l.Fail(isup.CauseTemporaryFailure, fmt.Sprintf("the peer on trunk %q no longer knows the call: it answered %s with 481", l.config.Name, c.Method))
	case m.Status == 408 || c.Failure != "":
		l.Fail(isup.CauseTimerExpiry, fmt.Sprintf("trunk %q: %s", l.config.Name, cmp.Or(c.Failure, "the peer answered "+c.Method+" with 408")))
	}
	return !l.Released()
}
