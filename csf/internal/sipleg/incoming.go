package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxQueued bounds the messages that wait for their turn in one call.
const maxQueued = 16

// incoming is the set-up of a call from the peer (Q.1912.5 §6).
type incoming struct {
	tx           *siptx.Server
	recordRoutes string
	// digits are the Request-URI's, and complete says that the called side needs no more.
	digits   string
	complete bool
	// reliable says that provisional responses may be reliable, alwaysReliable that they must.
	reliable, alwaysReliable bool
	queue                    []response

	// ready says that we have our answer, or our offer if the INVITE had none;
	// described says that it has gone in a reliable response.
	hasOffer, ready, described bool
	offer                      *offer.Stream
	// iam waits for the answer to our offer (§6.1.1), and undialled are the digits that came meanwhile.
	iam       *isup.Message
	undialled string
	// owesContinuity says that the partner waits for the peer's preconditions.
	owesContinuity bool

	// refusal, unless zero, is the final response that this leg has decided on.
	refusal    int
	unroutable bool
}

type response struct {
	status int
	isup   []byte
}

func (in *incoming) enqueue(status int, isup []byte) {
	if len(in.queue) < maxQueued || status == 200 {
		in.queue = append(in.queue, response{status, isup})
	}
}

// announce has our description sent without waiting for a message to carry it.
func (in *incoming) announce() {
	if len(in.queue) == 0 {
		in.enqueue(183, nil)
	}
}

// offerFirst makes our offer to an INVITE that had none: at once if provisional
// responses are reliable, and else in the 200 (§6.1.1, §6.7).
func (l *Leg) offerFirst(s *offer.Stream) {
	l.proposal, l.in.offer, l.in.ready = s, s, true
	if l.in.reliable {
		l.in.announce()
	}
}

// dialOn sends the IAM, which says that a COT follows if preconditions are unmet (§6.1.2).
func (l *Leg) dialOn(iam *isup.Message, setup call.Setup) {
	in := l.in
	setup.AwaitContinuity = l.writer.QoS.Awaited()
	if setup.AwaitContinuity {
		in.owesContinuity = true
		l.Switch().StartTimer(&l.guard, provision.TBearer, l)
	}
	l.Dial(iam, setup)
	in.iam = nil
	if in.undialled != "" {
		l.tellDigits(in.undialled)
	}
}

func (l *Leg) incomingExpired(id provision.Timer) {
	if id == provision.T9 {
		l.Fail(isup.CauseNoAnswer, "nobody answered before T9 ran out")
		return
	}
	l.refuse(580, isup.CauseResourceUnavailable, fmt.Sprintf("the peer on trunk %q did not confirm its preconditions in time", l.config.Name))
}

// refuse fails the call, with a status of the leg's own if it is an unanswered incoming one.
func (l *Leg) refuse(status int, cause isup.CauseValue, reason string) {
	if l.in != nil && !l.Released() {
		l.in.refusal = status
	}
	l.Fail(cause, reason)
}

// progress takes an ACM or a CPG (tables 13 and 14).
func (l *Leg) progress(m *isup.Message) {
	if l.answered || l.in == nil {
		l.forward(m)
		return
	}
	// Nothing in SIP ends a call that rings for a caller who has vanished.
	l.in.complete = true
	if !l.guard.Running() {
		l.Switch().StartTimer(&l.guard, provision.T9, l)
	}
	switch {
	case call.Alerts(m):
		l.in.enqueue(180, l.encapsulate(m))
	case l.tables.Encapsulates() || l.config.EarlyMedia && sipmap.InBand(m):
		l.in.enqueue(183, l.encapsulate(m))
	}
}

// answer takes an ANM or a CON (tables 12 and 15).
func (l *Leg) answer(m *isup.Message) {
	if l.in != nil && !l.answered {
		l.answered, l.in.complete = true, true
		l.Switch().StopTimer(&l.guard)
		l.in.enqueue(200, l.encapsulate(m))
	}
}

func (l *Leg) encapsulate(m *isup.Message) []byte {
	if !l.tables.Encapsulates() {
		return nil
	}
	return l.tables.Encapsulate(l.Switch().Scratch.Copy(m))
}

