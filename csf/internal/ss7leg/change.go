package ss7leg

import (
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// change runs codec modification and mid-call codec negotiation on one leg (Q.1902.4 §10.4).
type change struct {
	tunnel *tunnel
	state  fsm.Machine[changeState]
	// codec and codecs are what the change under way leads to.
	codec  codec.Codec
	codecs codec.List
	// previous is what the last change replaced. It may be asked for again, when that change fails further on.
	previous struct {
		codec  codec.Codec
		codecs codec.List
	}
	guard timer.Timer
}

type changeState uint8

const (
	steady changeState = iota
	// The peer's answer is awaited.
	sentModify
	sentNegotiate
	restoring
	// The peer has agreed, and the answer to our IPBCP Request is awaited.
	modifyingBearer
	// We have agreed, the peer sent no Request, and the answer to ours is awaited.
	modifyingForPeer
	// The partner's answer is awaited.
	gotModify
	gotNegotiate
)

var changeStates = fsm.Table[changeState]{Machine: "codec change", States: []fsm.State[changeState]{
	steady:           {Name: "steady", Next: []changeState{sentModify, sentNegotiate, gotModify, gotNegotiate, modifyingForPeer}},
	sentModify:       {Name: "modification-sent", Next: []changeState{steady, modifyingBearer, restoring}},
	sentNegotiate:    {Name: "negotiation-sent", Next: []changeState{steady, gotModify}},
	restoring:        {Name: "restoring", Next: []changeState{steady}},
	modifyingBearer:  {Name: "modifying-bearer", Next: []changeState{steady, restoring}},
	modifyingForPeer: {Name: "modifying-bearer-for-peer", Next: []changeState{steady}},
	gotModify:        {Name: "modification-received", Next: []changeState{steady}},
	gotNegotiate:     {Name: "negotiation-received", Next: []changeState{steady, sentModify}},
}}

func (t *tunnel) changes() *change {
	if t.change == nil {
		t.change = &change{tunnel: t}
	}
	return t.change
}

func (t *tunnel) changing(state changeState) bool { return t.change != nil && t.change.state.In(state) }

// followsChange reports whether our open Request is for a change of codec.
func (t *tunnel) followsChange() bool {
	return t.changing(modifyingBearer) || t.changing(modifyingForPeer)
}

func (c *change) awaitsPeer() bool { return c.state.In(sentModify, sentNegotiate, restoring) }

// possible reports whether a change may begin.
func (c *change) possible() bool {
	t := c.tunnel
	bearerSteady := t.role.up() && t.state.In(ipbcpEstablished)
	callAllows := t.negotiated && t.leg.state.In(answered)
	return c.state.In(steady) && bearerSteady && callAllows
}

func (c *change) enter(state changeState) {
	sw := c.tunnel.leg.trunk.sw
	changeStates.Enter(&c.state, state, c.tunnel.leg)
	if c.awaitsPeer() {
		sw.StartTimer(&c.guard, provision.TCodec, c)
	} else {
		sw.StopTimer(&c.guard)
	}
}

func (c *change) send(action batase.Action, single codec.Codec, list codec.List) {
	d := c.tunnel.leg.trunk.newBAT()
	d.Action, d.Codec, d.Codecs = action, single, list
	c.tunnel.leg.sendBAT(d)
}

func (c *change) tellFailed(reason string) {
	c.tunnel.leg.Tell(call.Event{Kind: call.ChangeFailed, Reason: reason})
}

// choices returns the list from which a modification to want may choose. Only
// one that undoes the last, and so brings its list back, may go beyond those available.
func (c *change) choices(want codec.Codec, list codec.List) codec.List {
	_, available := c.tunnel.codecs.Match(want)
	undoes := len(list) > 0 && bearer.CanJoin(want, c.previous.codec)
	if undoes && !available {
		return c.previous.codecs
	}
	return c.tunnel.codecs
}

// aim sets the goal of a modification: a codec of choices, and if list is not empty, only those of it.
func (c *change) aim(selected codec.Codec, list, choices codec.List) {
	c.codec, c.codecs = selected, slices.Clone(choices)
	if len(list) > 0 {
		c.codecs = including(codec.Intersect(nil, list, choices), selected)
	}
}

// handle takes the partner's events.
func (c *change) handle(e *call.Event) {
	t := c.tunnel
	request := e.Kind == call.Change || e.Kind == call.Negotiate
	switch {
	case c.state.In(gotNegotiate) && e.Kind == call.Change:
		c.modify(batase.ModifyToSelectedCodec, e, c.codecs)
	case request && !c.possible():
		c.tellFailed(fmt.Sprintf("the call on trunk %q is not ready for a codec change", t.leg.trunk.config.Name))
	case e.Kind == call.Change:
		c.modify(batase.ModifyCodec, e, c.choices(e.Codec, e.Codecs))
	case e.Kind == call.Negotiate:
		c.negotiate(e.Codecs)
	case c.state.In(gotModify) && e.Kind == call.ChangeDone:
		c.enter(steady)
		c.previous.codec, c.previous.codecs = t.codec, t.codecs
		t.codec, t.codecs = c.codec, c.codecs
		if t.carries(t.codec) {
			t.reconnect()
		} else { // the peer's Request should follow
			t.leg.trunk.sw.StartTimer(&c.guard, provision.TBearer, c)
		}
		t.leg.sendAction(batase.CodecModified)
	case c.state.In(gotModify) && e.Kind == call.ChangeFailed:
		c.enter(steady)
		t.leg.sendAction(batase.CodecModificationFailure)
	case c.state.In(gotNegotiate) && e.Kind == call.ChangeFailed:
		c.enter(steady)
		t.leg.sendAction(batase.MidCallNegotiationFailure)
	}
}

func (c *change) modify(action batase.Action, e *call.Event, choices codec.List) {
	t := c.tunnel
	selected, ok := call.Joinable(e.Codec, choices)
	if !ok {
		if c.state.In(gotNegotiate) {
			c.enter(steady)
			t.leg.sendAction(batase.MidCallNegotiationFailure)
		}
		c.tellFailed(fmt.Sprintf("%v is not among the codecs available on trunk %q (%v); a new negotiation could add it",
			e.Codec, t.leg.trunk.config.Name, choices))
		return
	}
	c.aim(selected, e.Codecs, choices)
	var list codec.List
	if action == batase.ModifyToSelectedCodec || !slices.Equal(c.codecs, t.codecs) {
		list = c.codecs
	} else if selected == t.codec {
		t.leg.Tell(call.Event{Kind: call.ChangeDone})
		return
	}
	c.enter(sentModify)
	c.send(action, selected, list)
}

func (c *change) negotiate(offer codec.List) {
	trunk := c.tunnel.leg.trunk
	c.codecs = call.Carry(nil, offer, trunk.carried(c.tunnel.nb))
	if len(c.codecs) == 0 {
		c.tellFailed(trunk.noCommonCodec(offer, trunk.carried(c.tunnel.nb)))
		return
	}
	c.enter(sentNegotiate)
	c.send(batase.MidCallNegotiation, codec.Codec{}, c.codecs)
}

// peerAgreed has the bearer follow, by a new Request where the payload changes.
func (c *change) peerAgreed() {
	t := c.tunnel
	c.previous.codec, c.previous.codecs = t.codec, t.codecs
	if t.carries(c.codec) {
		t.codec = c.codec
		t.reconnect()
		c.bearerFollowed("")
		return
	}
	c.request(modifyingBearer)
}

// request asks for the payload of the codec that the change leads to.
func (c *change) request(state changeState) {
	t := c.tunnel
	c.enter(state)
	d := t.leg.trunk.newBAT()
	t.requestFor(d, c.codec)
	t.leg.sendBAT(d)
}

// requestEnded takes what our IPBCP Request came to.
func (c *change) requestEnded(o outcome) {
	if o.kind == requested && c.tunnel.request.carries(c.codec) {
		o.reason = "" // the Request that displaced ours asks for the same
	}
	c.bearerFollowed(o.reason)
}

// bearerFollowed ends a modification, which has failed if there is a reason.
func (c *change) bearerFollowed(reason string) {
	t := c.tunnel
	switch {
	case c.state.In(modifyingForPeer):
		c.enter(steady)
		if reason != "" {
			t.leg.Warn("the bearer did not follow the peer's codec change", zap.String("reason", reason))
		}
	case reason != "":
		c.restore(reason)
	default:
		c.enter(steady)
		t.codec, t.codecs = c.codec, c.codecs
		t.leg.Tell(call.Event{Kind: call.ChangeDone})
	}
}

// restore takes a peer that may have changed back to the old codec.
func (c *change) restore(reason string) {
	c.enter(restoring)
	c.send(batase.ModifyCodec, c.tunnel.codec, c.tunnel.codecs)
	c.tellFailed(reason)
}

// Expired gives our change up, so that the call and the old codec stay, or
// sends the Request that the peer's change still lacks.
func (c *change) Expired(*timer.Timer) {
	t := c.tunnel
	reason := t.leg.timeoutReason(provision.TCodec, "did not answer the codec change")
	switch c.state.State() {
	case steady:
		if !t.carries(t.codec) && t.state.In(ipbcpEstablished) {
			c.codec = t.codec
			c.request(modifyingForPeer)
		}
	case sentModify:
		c.restore(reason)
	case sentNegotiate:
		c.tellFailed(reason)
		fallthrough
	default:
		c.enter(steady)
	}
}
