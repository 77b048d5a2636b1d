package ss7leg

import (
	"cmp"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
)

// receive takes the peer's actions.
func (c *change) receive(d *batase.Data) {
	l := c.tunnel.leg
	switch a := d.Action; {
	case a == batase.ModifyCodec || a == batase.MidCallNegotiation:
		c.requested(d)
	case a == batase.ModifyToSelectedCodec && c.state.In(sentNegotiate):
		c.peerModifies(d, c.codecs)
	case a == batase.ModifyToSelectedCodec:
		l.sendAction(batase.CodecModificationFailure)
	case a == batase.CodecModified && c.state.In(sentModify):
		c.peerAgreed()
	case c.state.In(restoring) && a != batase.MidCallNegotiationFailure:
		c.enter(steady)
	case a == batase.CodecModificationFailure && c.state.In(sentModify),
		a == batase.MidCallNegotiationFailure && c.state.In(sentNegotiate):
		c.enter(steady)
		c.tellFailed(l.peer("refused the codec change"))
	}
}

// prevails reports whether our request wins over the peer's, which crossed it:
// modification beats negotiation, and otherwise the one in the call's direction wins.
func (c *change) prevails(peerModifies bool) bool {
	weModify := !c.state.In(sentNegotiate)
	if weModify != peerModifies {
		return weModify
	}
	return !c.tunnel.leg.IsCalling()
}

// requested takes the peer's request. Of two that cross, the winner discards the other.
func (c *change) requested(d *batase.Data) {
	t, modifies := c.tunnel, d.Action == batase.ModifyCodec
	if c.awaitsPeer() {
		if c.prevails(modifies) {
			return
		}
		if !c.state.In(restoring) {
			c.tellFailed(t.leg.peer("asked for a codec change that crossed ours, and prevails"))
		}
		c.enter(steady)
	}
	if c.state.In(modifyingForPeer) { // the change that it was for is superseded
		t.close()
		c.enter(steady)
	}
	switch ready := c.possible(); {
	case ready && modifies:
		c.peerModifies(d, c.choices(cmp.Or(d.Codec, t.codec), d.Codecs))
	case modifies:
		t.leg.sendAction(batase.CodecModificationFailure)
	default:
		usable := codec.Intersect(nil, d.Codecs, t.leg.trunk.carried(t.nb))
		if !ready || len(usable) == 0 {
			t.leg.sendAction(batase.MidCallNegotiationFailure)
			return
		}
		c.codecs = usable
		c.enter(gotNegotiate)
		t.leg.Tell(call.Event{Kind: call.Negotiate, Codecs: usable})
	}
}

func (c *change) peerModifies(d *batase.Data, choices codec.List) {
	t := c.tunnel
	want := cmp.Or(d.Codec, t.codec)
	_, ok := choices.Match(want)
	empty := d.Codec.IsZero() && len(d.Codecs) == 0
	if !ok || empty {
		if c.state.In(sentNegotiate) {
			c.tellFailed(t.leg.peer("selected %v, though we offered only %v", want, choices))
		}
		c.enter(steady)
		t.leg.sendAction(batase.CodecModificationFailure)
		return
	}
	c.aim(want, d.Codecs, choices)
	e := call.Event{Kind: call.Change, Codec: want}
	if len(d.Codecs) > 0 {
		e.Codecs = c.codecs
	}
	c.enter(gotModify)
	t.leg.Tell(e)
}
