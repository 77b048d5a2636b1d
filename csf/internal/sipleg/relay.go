package sipleg

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/isup"
)

// relay is the media of a gateway of type 1 or 3, which ends the peer's stream itself.
type relay struct {
	requests
	// format is the codec in SDP, and partnerCodec the one on the partner's side.
	format, partnerCodec codec.Codec
	// target is the codec of a change under way.
	target codec.Codec
	// answeredOffer is our offer that the peer's description answers, or nil if that is an offer itself.
	answeredOffer *offer.Stream
	// offeredSoFar keeps each payload type to its meaning for the whole session (RFC 3264 §8.3.2).
	offeredSoFar offer.Stream
	// data says that the stream is 64 kbit/s that must pass untouched.
	data bool
}

var clearMode = codec.List{codec.ClearMode}

func isData(setup *call.Setup) bool {
	return call.IsData(call.Medium(&setup.IAM)) || slices.Equal(setup.Codecs, clearMode)
}

// carry returns what the trunk can offer for a partner's list.
func (s *settings) carry(sw *call.Switch, list codec.List) codec.List {
	own := s.carriable
	if len(list) == 0 {
		own = s.config.Codecs
	}
	return slices.DeleteFunc(call.Carry(sw.Scratch.Codecs(), list, own), func(c codec.Codec) bool {
		_, ok := c.Payload()
		return !ok || c == codec.ClearMode
	})
}

// keepFaxOnG711 keeps a fax call to G.711 if its list has that, since the relay has no
// T.38 and a modem does not survive compression.
func keepFaxOnG711(iam *isup.Message, list codec.List) codec.List {
	if !sipmap.IsFax(iam) || !slices.ContainsFunc(list, codec.Codec.IsG711) {
		return list
	}
	return slices.DeleteFunc(list, func(c codec.Codec) bool { return !c.IsG711() })
}

// usable returns those of a stream's codecs that the call can use.
func (r *relay) usable(s *offer.Stream, supported codec.List) codec.List {
	if r.data {
		supported = codec.List{r.format}
	}
	return slices.DeleteFunc(s.Codecs(r.Switch().Scratch.Codecs(), supported), func(c codec.Codec) bool {
		if r.data {
			return c != r.format
		}
		return c == codec.ClearMode
	})
}

func (r *relay) noCommonCodec(d *offer.Description) string {
	if r.data {
		return r.lacksCodec(d, codec.List{r.format})
	}
	return r.lacksCodec(d, r.config.Codecs)
}

func (r *relay) reserve() bool {
	termination, ok := r.Reserve(bearer.Spec{Kind: bearer.RTP, Latching: r.config.Latching})
	if r.out != nil {
		r.out.earlyMedia.watched = termination.WatchesMedia
	}
	return ok
}

func (r *relay) offering(list codec.List) *offer.Stream {
	earlier := []*offer.Stream{r.session.Local()}
	if remote := r.session.Remote(); remote != nil {
		earlier = append(earlier, &remote.Stream)
	}
	payloads := offer.Offering(list, append(earlier, &r.offeredSoFar)...)
	for _, p := range payloads {
		if !slices.ContainsFunc(r.offeredSoFar.Payloads, func(old codec.Payload) bool { return old.Type == p.Type }) {
			r.offeredSoFar.Payloads = append(r.offeredSoFar.Payloads, p)
		}
	}
	return &offer.Stream{Addr: r.Local, Payloads: payloads}
}

// connect points the termination at the peer's stream, with one of its codecs.
func (r *relay) connect(d *offer.Description, c codec.Codec) error {
	p, _ := d.Carrier(c)
	stream := bearer.Stream{
		Remote: d.Addr, Codec: c, PayloadType: p.Type, Ptime: d.Ptime, OctetAlign: p.OctetAligned(),
		DetectDigits: !r.data, Hold: d.Direction&offer.Receive == 0, RTCP: d.RTCP, WatchMedia: r.awaitsAnswer(),
		PeerSilent: d.Direction&offer.Send == 0,
	}
	if events, ok := d.Events(c.ClockRate()); r.data {
		stream.Codec = codec.ClearMode
	} else if ok {
		stream.EventType, stream.UnlistedEvents = events.Type, offer.Unlisted(events)
		if events.ClockRate != c.ClockRate() {
			stream.EventClockRate = uint16(events.ClockRate)
		}
	}
	if !r.data {
		r.listReceived(&stream, d)
	}
	if d.Addr.Addr().IsUnspecified() {
		stream.Remote = r.Remote
	}
	if stream.Remote.IsValid() {
		if err := r.Connect(stream); err != nil {
			return err
		}
	}
	r.format = c
	payloads := d.Accepting(c)
	if r.answeredOffer != nil {
		payloads = r.answeredOffer.InOurTerms(payloads)
	}
	r.session.Agree(offer.Stream{Addr: r.Local, Payloads: payloads}, d)
	return nil
}

