package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (r *relay) handle(e *call.Event) {
	switch {
	case e.Kind == call.Selected:
		r.selected(e)
	case e.Kind == call.Change && r.asked.In(negotiation):
		r.negotiated(e.Codec)
	case e.Kind == call.Change || e.Kind == call.Negotiate:
		r.serve(e)
	case e.Kind == call.ChangeDone || e.Kind == call.ChangeFailed:
		r.changed(e)
	}
}

func (r *relay) isAvailable(c codec.Codec) bool {
	_, ok := r.Available().Match(c)
	return ok
}

func (r *relay) ask(kind request, e call.Event) {
	r.setAsked(kind)
	r.target = e.Codec
	r.Tell(e)
}

// askFor maps the peer's new offer to a codec modification, or to a mid-call
// negotiation if none of its codecs is among those still available.
func (r *relay) askFor(list codec.List) {
	if r.serving() { // ours met the peer's, and gives way
		r.endServed()
		r.session.WithdrawProposal()
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: busyChanging})
	}
	for _, c := range list {
		if common, ok := r.Available().Match(c); ok {
			r.ask(change, call.Event{Kind: call.Change, Codec: common})
			return
		}
	}
	r.ask(negotiation, call.Event{Kind: call.Negotiate, Codecs: list})
}

// takeJoinable answers the peer's offer with a codec that can be joined to c, if it has one.
func (r *relay) takeJoinable(c codec.Codec, otherwise string) bool {
	if r.session.ReceivedOffer() == nil {
		return false
	}
	own, ok := call.Joinable(c, r.usable(&r.session.ReceivedOffer().Stream, r.config.Codecs))
	if !ok {
		r.declineOffer(otherwise)
	}
	return ok && r.take(own)
}

// negotiated takes the partner's selection from the peer's offer.
func (r *relay) negotiated(c codec.Codec) {
	r.endAsked()
	reason := fmt.Sprintf("%v cannot be used on trunk %q", c, r.config.Name)
	if !r.takeJoinable(c, reason) {
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: reason})
		return
	}
	r.partnerCodec = c
	r.Tell(call.Event{Kind: call.ChangeDone})
}

// changed takes the partner's answer to our request.
func (r *relay) changed(e *call.Event) {
	asked, done := r.endAsked(), e.Kind == call.ChangeDone
	if hadTarget := asked != noRequest && asked != negotiation; done && hadTarget {
		r.partnerCodec = r.target
	}
	switch {
	case asked == change || asked == negotiation:
		r.takeJoinable(r.partnerCodec, "the other side cannot change the codec: "+e.Reason)
	case done, asked == noRequest, r.joined():
	case asked == selection:
		if old, ok := call.Joinable(r.partnerCodec, r.config.Codecs); ok {
			r.session.Propose(r.offering(codec.List{old}))
		}
	default:
		r.Fail(isup.CauseResourceUnavailable,
			fmt.Sprintf("the peer on trunk %q chose %v, and the other side cannot change to it from %v: %s", r.config.Name, r.format, r.partnerCodec, e.Reason))
	}
}

// serve maps the partner's modification or negotiation to a new offer.
func (r *relay) serve(e *call.Event) {
	list, kind := e.Codecs, negotiation
	if e.Kind == call.Change {
		list, kind = codec.List{e.Codec}, change
	}
	list = r.carry(r.Switch(), list)
	_, unchanged := codec.Common(r.format, e.Codec)
	keepsFormat := unchanged || len(list) > 0 && list[0] == r.format
	refusal := ""
	switch {
	case r.serving() || r.asking():
		refusal = busyChanging
	case r.data:
		refusal = "a data call has no codec to change"
	case kind == change && e.Codec.IsZero():
		r.Tell(call.Event{Kind: call.ChangeDone})
	case kind == change && keepsFormat && r.sessionAtRest():
		r.target = e.Codec
		r.finishChange("")
	case len(list) == 0:
		refusal = fmt.Sprintf("trunk %q takes only %v", r.config.Name, r.config.Codecs)
	default:
		r.setServed(kind)
		r.target = e.Codec
		r.session.Propose(r.offering(list))
	}
	if refusal != "" {
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: refusal})
	}
}

// finishChange tells the partner whether its new codec can be joined to the peer's.
func (r *relay) finishChange(otherwise string) {
	if !bearer.CanJoin(r.format, r.target) {
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: otherwise})
		return
	}
	r.partnerCodec = r.target
	r.Tell(call.Event{Kind: call.ChangeDone})
}

func (r *relay) refused(reason string) {
	if r.session.HasProposal() {
		return
	}
	switch r.endServed() {
	case change:
		r.finishChange(reason)
	case negotiation:
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: reason})
	}
}

func (r *relay) sessionAtRest() bool { return r.session.Stable() && !r.session.HasProposal() }

func (r *relay) joined() bool { return r.format.IsZero() || bearer.CanJoin(r.format, r.partnerCodec) }

// reconcile changes the partner's codec when the peer has chosen one that cannot be joined to it.
func (r *relay) reconcile() {
	if !r.answered() || r.joined() {
		return
	}
	if changing := r.asking() || r.serving(); !changing && r.sessionAtRest() {
		r.ask(correction, call.Event{Kind: call.Change, Codec: r.format})
	}
}
