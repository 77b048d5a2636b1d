package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Node is one node: real call control between simulated links and bearers.
// Each of its trunks is named after the node at the other end.
type Node struct {
	net      *Net
	name     string
	settings csf.Settings
	trunks   []provision.Trunk
	lines    []provision.Line
	routes   routes

	csf     *csf.Node
	bearers *bearers
	// open holds the calls that have started and not ended, with whether each has been released.
	open       map[uint64]bool
	lastCallID uint64
	counts     Counts
}

// Counts say how much a simulation did.
type Counts struct {
	Calls, SIPCalls, Answered, CodecChanges, Signals, Applications int
}

// AddNode starts a node. Its point code is its place among the nodes, from 1.
func (n *Net) AddNode(name string, settings csf.Settings) *Node {
	settings.Node.Name, settings.Node.PointCode = name, provision.PointCode(len(n.nodes)+1)
	node := &Node{net: n, name: name, settings: settings}
	n.nodes = append(n.nodes, node)
	node.boot()
	return node
}

func (n *Net) node(name string) *Node {
	if i := slices.IndexFunc(n.nodes, func(node *Node) bool { return node.name == name }); i >= 0 {
		return n.nodes[i]
	}
	return nil
}

func (n *Node) boot() {
	n.bearers, n.open = newBearers(n), map[uint64]bool{}
	n.csf = csf.New(csf.Options{
		Settings: n.settings, Router: &n.routes, Network: n, SIP: n, Bearers: n.bearers, Observer: n,
		Now: n.net.now, LastCallID: n.lastCallID, Seed: n.net.rand.Uint64(), Log: n.faultLog(), Poison: true,
	})
	for _, t := range n.trunks {
		n.put(t)
	}
	for _, l := range n.lines {
		n.csf.PutLine(l)
	}
}

// Restart is a kill and a start: the node forgets everything but its configuration.
func (n *Node) Restart() {
	var up []*link
	for _, l := range n.net.links {
		if l.up && (l.ends[0].name == n.name || l.ends[1].name == n.name) {
			up = append(up, l)
		}
	}
	recording := n.net.recording
	for _, l := range up {
		l.cut()
		l.tell(l.other(n.name))
	}
	n.net.recording = false
	n.bearers.vanish()
	n.boot()
	n.net.recording = recording
	for _, l := range up {
		l.setUp(true)
	}
}

// PutTrunk adds or changes the trunk to a node. A trunk to a name that is no node's leads to a scripted peer.
func (n *Node) PutTrunk(t provision.Trunk) {
	const scriptedPointCode = 100
	if t.Protocol == provision.ProtocolSIP {
		t.CICs, t.Listen, t.Peer = nil, n.net.sipAddress(n.name).String(), n.net.sipAddress(t.Name).String()
	}
	t = t.WithDefaults()
	if peer := n.net.node(t.Name); peer != nil {
		t.PointCode = peer.settings.Node.PointCode
	} else if t.PointCode == 0 {
		t.PointCode = scriptedPointCode
	}
	if t.Protocol == provision.ProtocolISUP {
		t.SpeechLocal, t.SpeechRemote = speechBase(n.settings.Node.PointCode, t.PointCode), speechBase(t.PointCode, n.settings.Node.PointCode)
	}
	n.trunks = append(slices.DeleteFunc(n.trunks, func(old provision.Trunk) bool { return old.Name == t.Name }), t)
	n.net.link(n.name, t.Name).protocol = t.Protocol
	n.put(t)
}

func (n *Node) put(t provision.Trunk) {
	if err := n.csf.PutTrunk(t); err != nil {
		n.net.violate("%s: %v", n.name, err)
	}
}

// PutLine adds a line.
func (n *Node) PutLine(l provision.Line) {
	l = l.WithDefaults()
	n.lines = append(n.lines, l)
	n.csf.PutLine(l)
}

// PutRoute adds or replaces a route.
func (n *Node) PutRoute(r provision.Route) {
	n.routes = append(slices.DeleteFunc(n.routes, func(old *provision.Route) bool { return old.Prefix == r.Prefix }), &r)
}

// Message ignores the trace, since the links record what they carry.
func (n *Node) Message(*callinfo.Message) {}

// Event checks that a call's events come in order, and records those that no message shows.
func (n *Node) Event(e *callinfo.Event) {
	if e.Call != nil {
		n.follow(e)
	}
	if n.net.recording {
		if text := wordEvent(e); text != "" {
			n.net.recordf("%s: %s", n.name, text)
		}
	}
}

func (n *Node) follow(e *callinfo.Event) {
	id := e.Call.ID
	released, open := n.open[id]
	if open == (e.Kind == callinfo.CallStarted) || released != (e.Kind == callinfo.CallEnded) {
		n.net.violate("%s: call %d has the event %s out of order", n.name, id, e.Kind)
	}
	switch e.Kind {
	case callinfo.CallStarted:
		n.open[id], n.lastCallID = false, id
		n.counts.Calls++
	case callinfo.CallReleased:
		n.open[id] = true
		if e.Call.Cause == 0 || e.Call.Reason == "" {
			n.net.violate("%s: call %d was released without a cause or a reason", n.name, id)
		}
	case callinfo.CallEnded:
		delete(n.open, id)
	case callinfo.CallAnswered:
		n.counts.Answered++
		if e.Call.To.Protocol == provision.ProtocolSIP {
			n.counts.SIPCalls++
		}
	case callinfo.CodecChanged:
		n.counts.CodecChanges++
	case callinfo.SignalAcknowledged:
		n.counts.Signals++
	case callinfo.ApplicationReceived:
		n.counts.Applications++
	}
}

func wordEvent(e *callinfo.Event) string {
	switch e.Kind {
	case callinfo.CallAnswered:
		if e.Call.From.Protocol == provision.ProtocolLine {
			return fmt.Sprintf("answered with %v", e.Call.Codec)
		}
	case callinfo.CallReleased:
		if e.Call.ReleasedBy == callinfo.ByNode || (e.Call.From.Protocol == provision.ProtocolLine && e.Call.AnsweredAt.IsZero()) {
			return fmt.Sprintf("cause %d: %s", e.Call.Cause, e.Call.Reason)
		}
	case callinfo.CodecChanged:
		return fmt.Sprintf("codec changed to %v of %v", e.Call.Codec, e.Call.Available)
	case callinfo.CodecChangeFailed, callinfo.SignalRefused, callinfo.ApplicationFailed, callinfo.CircuitsChanged:
		return fmt.Sprintf("%s: %s", e.Kind, e.Detail)
	case callinfo.ApplicationReceived:
		return strings.TrimSpace(fmt.Sprintf("%d octets of context %d %s", len(e.Application.Data), e.Application.Context, e.Detail))
	}
	return ""
}

// routes is a router simple enough to be right at sight.
type routes []*provision.Route

func (rs *routes) Route(digits string) (longest *provision.Route) {
	for _, r := range *rs {
		if strings.HasPrefix(digits, r.Prefix) && (longest == nil || len(r.Prefix) > len(longest.Prefix)) {
			longest = r
		}
	}
	return longest
}

func (rs *routes) HasLonger(digits string) bool {
	return slices.ContainsFunc(*rs, func(r *provision.Route) bool {
		return len(r.Prefix) > len(digits) && strings.HasPrefix(r.Prefix, digits)
	})
}
