package circuit

import (
	"errors"
	"fmt"
	"math"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Supervises reports whether a message type is for Receive. So is an RLC on a CIC without a call.
func Supervises(t isup.Type) bool {
	switch t {
	case isup.RSC, isup.GRS, isup.GRA, isup.BLO, isup.BLA, isup.UBL, isup.UBA,
		isup.CGB, isup.CGBA, isup.CGU, isup.CGUA, isup.CQM, isup.CQR, isup.UCIC:
		return true
	}
	return false
}

// ErrSupervisionType is the one fault of a supervision message that calls for a CFN (Q.763 annex A).
var ErrSupervisionType = errors.New("the supervision type is not defined (Q.763 §3.13)")

// scope is the CICs that a message names.
type scope struct {
	first, last uint32
	status      isup.RangeAndStatus
	hardware    bool
}

// marked narrows some of a group's CICs to those whose status bit is set.
func (s *scope) marked(g *group, cics mask) mask {
	for i := range bitsOf(cics) {
		if !s.status.Bit(int(g.first + uint32(i) - s.first)) {
			cics &^= 1 << i
		}
	}
	return cics
}

// mark sets the status bits of some of a group's CICs.
func (s *scope) mark(status *isup.RangeAndStatus, g *group, cics mask) {
	for i := range bitsOf(cics) {
		status.SetBit(int(g.first + uint32(i) - s.first))
	}
}

func (p *Pool) scopeOf(m *isup.Message) (s scope, err error) {
	s.first, s.last = m.CIC, m.CIC
	v, isGroup := m.Get(isup.ParamRangeAndStatus)
	if !isGroup || len(m.Type.Mandatory()) == 0 {
		s.status.SetBit(0)
		return s, nil
	}
	if err := s.status.Decode(v); err != nil {
		return s, err
	}
	// BICC has no BLO, and some peers block a single CIC with range 0.
	forOneCIC := m.Type == isup.CQM || m.Type == isup.CQR || (p.Variant == isup.BICC && m.Has(isup.ParamGroupSupervisionType))
	if s.status.Range == 0 && !forOneCIC {
		return s, errors.New("range 0 is reserved (Q.763 §3.43)")
	}
	s.last = uint32(min(uint64(m.CIC)+uint64(s.status.Range), math.MaxUint32))
	kind, blocks := m.Get(isup.ParamGroupSupervisionType)
	if !blocks {
		if s.status.Range >= groupSize {
			return s, fmt.Errorf("a range of %d is above 31 (Q.763 §3.43)", s.status.Range)
		}
		return s, nil
	}
	var supervision isup.GroupSupervisionType
	if err := supervision.Decode(kind); err != nil || supervision > isup.HardwareOriented {
		return s, fmt.Errorf("%w: %x", ErrSupervisionType, kind)
	}
	s.hardware = supervision == isup.HardwareOriented
	set := 0
	for i := range int(s.status.Range) + 1 {
		if s.status.Bit(i) {
			set++
		}
	}
	if set > groupSize || !s.status.HasStatus {
		return s, fmt.Errorf("%d status bits are set, but 1 to 32 may be (Q.763 §3.43)", set)
	}
	return s, nil
}

// Receive handles a supervision message. One that it returns an error for is discarded.
func (p *Pool) Receive(m *isup.Message) error {
	s, err := p.scopeOf(m)
	if err != nil {
		return err
	}
	defer p.sendBacklog()
	first := p.groupFrom(s.first)
	namesNone := first == len(p.groups) || p.groups[first].first > s.last
	if namesNone && m.Type != isup.CQM {
		p.RefuseUnequipped(m)
		return nil
	}
	switch m.Type {
	case isup.RSC:
		p.resetByPeer(&s, isup.RLC)
	case isup.GRS:
		p.resetByPeer(&s, isup.GRA)
	case isup.RLC:
		p.resetAcknowledged(&scope{first: s.first, last: s.first})
	case isup.GRA:
		p.resetAcknowledged(&s)
	case isup.BLO:
		p.blockedByPeer(&s, true, isup.BLA)
	case isup.CGB:
		p.blockedByPeer(&s, true, isup.CGBA)
	case isup.UBL:
		p.blockedByPeer(&s, false, isup.UBA)
	case isup.CGU:
		p.blockedByPeer(&s, false, isup.CGUA)
	case isup.BLA, isup.CGBA:
		p.blockingAcknowledged(&s, true)
	case isup.UBA, isup.CGUA:
		p.blockingAcknowledged(&s, false)
	case isup.CQM:
		p.answerQuery(&s)
	case isup.CQR:
		return p.queryAnswered(&s, m)
	case isup.UCIC:
		p.receiveUCIC(m.CIC)
	}
	return nil
}

// RefuseUnequipped answers a message for a CIC that the trunk does not have.
func (p *Pool) RefuseUnequipped(m *isup.Message) {
	if m.Type != isup.UCIC && m.Type != isup.CFN && !p.SkipUCIC {
		p.Send(p.reply(isup.UCIC, m.CIC))
	}
}

func (p *Pool) reply(t isup.Type, cic uint32) *isup.Message {
	m := p.Switch.Scratch.Message(t)
	m.CIC = cic
	return m
}

// resetByPeer frees the CICs, forgets the peer's blocking and repeats our own.
func (p *Pool) resetByPeer(s *scope, answer isup.Type) {
	detached := make([]Holder, 0, groupSize)
	blocked := isup.RangeAndStatus{Range: s.status.Range, HasStatus: true}
	for g, cics := range p.span(s.first, s.last) {
		for _, f := range []flag{blockedRemotely, failedRemotely, unequipped} {
			p.set(g, f, cics, false)
		}
		if answer == isup.GRA {
			// A GRA takes another link than most of its CICs. If it overtakes our IAM, the peer keeps that call.
			p.request(g, Reset, g.unheard(cics))
		}
		detached = p.detach(g, cics, detached)
		p.requestNow(g, HardwareBlock, cics&g.flags[failedLocally])
		if answer == isup.RLC {
			p.requestNow(g, Block, cics&g.flags[blockedLocally])
		}
		s.mark(&blocked, g, cics&g.flags[blockedLocally])
	}
	m := p.reply(answer, s.first)
	if answer == isup.GRA {
		m.Add(isup.ParamRangeAndStatus, blocked.Append(p.Switch.Scratch.Buffer()))
	}
	p.Send(m)
	p.sendBacklog()
	clearAll(detached, "the peer reset the CIC")
}

func (p *Pool) resetAcknowledged(s *scope) {
	for g, cics := range p.span(s.first, s.last) {
		cics &= g.awaited(Reset)
		p.set(g, blockedRemotely, s.marked(g, cics), true)
		p.settle(g, Reset, cics)
		if s.last > s.first { // a GRS takes another link than most of its CICs, and may have overtaken an IAM
			p.requestNow(g, Reset, cics&g.heardInReset)
		}
		g.heardInReset &^= cics
		p.requestNow(g, Block, cics&g.flags[blockedLocally])
		p.requestNow(g, HardwareBlock, cics&g.flags[failedLocally])
	}
}

var blockingVerb = map[bool]string{true: "blocked", false: "unblocked"}

func (p *Pool) blockedByPeer(s *scope, on bool, answer isup.Type) {
	f, kind := blockedRemotely, isup.MaintenanceOriented
	if s.hardware {
		f, kind = failedRemotely, isup.HardwareOriented
	}
	done := isup.RangeAndStatus{Range: s.status.Range, HasStatus: true}
	affected := make([]Holder, 0, groupSize)
	var changed provision.CICs
	for g, cics := range p.span(s.first, s.last) {
		cics = s.marked(g, cics)
		s.mark(&done, g, cics)
		p.set(g, unequipped, cics, false)
		changed = changed.Union(g.name(p.set(g, f, cics, on)))
		if on && s.hardware {
			affected = p.detach(g, cics, affected)
		} else if on {
			for i := range bitsOf(cics & g.held) {
				affected = append(affected, g.slots[i].holder)
			}
		}
	}
	m := p.reply(answer, s.first)
	if answer == isup.CGBA || answer == isup.CGUA {
		m.Add(isup.ParamGroupSupervisionType, []byte{byte(kind)})
		m.Add(isup.ParamRangeAndStatus, done.Append(p.Switch.Scratch.Buffer()))
	}
	p.Send(m)
	if len(changed) > 0 {
		p.report(fmt.Sprintf("the peer %s CIC %v", blockingVerb[on], changed))
	}
	if s.hardware {
		clearAll(affected, "the peer reported a hardware failure of the circuit")
		return
	}
	for _, h := range affected {
		h.Blocked()
	}
}

// blockingAcknowledged also corrects a peer that acknowledges what we do not want.
func (p *Pool) blockingAcknowledged(s *scope, on bool) {
	a := Block
	if s.hardware {
		a = HardwareBlock
	}
	if !on {
		a = actions[a].opposite
	}
	for g, cics := range p.span(s.first, s.last) {
		cics = s.marked(g, cics)
		if awaited := cics & g.awaited(a); awaited != 0 {
			p.settle(g, a, awaited)
			p.report(fmt.Sprintf("the peer acknowledged that we %s CIC %v", blockingVerb[on], g.name(awaited)))
		}
		unwanted := cics & g.flags[actions[a].flag]
		if on {
			unwanted = cics &^ unwanted
		}
		p.requestNow(g, actions[a].opposite, unwanted&^g.pending(actions[a].opposite))
	}
}

// receiveUCIC takes a CIC out of use (Q.764 §2.12), unless the peer has shown that it has a call there.
func (p *Pool) receiveUCIC(cic uint32) {
	g, i := p.find(cic)
	h := g.slots[i].holder
	switch {
	case p.SkipUCIC:
		p.Alert(fmt.Sprintf("the peer sent UCIC for CIC %d, which this trunk ignores", cic))
	case h != nil && h.Established():
		p.Alert(fmt.Sprintf("the peer sent UCIC for CIC %d, on which it has taken a call; the call goes on", cic))
	default:
		p.unequippedAtPeer(g, 1<<i)
	}
}

func (p *Pool) unequippedAtPeer(g *group, cics mask) {
	if p.set(g, unequipped, cics, true) != 0 {
		p.Alert(fmt.Sprintf("the peer does not have CIC %s; compare the ranges at both ends", g.name(cics)))
	}
	for a := range actionCount {
		// The peer dropped a group message for its first CIC, so the rest need another.
		again := g.awaited(a)&cics != 0 && a != Query
		p.settle(g, a, cics)
		if again {
			p.requestNow(g, a, g.pending(a))
		}
	}
	clearAll(p.detach(g, cics, make([]Holder, 0, 1)), "the peer does not have the CIC")
}

// unheard returns the CICs whose IAM may still be on its way to the peer.
func (g *group) unheard(cics mask) (found mask) {
	for i := range bitsOf(cics & g.held) {
		if !g.slots[i].holder.Heard() {
			found |= 1 << i
		}
	}
	return found
}
