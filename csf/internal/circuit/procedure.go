package circuit

import (
	"fmt"
	"math/bits"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Action is a supervision procedure.
type Action uint8

// The procedures.
const (
	Reset Action = iota
	Block
	Unblock
	HardwareBlock
	HardwareUnblock
	Query
	actionCount
)

// form is a message that asks for an action, with the timer that repeats it and
// the one that raises the alarm.
type form struct {
	request       isup.Type
	repeat, alarm provision.Timer
}

// actions says how each is signalled, for a single CIC and for a group.
var actions = [actionCount]struct {
	single, group form
	flag          flag
	opposite      Action
}{
	Reset:           {single: form{isup.RSC, provision.T16, provision.T17}, group: form{isup.GRS, provision.T22, provision.T23}},
	Block:           {form{isup.BLO, provision.T12, provision.T13}, form{isup.CGB, provision.T18, provision.T19}, blockedLocally, Unblock},
	Unblock:         {form{isup.UBL, provision.T14, provision.T15}, form{isup.CGU, provision.T20, provision.T21}, blockedLocally, Block},
	HardwareBlock:   {form{}, form{isup.CGB, provision.T18, provision.T19}, failedLocally, HardwareUnblock},
	HardwareUnblock: {form{}, form{isup.CGU, provision.T20, provision.T21}, failedLocally, HardwareBlock},
	Query:           {group: form{request: isup.CQM, repeat: provision.T28}},
}

// window bounds the first attempts that await their answer, so that a million
// CICs do not flood a peer.
const window = 128

// procedure is an action on a group that the peer has not yet acknowledged.
// It names CICs, not messages, so any acknowledgement that covers a CIC settles it.
type procedure struct {
	pool            *Pool
	group           *group
	action          Action
	pending, unsent mask
	repeat, alarm   timer.Timer
	// late has the CICs for which the alarm is raised. Only its timer repeats them.
	late             mask
	queued, inFlight bool
}

func (g *group) pending(a Action) mask {
	if pr := g.procedures[a]; pr != nil {
		return pr.pending
	}
	return 0
}

// awaited returns the CICs for which an acknowledgement can come.
func (g *group) awaited(a Action) mask {
	if pr := g.procedures[a]; pr != nil {
		return pr.pending &^ pr.unsent
	}
	return 0
}

// request queues an action, for sendBacklog to send.
func (p *Pool) request(g *group, a Action, cics mask) {
	if a != Reset && a != Query {
		p.settle(g, actions[a].opposite, cics)
		cics &^= g.pending(Reset) // a reset ends all blocking, and ours is repeated after it
	}
	if cics == 0 {
		return
	}
	pr := g.procedures[a]
	if pr == nil {
		pr = &procedure{pool: p, group: g, action: a}
		g.procedures[a] = pr
	}
	pr.pending |= cics
	pr.unsent |= cics
	p.enqueue(pr)
	p.changed(g, cics)
}

// requestNow sends an action at once if the peer can be reached.
func (p *Pool) requestNow(g *group, a Action, cics mask) {
	p.request(g, a, cics)
	if cics == 0 || !p.reachable {
		return
	}
	if pr := g.procedures[a]; pr != nil {
		pr.send()
		p.sendBacklog()
	}
}

func (p *Pool) enqueue(pr *procedure) {
	if !pr.queued {
		pr.queued = true
		p.backlog = append(p.backlog, pr)
	}
}

func (p *Pool) sendBacklog() {
	for p.reachable && len(p.backlog) > 0 {
		pr := p.backlog[0]
		if pr.unsent != 0 && p.inFlight >= window {
			return
		}
		p.backlog[0] = nil
		p.backlog = p.backlog[1:]
		pr.queued = false
		if pr.unsent != 0 {
			pr.setInFlight(true)
			pr.send()
		}
	}
}

// settle says that some CICs no longer await an action.
func (p *Pool) settle(g *group, a Action, cics mask) {
	pr := g.procedures[a]
	if pr == nil {
		return
	}
	cics &= pr.pending
	pr.pending &^= cics
	pr.unsent &^= cics
	pr.late &^= cics
	if a == Reset {
		g.startupReset &^= cics
	}
	if pr.pending == 0 {
		pr.halt()
		g.procedures[a] = nil
	}
	p.changed(g, cics)
}

func (pr *procedure) setInFlight(on bool) {
	if pr.inFlight != on {
		pr.inFlight = on
		if on {
			pr.pool.inFlight++
		} else {
			pr.pool.inFlight--
		}
	}
}

func (pr *procedure) halt() {
	pr.setInFlight(false)
	pr.pool.Switch.StopTimer(&pr.repeat)
	pr.pool.Switch.StopTimer(&pr.alarm)
}

func (pr *procedure) form(cics mask) form {
	forms := actions[pr.action]
	if bits.OnesCount32(cics) == 1 && pr.pool.Variant.Has(forms.single.request) {
		return forms.single
	}
	return forms.group
}

func (pr *procedure) send() {
	p, g, cics := pr.pool, pr.group, pr.unsent
	if cics == 0 {
		return
	}
	pr.unsent = 0
	switch pr.action {
	case Reset:
		// The peer tells us again what it has blocked.
		p.set(g, blockedRemotely, cics, false)
		p.set(g, failedRemotely, cics, false)
		for rest := cics; rest != 0; {
			run := rest &^ (rest + rest&-rest) // the lowest run of set bits
			p.Send(pr.message(run))
			rest &^= run
		}
	case Query:
		g.audited = cics & g.steady()
		fallthrough
	default:
		p.Send(pr.message(cics))
	}
	f := pr.form(pr.pending)
	if pr.pending&^pr.late != 0 && !pr.repeat.Running() {
		p.Switch.StartTimer(&pr.repeat, f.repeat, pr)
	}
	if pr.action != Query && !pr.alarm.Running() {
		p.Switch.StartTimer(&pr.alarm, f.alarm, pr)
	}
}

func (pr *procedure) message(cics mask) *isup.Message {
	g, f := pr.group, pr.form(cics)
	low, high := bits.TrailingZeros32(cics), bits.Len32(cics)-1
	m := pr.pool.Switch.Scratch.Message(f.request)
	var status isup.RangeAndStatus
	if f.request == isup.CGB || f.request == isup.CGU {
		// Range 0 is reserved (Q.763 §3.43), so a single CIC takes in a neighbour whose bit is clear.
		if low == high && pr.pool.endsRun(g.first+uint32(low)) {
			low--
		} else if low == high {
			high++
		}
		for i := range bitsOf(cics) {
			status.SetBit(i - low)
		}
		kind := isup.MaintenanceOriented
		if actions[pr.action].flag == failedLocally {
			kind = isup.HardwareOriented
		}
		m.Add(isup.ParamGroupSupervisionType, []byte{byte(kind)})
	}
	if f == actions[pr.action].group {
		status.Range = uint8(high - low)
		m.Add(isup.ParamRangeAndStatus, status.Append(pr.pool.Switch.Scratch.Buffer()))
	}
	m.CIC = g.first + uint32(low)
	return m
}

// Expired repeats the request until it is acknowledged. Only a query is given up.
func (pr *procedure) Expired(t *timer.Timer) {
	p := pr.pool
	pr.setInFlight(false)
	defer p.sendBacklog()
	if pr.action == Query {
		p.settle(pr.group, Query, pr.pending)
		return
	}
	if t == &pr.alarm {
		p.Switch.StopTimer(&pr.repeat)
		if fresh := pr.pending &^ pr.late; fresh != 0 {
			p.Alert(fmt.Sprintf("the peer has not acknowledged %v for CIC %s", pr.form(fresh).request, pr.group.name(fresh)))
		}
		pr.late = pr.pending
		pr.unsent = pr.pending
	} else {
		pr.unsent |= pr.pending &^ pr.late
	}
	pr.send()
}

// SetReachable holds the procedures while the peer cannot be reached. On its
// return they are sent again, and an audit finds what was lost meanwhile.
func (p *Pool) SetReachable(reachable bool) {
	p.reachable = reachable
	p.scheduleAudit()
	if reachable {
		p.startAudit()
		return
	}
	for i := range p.groups {
		for _, pr := range p.groups[i].procedures {
			if pr != nil {
				pr.halt()
				pr.unsent, pr.late = pr.pending, 0
				p.enqueue(pr)
			}
		}
	}
}

// Alert tells the operator of a fault.
func (p *Pool) Alert(detail string) {
	p.Switch.Log.Warn("CIC supervision", zap.String("trunk", p.Trunk), zap.String("detail", detail))
	p.report(detail)
}

func (p *Pool) report(detail string) {
	p.Switch.Report(callinfo.Event{Kind: callinfo.CircuitsChanged, Trunk: p.Trunk, Detail: detail})
}

// name returns some of a group's CICs as operators write them.
func (g *group) name(cics mask) provision.CICs {
	var set provision.CICs
	for i := range bitsOf(cics) {
		set = append(set, provision.CICRange{First: g.first + uint32(i), Last: g.first + uint32(i)})
	}
	return set.Union(nil)
}
