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
	l.screen.RefuseSpareValues(iam)
	if l.Released() {
		return
	}
	l.connection.echoControl = l.controlsEcho(iam)
	check := continuityOf(iam)
	if check != isup.COTExpected && check != isup.ContinuityRequired {
		l.precedingUp()
	}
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
		if l.path == nil {
			l.choosePath()
		}
		l.restartT8()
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
	l.enter(awaitingACM)
	setup.AwaitContinuity = !l.reachContinuity()
	setup.COT = l.cotPromise()
	l.Dial(iam, setup)
}

// incoming takes the forward messages that follow an IAM.
func (l *Leg) incoming(m *isup.Message) {
	switch {
	case m.Type == isup.SAM && l.state.In(collecting, awaitingACM):
		l.restartT8()
		l.Tell(call.Event{Kind: call.Digits, Message: m})
	case m.Type == isup.CPG && l.Established():
		l.Tell(call.Event{Kind: call.Relay, Message: m})
	case m.Type != isup.SAM: // digits that crossed our ACM are no fault
		l.unexpected(m)
	}
}

// sendProgress sends the first progress as an ACM and any other as a CPG,
// whichever the partner made it.
func (l *Leg) sendProgress(m *isup.Message) {
	switch {
	case l.state.In(awaitingACM) && m.Type != isup.ACM:
		acm := l.withBackwardIndicators(l.trunk.sw.Scratch.Message(isup.ACM), isup.ACM)
		l.transmit(l.withEchoControl(acm), nil)
	case !l.state.In(awaitingACM) && m.Type == isup.ACM:
		event := isup.EventInformation{Event: isup.EventProgress}
		if call.Alerts(m) {
			event.Event = isup.EventAlerting
		}
		m = l.trunk.sw.Scratch.Copy(m)
		m.Type = isup.CPG
		m.Set(isup.ParamEventInformation, event.Append(l.trunk.sw.Scratch.Buffer()))
	}
	if l.state.In(awaitingACM) {
		l.enter(awaitingAnswer)
	}
	l.transmit(l.withEchoControl(m), nil)
}

// sendAnswer sends a CON if no ACM went before, and an ANM otherwise.
func (l *Leg) sendAnswer(m *isup.Message) {
	switch {
	case l.state.In(answered):
		return
	case !l.trunk.reachable: // the answer would be lost, and the call mute
		l.trunk.circuits.Recover(l.cic, l.trunk.downReason())
		return
	case l.state.In(awaitingACM):
		m = l.withBackwardIndicators(l.trunk.sw.Scratch.Copy(m), isup.CON)
	case m.Type != isup.ANM:
		m = l.trunk.sw.Scratch.Copy(m)
		m.Type = isup.ANM
	}
	l.enter(answered)
	l.transmit(l.withEchoControl(m), nil)
}

func (l *Leg) withBackwardIndicators(m *isup.Message, t isup.Type) *isup.Message {
	m.Type = t
	if !m.Has(isup.ParamBackwardCallIndicators) {
		m.Add(isup.ParamBackwardCallIndicators, isup.BackwardCallIndicators{}.Append(l.trunk.sw.Scratch.Buffer()))
	}
	return m
}
