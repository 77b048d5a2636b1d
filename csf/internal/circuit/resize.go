package circuit

// Resize returns a pool with new options that carries on the state and the
// calls of the CICs that stay. New CICs await a reset. The old pool must hold
// no call on a CIC that goes, and is not used again.
func (p *Pool) Resize(o Options) *Pool {
	reachable := p.reachable
	p.SetReachable(false)
	next := newPool(o)
	for n := range next.groups {
		g := &next.groups[n]
		for i := range bitsOf(g.all) {
			old, j := p.find(g.first + uint32(i))
			if old == nil {
				g.startupReset |= 1 << i
				next.request(g, Reset, 1<<i)
			} else {
				next.carry(g, i, old, j)
			}
		}
		next.changed(g, 0)
	}
	next.Reconfigure(o)
	next.SetReachable(reachable)
	return next
}

func (p *Pool) carry(g *group, i int, old *group, j int) {
	for f := range old.flags {
		g.flags[f] |= (old.flags[f] >> j & 1) << i
	}
	g.startupReset |= (old.startupReset >> j & 1) << i
	if h := old.slots[j].holder; h != nil {
		p.hold(g, i, h)
	}
	for a := range Query {
		if old.pending(a)&(1<<j) != 0 {
			p.request(g, a, 1<<i)
		}
	}
}
