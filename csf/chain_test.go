package csf_test

import (
	"errors"
	"net/netip"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
	"github.com/bicc-isn/bicc-isn/store"
)

// chain is nodes in a row, joined without I/O or allocation, so that what is
// measured is call control and the store's router. The last node has the line.
type chain struct {
	nodes   []*csf.Node
	now     time.Time
	queue   []envelope
	octets  []byte
	handles bearer.Handle
}

type envelope struct {
	to       int
	trunk    string
	from, up int
}

type port struct {
	*chain
	place int
}

func (p port) Send(trunk string, _ uint8, message []byte) {
	e := envelope{to: p.place + 1, trunk: "back", from: len(p.octets), up: len(p.octets) + len(message)}
	if trunk == "back" {
		e.to, e.trunk = p.place-1, "on"
	}
	p.octets = append(p.octets, message...)
	p.queue = append(p.queue, e)
}

func (c *chain) deliver() {
	for i := 0; i < len(c.queue); i++ {
		if e := c.queue[i]; e.to >= 0 && e.to < len(c.nodes) {
			c.nodes[e.to].Receive(e.trunk, c.octets[e.from:e.up])
		}
	}
	c.queue, c.octets = c.queue[:0], c.octets[:0]
}

func (c *chain) pass(d time.Duration) {
	c.now = c.now.Add(d)
	for _, n := range c.nodes {
		n.Advance(c.now)
	}
	c.deliver()
}

func (c *chain) Reserve(*bearer.Spec) (bearer.Termination, error) {
	c.handles++
	return bearer.Termination{Handle: c.handles, Local: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), 20000), BNCID: 1}, nil
}
func (*chain) Connect(bearer.Handle, *bearer.Stream) error           { return nil }
func (*chain) Join(_, _ bearer.Handle, _ bearer.Flow)                {}
func (*chain) Signal(bearer.Handle, bearer.Signal) error             { return nil }
func (*chain) Stats(bearer.Handle, *bearer.Stats)                    {}
func (*chain) Release(bearer.Handle, isup.CauseValue, *bearer.Stats) {}

// newChain joins the nodes by trunks with the default eight codecs and the delayed forward set-up.
func newChain(t testing.TB, length int, cics uint32) *chain {
	t.Helper()
	c := &chain{now: time.Unix(0, 0)}
	for i := range length {
		self := provision.Node{Name: "node", PointCode: provision.PointCode(i + 2)}
		plan := provision.Plan{Lines: []provision.Line{{Name: "echo"}}, Routes: []provision.Route{{Prefix: "100", To: "on"}}}
		if i == length-1 {
			plan.Routes[0].To = "echo"
		}
		for name, pc := range map[string]provision.PointCode{"back": self.PointCode - 1, "on": self.PointCode + 1} {
			trunk := provision.Trunk{Name: name}
			trunk.PointCode, trunk.Links, trunk.CICs = pc, []string{"link"}, provision.CICs{{First: 1, Last: cics}}
			plan.Trunks = append(plan.Trunks, trunk)
		}
		plan.Links = []provision.Link{{Name: "link", Transport: "tcp", Connect: "127.0.0.1:2905"}}
		plan, problems := plan.Prepare()
		if len(problems) > 0 {
			t.Fatal(problems)
		}
		router, err := store.Open(store.Options{Node: self, Plan: plan})
		if err != nil {
			t.Fatal(err)
		}
		n := csf.New(csf.Options{Settings: csf.Settings{Node: self}, Router: router, Network: port{c, i}, Bearers: c, Now: c.now})
		n.PutLine(plan.Lines[0])
		c.nodes = append(c.nodes, n)
		for _, trunk := range plan.Trunks {
			if (trunk.Name == "back" && i == 0) || (trunk.Name == "on" && i == length-1) {
				continue
			}
			if err := errors.Join(n.PutTrunk(trunk), n.SetReachable(trunk.Name, true, "")); err != nil {
				t.Fatal(err)
			}
		}
	}
	c.deliver()
	return c
}

func (c *chain) place(t testing.TB, p *csf.Placement) uint64 {
	id, err := c.nodes[0].Place(p)
	if err != nil {
		t.Fatal(err)
	}
	c.deliver()
	return id
}
