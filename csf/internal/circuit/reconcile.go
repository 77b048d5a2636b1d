package circuit

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/isup"
)

// Peers code their circuit states loosely, and a query comes unasked, in the
// middle of good calls. So its answer ends only a call that one side lacks, and
// sets only a state that UBL or CGU would lift. Anything else is a warning.

// doubt is something in a query's answer that is reported and not acted on.
type doubt uint8

const (
	sameDirection doubt = iota
	calledUnequipped
	hardwareBlocked
	doubtCount
)

// doubts holds the CICs of one group that each doubt is about.
type doubts [doubtCount]mask

var doubtWarnings = [doubtCount]string{
	sameDirection:    "the peer reports the call on CIC %s in the same direction as we do; the call goes on",
	calledUnequipped: "the peer reports CIC %s as unequipped; compare the ranges at both ends",
	hardwareBlocked:  "the peer reports a hardware blocking of CIC %s that it has not sent; the CIC stays in use",
}

func (p *Pool) warnOf(g *group, found *doubts) {
	for d, cics := range found {
		if cics != 0 {
			p.Alert(fmt.Sprintf(doubtWarnings[d], g.name(cics)))
		}
	}
}

// reconcile corrects a CIC that has not changed here since the peer was asked about it (Q.764 §2.8.3.3).
func (p *Pool) reconcile(g *group, i int, peer isup.CircuitState, found *doubts) {
	bit, cic, h := mask(1)<<i, g.first+uint32(i), g.slots[i].holder
	switch {
	case peer.Call == isup.CircuitTransient:
		return
	case peer.Call == isup.CircuitUnequipped:
		found[calledUnequipped] |= bit &^ g.flags[unequipped]
		return
	case peer.Call == isup.CircuitIdle && h != nil:
		p.Alert(fmt.Sprintf("the peer has no call on CIC %d; releasing ours", cic))
		h.Orphaned()
	case peer.Call != isup.CircuitIdle && h == nil:
		p.Alert(fmt.Sprintf("the peer has a call on CIC %d that we do not; resetting it", cic))
		p.Recover(cic, "")
		return
	case h != nil && h.CallState() == peer.Call:
		found[sameDirection] |= bit
	}
	p.set(g, unequipped, bit, false)

	corrected := p.set(g, blockedRemotely, bit, peer.Maintenance&isup.LocallyBlocked != 0)
	corrected |= p.remind(g, bit, peer.Maintenance, Block)
	if peer.Hardware&isup.LocallyBlocked != 0 {
		found[hardwareBlocked] |= bit &^ g.flags[failedRemotely]
	} else {
		corrected |= p.set(g, failedRemotely, bit, false)
	}
	if p.Variant == isup.ISUP {
		corrected |= p.remind(g, bit, peer.Hardware, HardwareBlock)
	}
	if corrected != 0 {
		p.report(fmt.Sprintf("a query corrected the blocking of CIC %s", g.name(bit)))
	}
}

// remind repeats our blocking or unblocking of a CIC if the peer has it wrong, and then returns the CIC.
func (p *Pool) remind(g *group, bit mask, peer isup.Blocking, block Action) mask {
	blocked := g.flags[actions[block].flag]&bit != 0
	switch {
	case blocked == (peer&isup.RemotelyBlocked != 0):
		return 0
	case blocked:
		p.request(g, block, bit)
	default:
		p.request(g, actions[block].opposite, bit)
	}
	return bit
}