func (r *relay) resume() {
	if in := r.in; in.state.In(incomingDeferred) && in.hasOffer && !r.session.Preconditions().Awaited() {
		r.Switch().StopTimer(&r.guard)
		r.dialWith(in.iam, codec.List{r.format})
	}
}

// awaitPreconditions answers the offer without the called side, whose IAM must wait (Q.1912.5 §6.1.2 2 b).
func (r *relay) awaitPreconditions(iam *isup.Message, c codec.Codec) {
	r.in.iam, r.partnerCodec = iam.Clone(), c
	r.setIncoming(incomingDeferred)
	r.Switch().StartTimer(&r.guard, provision.TBearer, r.Leg)
	r.take(c)
}

// preferLaw puts the law of the user service information first, for a caller that cannot negotiate (Q.1912.5 table 26).
func (r *relay) preferLaw(iam *isup.Message, list codec.List) codec.List {
	law, named := call.Law(iam)
	if named && len(list) == 1 && list[0].IsG711() && list[0] != law && slices.Contains(r.config.Codecs, law) {
		return codec.List{law, list[0]}
	}
	return list
}

func (r *relay) dial(iam *isup.Message, d *offer.Description) {
	var offered sipmap.Media
	if d != nil {
		offered = sipmap.Media{Codecs: d.Codecs(r.Switch().Scratch.Codecs(), r.config.Codecs), Bandwidth: d.Bandwidth, Fax: d.Fax}
	}
	// Q.1912.5 §6.1.1 leaves the medium to local policy, so it is settled before any answer.
	r.tables.SetMedium(iam, offered)
	if call.IsData(call.Medium(iam)) {
		r.data, r.format = true, sipmap.DataFormat(iam)
	}
	list := codec.List{r.format}
	if d != nil {
		list = r.usable(&d.Stream, r.config.Codecs)
	} else if !r.data {
		list = r.carry(r.Switch(), r.config.Codecs)
	}
	list = keepFaxOnG711(iam, list)
	switch {
	case len(list) == 0 && d != nil:
		r.declineOffer(r.noCommonCodec(d))
	case !r.reserve():
	case d == nil && r.in.reliability != unreliable:
		r.deferIAM(iam, r.offering(list))
	case r.config.DeferIAM && r.session.Preconditions().Awaited():
		r.awaitPreconditions(iam, list[0])
	default:
		r.dialWith(iam, list)
	}
}

func (r *relay) dialWith(iam *isup.Message, list codec.List) {
	if r.data {
		list = clearMode
	}
	r.dialOn(iam, call.Setup{Codecs: list})
}

// begin selects at once, since the bearer before this node cannot wait for the peer.
func (r *relay) begin(setup *call.Setup) *offer.Stream {
	list := clearMode
	r.data = isData(setup)
	if !r.data {
		list = keepFaxOnG711(&setup.IAM, r.carry(r.Switch(), setup.Codecs))
		r.Offering(list)
	}
	if !r.reserve() {
		return nil
	}
	r.partnerCodec = list[0]
	r.Tell(call.Event{Kind: call.Selected, Codec: list[0], Codecs: list})
	if r.data {
		r.format = sipmap.DataFormat(&setup.IAM)
		list, r.partnerCodec = codec.List{r.format}, r.format
	}
	if r.config.LateOffer {
		return nil
	}
	return r.offering(r.preferLaw(&setup.IAM, list))
}

