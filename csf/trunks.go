package csf

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/circuit"
	"github.com/bicc-isn/bicc-isn/csf/internal/line"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipleg"
	"github.com/bicc-isn/bicc-isn/csf/internal/ss7leg"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/lending"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// trunk is what the trunks of all protocols do.
type trunk interface {
	call.Destination
	Name() string
	// Update takes a new configuration and keeps the calls. It reports false,
	// and changes nothing, if that would make it another trunk.
	Update(Trunk) bool
	// Close releases the trunk's calls without waiting, and stops its timers.
	Close()
	Status() callinfo.Trunk
}

// PutTrunk adds a trunk or changes it. A BICC or ISUP trunk starts unreachable.
// A change keeps the calls, but for those on CICs that are taken away; a new
// protocol or point code makes it a new trunk.
func (n *Node) PutTrunk(config Trunk) error {
	defer n.sw.Settle()
	if old, ok := n.sw.Destinations[config.Name].(trunk); ok && old.Update(config) {
		return nil
	}
	t, err := n.newTrunk(config)
	if err != nil {
		return err
	}
	n.Remove(config.Name)
	n.sw.Destinations[config.Name] = t
	n.trunks = append(n.trunks, t)
	return nil
}

func (n *Node) newTrunk(config Trunk) (trunk, error) {
	switch config.Protocol {
	case provision.ProtocolBICC, provision.ProtocolISUP:
		return n.ss7.NewTrunk(config), nil
	case provision.ProtocolSIP:
		return n.sip.NewTrunk(config), nil
	}
	return nil, fmt.Errorf("%w: trunk %q: unknown protocol %q", ErrInvalid, config.Name, config.Protocol)
}

// PutLine adds a line or changes it. Calls on it keep the old settings.
func (n *Node) PutLine(config Line) {
	n.Remove(config.Name)
	n.sw.Destinations[config.Name] = line.New(config)
}

// Remove takes a trunk or a line away, if there is one of that name. A trunk's calls are released.
func (n *Node) Remove(name string) {
	dest := n.sw.Destinations[name]
	delete(n.sw.Destinations, name)
	if t, ok := dest.(trunk); ok {
		n.trunks = slices.DeleteFunc(n.trunks, func(other trunk) bool { return other == t })
		t.Close()
		n.sw.Settle()
	}
}

// Trunks returns the state of every trunk.
func (n *Node) Trunks() []callinfo.Trunk {
	states := make([]callinfo.Trunk, len(n.trunks))
	for i, t := range n.trunks {
		states[i] = t.Status()
	}
	return states
}

// lend is a lending.Lend.
func (n *Node) lend(trunk string, terms lending.Terms) (loan lending.Loan, err error) {
	err = n.withCICs(trunk, func(t *ss7leg.Trunk) (err error) {
		loan, err = t.Lend(terms)
		return err
	})
	return loan, err
}

func (n *Node) withCICs(name string, do func(*ss7leg.Trunk) error) error {
	switch t := n.sw.Destinations[name].(type) {
	case *ss7leg.Trunk:
		defer n.sw.Settle()
		if err := do(t); err != nil {
			return fmt.Errorf("%w: trunk %q: %w", ErrInvalid, name, err)
		}
		return nil
	case nil:
		return fmt.Errorf("trunk %q: %w", name, ErrNotFound)
	}
	return fmt.Errorf("%w: %q is not a BICC or ISUP trunk", ErrInvalid, name)
}

// SetReachable says whether a BICC or ISUP trunk's peer can be reached, and if not, why.
func (n *Node) SetReachable(trunk string, reachable bool, reason string) error {
	return n.withCICs(trunk, func(t *ss7leg.Trunk) error { t.SetReachable(reachable, reason); return nil })
}

// TestUserPart says that the network has found no ISUP at a trunk's peer. The
// trunk sends UPT at every T4, and is out of use until the peer sends anything.
func (n *Node) TestUserPart(trunk, reason string) error {
	return n.withCICs(trunk, func(t *ss7leg.Trunk) error { return t.TestUserPart(reason) })
}

// LocatePeer gives the addresses of a SIP trunk's peer that has a host name, the
// best first. Without any it says why; those from before then stay in use.
func (n *Node) LocatePeer(trunk string, addresses []netip.AddrPort, failure string) error {
	t, ok := n.sw.Destinations[trunk].(*sipleg.Trunk)
	if !ok {
		return fmt.Errorf("SIP trunk %q: %w", trunk, ErrNotFound)
	}
	t.Locate(addresses, failure)
	n.sw.Settle()
	return nil
}

// SetCongestion reports congestion towards a trunk's peer, at level 1 or 2. It wears off by itself.
func (n *Node) SetCongestion(trunk string, level uint8) error {
	return n.withCICs(trunk, func(t *ss7leg.Trunk) error { t.SetCongestion(level); return nil })
}

// CICAction is something that an operator does to CICs.
//
// It is declared as:
//
//	uint8
type CICAction = circuit.Action

// The actions. Blocking leaves calls alone, but hardware blocking, which only
// ISUP has, ends them as a reset does. A query corrects what the two ends disagree on.
const (
	BlockCICs           = circuit.Block
	UnblockCICs         = circuit.Unblock
	HardwareBlockCICs   = circuit.HardwareBlock
	HardwareUnblockCICs = circuit.HardwareUnblock
	ResetCICs           = circuit.Reset
	QueryCICs           = circuit.Query
)

// Supervise acts on some of a trunk's CICs, or on all if cics is empty. The peer
// is told as soon as it can be reached, and again until it acknowledges.
func (n *Node) Supervise(trunk string, action CICAction, cics provision.CICs) error {
	return n.withCICs(trunk, func(t *ss7leg.Trunk) error { return t.Circuits().Act(action, cics) })
}

// CICs visits a trunk's CICs in order, starting at from, until visit returns false.
func (n *Node) CICs(trunk string, from uint32, visit func(callinfo.Circuit) bool) error {
	return n.withCICs(trunk, func(t *ss7leg.Trunk) error { t.Circuits().Visit(from, visit); return nil })
}
