// Package session is the state of a SIP call's offers and answers (RFC 3264).
// It knows nothing of the messages that carry them, nor of how codecs are
// chosen: the SIP leg tells it what has happened, and asks what is due.
package session

import (
	"cmp"
	"net/netip"

	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
)

type state uint8

const (
	// stable has no offer that awaits its answer.
	stable state = iota
	offerReceived
	// answerReady has accepted the offer, but the answer has not been sent reliably.
	answerReady
	offerSent
	// answerPreviewed has had an answer in an unreliable response, which a
	// reliable one must repeat (RFC 3261 §13.2.1).
	answerPreviewed
)

// Each state returns to stable when its dialog is replaced. An answer can come
// in any state, since each fork of an INVITE has one of its own.
var states = fsm.Table[state]{Machine: "offer and answer", States: []fsm.State[state]{
	stable:          {Name: "stable", Next: []state{offerReceived, offerSent, answerPreviewed}},
	offerReceived:   {Name: "offer-received", Next: []state{answerReady, stable}},
	answerReady:     {Name: "answer-ready", Next: []state{stable}},
	offerSent:       {Name: "offer-sent", Next: []state{stable}},
	answerPreviewed: {Name: "answer-previewed", Next: []state{stable}},
}}

// Session is the two ends of a call's stream, and the offer that would change them.
type Session struct {
	machine fsm.Machine[state]
	owner   fsm.Owner
	writer  offer.Writer

	// local and remote are the two ends as last agreed.
	local  offer.Stream
	remote *offer.Description
	// received is the peer's offer until we accept or reject it, and sent our latest.
	received *offer.Description
	sent     *offer.Stream

	// offerWanted says that we have an offer to make: proposal, or else local again.
	offerWanted bool
	proposal    *offer.Stream
}

// Start gives the session the id of its o= line, and an owner for the log.
func (s *Session) Start(id uint32, owner fsm.Owner) {
	s.writer.ID = id
	s.owner = owner
}

func (s *Session) enter(next state) { states.Enter(&s.machine, next, s.owner) }

// Stable reports whether either side may make an offer (RFC 3264 §4).
func (s *Session) Stable() bool { return s.machine.In(stable) }

// AwaitsAnswer reports whether an offer of ours has no final answer yet.
func (s *Session) AwaitsAnswer() bool { return s.machine.In(offerSent, answerPreviewed) }

// OwesAnswer reports whether the peer's offer has no final answer yet.
func (s *Session) OwesAnswer() bool { return s.machine.In(offerReceived, answerReady) }

// Local returns our end as last agreed.
func (s *Session) Local() *offer.Stream { return &s.local }

// Remote returns the peer's end as last agreed, or nil before the first agreement.
func (s *Session) Remote() *offer.Description { return s.remote }

// Agree records the two ends that the media now runs between.
func (s *Session) Agree(local offer.Stream, remote *offer.Description) {
	s.local = local
	s.remote = remote
}

// Preconditions returns the session's status table (RFC 3312 §5).
func (s *Session) Preconditions() *offer.Preconditions { return &s.writer.QoS }

// Abandon gives up the offer under way, which was refused or has lost its dialog.
func (s *Session) Abandon() { s.enter(stable) }

// ReceiveOffer takes the peer's offer.
func (s *Session) ReceiveOffer(d *offer.Description) {
	if !s.Stable() { // the offer of another fork takes over
		s.Abandon()
	}
	s.enter(offerReceived)
	s.received = d
	s.writer.QoS.Merge(&d.QoS)
}

// ReceivedOffer returns the offer that is neither accepted nor rejected yet, or nil.
func (s *Session) ReceivedOffer() *offer.Description { return s.received }

// AcceptOffer makes the local end the answer to the peer's offer.
func (s *Session) AcceptOffer() {
	s.remote = s.received
	s.writer.Frame = s.received.Frame
	s.received = nil
	if s.machine.In(offerReceived) {
		s.enter(answerReady)
	}
}

// RejectOffer leaves the session as it was before the peer's offer.
func (s *Session) RejectOffer() {
	s.received = nil
	s.enter(stable)
}

// AppendRefusal appends an answer with port 0 (RFC 3264 §6). The session keeps its ends for the next offer.
func (s *Session) AppendRefusal(dst []byte) []byte {
	refused := offer.Stream{Addr: netip.AddrPortFrom(s.local.Addr.Addr(), 0), Payloads: s.received.Payloads[:1]}
	s.writer.Frame = s.received.Frame
	s.RejectOffer()
	return s.writer.Append(dst, &refused, offer.Inactive)
}

// AppendAnswer appends our answer, whose direction is at most allowed (RFC 3264 §6.1).
func (s *Session) AppendAnswer(dst []byte, allowed offer.Direction) []byte {
	return s.writer.Append(dst, &s.local, s.remote.Direction.Reversed()&allowed)
}

// AnswerSent says that the answer has gone in a message that binds us.
func (s *Session) AnswerSent() { s.enter(stable) }

// Propose asks for an offer of another stream.
func (s *Session) Propose(stream *offer.Stream) {
	s.proposal = stream
	s.offerWanted = true
}

// OfferAgain asks for an offer, of the local end unless another stream is proposed.
func (s *Session) OfferAgain() { s.offerWanted = true }

// WithdrawProposal forgets a proposed stream that has not been offered.
func (s *Session) WithdrawProposal() { s.proposal = nil }

// HasProposal reports whether a proposed stream waits for its offer.
func (s *Session) HasProposal() bool { return s.proposal != nil }

// OfferWanted reports whether we have an offer to make.
func (s *Session) OfferWanted() bool { return s.offerWanted }

// AppendOffer appends our offer, which the caller must send.
func (s *Session) AppendOffer(dst []byte, direction offer.Direction) []byte {
	s.sent = s.proposal
	if s.sent == nil {
		s.sent = new(s.local)
	}
	s.proposal = nil
	s.offerWanted = false
	s.enter(offerSent)
	return s.writer.Append(dst, s.sent, direction)
}

// RetryOffer asks for a refused offer to be made again, unless a newer one waits.
func (s *Session) RetryOffer() {
	s.enter(stable)
	s.offerWanted = true
	if s.proposal == nil && !s.sent.Equal(&s.local) {
		s.proposal = s.sent
	}
}

// ReceiveAnswer takes the answer to our offer, and returns that offer.
func (s *Session) ReceiveAnswer(d *offer.Description) *offer.Stream {
	s.enter(stable)
	s.writer.QoS.Merge(&d.QoS)
	return s.sent
}

// Rewind makes the offer of the first INVITE, which each fork answers for
// itself, the one that the next answer belongs to. first is nil if it had none.
func (s *Session) Rewind(first *offer.Stream) { s.sent = cmp.Or(first, &s.local) }

// AwaitFinalAnswer says that the answer just received came unreliably.
func (s *Session) AwaitFinalAnswer() { s.enter(answerPreviewed) }
