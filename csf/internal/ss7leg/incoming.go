package ss7leg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// open starts the call of an IAM.
func (l *Leg) open(iam *isup.Message, wire []byte, trunkFull bool) {
	numbers := call.NumbersOf(iam)
	l.trunk.sw.Open(l, numbers, 0)
	l.trunk.trace(wire, l.CallID(), false, false)
	if trunkFull {
		l.Fail(isup.CauseCongestion, fmt.Sprintf("trunk %q holds as many calls as its max_calls allows", l.trunk.config.Name))
	}
	if cause, what := spareValueIn(iam); cause != 0 && !l.Released() {
		l.Fail(cause, l.peer("sent an IAM with a spare value of the %s", what))
	}
	if l.Released() {
		return
	}
	check := continuityOf(iam)
	l.cotDue = check == isup.COTExpected || check == isup.ContinuityRequired
	if l.trunk.variant == isup.ISUP && check == isup.ContinuityRequired {
		// The loop comes before routing, since a check tone does not wait for digits.
		s := &speech{leg: l}
		l.path = s
		if !s.openIncoming(iam, true) {
			return
		}
	}
	l.process(iam, joining)
}

func continuityOf(iam *isup.Message) isup.ContinuityCheck {
	var nature isup.NatureOfConnection
	if v, _ := iam.Get(isup.ParamNatureOfConnection); nature.Decode(v) != nil {
		return isup.ContinuityNotRequired
	}
	return nature.Continuity
}

// route reports whether the IAM's number has a route. While it may yet get one, the IAM is held.
func (l *Leg) route(iam *isup.Message, lastChance bool) bool {
	digits, ended := call.Called(iam)
	number := call.Open
	switch {
	case ended:
		number = call.Complete
	case lastChance:
		number = call.Overdue
	case l.trunk.config.Overlap:
		number = call.Growing
	}
	switch l.Route(digits, number, l.trunk.Traits()) {
	case call.Routed:
		l.routed = true
		if l.path == nil {
			l.choosePath()
		}
		l.awaitCOTAfresh()
		return true
	case call.NeedDigits:
		l.hold(iam, routing, provision.T35)
	}
	return false
}

// dial sends the call on.
func (l *Leg) dial(iam *isup.Message, setup call.Setup) {
	if l.Released() {
		return
	}
	l.state = awaitingACM
	l.upstreamReady = !l.cotDue && l.path.ready()
	setup.AwaitContinuity = !l.upstreamReady
	l.Dial(iam, setup)
}

// incoming takes the forward messages that follow an IAM.
func (l *Leg) incoming(m *isup.Message) {
	switch {
	case m.Type == isup.SAM && l.state <= awaitingACM:
		l.awaitCOTAfresh()
		l.Tell(call.Event{Kind: call.Digits, Message: m})
	case m.Type == isup.CPG && l.state >= awaitingAnswer:
		l.Tell(call.Event{Kind: call.Relay, Message: m})
	case m.Type != isup.SAM: // digits that crossed our ACM are no fault
		l.unexpected(m)
	}
}

// awaitCOTAfresh starts T8, and again with each SAM: a COT may not come before the number is whole.
func (l *Leg) awaitCOTAfresh() {
	if l.cotDue {
		l.startTimer(provision.T8)
	}
}

func (l *Leg) continuity(cot *isup.Message) {
	if !l.IsCalling() || !l.cotDue {
		return
	}
	var result isup.Continuity
	if v, _ := cot.Get(isup.ParamContinuity); result.Decode(v) != nil || result != isup.ContinuitySuccessful {
		l.continuityFailed()
		return
	}
	l.cotDue = false
	l.stopTimer()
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
	l.trunk.startRecheck(l.cic, false)
}

// sendProgress sends the first progress as an ACM and any other as a CPG,
// whichever the partner made it.
func (l *Leg) sendProgress(m *isup.Message) {
	switch {
	case l.state == awaitingACM && m.Type != isup.ACM:
		l.transmit(l.withBackwardIndicators(l.trunk.sw.Scratch.Message(isup.ACM), isup.ACM), nil)
	case l.state != awaitingACM && m.Type == isup.ACM:
		event := isup.EventInformation{Event: isup.EventProgress}
		if call.Alerts(m) {
			event.Event = isup.EventAlerting
		}
		m = l.trunk.sw.Scratch.Copy(m)
		m.Type = isup.CPG
		m.Set(isup.ParamEventInformation, event.Append(l.trunk.sw.Scratch.Buffer()))
	}
	l.state = max(l.state, awaitingAnswer)
	l.transmit(m, nil)
}

// sendAnswer sends a CON if no ACM went before, and an ANM otherwise.
func (l *Leg) sendAnswer(m *isup.Message) {
	switch {
	case l.state == answered:
		return
	case l.state == awaitingACM:
		m = l.withBackwardIndicators(l.trunk.sw.Scratch.Copy(m), isup.CON)
	case m.Type != isup.ANM:
		m = l.trunk.sw.Scratch.Copy(m)
		m.Type = isup.ANM
	}
	l.state = answered
	l.transmit(m, nil)
}

func (l *Leg) withBackwardIndicators(m *isup.Message, t isup.Type) *isup.Message {
	m.Type = t
	if !m.Has(isup.ParamBackwardCallIndicators) {
		m.Add(isup.ParamBackwardCallIndicators, isup.BackwardCallIndicators{}.Append(l.trunk.sw.Scratch.Buffer()))
	}
	return m
}
