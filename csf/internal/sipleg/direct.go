package sipleg

import (
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/isup"
)

// direct is the media of a gateway of type 2 or 4 (Q.1912.5 annex A). Our end
// of each description is the partner's far end, and no packet comes here.
type direct struct {
	requests
	// told is the description that the partner was asked about.
	told *offer.Description
}

// carried returns the payloads that the trunk lets through, or nil if only events are left.
func (s *settings) carried(payloads []codec.Payload) []codec.Payload {
	kept := slices.DeleteFunc(slices.Clone(payloads), func(p codec.Payload) bool {
		one := offer.Stream{Payloads: []codec.Payload{p}}
		return !offer.IsEvent(p) && !sdptext.IsFaxPayload(p) && len(one.Codecs(nil, s.config.Codecs)) == 0
	})
	first := slices.IndexFunc(kept, func(p codec.Payload) bool { return !offer.IsEvent(p) })
	if first < 0 {
		return nil
	}
	kept[0], kept[first] = kept[first], kept[0]
	return kept
}

func (x *direct) mediaOf(d *offer.Description) *call.Media {
	return &call.Media{Addr: d.Addr, Payloads: x.carried(d.Payloads), Ptime: d.Ptime}
}

func streamOf(m *call.Media) *offer.Stream {
	return &offer.Stream{Addr: m.Addr, Payloads: slices.Clone(m.Payloads), Ptime: m.Ptime}
}

// agree records both ends, also for operators to see.
func (x *direct) agree(ours *offer.Stream, theirs *offer.Description, chosen codec.Payload) {
	x.session.Agree(*ours, theirs)
	x.Remote = theirs.Addr
	x.Codec, _ = chosen.Codec()
}

func (x *direct) dial(iam *isup.Message, d *offer.Description) {
	setup := call.Setup{Codecs: x.config.Codecs}
	var offered sipmap.Media
	if d != nil {
		setup.Codecs, setup.Offer = d.Codecs(nil, x.config.Codecs), *x.mediaOf(d)
		offered = sipmap.Media{Codecs: setup.Codecs, Bandwidth: d.Bandwidth, Fax: d.Fax}
		if setup.Offer.Payloads == nil {
			x.declineOffer(x.lacksCodec(d, x.config.Codecs))
			return
		}
		x.setAsked(change)
		x.told = d
	}
	x.tables.SetMedium(iam, offered)
	x.dialOn(iam, setup)
}

func (x *direct) begin(setup *call.Setup) *offer.Stream {
	if !setup.Offer.Addr.IsValid() {
		return nil
	}
	x.setServed(change)
	return &offer.Stream{Addr: setup.Offer.Addr, Payloads: x.carried(setup.Offer.Payloads), Ptime: setup.Offer.Ptime}
}

// unmoved reports whether a description still fits what the partner was told.
func (x *direct) unmoved(d *offer.Description) bool {
	if x.session.Remote() == nil || len(d.Payloads) == 0 {
		return false
	}
	if d.Addr != x.Remote && !d.Addr.Addr().IsUnspecified() {
		return false
	}
	inUse := x.session.Local().Payloads[0]
	if sdptext.IsFaxPayload(inUse) {
		return slices.Equal(d.Payloads, x.session.Remote().Payloads)
	}
	return slices.ContainsFunc(d.Payloads, func(p codec.Payload) bool { return p.Type == inUse.Type && p.Carries(x.Codec) })
}

func (x *direct) offered(d *offer.Description) {
	m := x.mediaOf(d)
	inFirstInvite := x.answerIn.request == nil && x.answerIn.acknowledge == nil
	switch {
	case m.Payloads == nil:
		x.declineOffer(x.lacksCodec(d, x.config.Codecs))
	case !x.asking() && x.unmoved(d): // hold, preconditions and refreshes end here (Q.1912.5 §A.3.1.1.1)
		x.acceptOffer()
	case x.asking() && inFirstInvite: // a later INVITE of an overlap
	case x.asking():
		x.declineOffer(busyChanging)
	default:
		if x.serving() { // ours met the peer's, and gives way
			x.session.WithdrawProposal()
			x.refused(busyChanging)
		}
		x.setAsked(change)
		x.told = d
		x.Tell(call.Event{Kind: call.Offer, Media: m})
	}
}

