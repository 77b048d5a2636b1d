package sim

import (
	"errors"
	"fmt"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (p *player) addNode(c invocation) error {
	var o struct {
		Node   provision.Node   `yaml:"node"`
		Timers provision.Timers `yaml:"timers"`
		Limits provision.Limits `yaml:"limits"`
		Ports  int              `yaml:"ports"`
	}
	err := c.decode(&o)
	p.AddNode(c.words[0], csf.Settings{Node: o.Node, Timers: o.Timers, Limits: o.Limits}).bearers.ports = o.Ports
	return err
}

// defaultTrunk is small, to keep ladders short.
func defaultTrunk(peer string) provision.Trunk {
	t := provision.Trunk{Name: peer}
	t.CICs = provision.CICs{{First: 1, Last: 4}}
	return t
}

func (p *player) addTrunk(c invocation) error {
	t := defaultTrunk(c.words[1])
	err := c.decode(&t)
	if len(t.Codecs) == 0 && t.Protocol != provision.ProtocolISUP {
		t.Codecs = codec.List{codec.PCMA, codec.PCMU, codec.AMR}
	}
	c.node.PutTrunk(t)
	return err
}

func (p *player) join(c invocation) error {
	back := invocation{words: []string{c.words[1], c.words[0]}, options: c.options, node: p.node(c.words[1])}
	if back.node == nil {
		return fmt.Errorf("there is no node %q", c.words[1])
	}
	return errors.Join(p.addTrunk(c), p.addTrunk(back))
}

func (p *player) addLine(c invocation) error {
	l := provision.Line{Name: c.words[1]}
	err := c.decode(&l)
	c.node.PutLine(l)
	return err
}

func (p *player) addRoute(c invocation) error {
	var r provision.Route
	err := c.decode(&r)
	c.node.PutRoute(r)
	return err
}

// build adds the nodes that a script has not added itself, and runs commands, where %s stands for the options.
func (p *player) build(c invocation, nodes string, steps ...string) error {
	for name := range strings.FieldsSeq(nodes) {
		if p.node(name) == nil {
			p.AddNode(name, csf.Settings{})
		}
	}
	for _, step := range steps {
		if err := p.command(strings.ReplaceAll(step, "%s", string(c.options.JSON()))); err != nil {
			return err
		}
	}
	return nil
}

func (p *player) lab(c invocation) error {
	return p.build(c, "a t b", "join a t %s", "join t b %s", "line b echo",
		"route a {to: t}", "route t {to: b}", "route b {prefix: 1, to: echo}", "up")
}

func (p *player) bench(c invocation) error {
	return p.build(c, "a", "trunk a p %s", "trunk a q %s", "line a echo",
		"route a {prefix: 1, to: echo}", "route a {prefix: 2, to: p}", "route a {prefix: 3, to: q}", "up")
}

const (
	benchIAM = `send p a {type: IAM, cic: 2, called: %s, bat: {action: 2, characteristics: ip-rtp, tunnelling: true, codecs: [PCMA, PCMU, AMR], ipbcp: {}}}`
	// benchReply answers a fast or a delayed forward set-up on CIC 1.
	benchReply = `send %[1]s a {type: APM, cic: 1, bat: {action: 5, codec: PCMA, codecs: [PCMA, PCMU, AMR]}}
send %[1]s a {type: APM, cic: 1, bat: {ipbcp: {type: Accepted}}}
send %[1]s a {type: ACM, cic: 1}
send %[1]s a {type: ANM, cic: 1}`
)

// answered sets a call up on the bench, unseen.
func (p *player) answered(c invocation) error {
	steps, ok := map[string]string{
		"incoming": fmt.Sprintf(benchIAM, "1"),
		"outgoing": "call a 2\n" + fmt.Sprintf(benchReply, "p"),
		"transit":  fmt.Sprintf(benchIAM, "3") + "\n" + fmt.Sprintf(benchReply, "q"),
	}[c.words[0]]
	if !ok {
		return errors.New("a call is incoming, outgoing or transit")
	}
	return p.quietly(func() error { return p.build(c, "", strings.Split(steps, "\n")...) })
}

// bringUp also acknowledges the first resets for a scripted peer.
func (p *player) bringUp(invocation) error {
	return p.quietly(func() error {
		for _, l := range p.links {
			l.setUp(true)
		}
		for _, node := range p.nodes {
			for _, t := range node.trunks {
				for _, r := range t.CICs {
					if p.node(t.Name) == nil && t.Protocol != provision.ProtocolSIP {
						node.acknowledgeReset(t.Name, r)
					}
				}
			}
		}
		return nil
	})
}

func (n *Node) acknowledgeReset(peer string, r provision.CICRange) {
	gra := isup.Message{CIC: r.First, Type: isup.GRA}
	gra.Add(isup.ParamRangeAndStatus, isup.RangeAndStatus{Range: uint8(r.Last - r.First), HasStatus: true}.Append(nil))
	wire, _ := gra.Append(nil, n.net.link(n.name, peer).variant())
	n.csf.Receive(peer, wire)
}
