package sim

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

type command struct {
	// words is how many it needs, and onNode says that the first names a node.
	words  int
	onNode bool
	run    func(*player, invocation) error
}

// commands are those of ladder scripts. Options are the keys of the configuration file where it has them.
var commands map[string]command

func init() {
	commands = map[string]command{
		"new":      {0, false, (*player).startAfresh}, // new
		"node":     {1, false, (*player).addNode},     // node NAME {node, timers, limits, ports}
		"trunk":    {2, true, (*player).addTrunk},     // trunk NODE PEER {trunk}
		"join":     {2, true, (*player).join},         // join NODE NODE {trunk}: a trunk at both ends
		"line":     {2, true, (*player).addLine},      // line NODE NAME {line}
		"route":    {1, true, (*player).addRoute},     // route NODE {route}
		"lab":      {0, false, (*player).lab},         // lab {trunk}: a - t - b, where 1 is an echo line
		"bench":    {0, false, (*player).bench},       // bench {trunk}: node a with an echo line at 1, and scripted peers p at 2 and q at 3
		"answered": {1, false, (*player).answered},    // answered incoming|outgoing|transit: from p on CIC 2, to p or q on CIC 1
		"field":    {4, false, (*player).field},       // field FROM TO TEXT PATH...
		"up":       {0, false, (*player).bringUp},     // up: brings the links up, unseen
		"quiet":    {0, false, (*player).forget},      // quiet: delivers what is under way and leaves the ladder so far out
		"wait":     {1, false, (*player).wait},        // wait DURATION
		"cut":      {2, false, linkCommand(false)},    // cut NAME NAME
		"restore":  {2, false, linkCommand(true)},     // restore NAME NAME
		"remote":   {1, true, (*player).remote},       // remote NODE: shows where its calls' media goes
		"dupu":     {2, true, (*player).dupu},         // dupu NODE PEER: the network finds no ISUP at the peer
		"bearers":  {1, true, (*player).bearersUp},    // bearers NODE: scripted peers initialise Nb, return check tones and send early media
		"lose":     {3, false, (*player).lose},        // lose FROM TO TEXT: loses the next message with that text
		"send":     {2, false, (*player).send},        // send FROM TO {message}
		"restart":  {1, true, (*player).restart},      // restart NODE
		"show":     {1, true, (*player).show},         // show NODE: its calls and its unusable CICs
		"media":    {0, false, (*player).media},       // media: checks that speech can pass on every answered call

		"sip":    {3, false, (*player).sip},    // sip PEER NODE METHOD|STATUS [NUMBER|METHOD] {sdp, isup, headers, ...}: see sip_agent.go
		"reveal": {0, false, (*player).reveal}, // reveal PREFIX...: shows those lines of SIP messages from now on

		"call":     {2, true, (*player).place},    // call NODE NUMBER {codecs, setup, hold, from, tmr}
		"answer":   {1, true, (*player).answer},   // these five act on the node's oldest call
		"release":  {1, true, (*player).release},  // release NODE {cause}
		"codec":    {1, true, (*player).codec},    // codec NODE {codec, codecs, negotiate}
		"signal":   {1, true, (*player).signal},   // signal NODE {type, duration, stop, notify}
		"app":      {1, true, (*player).app},      // app NODE {context, size, release_call, ...}
		"cic":      {4, true, (*player).cic},      // cic NODE TRUNK ACTION CICS
		"overload": {2, true, (*player).overload}, // overload NODE LEVEL
		"drain":    {1, true, (*player).drain},    // drain NODE
		"remove":   {2, true, (*player).remove},   // remove NODE TRUNK
	}
}

func (p *player) startAfresh(invocation) error {
	err := p.finish()
	p.reset()
	return err
}

func (p *player) forget(invocation) error {
	p.Run(0)
	p.takeLadder(p.since)
	p.since = p.now
	return nil
}

func (p *player) wait(c invocation) error {
	d, err := time.ParseDuration(c.words[0])
	p.Run(d)
	return err
}

func linkCommand(up bool) func(*player, invocation) error {
	return func(p *player, c invocation) error {
		p.link(c.words[0], c.words[1]).setUp(up)
		return nil
	}
}

func (p *player) lose(c invocation) error {
	from := p.link(c.words[0], c.words[1]).end(c.words[0])
	from.doomed = append(from.doomed, strings.Join(c.words[2:], " "))
	return nil
}

// send injects a message, also in the name of a real node.
func (p *player) send(c invocation) error {
	from, l := c.words[0], p.link(c.words[0], c.words[1])
	wire, err := message.Encode(l.variant(), message.FromFile(c.options))
	if err == nil {
		l.carry(from, 0, wire, func(to *Node, wire []byte) { to.csf.Receive(from, wire) })
		if p.node(from) == nil {
			p.Run(0) // a scripted peer waits for the reply
		}
	}
	return err
}

func (p *player) restart(c invocation) error {
	c.node.Restart()
	return nil
}

func (p *player) dupu(c invocation) error { return c.node.csf.TestUserPart(c.words[1], "DUPU") }

func (p *player) bearersUp(c invocation) error {
	p.Run(0)
	for _, h := range slices.Sorted(maps.Keys(c.node.bearers.live)) {
		if t := c.node.bearers.live[h]; t != nil && (t.stream.Nb || t.stream.Check) {
			t.report(bearer.Event{Kind: bearer.Up})
		} else if t != nil && t.stream.WatchMedia {
			t.report(bearer.Event{Kind: bearer.Flowing})
		}
	}
	return nil
}
