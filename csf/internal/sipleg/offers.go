package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// answerCarrier is the message that will carry our answer to the peer's offer.
// With neither field set, the responses to the first INVITE do.
type answerCarrier struct {
	// request had the offer, and gets the answer in its 2xx.
	request *siptx.Server
	// acknowledge sends the PRACK or the ACK of the response that had the offer.
	acknowledge func(sdp []byte)
}

func (l *Leg) writeAnswer() []byte {
	s := l.stack()
	s.sdp = l.session.AppendAnswer(s.sdp[:0], l.allowedDirection(solicited))
	return s.sdp
}

func (l *Leg) writeOffer(occasion occasion) []byte {
	s := l.stack()
	s.sdp = l.session.AppendOffer(s.sdp[:0], l.allowedDirection(occasion))
	return s.sdp
}

// offerInRequest takes the offer in a re-INVITE, an UPDATE or a PRACK.
func (l *Leg) offerInRequest(tx *siptx.Server, b *body) {
	l.answerIn.request = tx
	l.session.ReceiveOffer(b.description)
	for _, s := range l.services() {
		s.offerReceived(l, b.description, b.isup)
	}
	if b.isup != nil {
		l.takeInfo(&body{isup: b.isup})
	}
	l.media.offered(b.description)
}

// offerInResponse takes the offer in a reliable response to our INVITE.
func (l *Leg) offerInResponse(d *offer.Description, acknowledge func(sdp []byte)) {
	l.answerIn.acknowledge = acknowledge
	l.session.ReceiveOffer(d)
	l.media.offered(d)
}

// acceptOffer answers the peer's offer with the session's local end.
func (l *Leg) acceptOffer() {
	carrier := l.answerIn
	l.answerIn = answerCarrier{}
	l.session.AcceptOffer()
	switch {
	case carrier.request != nil:
		l.session.AnswerSent()
		l.respondOK(carrier.request, l.writeAnswer())
		for _, s := range l.services() {
			s.offerAccepted(l)
		}
		l.updateFork(l.session.Remote())
	case carrier.acknowledge != nil:
		l.session.AnswerSent()
		carrier.acknowledge(l.writeAnswer())
	default:
		l.setFirstSDP(sdpReady)
		if l.isDirect() || l.session.Preconditions().InUse() { // Q.1912.5 §A.2.2.1.2, RFC 3312 §6
			l.in.announce()
		}
	}
}

// declineOffer refuses the peer's offer. The call goes on as it was, if SIP has a way to say so.
func (l *Leg) declineOffer(reason string) {
	tx := l.answerIn.request
	if tx == nil {
		l.refuse(488, isup.CauseResourceUnavailable, reason)
		return
	}
	tx.Respond(488, sipmsg.Content{Headers: l.explain(l.stack().lines(), reason)})
	l.answerIn.request = nil
	l.session.RejectOffer()
}

// dropOffer gives up the peer's offer when its dialog ends.
func (l *Leg) dropOffer() {
	carrier := l.answerIn
	l.answerIn = answerCarrier{}
	if carrier.request != nil {
		carrier.request.Respond(487, sipmsg.Content{})
	}
	if carrier.acknowledge != nil && l.confirmed() {
		carrier.acknowledge(offer.Refusal(l.session.ReceivedOffer(), l.config.OwnAddr().Addr()))
	}
}

// offeredInResponse reports whether a response of ours had an offer, which a PRACK or an ACK must answer.
func (l *Leg) offeredInResponse() bool { return l.session.AwaitsAnswer() && l.modification.tx == nil }

// takeAnswer takes the answer to our offer. d is nil if the message had no SDP that can be read.
func (l *Leg) takeAnswer(d *offer.Description, message string) {
	if d == nil {
		l.session.Abandon()
		l.refuse(488, isup.CauseProtocolError, fmt.Sprintf("the %s from the peer on trunk %q lacks the SDP that it owes", message, l.config.Name))
		return
	}
	l.media.agreed(l.session.ReceiveAnswer(d), d)
}
