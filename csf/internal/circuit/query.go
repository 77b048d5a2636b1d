package circuit

import (
	"errors"
	"fmt"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// An answered call or a blocked CIC has no timer that would bring it back if
// the two ends came to disagree. The audit is that timer.
func (p *Pool) scheduleAudit() {
	if wanted := p.reachable && p.busy+p.flagged > 0; !wanted {
		p.Switch.StopTimer(&p.audit)
	} else if !p.audit.Running() {
		p.Switch.StartTimer(&p.audit, provision.TAudit, p)
	}
}

// Expired starts an audit.
func (p *Pool) Expired(*timer.Timer) {
	p.scheduleAudit()
	p.startAudit()
}

func (p *Pool) startAudit() {
	for i := range p.groups {
		g := &p.groups[i]
		if (g.held|g.anyFlag())&g.steady() != 0 {
			p.request(g, Query, g.all)
		}
	}
	p.sendBacklog()
}

func (g *group) supervised() mask {
	var m mask
	for a := range Query {
		m |= g.pending(a)
	}
	return m
}

// steady returns the CICs on which no message is under way, so that both ends must agree.
func (g *group) steady() mask {
	m := g.all &^ g.supervised()
	for i := range bitsOf(g.held) {
		if !g.slots[i].holder.Established() {
			m &^= 1 << i
		}
	}
	return m
}

func (g *group) state(i int) isup.CircuitState {
	s := isup.CircuitState{Call: isup.CircuitIdle}
	if h := g.slots[i].holder; h != nil {
		s.Call = h.CallState()
	}
	if s.Call == isup.CircuitTransient || g.supervised()&(1<<i) != 0 {
		return isup.CircuitState{Call: isup.CircuitTransient}
	}
	blocking := func(local, remote flag) isup.Blocking {
		return isup.Blocking(g.flags[local]>>i&1)*isup.LocallyBlocked | isup.Blocking(g.flags[remote]>>i&1)*isup.RemotelyBlocked
	}
	s.Maintenance, s.Hardware = blocking(blockedLocally, blockedRemotely), blocking(failedLocally, failedRemotely)
	return s
}

func (p *Pool) answerQuery(s *scope) {
	states := make(isup.CircuitStates, int(s.status.Range)+1)
	for n := range states {
		states[n].Call = isup.CircuitUnequipped
	}
	for g, cics := range p.span(s.first, s.last) {
		for i := range bitsOf(cics) {
			states[g.first+uint32(i)-s.first] = g.state(i)
		}
	}
	m := p.reply(isup.CQR, s.first)
	m.Add(isup.ParamRangeAndStatus, []byte{s.status.Range})
	m.Add(isup.ParamCircuitState, states.Append(nil))
	p.Send(m)
}

func (p *Pool) queryAnswered(s *scope, m *isup.Message) error {
	var states isup.CircuitStates
	v, _ := m.Get(isup.ParamCircuitState)
	if err := states.Decode(v); err != nil {
		return err
	}
	if len(states) <= int(s.status.Range) {
		return errors.New("there are fewer circuit states than the range needs")
	}
	for g, cics := range p.span(s.first, s.last) {
		for i := range bitsOf(cics & g.awaited(Query)) {
			if g.audited&(1<<i) != 0 {
				p.reconcile(g, i, states[g.first+uint32(i)-s.first])
			}
		}
		p.settle(g, Query, cics)
	}
	return nil
}

// reconcile corrects a CIC that has not changed here since the peer was asked about it.
func (p *Pool) reconcile(g *group, i int, peer isup.CircuitState) {
	bit, cic, h := mask(1)<<i, g.first+uint32(i), g.slots[i].holder
	switch {
	case peer.Call == isup.CircuitTransient:
		return
	case peer.Call == isup.CircuitUnequipped:
		p.unequippedAtPeer(g, bit)
		return
	case peer.Call == isup.CircuitIdle && h != nil:
		p.alert(fmt.Sprintf("the peer has no call on CIC %d; releasing ours", cic))
		h.Orphaned()
	case peer.Call != isup.CircuitIdle && (h == nil || h.CallState() == peer.Call):
		p.alert(fmt.Sprintf("the peer has a call on CIC %d that we do not; resetting it", cic))
		p.Recover(cic, "the two ends disagreed on the call, so the CIC was reset")
		return
	}
	p.set(g, unequipped, bit, false)
	p.reconcileBlocking(g, bit, peer.Maintenance, blockedRemotely, Block)
	p.reconcileBlocking(g, bit, peer.Hardware, failedRemotely, HardwareBlock)
}

func (p *Pool) reconcileBlocking(g *group, bit mask, peer isup.Blocking, remote flag, a Action) {
	changed := p.set(g, remote, bit, peer&isup.LocallyBlocked != 0) != 0
	if blocked := g.flags[actions[a].flag]&bit != 0; blocked != (peer&isup.RemotelyBlocked != 0) {
		changed = true
		if !blocked {
			a = actions[a].opposite
		}
		p.request(g, a, bit)
	}
	if changed {
		p.report(fmt.Sprintf("a query mended the blocking of CIC %s", g.name(bit)))
	}
}
