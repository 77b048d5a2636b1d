package ss7leg

import "github.com/bicc-isn/bicc-isn/csf/internal/fsm"

// callState is a state of call control.
type callState uint8

const (
	// seized holds a CIC on which no IAM has passed yet.
	seized callState = iota
	// collecting has an IAM that cannot go on yet: it lacks digits, segments or a bearer request.
	collecting
	awaitingACM
	awaitingAnswer
	answered
	// releasing has sent REL and awaits RLC.
	releasing
	idle
)

// callStates follow Q.1902.4 §7 and §11. A reset leads to idle from any state.
var callStates = fsm.Table[callState]{Machine: "call control", States: []fsm.State[callState]{
	seized:         {Name: "seized", Next: []callState{collecting, awaitingACM, idle}},
	collecting:     {Name: "collecting", Next: []callState{awaitingACM, releasing, idle}},
	awaitingACM:    {Name: "awaiting-acm", Next: []callState{awaitingAnswer, answered, releasing, idle}},
	awaitingAnswer: {Name: "awaiting-answer", Next: []callState{answered, releasing, idle}},
	answered:       {Name: "answered", Next: []callState{releasing, idle}},
	releasing:      {Name: "releasing", Next: []callState{idle}},
	idle:           {Name: "idle"},
}}

func (l *Leg) enter(next callState) { callStates.Enter(&l.state, next, l) }

// inProgress reports whether the IAM has gone on, and no REL has.
func (l *Leg) inProgress() bool { return l.state.In(awaitingACM, awaitingAnswer, answered) }