func (x *direct) agreed(ours *offer.Stream, d *offer.Description) {
	m := x.mediaOf(d)
	served := x.serving() && !x.session.HasProposal()
	if served {
		m.Payloads = x.carried(ours.Taken(m.Payloads))
	}
	switch {
	case m.Payloads == nil && served: // Q.1912.5 §A.3.1.1.2
		x.refused(x.lacksCodec(d, x.config.Codecs))
		if x.session.Remote() != nil {
			x.session.OfferAgain()
		}
	case m.Payloads == nil:
		x.Fail(isup.CauseResourceUnavailable, x.lacksCodec(d, x.config.Codecs))
	case served:
		// An Accept has one codec, and the events if both sides have them.
		m.Payloads = append(m.Payloads[:1], slices.DeleteFunc(m.Payloads[1:], func(p codec.Payload) bool { return !offer.IsEvent(p) })...)
		x.endServed()
		x.agree(narrowed(ours, m.Payloads), d, m.Payloads[0])
		x.Tell(call.Event{Kind: call.Accept, Media: m})
	case x.unmoved(d):
		x.session.Agree(*x.session.Local(), d)
	case !x.asking(): // another fork has answered, or the peer has moved
		x.setAsked(correction)
		x.told = d
		x.Tell(call.Event{Kind: call.Offer, Media: m})
	}
}

// narrowed returns an offer with only the payloads that its answer took.
func narrowed(ours *offer.Stream, taken []codec.Payload) *offer.Stream {
	s := &offer.Stream{Addr: ours.Addr, Ptime: ours.Ptime}
	for _, t := range taken {
		if i := slices.IndexFunc(ours.Payloads, func(p codec.Payload) bool { return p.Type == t.Type }); i >= 0 {
			t = ours.Payloads[i]
		}
		s.Payloads = append(s.Payloads, t)
	}
	return s
}

func (x *direct) refused(reason string) {
	if x.serving() && !x.session.HasProposal() {
		x.endServed()
		x.Tell(call.Event{Kind: call.Refuse, Reason: reason})
	}
}

func (x *direct) handle(e *call.Event) {
	switch e.Kind {
	case call.Offer:
		x.serve(e.Media)
	case call.Accept, call.Refuse:
		x.settle(e)
	case call.Change, call.Negotiate:
		x.Tell(call.Event{Kind: call.ChangeFailed, Reason: call.ErrNoBearer.Error()})
	}
}

// serve passes the partner's offer to the peer (Q.1912.5 §A.3.1.2.1).
func (x *direct) serve(m *call.Media) {
	s := &offer.Stream{Addr: m.Addr, Payloads: x.carried(m.Payloads), Ptime: m.Ptime}
	switch {
	case x.serving() || x.asking():
		x.Tell(call.Event{Kind: call.Refuse, Reason: busyChanging})
	case s.Payloads == nil:
		x.Tell(call.Event{Kind: call.Refuse, Reason: fmt.Sprintf("trunk %q takes only %v", x.config.Name, x.config.Codecs)})
	case x.in != nil && x.in.firstSDP.In(sdpPending):
		x.setServed(change)
		x.offerFirst(s)
	default:
		x.setServed(change)
		x.session.Propose(s)
	}
}

// refuseStream answers with port 0 after IPBCP Rejected (Q.1912.5 §A.3.1.2.4), and otherwise declines the offer.
func (x *direct) refuseStream(rejected bool, reason string) {
	tx := x.answerIn.request
	if !rejected || tx == nil {
		x.declineOffer(reason)
		return
	}
	x.answerIn.request = nil
	x.respondOK(tx, x.session.AppendRefusal(nil))
}

// settle takes the partner's answer (Q.1912.5 §A.3.1.2.2, §A.3.1.2.4).
func (x *direct) settle(e *call.Event) {
	asked, told := x.endAsked(), x.told
	x.told = nil
	if asked == noRequest {
		return
	}
	if e.Kind == call.Refuse || len(e.Media.Payloads) == 0 {
		if reason := "the other side refused the media: " + e.Reason; asked == change && x.session.ReceivedOffer() != nil {
			x.refuseStream(e.Media != nil, reason)
		} else if asked == correction {
			x.Fail(isup.CauseResourceUnavailable, reason)
		}
		return
	}
	ours := streamOf(e.Media)
	if asked == correction {
		moved := ours.Addr != x.session.Local().Addr
		if moved || ours.Payloads[0].Type != told.Payloads[0].Type {
			x.session.OfferAgain()
		}
	}
	x.agree(ours, told, ours.Payloads[0])
	switch {
	case x.session.ReceivedOffer() == told:
		x.acceptOffer()
	case x.session.ReceivedOffer() != nil: // a later INVITE of an overlap
		x.offered(x.session.ReceivedOffer())
	}
}

func (*direct) reconcile()           {}
func (*direct) solicit()             {}
func (*direct) resume()              {}
func (*direct) switched(codec.Codec) {}
