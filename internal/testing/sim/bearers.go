package sim

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/isup"
)

// bearers is a node's simulated bearer control. It carries no media, but keeps
// what call control told it, and notes any misuse.
type bearers struct {
	node *Node
	live map[bearer.Handle]*termination
	last bearer.Handle
	// ports, unless zero, bounds the RTP terminations.
	ports int
	// leak is a planted fault: the release of this termination is ignored.
	leak bearer.Handle
}

type termination struct {
	owner     *bearers
	handle    bearer.Handle
	spec      bearer.Spec
	local     netip.AddrPort
	stream    bearer.Stream
	connected bool
	// joined is the other side of the call, and far the other end of an AAL1 bearer.
	joined, far *termination
	flow        bearer.Flow
}

func newBearers(n *Node) *bearers {
	b := &bearers{node: n, live: map[bearer.Handle]*termination{}}
	if n.bearers != nil {
		b.last = n.bearers.last
	}
	return b
}

func addressOf(pc provision.PointCode) netip.Addr {
	return netip.AddrFrom4([4]byte{127, 0, 0, byte(pc)})
}

// speechBase is the first port of a node's ISUP circuits to a peer.
func speechBase(own, peer provision.PointCode) netip.AddrPort {
	return netip.AddrPortFrom(addressOf(own), 1000+100*uint16(peer))
}

func (b *bearers) Reserve(spec *bearer.Spec) (bearer.Termination, error) {
	inUse := 0
	for _, t := range b.live {
		if t.spec.Kind == bearer.RTP {
			inUse++
		}
		if spec.Local.IsValid() && t.local == spec.Local {
			b.node.net.violate("%s reserved %v twice", b.node.name, spec.Local)
		}
	}
	if spec.Kind == bearer.RTP && b.ports > 0 && inUse >= b.ports {
		return bearer.Termination{}, errors.New("no media port is free")
	}
	b.last++
	t := &termination{owner: b, handle: b.last, spec: *spec, local: spec.Local}
	if spec.Kind != bearer.Line && !t.local.IsValid() {
		t.local = netip.AddrPortFrom(addressOf(b.node.settings.Node.PointCode), 20000+2*uint16(b.last%20000))
	}
	b.live[t.handle] = t
	return bearer.Termination{Handle: t.handle, Local: t.local, BNCID: uint32(t.handle), ReportsNb: true, WatchesMedia: true}, nil
}

func (b *bearers) get(h bearer.Handle) *termination {
	t := b.live[h]
	if t == nil {
		b.node.net.violate("%s used termination %d, which is not reserved", b.node.name, h)
		return &termination{owner: b}
	}
	return t
}

func (b *bearers) Connect(h bearer.Handle, s *bearer.Stream) error {
	t := b.get(h)
	if s.Codec.IsZero() {
		b.node.net.violate("%s connected termination %d without a codec", b.node.name, h)
	}
	t.stream, t.connected = *s, true
	net := b.node.net
	switch {
	case t.spec.Kind == bearer.AAL1 && !s.IWFAddress.IsZero():
		net.after(net.delay(), t.setUpATM)
	case s.Nb && !s.Initiator:
		t.awaitInitialisation()
	case s.Nb:
		if far := net.terminationAt(s.Remote); far != nil && far.connected {
			far.awaitInitialisation()
		}
	case s.Check:
		const toneReturns = 100 * time.Millisecond
		net.after(toneReturns+2*net.faults.delay, func() {
			if far := net.terminationAt(t.stream.Remote); far != nil && far.stream.Loop {
				t.report(bearer.Event{Kind: bearer.Up})
			}
		})
	}
	return nil
}

// awaitInitialisation reports Nb as up if the far end is there to initialise it.
// A scripted peer has no terminations; its script says "bearers".
func (t *termination) awaitInitialisation() {
	net := t.owner.node.net
	far := net.terminationAt(t.stream.Remote)
	if far != nil && far.connected && far.stream.Initiator && far.stream.Remote == t.local {
		net.after(net.delay(), func() { t.report(bearer.Event{Kind: bearer.Up}) })
	}
}

func (t *termination) setUpATM() {
	for _, n := range t.owner.node.net.nodes {
		far := n.bearers.live[bearer.Handle(t.stream.BNCID)]
		if far != nil && batase.NSAPFromIP(far.local.Addr()) == t.stream.IWFAddress && far.spec.Awaits && far.far == nil && t.isLive() {
			t.far, far.far = far, t
			far.report(bearer.Event{Kind: bearer.Up})
			t.report(bearer.Event{Kind: bearer.Up})
			return
		}
	}
	t.report(bearer.Event{Kind: bearer.Failed, Cause: isup.CauseResourceUnavailable, Reason: "the peer knows no such BNC-ID"})
}

func (t *termination) isLive() bool { return t.owner.node.bearers.live[t.handle] == t }

func (t *termination) report(e bearer.Event) {
	if node := t.owner.node; node.bearers == t.owner {
		e.Call, e.Handle = t.spec.Call, t.handle
		node.csf.HandleBearer(e)
	}
}

func (n *Net) terminationAt(addr netip.AddrPort) *termination {
	for _, node := range n.nodes {
		for _, t := range node.bearers.live {
			if t.local == addr {
				return t
			}
		}
	}
	return nil
}

func (b *bearers) Join(calling, called bearer.Handle, flow bearer.Flow) {
	x, y := b.get(calling), b.get(called)
	x.joined, y.joined, x.flow, y.flow = y, x, flow, flow
}

func (b *bearers) Signal(h bearer.Handle, s bearer.Signal) error {
	t := b.get(h)
	if t.spec.Kind == bearer.Line {
		return nil
	}
	if !t.stream.Codec.IsG711() && t.stream.EventType == 0 {
		return errors.New("the codec cannot carry tones")
	}
	net := b.node.net
	switch {
	case s.Stop:
		net.recordf("%s: stops playing", b.node.name)
	case s.Duration == 0:
		net.recordf("%s: plays %v", b.node.name, s.Type)
	default:
		net.recordf("%s: plays %v for %v", b.node.name, s.Type, s.Duration)
	}
	if _, isDigit := s.Type.Digit(); isDigit && !s.Stop {
		net.after(s.Duration, func() {
			if far := net.terminationAt(t.stream.Remote); far != nil && far.stream.DetectDigits {
				far.report(bearer.Event{Kind: bearer.Digit, Signal: s})
			}
		})
	}
	return nil
}

func (b *bearers) Stats(h bearer.Handle, _ *bearer.Stats) { b.get(h) }

func (b *bearers) Release(h bearer.Handle, _ isup.CauseValue, _ *bearer.Stats) {
	b.get(h)
	if h != b.leak {
		delete(b.live, h)
	}
}

// vanish is what a node's death does to its terminations.
func (b *bearers) vanish() { clear(b.live) }

// CodingLoad takes every library for installed, so that a seed does the same on any machine.
func (b *bearers) CodingLoad(c codec.Codec) (float64, error) {
	if !speech.Known(c) {
		return 0, fmt.Errorf("%v cannot be coded", c)
	}
	const threeCalls = 0.16
	return threeCalls, nil
}

func (b *bearers) Record(h bearer.Handle) error {
	b.get(h)
	return nil
}

func (t *termination) transcodes() bool {
	return (t.spec.Transcode || t.joined.spec.Transcode) && speech.Known(t.stream.Codec) && speech.Known(t.joined.stream.Codec)
}
