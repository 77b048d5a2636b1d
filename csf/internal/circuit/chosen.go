package circuit

// Obstacle says why a CIC cannot be seized, or nothing if it can. A test call
// may take one that is blocked for maintenance (Q.764 §2.8.2).
func (p *Pool) Obstacle(cic uint32, testCall bool) string {
	g, i := p.find(cic)
	if g == nil {
		return "is not one of its CICs, which are " + p.CICs.String()
	}
	switch bit := mask(1) << i; {
	case g.listed&bit != 0:
		return ""
	case g.held&bit != 0:
		return "is busy"
	case g.lent&bit != 0:
		return "is lent to a scenario player"
	case g.pending(Reset)&bit != 0:
		return "is being reset"
	case g.flags[unequipped]&bit != 0:
		return "is unequipped at the peer"
	case (g.flags[failedLocally]|g.flags[failedRemotely])&bit != 0:
		return "is blocked for a hardware failure"
	case testCall:
		return ""
	case g.flags[blockedRemotely]&bit != 0:
		return "is blocked by the peer, so only a call with calling_category=test may take it"
	}
	return "is blocked here, so only a call with calling_category=test may take it"
}

// SeizeChosen takes a CIC that has no Obstacle.
func (p *Pool) SeizeChosen(cic uint32, h Holder) {
	g, i := p.find(cic)
	p.hold(g, i, h)
}
