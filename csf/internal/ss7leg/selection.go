package ss7leg

import (
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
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
	sw := t.leg.trunk.sw
	t.codecs = sw.Lists.Keep(including(codec.Intersect(sw.Scratch.Codecs(), t.codecs, e.Codecs), c)).Codecs()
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
	inTime := t.codec.IsZero() || t.provisional != nil
	t.endProvisional()
	if inTime && !wasOffered(c, t.codecs) {
		t.failSetup(l.peer("selected %v, though we offered only %v", c, t.codecs))
		return
	}
	if !inTime { // a late selection, after we had taken the peer for one that does not negotiate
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

// wasOffered is tolerant of a peer that selects another type or other modes of an AMR that we offered.
func wasOffered(selected codec.Codec, offer codec.List) bool {
	return slices.ContainsFunc(offer, func(c codec.Codec) bool { return bearer.Alike(selected, c) })
}

// use may change available.
func (t *tunnel) use(c codec.Codec, available codec.List) {
	t.codec, t.codecs = c, t.leg.trunk.sw.Lists.Keep(including(available, c)).Codecs()
	t.leg.Tell(call.Event{Kind: call.Selected, Codec: c, Codecs: t.codecs})
}

// selectWithoutNegotiation settles the codec with a peer that selects none: what IPBCP has
// named already, if the trunk carries it, or else the trunk's G.711.
func (t *tunnel) selectWithoutNegotiation(named bool) {
	trunk := t.leg.trunk
	mayYetSelect := t.negotiated && t.nb && t.leg.state.In(awaitingACM)
	t.negotiated = false
	if mayYetSelect {
		t.useProvisionally()
		return
	}
	if named && !t.request.codec.IsZero() {
		c, ok := trunk.plain.Match(t.request.codec)
		// A data call cannot become speech, whatever the peer names.
		fitsCall := t.codecs[0] != codec.ClearMode || bearer.CanJoin(c, codec.ClearMode)
		if ok && fitsCall {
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

// selectionWait is how long after IPBCP a peer may take to select a codec. It must
// be short: a peer that selects none may be waiting for a COT, which waits for the codec.
const selectionWait = time.Second

// provisionalCodec is the wait for a selection that follows IPBCP. An Nb
// Request names no codec, so a peer can accept it first and select afterwards.
type provisionalCodec struct {
	tunnel *tunnel
	timer  timer.Timer
}

// useProvisionally lets the bearer come up in G.711, but does not commit the rest of the call to it yet.
func (t *tunnel) useProvisionally() {
	trunk := t.leg.trunk
	t.codec = t.codecs[0]
	if len(trunk.g711) > 0 {
		t.codec = trunk.g711[0]
	}
	t.endProvisional()
	t.provisional = &provisionalCodec{tunnel: t}
	trunk.sw.StartTimerFor(&t.provisional.timer, timer.Unlisted, selectionWait, t.provisional)
}

// Expired takes the peer for one that does not negotiate.
func (p *provisionalCodec) Expired(*timer.Timer) { p.tunnel.progressing() }

func (t *tunnel) progressing() {
	if t.provisional != nil {
		t.endProvisional()
		t.selectWithoutNegotiation(false)
	}
}

func (t *tunnel) endProvisional() {
	if t.provisional != nil {
		t.leg.trunk.sw.StopTimer(&t.provisional.timer)
		t.provisional = nil
	}
}
