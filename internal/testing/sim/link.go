package sim

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// faults say how links misbehave. The chances are from 0 to 1.
type faults struct {
	lose, duplicate, corrupt float64
	// delay is the most that a message takes. Those with one SLS stay in order, but for duplicates.
	delay time.Duration
}

// link joins two nodes, or a node and a scripted peer.
type link struct {
	net      *Net
	ends     [2]end
	protocol provision.Protocol
	up       bool
	// cuts tells a message in flight that its link went down meanwhile.
	cuts   int
	stream message.Stream
	// agent is the scripted peer of a SIP link.
	agent *agent
}

type end struct {
	name string
	// arrival is when the latest message from this end arrives, by SLS.
	arrival [16]time.Time
	// doomed are message types from this end that a script wants lost, once each.
	doomed []string
	// sent is kept while recording.
	sent [][]byte
}

// link returns the link between two names, which starts down.
func (n *Net) link(a, b string) *link {
	for _, l := range n.links {
		if (l.ends[0].name == a && l.ends[1].name == b) || (l.ends[0].name == b && l.ends[1].name == a) {
			return l
		}
	}
	l := &link{net: n, ends: [2]end{{name: a}, {name: b}}}
	n.links = append(n.links, l)
	return l
}

func (l *link) end(name string) *end {
	if l.ends[0].name == name {
		return &l.ends[0]
	}
	return &l.ends[1]
}

func (l *link) other(name string) string {
	if l.ends[0].name == name {
		return l.ends[1].name
	}
	return l.ends[0].name
}

func (l *link) variant() isup.Variant {
	if l.protocol == provision.ProtocolISUP {
		return isup.ISUP
	}
	return isup.BICC
}

func (l *link) cut() {
	l.up = false
	l.cuts++
}

func (l *link) setUp(up bool) {
	if l.up == up {
		return
	}
	l.up = up
	if !up {
		l.cut()
	}
	l.tell(l.ends[0].name)
	l.tell(l.ends[1].name)
}

// tell lets one end know the link's state.
func (l *link) tell(name string) {
	if node := l.net.node(name); node != nil {
		_ = node.csf.SetReachable(l.other(name), l.up, "the link is cut") // a SIP trunk is not told
	}
}

// Send puts a node's message on the link that the trunk names.
func (n *Node) Send(trunk string, sls uint8, wire []byte) {
	l := n.net.link(n.name, trunk)
	limit := n.trunks[slices.IndexFunc(n.trunks, func(t provision.Trunk) bool { return t.Name == trunk })].MaxMessageSize
	var m isup.Message
	if err := m.Decode(l.variant(), wire); err != nil || len(wire)+4 > limit {
		n.net.violate("%s sent %x, which is malformed (%v) or above %d octets", n.name, wire, err, limit)
	}
	l.carry(n.name, sls, slices.Clone(wire), func(to *Node, wire []byte) { to.csf.Receive(n.name, wire) })
}

// carry delivers a message to the other end, with whatever fault chance or a script has for it.
func (l *link) carry(from string, sls uint8, wire []byte, deliver func(to *Node, wire []byte)) {
	net, sender, cuts := l.net, l.end(from), l.cuts
	fate := l.fate(sender, wire)
	if fate == corrupted {
		wire = slices.Clone(wire)
		wire[net.rand.IntN(len(wire))] ^= 1 << net.rand.IntN(8)
	}
	net.record(func() string { return l.word(from, wire) + string(fate) })
	if net.recording {
		sender.sent = append(sender.sent, wire)
	}
	if fate == lost {
		return
	}
	arrive := func() {
		if to := net.node(l.other(from)); to != nil && l.cuts == cuts {
			buffer := slices.Clone(wire)
			deliver(to, buffer)
			clear(buffer) // so that a node which keeps its input shows it
		}
	}
	due := net.now.Add(net.delay())
	if due.Before(sender.arrival[sls]) {
		due = sender.arrival[sls]
	}
	sender.arrival[sls] = due
	net.after(due.Sub(net.now), arrive)
	if fate == duplicated {
		net.after(due.Sub(net.now)+10*net.delay(), arrive)
	}
}

type fate string

const (
	lost       fate = "  (lost)"
	duplicated fate = "  (duplicated)"
	corrupted  fate = "  (corrupted)"
)

func (l *link) fate(sender *end, wire []byte) fate {
	for i, doomed := range sender.doomed {
		if strings.Contains(l.summary(wire), doomed) {
			sender.doomed = slices.Delete(sender.doomed, i, i+1)
			return lost
		}
	}
	f := l.net.faults
	switch lot := l.net.rand.Float64(); {
	case !l.up || lot < f.lose:
		return lost
	case lot < f.lose+f.duplicate:
		return duplicated
	case lot < f.lose+f.duplicate+f.corrupt:
		return corrupted
	}
	return ""
}

func (n *Net) delay() time.Duration {
	if n.faults.delay == 0 {
		return 0
	}
	return time.Duration(n.rand.Int64N(int64(n.faults.delay)))
}

func (l *link) summary(wire []byte) string {
	if l.protocol == provision.ProtocolSIP {
		return message.SummarySIP(wire)
	}
	return message.Summary(l.variant(), wire)
}

func (l *link) word(from string, wire []byte) string {
	to := l.other(from)
	var m isup.Message
	if l.protocol == provision.ProtocolSIP {
		return fmt.Sprintf("%s -> %s  %s", from, to, l.summary(wire)+l.net.sipDetails(wire))
	}
	_ = m.Decode(l.variant(), wire) // the CIC is there even so
	return fmt.Sprintf("%s -> %s  #%d %s", from, to, m.CIC, l.stream.Summary(from, to, l.variant(), wire))
}
