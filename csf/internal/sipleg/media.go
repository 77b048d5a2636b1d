package sipleg

import (
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// media decides what the leg offers and answers: relay with a termination of
// its own, direct by asking the partner.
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
	// solicit prepares the offer that a re-INVITE without one asks for.
	solicit()
	// switched says that the peer sends another of the agreed codecs.
	switched(codec.Codec)
	// resume sends an IAM that has waited for preconditions, once they are met.
	resume()
	// reconcile follows every input.
	reconcile()
}

func (l *Leg) chooseMedia(mode provision.RouteMode) {
	if mode == provision.ModeDirect {
		l.media = &direct{requests: requests{Leg: l}}
	} else {
		l.media = &relay{requests: requests{Leg: l}}
	}
}

func (l *Leg) isDirect() bool {
	_, ok := l.media.(*direct)
	return ok
}

// request is a change of the media that one leg has asked of the other.
type request uint8

const (
	noRequest request = iota
	// change is a Change or an Offer, and negotiation a Negotiate.
	change
	negotiation
	// selection is the Change that answers a Negotiate.
	selection
	// correction follows an answer that the partner did not expect.
	correction
)

var (
	servedRequests = fsm.Table[request]{Machine: "media request from the partner", States: []fsm.State[request]{
		noRequest:   {Name: "none", Next: []request{change, negotiation}},
		change:      {Name: "change", Next: []request{noRequest}},
		negotiation: {Name: "negotiation", Next: []request{noRequest}},
	}}
	askedRequests = fsm.Table[request]{Machine: "media request to the partner", States: []fsm.State[request]{
		noRequest:   {Name: "none", Next: []request{change, negotiation, selection, correction}},
		change:      {Name: "change", Next: []request{noRequest}},
		negotiation: {Name: "negotiation", Next: []request{noRequest}},
		selection:   {Name: "selection", Next: []request{noRequest}},
		correction:  {Name: "correction", Next: []request{noRequest}},
	}}
)

const busyChanging = "another codec change is under way"

// requests is what both kinds of media have under way with the partner.
type requests struct {
	*Leg
	// served is the partner's request that we are carrying out, and asked ours to the partner.
	served, asked fsm.Machine[request]
}

func (r *requests) setServed(next request) { servedRequests.Enter(&r.served, next, r.Leg) }

func (r *requests) setAsked(next request) { askedRequests.Enter(&r.asked, next, r.Leg) }

func (r *requests) serving() bool { return !r.served.In(noRequest) }

func (r *requests) asking() bool { return !r.asked.In(noRequest) }

// endServed and endAsked return the request that has ended.
func (r *requests) endServed() request {
	ended := r.served.State()
	r.setServed(noRequest)
	return ended
}

func (r *requests) endAsked() request {
	ended := r.asked.State()
	r.setAsked(noRequest)
	return ended
}
