package ss7leg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// recheck keeps an ISUP circuit that failed our continuity check out of use, and
// checks it again until it passes (Q.764 §2.1.8):
//
//	pausing     T25, later T26
//	checking    > CCR, check tone, T24
//	            > COT "failed" and back to pausing, or
//	releasing   > REL  < RLC
type recheck struct {
	trunk    *Trunk
	cic      uint32
	state    fsm.Machine[recheckState]
	tone     bearer.Handle
	timer    timer.Timer
	failures int
}

type recheckState uint8

const (
	recheckPausing recheckState = iota
	recheckChecking
	recheckReleasing
)

var recheckStates = fsm.Table[recheckState]{Machine: "continuity recheck", States: []fsm.State[recheckState]{
	recheckPausing:   {Name: "pausing", Next: []recheckState{recheckChecking}},
	recheckChecking:  {Name: "checking", Next: []recheckState{recheckPausing, recheckReleasing}},
	recheckReleasing: {Name: "releasing"},
}}

func (r *recheck) enter(next recheckState) { recheckStates.Enter(&r.state, next, r.trunk) }

func (t *Trunk) startRecheck(cic uint32) {
	r := &recheck{trunk: t, cic: cic, failures: 1}
	t.circuits.Hold(cic, r)
	t.sw.StartTimer(&r.timer, provision.T25, r)
}

// Expired starts a check, or ends one that has failed.
func (r *recheck) Expired(*timer.Timer) {
	switch r.state.State() {
	case recheckPausing:
		r.check()
	case recheckChecking:
		r.failed()
	case recheckReleasing:
		r.trunk.circuits.Recover(r.cic, "")
	}
}

func (r *recheck) check() {
	t := r.trunk
	if !t.hasSpeech() || len(t.g711) == 0 || !t.config.ContinuityCheck { // the trunk has been changed
		t.circuits.Recover(r.cic, "")
		return
	}
	r.enter(recheckChecking)
	t.sendBare(isup.CCR, r.cic, 0)
	t.sw.StartTimer(&r.timer, provision.T24, r)
	r.tone = t.openCircuit(r.cic, func(s *bearer.Stream) { s.Check = true })
	if r.tone != 0 {
		t.rechecks[r.tone] = r
	}
}

func (r *recheck) failed() {
	t := r.trunk
	r.Cleared("")
	r.enter(recheckPausing)
	r.failures++
	if r.failures == 2 {
		t.circuits.Alert(fmt.Sprintf("CIC %d has failed its continuity check again; it stays out of use until one passes", r.cic))
	}
	cot := t.sw.Scratch.Message(isup.COT)
	cot.CIC = r.cic
	cot.Add(isup.ParamContinuity, []byte{byte(isup.ContinuityFailed)})
	t.send(cot, 0)
	t.sw.StartTimer(&r.timer, provision.T26, r)
}

func (r *recheck) passed() {
	r.Cleared("")
	r.enter(recheckReleasing)
	r.sendREL()
	r.trunk.sw.StartTimer(&r.timer, provision.T1, r)
}

func (r *recheck) sendREL() {
	rel := r.trunk.sw.Scratch.REL(isup.CauseNormalUnspecified, isup.LocationTransit, nil)
	rel.CIC = r.cic
	r.trunk.send(rel, 0)
}

// CircuitEvent takes a report of bearer control that is about no call.
func (s *Stack) CircuitEvent(e bearer.Event) {
	if r := s.rechecks[e.Handle]; r != nil && e.Kind == bearer.Up {
		r.passed()
	}
}

func (r *recheck) receive(m *isup.Message) {
	switch {
	case m.Type == isup.RLC && r.state.In(recheckReleasing):
		r.drop("")
	case m.Type == isup.CCR && !r.trunk.circuits.Controls(r.cic): // both ends recheck, as in a dual seizure
		r.drop("")
		r.trunk.serveRecheck(r.cic, true)
	case m.Type == isup.REL: // a peer may clear its side of the failed call
		r.trunk.sendBare(isup.RLC, r.cic, 0)
	}
}

// Cleared stops the timer and the tone.
func (r *recheck) Cleared(string) {
	r.trunk.sw.StopTimer(&r.timer)
	delete(r.trunk.rechecks, r.tone)
	r.trunk.closeCircuit(r.tone)
	r.tone = 0
}

func (r *recheck) drop(reason string) {
	r.trunk.circuits.Free(r.cic)
	r.Cleared(reason)
}

func (r *recheck) Activity() string {
	if r.state.In(recheckReleasing) {
		return "it has passed its continuity recheck, and our REL awaits the peer's RLC"
	}
	return "its continuity check failed, and it is rechecked with CCR until one passes"
}

func (r *recheck) code() uint32            { return r.cic }
func (*recheck) CallID() uint64            { return 0 }
func (*recheck) CallState() isup.CallState { return isup.CircuitTransient }
func (*recheck) Established() bool         { return false }
func (*recheck) Heard() bool               { return true }
func (*recheck) Orphaned()                 {}
func (*recheck) Blocked()                  {}
