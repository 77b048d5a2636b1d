package sim

import (
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// The random network is a ring with a chord. A number is a path: each digit but
// the last names the next node, and the last names a line.
var (
	ringNodes = []string{"a", "b", "c", "d"}
	ringLinks = [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}}
	ringLines = []provision.Line{
		{Name: "echo"},
		{Name: "slow", Ring: 2 * time.Second, Hold: 20 * time.Second},
		{Name: "busy", Release: 17, Ring: 100 * time.Millisecond},
		{Name: "manual", Manual: true},
		{Name: "choosy", Codecs: codec.List{codec.AMR, codec.PCMU}},
	}
	someCodecs = codec.List{codec.PCMA, codec.PCMU, codec.AMR, codec.AMRWB, codec.G722, codec.G729, codec.G726, codec.G728, codec.G723, codec.GSMEFR}
	someSetups = []provision.Setup{provision.DelayedForward, provision.FastForward, provision.FastBackward, provision.DelayedBackward}
)

// ringStyle says what the trunks of a ring may have.
type ringStyle struct{ nb, skipsNegotiation, transcodes bool }

var ringStyles = []ringStyle{
	{nb: true}, {nb: true, transcodes: true}, {skipsNegotiation: true}, {nb: true, skipsNegotiation: true}, {skipsNegotiation: true, transcodes: true},
}

// ringCICs are few, so that both ends often seize the same.
var ringCICs = provision.CICs{{First: 1, Last: 3}, {First: 31, Last: 34}}

const (
	firstLineDigit = '5'
	servedContext  = 70
)

func pick[T any](n *Net, from []T) T { return from[n.rand.IntN(len(from))] }

func (n *Net) chance(oneIn int) bool { return n.rand.IntN(oneIn) == 0 }

// someList returns codecs in any order, nearly always with a G.711.
func (n *Net) someList() codec.List {
	var list codec.List
	for _, i := range n.rand.Perm(len(someCodecs)) {
		if (i == 0 && !n.chance(8)) || !n.chance(3) {
			list = append(list, someCodecs[i])
		}
	}
	return list
}

func (n *Net) buildRing() {
	for i, name := range ringNodes {
		var settings csf.Settings
		settings.Node.APMAddress = string(rune('1' + i))
		if n.chance(2) {
			settings.Node.APMContexts = []uint16{servedContext}
		}
		node := n.AddNode(name, settings)
		if n.chance(6) {
			node.bearers.ports = 3
		}
		for j, l := range ringLines {
			node.PutLine(n.varied(l, i))
			node.PutRoute(provision.Route{Prefix: string(rune(firstLineDigit + j)), To: l.Name})
		}
	}
	style := pick(n, ringStyles)
	for _, ends := range ringLinks {
		shared := n.someTrunkKind()
		for side, i := range ends {
			far := ends[1-side]
			n.nodes[i].PutTrunk(n.someTrunk(shared, ringNodes[far], style))
			n.nodes[i].PutRoute(n.someRoute(i, far))
		}
	}
	for _, l := range n.links {
		l.setUp(true)
	}
}

// someTrunkKind returns what both ends of a trunk must agree on.
func (n *Net) someTrunkKind() provision.Trunk {
	var t provision.Trunk
	t.CICs = ringCICs
	switch n.rand.IntN(11) {
	case 0:
		t.Protocol, t.Codecs = provision.ProtocolISUP, codec.List{pick(n, someCodecs[:2])}
	case 1:
		t.Bearer = pick(n, []provision.Bearer{provision.BearerAAL1, provision.BearerStructuredAAL1})
		t.Codecs = codec.List{pick(n, someCodecs[:2])}
	case 2:
		t.MaxMessageSize = 272
	case 3, 4, 5:
		t.Protocol, t.Profile = provision.ProtocolSIP, pick(n, []string{provision.ProfileA, provision.ProfileB, provision.ProfileC, provision.ProfileC})
	}
	return t
}

func (n *Net) someTrunk(t provision.Trunk, peer string, style ringStyle) provision.Trunk {
	t.Name, t.Transcode = peer, style.transcodes && n.chance(2)
	if t.Protocol == provision.ProtocolSIP {
		return n.someSIPTrunk(t)
	}
	if t.Protocol == provision.ProtocolISUP {
		t.ContinuityCheck = n.chance(2)
		return t
	}
	t.Setup, t.NotifyConnected = pick(n, someSetups), n.chance(2)
	if t.Bearer == "" {
		t.Codecs, t.SkipCodecNegotiation = n.someList(), style.skipsNegotiation && n.chance(4)
		if style.nb && n.chance(3) {
			t.Framing = provision.FramingNb
		}
	}
	return t
}

// varied sometimes has a line of a node answer with a CON, or divert its calls to any line of that node or a neighbour.
func (n *Net) varied(l provision.Line, node int) provision.Line {
	l.Connect = !l.Manual && n.chance(8)
	if !n.chance(5) {
		return l
	}
	l.DivertTo = string(rune(firstLineDigit + n.rand.IntN(len(ringLines))))
	if n.chance(2) {
		l.DivertTo = string(rune('0'+n.neighbour(node))) + l.DivertTo
	}
	l.DivertWhen = pick(n, []provision.Diversion{provision.DivertAlways, provision.DivertBusy})
	if l.Ring > 0 {
		l.DivertWhen = provision.DivertNoReply
	}
	return l
}

func (n *Net) someRoute(from, to int) provision.Route {
	r := provision.Route{Prefix: string(rune('0' + to)), To: ringNodes[to], Strip: 1}
	switch {
	case n.chance(6):
		r.Mode = provision.ModeMediation
	case n.chance(3):
		r.Mode = provision.ModeDirect
	case n.chance(4):
		r.Alternatives = []provision.Target{{To: ringNodes[n.neighbour(from)], Weight: 1}}
		r.Weight = 2
	}
	return r
}

func (n *Net) neighbour(of int) int {
	for {
		if ends := pick(n, ringLinks); ends[0] == of {
			return ends[1]
		} else if ends[1] == of {
			return ends[0]
		}
	}
}

// someNumber returns a path of up to three trunks from a node to a line.
func (n *Net) someNumber(from int) string {
	var digits []byte
	for range 1 + n.rand.IntN(3) {
		from = n.neighbour(from)
		digits = append(digits, byte('0'+from))
	}
	line := 0
	if n.chance(2) {
		line = n.rand.IntN(len(ringLines))
	}
	return string(append(digits, byte(firstLineDigit+line)))
}
