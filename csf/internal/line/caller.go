package line

import (
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

type callerState uint8

const (
	dialling callerState = iota
	callerTalking
	callerIdle
)

var callerStates = fsm.Table[callerState]{Machine: "calling line", States: []fsm.State[callerState]{
	dialling:      {Name: "dialling", Next: []callerState{callerTalking, callerIdle}},
	callerTalking: {Name: "talking", Next: []callerState{callerIdle}},
	callerIdle:    {Name: "idle"},
}}

// untilReleased is the hold time of a caller who never hangs up.
const untilReleased time.Duration = -1

// Caller is the leg of a subscriber who places a call.
type Caller struct {
	subscriber
	machine       fsm.Machine[callerState]
	callingNature isup.Nature
	hold          time.Duration
}

func (l *Caller) enter(next callerState) { callerStates.Enter(&l.machine, next, l) }

// Describe gives no name, since a caller belongs to no line.
func (l *Caller) Describe(info *callinfo.Side) {
	info.Protocol, info.State = provision.ProtocolLine, callerStates.Name(l.machine.State())
}

// Handle takes an event from the partner.
func (l *Caller) Handle(e *call.Event) {
	switch e.Kind {
	case call.Selected:
		l.selected(e.Codec)
	case call.Answer:
		l.talk()
	case call.Relay:
		l.inform(e.Message)
	case call.Release:
		l.finish()
	default:
		l.handle(e)
	}
}

// inform answers an INR, since the node that asks would give the call up without an INF (Q.763 §3.28, §3.29).
func (l *Caller) inform(request *isup.Message) {
	const (
		addressAsked, categoryAsked                       = 0x01, 0x08
		addressMissing, addressIncluded, categoryIncluded = 0x01, 0x03, 0x20
	)
	asked, _ := request.Get(isup.ParamInformationRequestIndicators)
	if request.Type != isup.INR || len(asked) == 0 {
		return
	}
	inf, numbers, given := l.Switch().Scratch.Message(isup.INF), l.Numbers(), byte(0)
	if asked[0]&addressAsked != 0 {
		given = addressMissing
		if numbers.Calling != "" {
			given = addressIncluded
			inf.Add(isup.ParamCallingNumber, callingNumber(numbers.Calling, l.callingNature, numbers.Restricted).Append(nil))
		}
	}
	if asked[0]&categoryAsked != 0 {
		given |= categoryIncluded
		inf.Add(isup.ParamCallingCategory, isup.CategoryOrdinary.Append(nil))
	}
	inf.Add(isup.ParamInformationIndicators, []byte{given, 0})
	l.Tell(call.Event{Kind: call.Relay, Message: inf})
}

func (l *Caller) talk() {
	l.enter(callerTalking)
	if l.hold != untilReleased {
		l.startTimer(l.hold, l)
	}
}

// Expired ends the hold time.
func (l *Caller) Expired(*timer.Timer) {
	l.hangUp(isup.CauseNormalClearing, "")
	l.finish()
}

func (l *Caller) finish() {
	l.enter(callerIdle)
	l.stopTimer()
	l.Done()
}
