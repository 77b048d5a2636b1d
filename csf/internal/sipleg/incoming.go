package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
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
	state    fsm.Machine[incomingState]
	firstSDP fsm.Machine[firstSDPState]

	// These come from the latest INVITE.
	tx           *siptx.Server
	recordRoutes string
	digits       string
	reliability  reliability
	// gatesEarlyMedia says that the peer knows P-Early-Media (RFC 5009).
	gatesEarlyMedia bool
	hasOffer        bool

	queue []response
	// offer is ours, if the INVITE had none.
	offer *offer.Stream
	// iam is the deferred one, and undialled are the digits that came meanwhile.
	iam       *isup.Message
	undialled string
	// owesContinuity says that the partner waits for the peer's preconditions.
	owesContinuity bool
	// refusal, unless zero, is the final response that this leg has decided on.
	refusal int
}

type response struct {
	status  int
	isup    []byte
	headers sipmsg.Lines
}

func (in *incoming) enqueue(r response) {
	if len(in.queue) < maxQueued || r.status == 200 {
		in.queue = append(in.queue, r)
	}
}

// announce has our description sent without waiting for a message to carry it.
func (in *incoming) announce() {
	if len(in.queue) == 0 {
		in.enqueue(response{status: 183})
	}
}

// offerFirst makes our offer to an INVITE that had none: at once if provisional
// responses are reliable, and else in the 200 (Q.1912.5 §6.1.1, §6.7).
func (l *Leg) offerFirst(s *offer.Stream) {
	l.in.offer = s
	l.session.Propose(s)
	l.setFirstSDP(sdpReady)
	if l.in.reliability != unreliable {
		l.in.announce()
	}
}

// deferIAM keeps the IAM until the peer has answered our offer.
func (l *Leg) deferIAM(iam *isup.Message, s *offer.Stream) {
	l.in.iam = iam.Clone()
	l.setIncoming(incomingDeferred)
	l.offerFirst(s)
}