func (l *Leg) proceedIncoming() {
	in := l.in
	if in.owesContinuity && !l.writer.QoS.Awaited() { // §6.3
		in.owesContinuity = false
		l.Switch().StopTimer(&l.guard)
		l.Tell(call.Event{Kind: call.Continuity})
	}
	if !in.owesContinuity && in.iam == nil { // §6.5 note 1
		l.ConnectAs(l.role)
	}
	for len(in.queue) > 0 && !in.tx.AwaitsPRACK() && l.respond(in.queue[0]) {
		in.queue = in.queue[:copy(in.queue, in.queue[1:])]
	}
}

// respond sends a response to the INVITE, unless it must wait for our description.
func (l *Leg) respond(r response) bool {
	in, final := l.in, r.status == 200
	// The first reliable response must hold the offer that an INVITE lacked (RFC 3262 §5).
	reliable := in.reliable && (in.ready || in.hasOffer)
	if final && !in.ready || in.alwaysReliable && !reliable {
		return false
	}
	content := sipmsg.Content{Headers: l.capabilities(append(l.stack().lines(), in.recordRoutes...)), ISUP: r.isup}
	switch binding := final || reliable; {
	case !in.ready || in.described:
	case in.hasOffer:
		content.SDP = l.writeAnswer()
		in.described = binding
		if binding {
			l.exchange = idle
		}
	case binding:
		content.SDP, in.described = l.writeOffer(), true
	}
	switch {
	case final:
		l.stopDialling()
		content.Headers = l.confirmInterval(content.Headers)
		in.tx.Respond(r.status, content)
	case reliable:
		in.tx.RespondReliably(r.status, content)
	default:
		in.tx.Respond(r.status, content)
	}
	return true
}

// prack takes a PRACK, which may hold an answer or an offer (RFC 3262 §5).
func (l *Leg) prack(tx *siptx.Server, m *sipmsg.Message, b *body) {
	switch {
	case l.in == nil || !l.in.tx.TakePRACK(m):
		tx.Respond(481, sipmsg.Content{})
	case l.over:
		tx.Respond(200, sipmsg.Content{})
	case l.exchange == weOffered && l.sent == nil:
		tx.Respond(200, sipmsg.Content{})
		l.takeAnswer(b.description, sipmsg.PRACK)
	case b.description != nil && l.exchange == idle:
		l.asker = tx
		l.takeOffer(b)
	default:
		tx.Respond(200, sipmsg.Content{})
	}
}

// Unacknowledged ends a call whose PRACK never came (RFC 3262 §3).
func (l *Leg) Unacknowledged(*siptx.Server) {
	l.refuse(504, isup.CauseTimerExpiry, fmt.Sprintf("the peer on trunk %q announced 100rel, but sent no PRACK", l.config.Name))
}

// Cancelled ends the call (§6.11.1). A re-INVITE runs its course, as the change may be half done.
func (l *Leg) Cancelled(tx *siptx.Server, m *sipmsg.Message) {
	if l.in != nil && tx == l.in.tx {
		l.peerReleased(m, nil, "the caller gave up")
		l.proceed()
	}
}

// Acked ends an INVITE that the leg has answered.
func (l *Leg) Acked(tx *siptx.Server, ack *sipmsg.Message) {
	l.open--
	first := l.in != nil && tx == l.in.tx
	if tx == l.reinvite {
		l.reinvite = nil
	}
	if tx.Status < 300 {
		if first {
			l.in = nil
			l.confirm()
		}
		l.acknowledged(ack)
	}
	l.proceed()
}

func (l *Leg) acknowledged(ack *sipmsg.Message) {
	switch {
	case l.over:
		l.bye() // which had to wait (§6.11.4)
	case ack == nil:
		l.Fail(isup.CauseTimerExpiry, fmt.Sprintf("the peer on trunk %q never acknowledged our 200; check that it can reach %s", l.config.Name, l.host))
	case l.exchange == weOffered && l.sent == nil:
		b, _ := l.stack().readBody(ack, l.tables)
		l.takeAnswer(b.description, sipmsg.ACK)
		if b.description != nil && b.description.Direction&offer.Receive != 0 {
			l.setHeld(false)
		}
	}
}

// confirm ends the set-up, and with it the preconditions.
func (l *Leg) confirm() {
	l.confirmed, l.writer.QoS = true, offer.Preconditions{}
	l.writer.QoS.SetReady()
}
