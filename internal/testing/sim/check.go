package sim

import (
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// checkNothingHeld is for a network whose calls should all have ended.
func (n *Net) checkNothingHeld() {
	for _, node := range n.nodes {
		totals := node.csf.Totals()
		if totals.CallsActive+totals.CICsBusy+totals.ReassemblyBytes+len(node.open)+len(node.bearers.live) > 0 {
			n.violate("%s holds %d calls, %d CICs, %d terminations and %d octets of segments",
				node.name, max(totals.CallsActive, len(node.open)), totals.CICsBusy, len(node.bearers.live), totals.ReassemblyBytes)
		}
		if held := node.csf.SIPHeld(); held > 0 {
			n.violate("%s holds %d SIP dialogs and transactions", node.name, held)
		}
	}
}

// checkAtRest is for a network that has no blocked CIC either.
func (n *Net) checkAtRest() {
	for _, node := range n.nodes {
		if timers := node.csf.Totals().TimersRunning; timers > 0 {
			n.violate("%s still runs %d timers", node.name, timers)
		}
		for _, t := range node.csf.Trunks() {
			if t.CICsIdle != t.CICs {
				n.violate("%s can use only %d of the %d CICs to %s", node.name, t.CICsIdle, t.CICs, t.Name)
			}
		}
	}
}

func (n *Node) circuits(trunk string) (all []callinfo.Circuit) {
	_ = n.csf.CICs(trunk, 0, func(c callinfo.Circuit) bool { all = append(all, c); return true }) // a SIP trunk has none
	return all
}

// checkCICsAgree compares the two ends of every trunk between nodes.
func (n *Net) checkCICsAgree() {
	for _, l := range n.links {
		a, b := n.node(l.ends[0].name), n.node(l.ends[1].name)
		if a == nil || b == nil {
			continue
		}
		theirs := b.circuits(a.name)
		for i, x := range a.circuits(b.name) {
			y := theirs[i]
			if x.Busy != y.Busy || x.Resetting || y.Resetting || x.Unequipped || y.Unequipped ||
				x.BlockedLocally != y.BlockedRemotely || x.BlockedRemotely != y.BlockedLocally ||
				x.FailedLocally != y.FailedRemotely || x.FailedRemotely != y.FailedLocally {
				n.violate("%s and %s disagree: %+v against %+v", a.name, b.name, x, y)
			}
		}
	}
}

// checkMedia is for a quiet network that has lost nothing: speech must be able
// to pass from end to end of every answered call.
func (n *Net) checkMedia() {
	for _, node := range n.nodes {
		node.csf.Calls(0, func(c *csf.Call) bool {
			if c.State == callinfo.Answered && c.Mode == provision.ModeRelay {
				node.checkTerminations(c.ID)
			}
			return true
		})
	}
}

func (n *Node) checkTerminations(id uint64) {
	count := 0
	for _, t := range n.bearers.live {
		if t.spec.Call != id {
			continue
		}
		count++
		if fault := n.net.mediaFault(t); fault != "" {
			n.net.violate("%s: call %d: termination %d %s", n.name, id, t.handle, fault)
		}
	}
	if count != 2 {
		n.net.violate("%s: call %d has %d terminations", n.name, id, count)
	}
}

func (n *Net) mediaFault(t *termination) string {
	switch {
	case !t.connected || t.joined == nil || t.flow != bearer.Both:
		return "is not through-connected"
	case !bearer.CanJoin(t.stream.Codec, t.joined.stream.Codec) && !t.transcodes():
		return "has " + t.stream.Codec.String() + " but is joined to " + t.joined.stream.Codec.String()
	case t.spec.Kind == bearer.Line || (t.spec.Kind == bearer.AAL1 && t.far != nil):
		return ""
	}
	far := n.terminationAt(t.stream.Remote)
	if far == nil || far.stream.Remote != t.local {
		return "sends to " + t.stream.Remote.String() + ", which does not send back"
	}
	_, alike := codec.Common(t.stream.Codec, far.stream.Codec)
	// A 7 kHz call passes G.722 as data (Q.1912.5 table 6).
	alike = alike || t.stream.Codec == codec.ClearMode && far.stream.Codec == codec.G722 || t.stream.Codec == codec.G722 && far.stream.Codec == codec.ClearMode
	if !alike || t.stream.PayloadType != far.stream.PayloadType || t.stream.Nb != far.stream.Nb {
		return "sends " + t.stream.Codec.String() + " to an end that expects " + far.stream.Codec.String()
	}
	if t.stream.Nb && t.stream.Initiator == far.stream.Initiator {
		return "and its far end do not agree on who initialises Nb"
	}
	return ""
}