// selected takes the codec that the called side has chosen.
func (r *relay) selected(e *call.Event) {
	r.partnerCodec = e.Codec
	if r.data {
		r.partnerCodec = r.format
	}
	d := cmp.Or(r.session.ReceivedOffer(), r.session.Remote())
	list := codec.List{r.format}
	if d != nil {
		list = r.usable(&d.Stream, r.tolerated)
	} else if !r.data {
		list = r.carry(r.Switch(), append(append(r.Switch().Scratch.Codecs(), e.Codec), e.Codecs...))
	}
	own, ok := call.Joinable(r.partnerCodec, list)
	switch {
	case !ok:
		r.refuse(488, isup.CauseResourceUnavailable, fmt.Sprintf("the called side selected %v, and the caller on trunk %q has only %v", e.Codec, r.config.Name, list))
	case d == nil:
		r.offerFirst(r.offering(list))
	case r.session.ReceivedOffer() != nil:
		r.take(own)
	case own != r.format:
		// The peer's answer allows the codec, but did not put it first.
		if err := r.connect(d, own); err != nil {
			r.FailWith(err)
		}
		r.session.OfferAgain()
	}
}

// take accepts the peer's offer with one of its codecs.
func (r *relay) take(c codec.Codec) bool {
	r.answeredOffer = nil
	if err := r.connect(r.session.ReceivedOffer(), c); err != nil {
		r.declineOffer(err.Error())
		return false
	}
	r.acceptOffer()
	return true
}

func alike(want codec.Codec, list codec.List) (codec.Codec, bool) {
	c, ok := call.Joinable(want, list)
	_, common := codec.Common(c, want)
	return c, ok && common
}

func (r *relay) offered(d *offer.Description) {
	list := r.usable(&d.Stream, r.config.Codecs)
	if kept := r.usable(&d.Stream, codec.List{r.format}); len(kept) > 0 && !r.format.IsZero() {
		list = kept
	}
	same, isSame := alike(r.partnerCodec, list)
	converted, converts := call.Joinable(r.partnerCodec, list)
	refusable := r.answerIn.request != nil
	mayAsk := r.answered() && refusable && !r.asking()
	switch {
	case len(list) == 0:
		r.declineOffer(r.noCommonCodec(d))
	case r.partnerCodec.IsZero() && !refusable: // Selected will answer it
	case isSame:
		r.take(same)
	case list[0] == r.format:
		r.take(r.format)
	case mayAsk && (!converts || r.isAvailable(converted)):
		r.askFor(list)
	case converts:
		r.take(converted)
	case r.answerIn.acknowledge != nil: // it cannot be refused, so reconcile follows
		r.take(list[0])
	default:
		r.declineOffer(fmt.Sprintf("the call cannot change from %v to %v now", r.format, list))
	}
}

func (r *relay) agreed(ours *offer.Stream, d *offer.Description) {
	list := r.usable(&d.Stream, r.tolerated)
	if len(list) == 0 {
		r.refuse(488, isup.CauseResourceUnavailable, r.noCommonCodec(d))
		return
	}
	want, served := r.partnerCodec, noRequest
	if !r.session.HasProposal() { // or the partner's request has not gone yet
		served = r.endServed()
	}
	if served == change {
		want = r.target
	}
	own, joins := call.Joinable(want, list)
	if !joins || served == negotiation {
		own = list[0]
	}
	// The peer may send a favourite that we could only drop, so one more offer names just ours.
	bothPreferOwn := own == list[0] && ours.Payloads[0].Carries(own)
	hasOther := slices.ContainsFunc(list, func(c codec.Codec) bool { return !bearer.CanJoin(c, own) })
	ambiguous := !bothPreferOwn && hasOther && len(r.usable(ours, r.tolerated)) > 1
	r.answeredOffer = ours
	if err := r.connect(d, own); err != nil {
		r.FailWith(err)
		return
	}
	if ambiguous {
		r.session.OfferAgain()
	}
	switch {
	case r.in != nil && r.in.state.In(incomingDeferred):
		r.dialWith(r.in.iam, list)
	case served == negotiation:
		r.ask(selection, call.Event{Kind: call.Change, Codec: own, Codecs: list})
	case served == change:
		r.finishChange(fmt.Sprintf("the peer on trunk %q answered with %v", r.config.Name, own))
	}
}

// lacksCodec words why a description is of no use to a call that takes some codecs.
func (s *settings) lacksCodec(d *offer.Description, takes codec.List) string {
	if d.Fax && (len(d.Payloads) == 0 || sdptext.IsFaxPayload(d.Payloads[0])) {
		return fmt.Sprintf("the peer on trunk %q wants T.38: %v", s.config.Name, call.ErrFax)
	}
	var names []string
	for _, p := range d.Payloads {
		names = append(names, fmt.Sprintf("%d %.20s", p.Type, p.Name))
	}
	return fmt.Sprintf("no common codec: trunk %q takes %v over RTP/AVP, and its peer's SDP has %q", s.config.Name, takes, names)
}
