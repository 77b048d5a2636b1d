package circuit

import "slices"

// A lent CIC is neither seized nor audited here, and a query finds it transient.

// Lend sets an idle CIC aside, and reports whether it was idle.
func (p *Pool) Lend(cic uint32) bool {
	g, i := p.find(cic)
	if g == nil || g.listed&(1<<i) == 0 {
		return false
	}
	g.lent |= 1 << i
	p.changed(g, 1<<i)
	return true
}

// TakeBack ends the lending of a CIC. If its state at the peer is in doubt, it is reset by the next SendQueued.
func (p *Pool) TakeBack(cic uint32, inDoubt bool) {
	g, i := p.find(cic)
	if inDoubt {
		p.request(g, Reset, 1<<i)
	}
	g.lent &^= 1 << i
	p.changed(g, 1<<i)
}

// SendQueued begins the procedures that wait, so that consecutive CICs share their messages.
func (p *Pool) SendQueued() { p.sendBacklog() }

// HighestIdle returns up to n idle CICs, from the top down.
func (p *Pool) HighestIdle(n int) (cics []uint32) {
	for index := len(p.groups) - 1; index >= 0 && len(cics) < n; index-- {
		g := &p.groups[index]
		for _, i := range slices.Backward(slices.Collect(bitsOf(g.listed))) {
			cics = append(cics, g.first+uint32(i))
		}
	}
	return cics[:min(len(cics), n)]
}

// AwaitsAcknowledgement reports whether one of our own procedures is under way on a CIC.
func (p *Pool) AwaitsAcknowledgement(cic uint32) bool {
	g, i := p.find(cic)
	return g != nil && (g.supervised()|g.pending(Query))&(1<<i) != 0
}
