package sim

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// sipAddress is where a node listens for all its SIP trunks, or where a scripted peer does.
func (n *Net) sipAddress(name string) netip.AddrPort {
	const port = 5060
	if node := n.node(name); node != nil {
		return netip.AddrPortFrom(addressOf(node.settings.Node.PointCode), port)
	}
	return netip.AddrPortFrom(addressOf(provision.PointCode(name[0])), port)
}

// SendSIP puts a node's message on the link that leads to its address.
func (n *Node) SendSIP(flow csf.SIPFlow, wire []byte) {
	var m sipmsg.Message
	net := n.net
	// A response repeats what the link has done to its request.
	if fault := m.Parse(wire); fault != nil && m.Status == 0 && net.faults.corrupt == 0 {
		net.violate("%s sent a malformed message (%v):\n%s", n.name, fault, wire)
	}
	for _, t := range n.trunks {
		if t.Protocol == provision.ProtocolSIP && net.sipAddress(t.Name) == flow.Remote {
			net.link(n.name, t.Name).carrySIP(n.name, flow.Transport, slices.Clone(wire))
			return
		}
	}
	net.recordf("%s sends a SIP message to %v, where nobody is", n.name, flow.Remote)
}

func (l *link) carrySIP(from, transport string, wire []byte) {
	net := l.net
	if to := l.other(from); net.node(to) == nil {
		l.agentOf(to).hear(wire)
	}
	var lane uint8
	if net.faults.delay > 0 && transport == provision.SIPOverUDP {
		lane = uint8(net.rand.IntN(2)) // datagrams overtake each other
	}
	l.carry(from, lane, wire, func(to *Node, wire []byte) {
		to.csf.ReceiveSIP(csf.SIPFlow{Transport: transport, Local: net.sipAddress(to.name), Remote: net.sipAddress(from)}, wire)
	})
}

func (p *player) reveal(c invocation) error {
	p.Run(0)
	p.revealed = c.words
	return nil
}

func (n *Net) sipDetails(wire []byte) string {
	var details strings.Builder
	for text := range strings.Lines(string(wire)) {
		if slices.ContainsFunc(n.revealed, func(prefix string) bool { return strings.HasPrefix(text, prefix) }) {
			details.WriteString("\n        " + strings.TrimSpace(text))
		}
	}
	return details.String()
}

// someSIPTrunk completes one end of a SIP trunk of the random network.
func (n *Net) someSIPTrunk(t provision.Trunk) provision.Trunk {
	t.Codecs, t.Trusted, t.EarlyMedia, t.LateOffer, t.Overlap = n.someList(), n.chance(2), n.chance(2), n.chance(4), n.chance(6)
	t.SessionExpires = pick(n, []time.Duration{0, 90 * time.Second, 5 * time.Minute})
	t.PRACK = pick(n, []string{provision.PRACKSupported, provision.PRACKSupported, provision.PRACKSupported, provision.PRACKRequired, provision.SIPOff})
	if t.PRACK != provision.SIPOff {
		t.Preconditions = pick(n, []string{provision.SIPOff, provision.PreconditionsSegmented, provision.PreconditionsEndToEnd})
	}
	return t
}
