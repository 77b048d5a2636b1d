package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
)

// dialogState is how far SIP has come with the call (RFC 3261 §12, §15).
type dialogState uint8

const (
	// dialogEarly lasts until the 2xx of an outgoing call, or the ACK of an incoming one.
	dialogEarly dialogState = iota
	dialogConfirmed
	// dialogLost is unknown to the peer, and so needs no BYE.
	dialogLost
	// dialogClosing belongs to a released call, and gets its BYE if it is confirmed after all.
	dialogClosing
	// dialogTerminated only waits for its transactions to end.
	dialogTerminated
)

var dialogStates = fsm.Table[dialogState]{Machine: "SIP dialog", States: []fsm.State[dialogState]{
	dialogEarly:      {Name: "early", Next: []dialogState{dialogConfirmed, dialogClosing, dialogTerminated}},
	dialogConfirmed:  {Name: "confirmed", Next: []dialogState{dialogLost, dialogTerminated}},
	dialogLost:       {Name: "lost", Next: []dialogState{dialogTerminated}},
	dialogClosing:    {Name: "closing", Next: []dialogState{dialogTerminated}},
	dialogTerminated: {Name: "terminated"},
}}

func (l *Leg) setDialog(next dialogState) { dialogStates.Enter(&l.state, next, l) }

func (l *Leg) confirmed() bool { return l.state.In(dialogConfirmed, dialogLost) }

// ended reports whether the leg has acted on the call's release.
func (l *Leg) ended() bool { return l.state.In(dialogClosing, dialogTerminated) }

// awaitsAnswer reports whether an outgoing call has had no 2xx yet.
func (l *Leg) awaitsAnswer() bool { return l.out != nil && l.state.In(dialogEarly, dialogClosing) }

// answered reports whether the answer has passed between the leg and its partner.
func (l *Leg) answered() bool {
	if l.in != nil {
		return l.in.state.In(incomingAnswered)
	}
	return l.out == nil
}

// confirm ends the set-up, and with it the preconditions.
func (l *Leg) confirm() {
	if l.state.In(dialogEarly) {
		l.setDialog(dialogConfirmed)
	}
	qos := l.session.Preconditions()
	*qos = offer.Preconditions{}
	qos.SetReady()
}
