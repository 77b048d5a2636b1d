package sim

import (
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const (
	randomSteps = 80
	longestHold = 15 * time.Minute
	// settling outlasts the longest hold, T5 and two audits.
	settling = 45 * time.Minute
)

// Random builds a network from a seed and troubles it at random. Once the
// trouble stops and the timers have run out, every call must have ended, both
// ends must agree on every CIC, and nothing may be held. If not, the error has
// the whole ladder. prepare may plant a fault.
func Random(seed uint64, prepare func(*Net)) (Counts, error) {
	n := runRandom(seed, prepare, false)
	if len(n.violations) > 0 {
		ladder := runRandom(seed, prepare, true).takeLadder(epoch)
		return Counts{}, fmt.Errorf("%s\nseed %d:\n%s", ladder, seed, strings.Join(n.violations, "\n"))
	}
	var sum Counts
	for _, node := range n.nodes {
		sum.Add(node.counts)
	}
	return sum, nil
}

// Add adds other counts.
func (c *Counts) Add(o Counts) {
	c.Calls += o.Calls
	c.SIPCalls += o.SIPCalls
	c.Answered += o.Answered
	c.CodecChanges += o.CodecChanges
	c.Signals += o.Signals
	c.Applications += o.Applications
}

func runRandom(seed uint64, prepare func(*Net), recording bool) *Net {
	n := NewNet(seed)
	n.recording = recording
	defer func() {
		if r := recover(); r != nil {
			n.violate("panic: %v\n%s", r, debug.Stack())
		}
	}()
	n.faults.delay = 40 * time.Millisecond
	n.buildRing()
	if prepare != nil {
		prepare(n)
	}
	// A third of the seeds only delay and cross messages, so that speech can be checked too.
	faulty := seed%3 != 0
	if faulty {
		n.faults.lose, n.faults.duplicate, n.faults.corrupt = 0.08*n.rand.Float64(), 0.04*n.rand.Float64(), 0.02*n.rand.Float64()
	}
	for step := range randomSteps {
		if faulty && n.chance(12) {
			n.mishap()
		}
		n.operate(n.rand.IntN(len(n.nodes)))
		n.Run(pick(n, []time.Duration{0, 0, 0, 10 * time.Millisecond, 50 * time.Millisecond, 400 * time.Millisecond, 3 * time.Second}))
		if !faulty && step%20 == 19 {
			n.checkMediaWhenQuiet()
		}
	}
	n.settle()
	return n
}

func (n *Net) checkMediaWhenQuiet() {
	for n.Run(time.Minute); len(n.pending.actions) > 0; {
		n.Run(time.Second)
	}
	n.checkMedia()
}

func (n *Net) settle() {
	n.recordf("the faults stop")
	n.faults = faults{delay: n.faults.delay}
	for _, l := range n.links {
		l.setUp(true)
	}
	for _, node := range n.nodes {
		node.csf.SetOverload(0)
	}
	n.Run(settling)
	n.checkNothingHeld()
	n.checkCICsAgree()

	n.recordf("every CIC is unblocked")
	for _, node := range n.nodes {
		for _, t := range node.trunks {
			// Each is refused by the trunks that do not have it.
			_ = node.csf.Supervise(t.Name, csf.UnblockCICs, nil)
			_ = node.csf.Supervise(t.Name, csf.HardwareUnblockCICs, nil)
		}
	}
	n.Run(2 * time.Minute)
	n.checkAtRest()
}

func (n *Net) mishap() {
	switch node, l := pick(n, n.nodes), pick(n, n.links); n.rand.IntN(4) {
	case 0:
		n.recordf("%s restarts", node.name)
		node.Restart()
	case 1:
		if t := node.bearers.live[node.bearers.last]; t != nil {
			t.report(bearer.Event{Kind: bearer.Failed, Cause: 47, Reason: "the bearer failed"})
		}
	default:
		n.recordf("the link of %s and %s is cut", l.ends[0].name, l.ends[1].name)
		l.setUp(false)
		n.after(pick(n, []time.Duration{100 * time.Millisecond, 2 * time.Second, time.Minute}), func() { l.setUp(true) })
	}
}

// operate is one command of an operator. Many do not fit the call that they hit, and are refused.
func (n *Net) operate(i int) {
	node := n.nodes[i]
	var ids []uint64
	node.csf.Calls(0, func(c *csf.Call) bool { ids = append(ids, c.ID); return true })
	lot := n.rand.IntN(20)
	if lot < 7 || len(ids) == 0 {
		node.placeSomeCall(i)
		return
	}
	id := pick(n, ids)
	switch {
	case lot < 9:
		n.recordf("%s releases call %d", node.name, id)
		_ = node.csf.Release(id, 0)
	case lot < 10:
		_ = node.csf.Answer(id)
	case lot < 14:
		node.changeSomeCodec(id)
		if n.chance(2) { // so that requests cross
			other := pick(n, n.nodes)
			other.changeSomeCodec(other.oldestCall())
		}
	case lot < 15:
		signal := bearer.Signal{Type: batase.SignalType(n.rand.IntN(16)), Duration: time.Duration(n.rand.IntN(3)) * 50 * time.Millisecond, Stop: n.chance(4)}
		_ = node.csf.SendSignal(id, csf.SignalRequest{Signal: signal, Notify: !n.chance(3)})
	case lot < 17:
		node.sendSomeApplication(id)
	default:
		node.superviseSomeCICs()
	}
}

func (n *Node) placeSomeCall(from int) {
	net := n.net
	p := csf.Placement{Called: net.someNumber(from), Hold: pick(net, []time.Duration{0, time.Second, 10 * time.Second, time.Minute, longestHold})}
	if net.chance(2) {
		p.Codecs = net.someList()
	}
	if net.chance(20) {
		p.TMR = 2
	}
	net.recordf("%s calls %s", n.name, p.Called)
	if _, err := n.csf.Place(&p); err != nil {
		net.violate("%s: %v", n.name, err)
	}
}

func (n *Node) changeSomeCodec(id uint64) {
	net := n.net
	var info csf.Call
	if !n.csf.Describe(id, &info) || len(info.Available) == 0 {
		return
	}
	change := csf.CodecChange{Codec: pick(net, info.Available), Negotiate: net.chance(3)}
	if change.Negotiate || net.chance(4) {
		change.Codecs = net.someList()
	}
	net.recordf("%s changes call %d: %+v", n.name, id, change)
	_ = n.csf.ChangeCodec(id, change)
}

func (n *Node) sendSomeApplication(id uint64) {
	net := n.net
	app := callinfo.Application{
		Context: pick(net, []apm.Context{servedContext, servedContext, 71, apm.PSS1}), Data: make([]byte, pick(net, []int{1, 200, 700, 2048})),
		ReleaseCall: net.chance(6), SendNotification: net.chance(2), PreRelease: net.chance(10),
	}
	if app.Context.HasAddresses() && net.chance(3) {
		app.Destination = pick(net, net.nodes).settings.Node.APMAddress
	}
	_ = n.csf.SendApplication(id, pick(net, []callinfo.Party{callinfo.ByCaller, callinfo.ByCalled}), app)
}

func (n *Node) superviseSomeCICs() {
	net := n.net
	if net.chance(8) {
		n.csf.SetOverload(uint8(net.rand.IntN(3)))
		net.after(time.Second, func() { n.csf.SetOverload(0) })
		return
	}
	r := pick(net, ringCICs)
	r.First += net.rand.Uint32N(r.Last - r.First + 1)
	r.Last = r.First + net.rand.Uint32N(r.Last-r.First+1)
	action := pick(net, []string{"block", "unblock", "unblock", "fail", "repair", "reset", "query"})
	trunk := pick(net, n.trunks).Name
	net.recordf("%s: %s CICs %v to %s", n.name, action, r, trunk)
	_ = n.csf.Supervise(trunk, cicActions[action], provision.CICs{r})
}
