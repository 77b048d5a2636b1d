package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

const busyChanging = "another codec change is under way"

func (r relay) handle(e *call.Event) {
	switch {
	case e.Kind == call.Selected:
		r.selected(e)
	case e.Kind == call.Change && r.asked == negotiation:
		r.negotiated(e.Codec)
	case e.Kind == call.Change || e.Kind == call.Negotiate:
		r.serve(e)
	case e.Kind == call.ChangeDone || e.Kind == call.ChangeFailed:
		r.changed(e)
	}
}

func (r relay) isAvailable(c codec.Codec) bool {
	_, ok := r.Available().Match(c)
	return ok
}

func (r relay) ask(kind request, e call.Event) {
	r.asked, r.target = kind, e.Codec
	r.Tell(e)
}

// askFor maps the peer's new offer to a codec modification, or to a mid-call
// negotiation if none of its codecs is among those still available.
func (r relay) askFor(list codec.List) {
	if r.serving != nothing { // ours met the peer's, and gives way
		r.serving, r.proposal = nothing, nil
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
func (r relay) takeJoinable(c codec.Codec, otherwise string) bool {
	if r.theirs == nil {
		return false
	}
	own, ok := call.Joinable(c, r.usable(&r.theirs.Stream, r.config.Codecs))
	if !ok {
		r.declineOffer(otherwise)
	}
	return ok && r.take(own)
}

// negotiated takes the partner's selection from the peer's offer.
func (r relay) negotiated(c codec.Codec) {
	r.asked = nothing
	reason := fmt.Sprintf("%v cannot be used on trunk %q", c, r.config.Name)
	if !r.takeJoinable(c, reason) {
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: reason})
		return
	}
	r.beyond = c
	r.Tell(call.Event{Kind: call.ChangeDone})
}

// changed takes the partner's answer to our request.
func (r relay) changed(e *call.Event) {
	asked, done := r.asked, e.Kind == call.ChangeDone
	r.asked = nothing
	if done && asked != nothing && asked != negotiation {
		r.beyond = r.target
	}
	switch {
	case asked == change || asked == negotiation:
		r.takeJoinable(r.beyond, "the other side cannot change the codec: "+e.Reason)
	case done || asked == nothing || r.joined():
	case asked == selection:
		if old, ok := call.Joinable(r.beyond, r.config.Codecs); ok {
			r.propose(r.offering(codec.List{old}))
		}
	default:
		r.Fail(isup.CauseResourceUnavailable,
			fmt.Sprintf("the peer on trunk %q chose %v, and the other side cannot change to it from %v: %s", r.config.Name, r.format, r.beyond, e.Reason))
	}
}

// serve maps the partner's modification or negotiation to a new offer.
func (r relay) serve(e *call.Event) {
	list, kind := e.Codecs, negotiation
	if e.Kind == call.Change {
		list, kind = codec.List{e.Codec}, change
	}
	list = r.carry(r.Switch(), list)
	_, unchanged := codec.Common(r.format, e.Codec)
	refusal := ""
	switch {
	case r.serving != nothing || r.asked != nothing:
		refusal = busyChanging
	case r.data:
		refusal = "a data call has no codec to change"
	case kind == change && e.Codec.IsZero():
		r.Tell(call.Event{Kind: call.ChangeDone})
	case kind == change && (unchanged || len(list) > 0 && list[0] == r.format) && r.exchange == idle && r.proposal == nil:
		r.target = e.Codec
		r.finishChange("")
	case len(list) == 0:
		refusal = fmt.Sprintf("trunk %q takes only %v", r.config.Name, r.config.Codecs)
	default:
		r.serving, r.target = kind, e.Codec
		r.propose(r.offering(list))
	}
	if refusal != "" {
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: refusal})
	}
}

// finishChange tells the partner whether its new codec can be joined to the peer's.
func (r relay) finishChange(otherwise string) {
	if !bearer.CanJoin(r.format, r.target) {
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: otherwise})
		return
	}
	r.beyond = r.target
	r.Tell(call.Event{Kind: call.ChangeDone})
}

func (r relay) refused(reason string) {
	if r.proposal != nil {
		return
	}
	served := r.serving
	r.serving = nothing
	if served == change {
		r.finishChange(reason)
	} else if served == negotiation {
		r.Tell(call.Event{Kind: call.ChangeFailed, Reason: reason})
	}
}

func (r relay) joined() bool { return r.format.IsZero() || bearer.CanJoin(r.format, r.beyond) }

// reconcile changes the partner's codec when the peer has chosen one that cannot be joined to it.
func (r relay) reconcile() {
	if r.answered && !r.joined() && r.asked == nothing && r.serving == nothing && r.proposal == nil && r.exchange == idle {
		r.ask(correction, call.Event{Kind: call.Change, Codec: r.format})
	}
}
