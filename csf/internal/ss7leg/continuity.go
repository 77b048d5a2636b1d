package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// continuityState says how much of the path from the caller is known to be up
// (Q.764 §2.1.8, Q.1902.4 §7.6).
type continuityState uint8

const (
	// awaitingPreceding awaits word of the bearers before this leg's: a COT on
	// an incoming leg, and the partner's Continuity on an outgoing one.
	awaitingPreceding continuityState = iota
	// awaitingOwn awaits the leg's own bearer, or the check of its circuit.
	awaitingOwn
	// continuous has nothing more to say forward.
	continuous
)

var continuityStates = fsm.Table[continuityState]{Machine: "continuity", States: []fsm.State[continuityState]{
	awaitingPreceding: {Name: "awaiting-preceding", Next: []continuityState{awaitingOwn}},
	awaitingOwn:       {Name: "awaiting-own", Next: []continuityState{continuous}},
	continuous:        {Name: "continuous"},
}}

func (l *Leg) enterContinuity(next continuityState) { continuityStates.Enter(&l.continuity, next, l) }

// precedingUp notes that every bearer before this leg's is up.
func (l *Leg) precedingUp() {
	if l.continuity.In(awaitingPreceding) {
		l.enterContinuity(awaitingOwn)
	}
}

// reachContinuity reports whether the whole path up to and with this leg has just come up.
func (l *Leg) reachContinuity() bool {
	if !l.continuity.In(awaitingOwn) || !l.path.ready() {
		return false
	}
	l.enterContinuity(continuous)
	return true
}

// checkContinuity says forward that every bearer so far is up: to the partner
// from an incoming leg, and in a COT from an outgoing one.
func (l *Leg) checkContinuity() {
	if !l.inProgress() || !l.reachContinuity() {
		return
	}
	if l.IsCalling() {
		l.Tell(call.Event{Kind: call.Continuity})
	} else {
		l.sendCOT(isup.ContinuitySuccessful)
	}
}

// announceContinuity returns the continuity indicator of our IAM.
func (l *Leg) announceContinuity(setup *call.Setup) isup.ContinuityCheck {
	if !setup.AwaitContinuity {
		l.precedingUp()
	}
	switch {
	case l.reachContinuity():
		return isup.ContinuityNotRequired
	case l.path.ready():
		return isup.COTExpected
	}
	return isup.ContinuityRequired
}

func (l *Leg) cotPromise() call.COTPromise {
	s, isBICC := l.path.(*incomingSetup)
	switch {
	case !isBICC || l.Mode() != provision.ModeDirect || !l.continuity.In(awaitingPreceding):
		return call.NoCOT
	case s.offersCodecs && s.state.In(incomingAwaitingSelection):
		return call.COTMayAwaitReply
	}
	return call.COTPromised
}

func continuityOf(iam *isup.Message) isup.ContinuityCheck {
	var nature isup.NatureOfConnection
	if v, _ := iam.Get(isup.ParamNatureOfConnection); nature.Decode(v) != nil {
		return isup.ContinuityNotRequired
	}
	return nature.Continuity
}

func (l *Leg) sendCOT(result isup.Continuity) {
	cot := l.trunk.sw.Scratch.Message(isup.COT)
	cot.Add(isup.ParamContinuity, []byte{byte(result)})
	l.send(cot)
}

// restartT8 starts T8, and again with each SAM: a COT may not come before the number is whole.
func (l *Leg) restartT8() {
	if l.continuity.In(awaitingPreceding) {
		l.startTimer(provision.T8)
	}
}

func (l *Leg) receiveCOT(cot *isup.Message) {
	if !l.IsCalling() || !l.continuity.In(awaitingPreceding) {
		return
	}
	var result isup.Continuity
	if v, _ := cot.Get(isup.ParamContinuity); result.Decode(v) != nil || result != isup.ContinuitySuccessful {
		l.continuityFailed()
		return
	}
	l.precedingUp()
	l.stopTimer()
	if l.Mode() == provision.ModeDirect && l.inProgress() {
		l.Tell(call.Event{Kind: call.COTReceived})
	}
	if s, ok := l.path.(*speech); ok {
		s.endCheck()
	}
	l.checkContinuity()
}

func (l *Leg) continuityFailed() {
	reason := l.peer("reported that the continuity check failed")
	if l.trunk.variant == isup.BICC {
		l.Fail(isup.CauseTemporaryFailure, reason)
		return
	}
	l.Abandon(isup.CauseTemporaryFailure, reason)
	l.finish()
	l.trunk.serveRecheck(l.cic, false)
}
