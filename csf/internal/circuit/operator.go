package circuit

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Act carries out an operator's action on some CICs, or on all if none are named.
func (p *Pool) Act(a Action, cics provision.CICs) error {
	if len(cics) == 0 {
		cics = p.CICs
	}
	if err := p.check(a, cics); err != nil {
		return err
	}
	detached := []Holder{}
	for _, r := range cics {
		for g, m := range p.span(r.First, r.Last) {
			switch a {
			case Reset:
				g.startupReset &^= m
				p.set(g, unequipped, m, false)
			case Block, HardwareBlock:
				p.set(g, actions[a].flag, m, true)
			case Unblock, HardwareUnblock:
				p.set(g, actions[a].flag, m, false)
			}
			p.request(g, a, m)
			if a == Reset || a == HardwareBlock {
				detached = p.detach(g, m, detached)
			}
		}
	}
	p.sendBacklog()
	if a == Reset {
		clearAll(detached, "an operator reset the CIC")
	} else {
		clearAll(detached, "an operator blocked the circuit for a hardware failure")
	}
	return nil
}

func (p *Pool) check(a Action, cics provision.CICs) error {
	if a >= actionCount {
		return fmt.Errorf("there is no CIC action %d", a)
	}
	if actions[a].flag == failedLocally && p.Variant != isup.ISUP {
		return errors.New("only ISUP has hardware blocking")
	}
	for _, r := range cics {
		found := uint64(0)
		for _, m := range p.span(r.First, r.Last) {
			found += uint64(bits.OnesCount32(m))
		}
		if r.Last < r.First || found != uint64(r.Last-r.First)+1 {
			return fmt.Errorf("it does not have every CIC of %v; its CICs are %v", r, p.CICs)
		}
	}
	return nil
}

// Count fills in a trunk's CIC counts.
func (p *Pool) Count(t *callinfo.Trunk) {
	t.CICs, t.CICsBusy, t.CICsIdle = p.CICs.Count(), p.busy, p.Idle()
	for i := range p.groups {
		g := &p.groups[i]
		t.CICsResetting += bits.OnesCount32(g.pending(Reset))
		t.CICsUnequipped += bits.OnesCount32(g.flags[unequipped])
		t.CICsBlockedLocally += bits.OnesCount32(g.flags[blockedLocally] | g.flags[failedLocally])
		t.CICsBlockedRemotely += bits.OnesCount32(g.flags[blockedRemotely] | g.flags[failedRemotely])
	}
}

// Visit shows the CICs from one on, until visit returns false.
func (p *Pool) Visit(from uint32, visit func(callinfo.Circuit) bool) {
	for g, cics := range p.span(from, ^uint32(0)) {
		for i := range bitsOf(cics) {
			if !visit(p.describe(g, i)) {
				return
			}
		}
	}
}

func (p *Pool) describe(g *group, i int) callinfo.Circuit {
	has := func(m mask) bool { return m&(1<<i) != 0 }
	c := callinfo.Circuit{
		CIC: g.first + uint32(i), Busy: has(g.held),
		BlockedLocally: has(g.flags[blockedLocally]), BlockedRemotely: has(g.flags[blockedRemotely]),
		FailedLocally: has(g.flags[failedLocally]), FailedRemotely: has(g.flags[failedRemotely]),
		Resetting: has(g.pending(Reset)), Unequipped: has(g.flags[unequipped]),
	}
	if c.Busy {
		c.Call = g.slots[i].holder.CallID()
	}
	switch {
	case c.Unequipped:
		c.Reason = "the peer does not have it"
	case c.FailedLocally:
		c.Reason = "blocked here for a hardware failure"
	case has(g.pending(Block)):
		c.Reason = "blocked here by an operator; the peer has not yet acknowledged it"
	case c.BlockedLocally:
		c.Reason = "blocked here by an operator"
	case c.FailedRemotely:
		c.Reason = "blocked by the peer for a hardware failure"
	case c.BlockedRemotely:
		c.Reason = "blocked by the peer"
	case has(g.lent):
		c.Reason = "lent to a scenario player"
	case c.Busy:
		c.Reason = g.slots[i].holder.Activity()
	case !p.reachable:
		c.Reason = "the peer cannot be reached"
	case c.Resetting:
		c.Reason = "the peer has not yet acknowledged its reset"
	case !has(g.listed):
		c.Reason = "the peer has not yet acknowledged its unblocking"
	}
	return c
}
