package ss7leg

import (
	"cmp"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	maxHops = 31
	// mostSatellites also stands for the spare value (Q.763 annex A).
	mostSatellites = 2
)

// begin sends the IAM.
func (l *Leg) begin(setup *call.Setup) {
	iam := l.trunk.sw.Scratch.Copy(&setup.IAM)
	l.fallBack(iam)
	l.choosePath()
	bat := l.path.(outgoingPath).offer(setup)
	if l.Released() {
		return
	}
	var nature isup.NatureOfConnection
	v, _ := iam.Get(isup.ParamNatureOfConnection)
	_ = nature.Decode(v) // without one, all is zero
	nature.Continuity = l.announceContinuity(setup)
	nature.EchoControl = nature.EchoControl || l.controlsEcho(iam)
	nature.Satellites = min(nature.Satellites, mostSatellites)
	iam.Set(isup.ParamNatureOfConnection, nature.Append(l.trunk.sw.Scratch.Buffer()))
	if !iam.Has(isup.ParamHopCounter) {
		iam.Add(isup.ParamHopCounter, []byte{cmp.Or(l.trunk.config.HopCounter, maxHops)})
	}
	l.addDelay(iam)
	l.nameLaw(iam)
	l.screen.NotePassedOn(iam)
	if l.transmitEdited(iam, bat, setup.Edits) {
		l.enter(awaitingACM)
		l.startTimer(provision.T7)
	}
}

var writtenByLeg = []isup.Code{
	isup.ParamNatureOfConnection, isup.ParamHopCounter, isup.ParamUserServiceInformation, isup.ParamPropagationDelay,
}

// transmitEdited gives the operator the last word on what the leg has just written into an IAM.
func (l *Leg) transmitEdited(iam *isup.Message, bat *batase.Data, edits [2]*message.Edit) bool {
	for _, edit := range edits {
		edit.ApplyTo(iam, writtenByLeg...)
	}
	if !edits[0].ChangesBAT() && !edits[1].ChangesBAT() {
		return l.transmitOwn(iam, bat)
	}
	if bat != nil {
		app := apm.Parameter{Context: apm.BAT, Instructions: batInstructions, Data: l.takePassedBAT(iam, bat.Append(nil))}
		iam.Add(isup.ParamApplicationTransport, app.Append(nil))
	}
	for _, edit := range edits {
		edit.ApplyBAT(iam)
	}
	err := l.sendWith(iam, nil)
	if err != nil {
		l.Fail(isup.CauseInterworking, err.Error())
	}
	return err == nil
}

// unconfirmed reports whether the peer has not yet answered our IAM in any way.
func (l *Leg) unconfirmed() bool {
	return !l.IsCalling() && l.state.In(seized, awaitingACM) && !l.confirmed
}

// Heard reports whether the peer has answered our IAM in any way.
func (l *Leg) Heard() bool { return !l.unconfirmed() }

func (l *Leg) sendDigits(sam *isup.Message) {
	if l.state.In(awaitingACM) {
		l.transmit(sam, nil)
		l.startTimer(provision.T7)
	}
}

// awaitingACM follows the IAM until the address is complete (Q.1902.4 §7.7).
func (l *Leg) awaitingACM(m *isup.Message) {
	switch m.Type {
	case isup.ACM:
		l.enter(awaitingAnswer)
		l.startTimer(provision.T9)
		l.tellBackward(call.Progress, m)
	case isup.CON, isup.ANM:
		l.answer(m)
	case isup.CPG:
		l.Tell(call.Event{Kind: call.Relay, Message: m})
	case isup.OLM:
		l.trunk.SetCongestion(1)
		l.Abandon(isup.CauseCongestion, l.peer("is overloaded"))
		l.finish()
	case isup.LPA: // the check tone's return says the same
	default:
		l.unexpected(m)
	}
}

// awaitingAnswer follows ACM until the called party answers (Q.1902.4 §7.8).
func (l *Leg) awaitingAnswer(m *isup.Message) {
	switch m.Type {
	case isup.CPG:
		l.tellBackward(call.Progress, m)
	case isup.ANM, isup.CON: // a CON is out of place here, but its meaning is plain
		l.answer(m)
	default:
		l.unexpected(m)
	}
}

func (l *Leg) answered(m *isup.Message) {
	if m.Type == isup.CPG {
		l.Tell(call.Event{Kind: call.Relay, Message: m})
		return
	}
	l.unexpected(m)
}

func (l *Leg) answer(m *isup.Message) {
	l.enter(answered)
	l.stopTimer()
	l.tellBackward(call.Answer, m)
}

// tellBackward waits no longer for the peer's BAT data once it alerts or answers.
// An early ACM may come before all of that (Q.765 §7.2.3.3.1).
func (l *Leg) tellBackward(kind call.Kind, m *isup.Message) {
	if kind == call.Answer || call.Alerts(m) {
		l.screen.RequireAcknowledgement()
		l.path.(outgoingPath).progressing()
	}
	l.reportFallback(m)
	l.Tell(call.Event{Kind: kind, Message: m})
}
