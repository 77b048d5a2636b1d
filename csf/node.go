package csf

import (
	"cmp"
	"math/rand/v2"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipleg"
	"github.com/bicc-isn/bicc-isn/csf/internal/ss7leg"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/lending"
)

// Network carries BICC and ISUP messages.
type Network interface {
	// Send sends a message, from its CIC on, without blocking or keeping it.
	// Messages with the same sls must stay in order.
	Send(trunk string, sls uint8, message []byte)
}

// Options are what a Node works with.
type Options struct {
	Settings Settings
	Router   Router
	Network  Network
	// SIP may be nil in a node without SIP trunks.
	SIP     SIPNetwork
	Bearers Bearers
	// Observer and Log may be nil.
	Observer Observer
	Log      *zap.Logger
	// Now is the time of the start.
	Now time.Time
	// LastCallID is the id after which calls are numbered.
	LastCallID uint64
	// Seed decides weighted routing and the like.
	Seed uint64
	// Poison is for tests. It overwrites the node's reused memory after each
	// input, so that code which keeps a pointer to that memory fails.
	Poison bool
}

// Node is the call control of one node.
type Node struct {
	sw  *call.Switch
	ss7 *ss7leg.Stack
	sip *sipleg.Stack
	// trunks are in the order in which they were added.
	trunks []trunk
}

// New returns a node without trunks or lines.
func New(o Options) *Node {
	sw := call.NewSwitch(o.Now, o.LastCallID)
	sw.Settings, sw.Router, sw.Bearers = o.Settings, o.Router, o.Bearers
	sw.Observer = o.Observer
	if sw.Observer == nil {
		sw.Observer = noObserver{}
	}
	sw.Log = cmp.Or(o.Log, zap.NewNop())
	sw.Rand = rand.New(rand.NewPCG(o.Seed, uint64(o.Settings.Node.PointCode)))
	n := &Node{sw: sw, ss7: ss7leg.NewStack(sw, o.Network)}
	n.sip = sipleg.NewStack(sw, o.SIP, n.ss7.Screening())
	if o.Poison {
		sw.Poison(n.ss7.Poison)
	}
	if agent, lends := o.Network.(lending.Agent); lends {
		agent.LendWith(n.lend)
	}
	return n
}

type noObserver struct{}

func (noObserver) Event(*Event)     {}
func (noObserver) Message(*Message) {}

// Advance sets the time for the inputs that follow, and runs the timers that are due.
func (n *Node) Advance(now time.Time) { n.sw.Advance(now) }

// NextDeadline returns when Advance next has work.
func (n *Node) NextDeadline() (time.Time, bool) { return n.sw.NextDeadline() }

// Configure changes the settings. Running timers keep their deadlines.
func (n *Node) Configure(s Settings) { n.sw.Settings = s }

// Receive handles a BICC or ISUP message, from its CIC on. It keeps nothing of
// it, and ignores one for a trunk that it does not have.
func (n *Node) Receive(trunk string, message []byte) {
	if t, ok := n.sw.Destinations[trunk].(*ss7leg.Trunk); ok {
		t.Receive(message)
		n.sw.Settle()
	}
}

// HandleBearer handles a report of bearer control.
func (n *Node) HandleBearer(e BearerEvent) {
	if e.Call == 0 {
		n.ss7.CircuitEvent(e)
	} else {
		n.sw.BearerEvent(e)
	}
	n.sw.Settle()
}

// SetOverload sets the node's congestion level, 0 to 2. Above 0 it refuses new
// calls with cause 42, and tells its peers the level in each REL.
func (n *Node) SetOverload(level uint8) { n.sw.SetOverload(level) }

// Drain refuses new calls from now on, with cause 41.
func (n *Node) Drain() { n.sw.Drain() }

// Totals returns the node's counts. Its cost grows with the trunks, not with the calls.
func (n *Node) Totals() callinfo.Totals {
	totals := n.sw.Totals()
	totals.CICsBusy, totals.ReassemblyBytes = n.ss7.CICsBusy(), n.ss7.ReassemblyBytes()
	return totals
}
