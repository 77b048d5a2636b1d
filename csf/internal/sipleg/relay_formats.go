package sipleg

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// listReceived names what the peer may send: anything of our offer, with our types
// (RFC 3264 §5.1), and by way of tolerance what its own description has.
func (r *relay) listReceived(stream *bearer.Stream, d *offer.Description) {
	received := stream.Receives[:0]
	add := func(p codec.Payload) {
		c, known := p.Codec()
		switch {
		case len(received) == bearer.MaxReceives || slices.ContainsFunc(received, func(have bearer.Payload) bool { return have.Type == p.Type }):
		case offer.IsEvent(p) && (p.ClockRate == 8000 || p.ClockRate == 16000):
			received = append(received, bearer.Payload{Type: p.Type, EventClockRate: uint16(p.ClockRate)})
		case known && c != codec.ClearMode && (r.answeredOffer != nil || bearer.CanJoin(c, stream.Codec)):
			received = append(received, bearer.Payload{Type: p.Type, Codec: c, OctetAlign: p.OctetAligned()})
		}
	}
	if r.answeredOffer != nil {
		for _, p := range r.answeredOffer.InOurTerms(slices.Clone(d.Payloads)) {
			add(p)
		}
	}
	for _, p := range d.Payloads {
		add(p)
	}
}

// switched follows a peer that sends another codec of its answer, if the partner can. If not, an offer pins the peer to ours.
func (r *relay) switched(c codec.Codec) {
	d := r.session.Remote()
	own, agreed := alike(c, r.usable(&d.Stream, r.tolerated))
	if !agreed || !r.isAvailable(own) || !r.answered() || !r.sessionAtRest() {
		r.session.OfferAgain()
	} else if err := r.connect(d, own); err != nil {
		r.FailWith(err)
	}
}

// solicit offers every codec that the call could change to, its own first (RFC 3261 §14.2).
func (r *relay) solicit() {
	if r.data || r.session.HasProposal() {
		return
	}
	list := codec.List{r.format}
	for _, c := range r.carry(r.Switch(), nil) {
		if bearer.CanJoin(c, r.format) || r.isAvailable(c) {
			list = append(list, c)
		}
	}
	r.session.Propose(r.offering(list))
}
