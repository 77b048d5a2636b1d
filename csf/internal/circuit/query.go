package circuit

import (
	"errors"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// An answered call or a blocked CIC has no timer that would bring it back if
// the two ends came to disagree. The audit is that timer.
func (p *Pool) scheduleAudit() {
	if wanted := p.reachable && !p.SkipAudit && p.busy+p.flagged > 0; !wanted {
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
	defer p.sendBacklog()
	if p.SkipAudit {
		return
	}
	for i := range p.groups {
		g := &p.groups[i]
		if (g.held|g.anyFlag())&g.steady() != 0 {
			p.request(g, Query, g.all)
		}
	}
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
	m := g.all &^ (g.supervised() | g.lent)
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
	if s.Call == isup.CircuitTransient || (g.supervised()|g.lent)&(1<<i) != 0 {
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
		var found doubts
		for i := range bitsOf(cics & g.awaited(Query)) {
			if g.audited&(1<<i) != 0 {
				p.reconcile(g, i, states[g.first+uint32(i)-s.first], &found)
			}
		}
		p.warnOf(g, &found)
		p.settle(g, Query, cics)
	}
	return nil
}
