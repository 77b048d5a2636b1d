package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/isup"
)

// incomingSetup is the called role: the incoming bearer set-up procedure of
// Q.1902.4 §7.5. Q.1912.5 §7.1 C 2) lists the events that complete it. In these
// ladders "<" is received and ">" is sent:
//
//	state               fast forward       fast backward       delayed forward  delayed backward
//	awaiting-selection  < IAM, Request     < IAM, Request      < IAM            < IAM
//	awaiting-bearer     > reply, Accepted  > Accepted          > reply          > Request
//	                                                           < Request        < Accepted
//	                                                           > Accepted
//	awaiting-connected  < connected, if    < connected         < connected, if
//	                      we asked for it                        we asked for it
//
// An Nb bearer stays awaiting-bearer until the peer has initialised it (TS 23.153 §5.4.1).
// An AAL1 bearer takes the delayed ladders, with its own signalling in place of IPBCP.
type incomingSetup struct {
	setup
	state fsm.Machine[incomingState]
	// notification is the connect type: "connected" is still to come. It may overtake the bearer.
	notification bool
	// tunnelling and offersCodecs are what the IAM said.
	tunnelling, offersCodecs bool
}

type incomingState uint8

const (
	incomingAwaitingSelection incomingState = iota
	incomingAwaitingBearer
	incomingAwaitingConnected
	incomingUp
)

var incomingStates = fsm.Table[incomingState]{Machine: "incoming bearer set-up", States: []fsm.State[incomingState]{
	incomingAwaitingSelection: {Name: "awaiting-selection", Next: []incomingState{incomingAwaitingBearer}},
	incomingAwaitingBearer:    {Name: "awaiting-bearer", Next: []incomingState{incomingAwaitingConnected, incomingUp}},
	incomingAwaitingConnected: {Name: "awaiting-connected", Next: []incomingState{incomingUp}},
	incomingUp:                {Name: "up"},
}}

func newIncomingSetup(l *Leg) *incomingSetup {
	s := new(incomingSetup)
	s.leg, s.role = l, s
	return s
}

func (s *incomingSetup) enter(next incomingState) { incomingStates.Enter(&s.state, next, s.leg) }

func (s *incomingSetup) up() bool             { return s.state.In(incomingUp) }
func (s *incomingSetup) ready() bool          { return s.up() }
func (s *incomingSetup) requestsBearer() bool { return !s.method.callerRequests }
func (s *incomingSetup) assignsBNCID() bool   { return s.method.forward }

// accept takes the IAM, whose action and tunnelled message choose the ladder.
func (s *incomingSetup) accept(iam *isup.Message, d *batase.Data) {
	l := s.leg
	if cause, fault := s.refuse(d); fault != "" {
		l.Fail(cause, l.peer("%s", fault))
		return
	}
	atm := d.Characteristics == batase.AAL1 || d.Characteristics == batase.StructuredAAL1
	s.tunnelling, s.offersCodecs = !atm, len(d.Codecs) > 0
	s.method = methodFor(d.Action == batase.ConnectForward, s.tunnelling && len(d.BearerControl) > 0)
	s.notification = s.method.alwaysConnected
	if s.method.forward {
		s.notification = l.trunk.config.NotifyConnected
	}
	s.bncID = d.BNCID.Value
	s.chooseConnector(atm)
	s.connector.accept(iam, d)
	s.advance()
}

func (s *incomingSetup) receive(d *batase.Data) {
	if s.connector == nil {
		return
	}
	if d.Action == batase.Connected {
		s.notification = false
	}
	s.receiveAction(d)
	s.connector.receive(d)
	s.advance()
}

func (s *incomingSetup) advance() {
	l := s.leg
	if l.Released() {
		return
	}
	d := l.trunk.newBAT()
	if s.state.In(incomingAwaitingSelection) {
		if !s.connector.selection(d) {
			return
		}
		s.reply(d)
		s.enter(incomingAwaitingBearer)
	}
	s.connector.advance(d)
	if l.Released() {
		return
	}
	s.send(d)

	switch {
	case s.up():
		l.checkContinuity() // a direct call may have gone on only now
	case !s.connector.established(), s.connector.awaitsUserPlane():
		s.keepTimer()
	case s.notification:
		s.enter(incomingAwaitingConnected)
		s.keepTimer()
	default:
		s.enter(incomingUp)
		s.stopTimer()
		l.checkContinuity()
	}
}

// reply completes our first BAT data. A backward set-up has an action only to name the selected codec.
func (s *incomingSetup) reply(d *batase.Data) {
	selects := !d.Codec.IsZero()
	switch {
	case s.method.forward:
		d.Action = forwardReply(selects, s.notification)
		// Without this, a caller could take the bearer for one that is not tunnelled.
		d.Tunnelling = s.tunnelling && !s.method.fast
		s.connector.addBinding(d)
	case selects:
		d.Action = batase.SelectedCodec
	}
	s.addBCUID(d)
}

// forwardReply returns the action that answers "connect forward" (Q.765.5 §11.1.3).
func forwardReply(selects, notification bool) batase.Action {
	switch {
	case selects && notification:
		return batase.ConnectForwardNotificationSelectedCodec
	case selects:
		return batase.ConnectForwardNoNotificationSelectedCodec
	case notification:
		return batase.ConnectForwardNotification
	}
	return batase.ConnectForwardNoNotification
}