// dialOn sends the IAM, which says that a COT follows if preconditions are unmet (Q.1912.5 §6.1.2).
func (l *Leg) dialOn(iam *isup.Message, setup call.Setup) {
	in := l.in
	setup.AwaitContinuity = l.session.Preconditions().Awaited()
	if setup.AwaitContinuity {
		in.owesContinuity = true
		l.Switch().StartTimer(&l.guard, provision.TBearer, l)
	}
	l.setIncoming(incomingDialling)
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

// progress takes an ACM or a CPG (Q.1912.5 tables 13 and 14).
func (l *Leg) progress(m *isup.Message) {
	if l.answered() || l.in == nil {
		l.forward(m)
		return
	}
	l.setIncoming(incomingAddressComplete)
	// Nothing in SIP ends a call that rings for a caller who has vanished.
	if !l.guard.Running() {
		l.Switch().StartTimer(&l.guard, provision.T9, l)
	}
	r := response{status: 183, isup: l.encapsulate(m), headers: l.tables.AddUserToUser(nil, m)}
	inBand := sipmap.InBand(m) && (l.config.EarlyMedia || l.in.gatesEarlyMedia)
	if inBand && l.in.gatesEarlyMedia {
		r.headers = r.headers.Add("P-Early-Media", "sendonly")
	}
	diverts := sipmap.IsDiverting(m) && sipmap.MayNotify(m) && !l.tables.Encapsulates()
	if diverts {
		l.in.enqueue(response{status: 181})
	}
	if call.Alerts(m) {
		r.status = 180
	}
	if r.status == 180 || inBand || l.tables.Encapsulates() {
		l.in.enqueue(r)
	}
}

// inviteExpired follows RFC 3261 §13.3.1.
func (l *Leg) inviteExpired() {
	l.refuse(487, isup.CauseNoAnswer, fmt.Sprintf("nobody answered within the Expires of the INVITE from trunk %q", l.config.Name))
}

// answer takes an ANM or a CON (Q.1912.5 tables 12 and 15).
func (l *Leg) answer(m *isup.Message) {
	if l.in != nil && !l.answered() {
		l.setIncoming(incomingAnswered)
		l.Switch().StopTimer(&l.guard)
		l.Switch().StopTimer(&l.deadline)
		l.in.enqueue(response{200, l.encapsulate(m), l.tables.AddUserToUser(nil, m)})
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
	l.media.resume()
	if in.owesContinuity && !l.session.Preconditions().Awaited() { // Q.1912.5 §6.3
		in.owesContinuity = false
		l.Switch().StopTimer(&l.guard)
		l.Tell(call.Event{Kind: call.Continuity})
	}
	if !in.owesContinuity && !in.state.In(incomingDeferred) { // Q.1912.5 §6.5 note 1
		l.ConnectAs(l.role)
	}
	for len(in.queue) > 0 && in.maySend(in.queue[0]) {
		l.respond(in.queue[0])
		in.queue = in.queue[:copy(in.queue, in.queue[1:])]
	}
}

// sendsReliably reports whether the next provisional response is reliable. The
// first such one must hold the offer that an INVITE lacked (RFC 3262 §5).
func (in *incoming) sendsReliably() bool {
	return in.reliability != unreliable && (in.hasOffer || !in.firstSDP.In(sdpPending))
}

// maySend reports whether a response need wait neither for a PRACK nor for our description.
func (in *incoming) maySend(r response) bool {
	switch {
	case in.tx.AwaitsPRACK():
		return false
	case r.status == 200:
		return !in.firstSDP.In(sdpPending)
	}
	return in.reliability != reliableRequired || in.sendsReliably()
}

// respond sends a response to the INVITE.
func (l *Leg) respond(r response) {
	in := l.in
	final, reliable := r.status == 200, in.sendsReliably()
	content := sipmsg.Content{Headers: l.capabilities(append(l.stack().lines(), in.recordRoutes...)), ISUP: r.isup}
	content.Headers = append(content.Headers, r.headers...)
	content.SDP = l.writeFirstSDP(final || reliable)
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
}

// writeFirstSDP returns the description that a response should have, or nil. An
// unreliable response may show the answer, but cannot make an offer (RFC 3261 §13.2.1).
func (l *Leg) writeFirstSDP(reliable bool) []byte {
	switch in := l.in; {
	case !in.firstSDP.In(sdpReady):
		return nil
	case in.hasOffer && reliable:
		l.setFirstSDP(sdpSent)
		l.session.AnswerSent()
		return l.writeAnswer()
	case in.hasOffer:
		return l.writeAnswer()
	case reliable:
		l.setFirstSDP(sdpSent)
		return l.writeOffer(unsolicited)
	}
	return nil
}

// prack takes a PRACK, which may hold an answer or an offer (RFC 3262 §5).
func (l *Leg) prack(tx *siptx.Server, m *sipmsg.Message, b *body) {
	switch {
	case l.in == nil || !l.in.tx.TakePRACK(m):
		tx.Respond(481, sipmsg.Content{})
	case l.ended():
		tx.Respond(200, sipmsg.Content{})
	case l.offeredInResponse():
		tx.Respond(200, sipmsg.Content{})
		l.takeAnswer(b.description, sipmsg.PRACK)
	case b.description != nil && l.session.Stable():
		l.offerInRequest(tx, b)
	default:
		tx.Respond(200, sipmsg.Content{})
	}
}

// Unacknowledged ends a call whose PRACK never came (RFC 3262 §3).
func (l *Leg) Unacknowledged(*siptx.Server) {
	l.refuse(504, isup.CauseTimerExpiry, fmt.Sprintf("the peer on trunk %q announced 100rel, but sent no PRACK", l.config.Name))
}

// Cancelled ends the call (Q.1912.5 §6.11.1). A re-INVITE runs its course, as the change may be half done.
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
	case l.ended():
		l.bye() // which had to wait (Q.1912.5 §6.11.4)
	case ack == nil:
		l.Fail(isup.CauseTimerExpiry, fmt.Sprintf("the peer on trunk %q never acknowledged our 200; check that it can reach %s", l.config.Name, l.host))
	case l.offeredInResponse():
		b, _ := l.stack().readBody(ack, l.settings)
		l.takeAnswer(b.description, sipmsg.ACK)
		if b.description == nil {
			return
		}
		for _, s := range l.services() {
			s.answeredInACK(l, b.description)
		}
	}
}
