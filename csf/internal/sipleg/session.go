package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// media decides what the leg offers and answers: relay with a termination of
// its own, direct by asking the partner. session decides which message carries it.
type media interface {
	// dial starts an incoming call. d is nil if the INVITE had no offer.
	dial(iam *isup.Message, d *offer.Description)
	// begin starts an outgoing call, and returns its offer or nil.
	begin(*call.Setup) *offer.Stream
	// offered leads to acceptOffer or declineOffer, now or later.
	offered(*offer.Description)
	// agreed takes the answer to our offer, and refused the lack of one.
	agreed(ours *offer.Stream, theirs *offer.Description)
	refused(reason string)
	// handle takes the partner's events about media.
	handle(*call.Event)
	// reconcile follows every input.
	reconcile()
}

func (l *Leg) media() media {
	if l.direct {
		return direct{l}
	}
	return relay{l}
}

type exchange uint8

const (
	idle exchange = iota
	theyOffered
	weOffered
)

// session is the state of offers and answers (RFC 3264).
type session struct {
	exchange exchange
	writer   offer.Writer
	// current and remote are the two ends as last agreed.
	current offer.Stream
	remote  *offer.Description

	// theirs is the offer that awaits our answer, which goes to asker, or through
	// reply in a PRACK or an ACK, or else in the responses to the first INVITE.
	theirs *offer.Description
	asker  *siptx.Server
	reply  func(sdp []byte)
	// reinvite is the peer's, until its ACK.
	reinvite *siptx.Server

	// wanted says that we have an offer to make: proposal, or if that is nil,
	// current again. outstanding is the one that has gone.
	wanted                bool
	proposal, outstanding *offer.Stream
	// sent is our re-INVITE or UPDATE.
	sent *siptx.Client
	// earlyAnswer came in a reliable provisional response to it, and earlySeq is the RSeq of the latest.
	earlyAnswer *offer.Description
	earlySeq    uint32
	// patience bounds the wait for its response, and spaces its attempts.
	patience timer.Timer
	attempts uint8

	// holding says that our side has put the call on hold, held that the peer has,
	// and holdOffered what held becomes if the peer's offer is accepted.
	holding, held, holdOffered bool
	// notice is the CPG that goes with our next offer, and sentNotice the one that went.
	notice, sentNotice []byte

	direct bool
	// serving is the partner's request that we are carrying out, and asked ours to the partner.
	serving, asked request
	// told is the description that the partner was asked about in direct mode.
	told *offer.Description
	// format is the codec in SDP, and beyond the one on the partner's side.
	format, beyond codec.Codec
	// target is the codec of a change under way.
	target codec.Codec
	// renumberings counts the answers in a row that had other payload types than our offer.
	renumberings uint8
	// data says that the stream is 64 kbit/s that must pass untouched.
	data bool
}

type request uint8

const (
	nothing request = iota
	// change is a Change or an Offer, and negotiation a Negotiate.
	change
	negotiation
	// selection is the Change that answers a Negotiate.
	selection
	// correction follows an answer that the partner did not expect.
	correction
)

func (l *Leg) write(s *offer.Stream, direction offer.Direction) []byte {
	if l.holding {
		direction &^= offer.Receive
	}
	stack := l.stack()
	stack.sdp = l.writer.Append(stack.sdp[:0], s, direction)
	return stack.sdp
}

func (l *Leg) writeAnswer() []byte { return l.write(&l.current, l.remote.Direction.Reversed()) }

// writeOffer starts an exchange. The directions are those of §B.10.
func (l *Leg) writeOffer() []byte {
	if l.held {
		return l.writeOfferFor(offer.Receive)
	}
	return l.writeOfferFor(offer.Both)
}

func (l *Leg) writeOfferFor(direction offer.Direction) []byte {
	l.outstanding = l.proposal
	if l.outstanding == nil {
		l.outstanding = new(l.current)
	}
	l.exchange, l.proposal = weOffered, nil
	l.wanted = l.wanted && l.notice != nil // only a request can carry the notice
	return l.write(l.outstanding, direction)
}

func (l *Leg) propose(s *offer.Stream) { l.proposal, l.wanted = s, true }

func (l *Leg) noteOffer(d *offer.Description) {
	l.exchange, l.theirs = theyOffered, d
	l.writer.QoS.Merge(&d.QoS)
}

func (l *Leg) takeOffer(b *body) {
	d := b.description
	l.noteOffer(d)
	if l.reply == nil {
		l.noteHold(d, b.isup)
	}
	l.media().offered(d)
}

// acceptOffer answers the peer's offer with current.
func (l *Leg) acceptOffer() {
	asker, reply := l.asker, l.reply
	l.remote, l.writer.Frame = l.theirs, l.theirs.Frame
	l.asker, l.reply, l.theirs = nil, nil, nil
	switch {
	case asker != nil:
		l.exchange = idle
		l.grant(asker, l.writeAnswer())
		l.setHeld(l.holdOffered)
		l.updateFork(l.remote)
	case reply != nil:
		l.exchange = idle
		reply(l.writeAnswer())
	default:
		l.in.ready = true
		if l.direct || l.writer.QoS.InUse() { // §A.2.2.1.2, RFC 3312 §6
			l.in.announce()
		}
	}
}

// declineOffer refuses the peer's offer. The call goes on as it was, if SIP has a way to say so.
func (l *Leg) declineOffer(reason string) {
	if l.asker == nil {
		l.refuse(488, isup.CauseResourceUnavailable, reason)
		return
	}
	l.asker.Respond(488, sipmsg.Content{Headers: l.explain(l.stack().lines(), reason)})
	l.exchange, l.asker, l.theirs = idle, nil, nil
}

// dropOffers gives up the peer's offer when its dialog ends.
func (l *Leg) dropOffers() {
	if l.asker != nil {
		l.asker.Respond(487, sipmsg.Content{})
	}
	if l.reply != nil && l.confirmed {
		l.reply(offer.Refusal(l.theirs, l.config.OwnAddr().Addr()))
	}
	l.asker, l.reply = nil, nil
}

// takeAnswer ends an exchange that we began. d is nil if the message had no SDP that can be read.
func (l *Leg) takeAnswer(d *offer.Description, message string) {
	l.exchange = idle
	if d == nil {
		l.refuse(488, isup.CauseProtocolError, fmt.Sprintf("the %s from the peer on trunk %q lacks the SDP that it owes", message, l.config.Name))
		return
	}
	l.writer.QoS.Merge(&d.QoS)
	l.media().agreed(l.outstanding, d)
}
