// Package circuit owns a trunk's CICs: which are free, and their supervision by
// reset, blocking and query. BICC and ISUP share it. It follows Q.764 §2.8 and
// Q.764 §2.9 from recall; the formats are those of Q.763.
package circuit

import (
	"fmt"
	"sort"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Holder is the call on a CIC.
type Holder interface {
	CallID() uint64
	// Activity says, for an operator, what holds the CIC and what it waits for.
	Activity() string
	// CallState is what a query reports of the call.
	CallState() isup.CallState
	// Established says that the peer must know of the call.
	Established() bool
	// Heard is false while the peer has not answered our IAM in any way.
	Heard() bool
	// Cleared says that the CIC has been taken away: the call ends without signalling.
	Cleared(reason string)
	// Orphaned says that the peer has no call on the CIC.
	Orphaned()
	// Blocked says that the peer has blocked the CIC.
	Blocked()
}

// Options describe a trunk to its pool.
type Options struct {
	Switch  *call.Switch
	Trunk   string
	Variant isup.Variant
	CICs    provision.CICs
	// ControlsEven says that this node wins a dual seizure of an even CIC.
	ControlsEven bool
	// SkipAudit and SkipUCIC are for peers that answer them badly.
	SkipAudit, SkipUCIC bool
	Send                func(*isup.Message)
}

// Pool is the CICs of one trunk.
type Pool struct {
	Options
	groups []group
	// firstGroup holds the index of each range's first group.
	firstGroup []int
	// idle lists the CICs that can be seized: those that we control, and the others.
	idle [2]list
	busy int
	// flagged counts the groups with a blocked or unequipped CIC.
	flagged int

	reachable bool
	backlog   []*procedure
	inFlight  int
	audit     timer.Timer
}

// groupSize is the most CICs that one group message may affect (Q.763 §3.43).
const groupSize = 32

// mask has a bit for each CIC of a group.
type mask = uint32

// group is up to 32 consecutive CICs, which are supervised together.
type group struct {
	first uint32
	index int32
	all   mask

	flags   [flagCount]mask
	held    mask
	lent    mask // to a scenario player
	listed  mask // in an idle list
	audited mask // unchanged since a query was sent
	// startupReset marks the resets of a start, which an incoming call makes needless.
	startupReset mask
	// heardInReset marks the CICs on which the peer has spoken of a call during a reset.
	heardInReset mask
	flagged      bool

	procedures [actionCount]*procedure
	slots      [groupSize]slot
}

type flag uint8

const (
	blockedLocally flag = iota
	blockedRemotely
	failedLocally
	failedRemotely
	unequipped
	flagCount
)

type slot struct {
	holder     Holder
	prev, next int32
}

// NewPool returns a pool whose CICs all await their first reset.
func NewPool(o Options) *Pool {
	p := newPool(o)
	for i := range p.groups {
		g := &p.groups[i]
		g.startupReset = g.all
		p.request(g, Reset, g.all)
	}
	return p
}

func newPool(o Options) *Pool {
	p := &Pool{Options: o, idle: [2]list{emptyList, emptyList}}
	p.groups = make([]group, 0, o.CICs.Count()/groupSize+len(o.CICs))
	for _, r := range o.CICs {
		p.firstGroup = append(p.firstGroup, len(p.groups))
		for first := uint64(r.First); first <= uint64(r.Last); first += groupSize {
			n := min(uint64(r.Last)-first+1, groupSize)
			p.groups = append(p.groups, group{first: uint32(first), index: int32(len(p.groups)), all: mask(uint64(1)<<n - 1)})
		}
	}
	return p
}

// find returns a CIC's group and its place there, or nil if it is not equipped.
func (p *Pool) find(cic uint32) (*group, int) {
	r := sort.Search(len(p.CICs), func(i int) bool { return p.CICs[i].Last >= cic })
	if r == len(p.CICs) || cic < p.CICs[r].First {
		return nil, 0
	}
	offset := int(cic - p.CICs[r].First)
	return &p.groups[p.firstGroup[r]+offset/groupSize], offset % groupSize
}

// endsRun reports whether the trunk has the CIC below this one, but not the one above.
func (p *Pool) endsRun(cic uint32) bool {
	below, _ := p.find(cic - 1)
	above, _ := p.find(cic + 1)
	return cic > 0 && below != nil && above == nil
}

// Holder returns the call on a CIC, if any, and whether the trunk has that CIC.
func (p *Pool) Holder(cic uint32) (h Holder, equipped bool) {
	g, i := p.find(cic)
	if g == nil {
		return nil, false
	}
	return g.slots[i].holder, true
}

// Holders returns every call, in order of CIC.
func (p *Pool) Holders() []Holder {
	holders := make([]Holder, 0, p.busy)
	for i := range p.groups {
		for bit := range bitsOf(p.groups[i].held) {
			holders = append(holders, p.groups[i].slots[bit].holder)
		}
	}
	return holders
}

// Resetting reports whether our reset of a CIC awaits its acknowledgement.
func (p *Pool) Resetting(cic uint32) bool {
	g, i := p.find(cic)
	return g != nil && g.pending(Reset)&(1<<i) != 0
}

// Busy returns how many CICs hold a call.
func (p *Pool) Busy() int { return p.busy }

// Idle returns how many CICs can be seized.
func (p *Pool) Idle() int { return p.idle[ours].len + p.idle[theirs].len }

// Controls reports whether this node wins a dual seizure of the CIC.
func (p *Pool) Controls(cic uint32) bool { return (cic%2 == 0) == p.ControlsEven }

// Seize takes a CIC for an outgoing call; Idle must be above zero. It takes the
// longest idle of those that we control, else the latest freed of the others,
// which is the last that the peer would take.
func (p *Pool) Seize(h Holder) uint32 {
	place := p.idle[ours].head
	if place == none {
		place = p.idle[theirs].tail
	}
	g, i := &p.groups[place/groupSize], int(place%groupSize)
	p.hold(g, i, h)
	return g.first + uint32(i)
}

// Admit gives an equipped CIC without a call to an incoming one. It reports
// false if the IAM must be discarded, and then reminds the peer why.
func (p *Pool) Admit(cic uint32, h Holder, testCall bool) bool {
	g, i := p.find(cic)
	bit := mask(1) << i
	switch {
	case g.flags[failedLocally]&bit != 0:
		p.requestNow(g, HardwareBlock, bit)
		return false
	case g.flags[blockedLocally]&bit != 0 && !testCall:
		p.requestNow(g, Block, bit)
		return false
	case g.pending(Reset)&^g.startupReset&bit != 0:
		return false
	}
	if g.pending(Reset)&bit != 0 {
		p.settle(g, Reset, bit)
	}
	g.flags[unequipped] &^= bit
	g.flags[failedRemotely] &^= bit
	if !testCall {
		g.flags[blockedRemotely] &^= bit
	}
	p.hold(g, i, h)
	return true
}

// Hold keeps a CIC that has just been freed, whatever its blocking.
func (p *Pool) Hold(cic uint32, h Holder) {
	g, i := p.find(cic)
	p.hold(g, i, h)
}

// HoldIfSpare keeps a CIC that has just been freed from the repeat attempt of
// its call, which takes another (Q.764 §2.9.3.1 d), unless there is no other.
func (p *Pool) HoldIfSpare(cic uint32, h Holder) {
	g, i := p.find(cic)
	if g != nil && g.listed&(1<<i) != 0 && p.Idle() > 1 {
		p.hold(g, i, h)
	}
}

// Free takes the call off a CIC.
func (p *Pool) Free(cic uint32) {
	if g, i := p.find(cic); g != nil {
		p.detach(g, 1<<i, nil)
	}
}

// Recover resets a CIC whose state at the peer is in doubt. Its call, if any, is Cleared.
func (p *Pool) Recover(cic uint32, reason string) {
	if g, i := p.find(cic); g != nil {
		g.heardInReset |= 1 << i & g.awaited(Reset)
		p.requestNow(g, Reset, 1<<i&^g.pending(Reset))
		clearAll(p.detach(g, 1<<i, make([]Holder, 0, 1)), reason)
	}
}

// RecoverAfterT5 resets a CIC whose REL was never answered. The peer has had
// its quick repeats, so the RSC is repeated at T17 alone (Q.764 §2.9.6).
func (p *Pool) RecoverAfterT5(cic uint32) {
	g, i := p.find(cic)
	if g == nil {
		return
	}
	p.request(g, Reset, 1<<i)
	g.procedures[Reset].late |= 1 << i
	p.Alert(fmt.Sprintf("the peer has not answered REL on CIC %d; resetting it", cic))
	p.requestNow(g, Reset, 1<<i)
	clearAll(p.detach(g, 1<<i, make([]Holder, 0, 1)), "")
}

// Reconfigure takes options that name the same CICs and the same controlling end.
func (p *Pool) Reconfigure(o Options) {
	p.Options = o
	if o.SkipUCIC {
		for i := range p.groups {
			p.set(&p.groups[i], unequipped, p.groups[i].all, false)
		}
	}
	p.scheduleAudit()
}

func (p *Pool) hold(g *group, i int, h Holder) {
	g.slots[i].holder = h
	g.held |= 1 << i
	p.busy++
	p.changed(g, 1<<i)
}

// detach takes the calls off some CICs, and appends them to detached unless that is nil.
func (p *Pool) detach(g *group, cics mask, detached []Holder) []Holder {
	for i := range bitsOf(cics & g.held) {
		if detached != nil {
			detached = append(detached, g.slots[i].holder)
		}
		g.slots[i].holder = nil
		p.busy--
	}
	g.held &^= cics
	p.changed(g, cics)
	return detached
}

// clearAll comes last in a procedure, because a cleared call may seize another CIC.
func clearAll(holders []Holder, reason string) {
	for _, h := range holders {
		h.Cleared(reason)
	}
}

// changed brings the idle lists and the audit in step with some CICs' state.
func (p *Pool) changed(g *group, cics mask) {
	g.audited &^= cics
	flagged := g.anyFlag()
	usable := g.all &^ (g.held | g.lent | flagged | g.pending(Reset) | g.pending(Unblock) | g.pending(HardwareUnblock))
	for i := range bitsOf(usable ^ g.listed) {
		l := &p.idle[theirs]
		if p.Controls(g.first + uint32(i)) {
			l = &p.idle[ours]
		}
		if place := g.index*groupSize + int32(i); usable&(1<<i) != 0 {
			p.push(l, place)
		} else {
			p.unlink(l, place)
		}
	}
	g.listed = usable
	if g.flagged != (flagged != 0) {
		g.flagged = !g.flagged
		if g.flagged {
			p.flagged++
		} else {
			p.flagged--
		}
	}
	p.scheduleAudit()
}

func (g *group) anyFlag() mask {
	var m mask
	for _, f := range g.flags {
		m |= f
	}
	return m
}

// set raises or lowers a flag, and returns the CICs that this changed.
func (p *Pool) set(g *group, f flag, cics mask, on bool) mask {
	before := g.flags[f]
	g.flags[f] &^= cics
	if on {
		g.flags[f] |= cics
	}
	p.changed(g, before^g.flags[f])
	return before ^ g.flags[f]
}
