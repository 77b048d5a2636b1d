package ss7leg

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// partnerSelected narrows the caller's offer to what the rest of the call left of it.
func (t *tunnel) partnerSelected(e *call.Event) {
	c, ok := call.Joinable(e.Codec, t.codecs)
	if !ok {
		t.leg.Fail(isup.CauseResourceUnavailable, t.leg.trunk.cannotJoin(e.Codec, t.codecs))
		return
	}
	t.codec = c
	t.codecs = including(codec.Intersect(t.codecs[:0], t.codecs, e.Codecs), c)
}

func (t *tunnel) selection(d *batase.Data) bool {
	if t.negotiated {
		d.Codec, d.Codecs = t.codec, t.codecs
	}
	return !t.codec.IsZero()
}

// awaitsSelection reports whether the peer has yet to settle the codec of an outgoing leg.
func (t *tunnel) awaitsSelection() bool { return !t.leg.IsCalling() && t.codec.IsZero() }

// including makes sure that the codec in use is among those available.
func including(available codec.List, c codec.Codec) codec.List {
	if _, ok := available.Match(c); !ok {
		return slices.Insert(available, 0, c)
	}
	return available
}

// isSelection reports whether a Single Codec from the peer is its selection,
// whatever action it came with, and is news.
func (t *tunnel) isSelection(c codec.Codec) bool {
	awaited := !t.leg.IsCalling() && t.leg.state.In(seized, awaitingACM, awaitingAnswer) && t.codecs[0] != codec.ClearMode
	repeated := c == t.codec && t.negotiated
	return awaited && !c.IsZero() && !repeated
}

// peerSelected takes the selection that comes back on an outgoing leg.
func (t *tunnel) peerSelected(c codec.Codec, available codec.List) {
	l := t.leg
	if _, offered := t.codecs.Match(c); !offered && t.codec.IsZero() {
		t.failSetup(l.peer("selected %v, though we offered only %v", c, t.codecs))
		return
	}
	if !t.codec.IsZero() { // a late selection, after we had taken the peer for one that does not negotiate
		t.codecs = l.trunk.carried(t.nb)
	}
	t.negotiated = true
	t.use(c, codec.Intersect(l.trunk.sw.Scratch.Codecs(), available, t.codecs))
	if t.established() && t.carries(c) {
		t.reconnect()
	} else {
		t.restart()
	}
}

func (t *tunnel) use(c codec.Codec, available codec.List) {
	t.codec, t.codecs = c, including(slices.Clone(available), c)
	t.leg.Tell(call.Event{Kind: call.Selected, Codec: c, Codecs: t.codecs})
}

// selectWithoutNegotiation settles the codec with a peer that selects none: what IPBCP has
// named already, if the trunk carries it, or else the trunk's G.711.
func (t *tunnel) selectWithoutNegotiation(named bool) {
	trunk := t.leg.trunk
	t.negotiated = false
	if c, ok := t.request.Payload.Codec(); named && ok {
		c, ok = trunk.plain.Match(c)
		if ok {
			t.use(c, nil)
			return
		}
	}
	switch {
	case t.codecs[0] == codec.ClearMode:
		t.use(codec.ClearMode, nil)
	case len(trunk.g711) == 0:
		t.failSetup(trunk.noG711())
	default:
		t.use(trunk.g711[0], nil)
	}
}
