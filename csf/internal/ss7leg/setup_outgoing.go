package ss7leg

import (
	"cmp"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/isup"
)

// outgoingSetup is the calling role: the outgoing bearer set-up procedure of
// Q.1902.4 §7.4. In these ladders ">" is sent and "<" is received:
//
//	state            fast forward       fast backward   delayed forward  delayed backward
//	awaiting-reply   > IAM, Request     > IAM, Request  > IAM            > IAM
//	                 < reply, Accepted  < Accepted      < reply          < Request
//	awaiting-bearer                                     > Request        > Accepted
//	                                                    < Accepted
//	up               > connected, if    > connected     > connected, if
//	                   the reply asked                    the reply asked
//
// An AAL1 bearer takes the delayed ladders, with its own signalling in place of IPBCP.
type outgoingSetup struct {
	setup
	state fsm.Machine[outgoingState]
	// notification is the connect type: we owe "connected". The reply that asks for it may follow the bearer.
	notification bool
}

type outgoingState uint8

const (
	outgoingAwaitingReply outgoingState = iota
	outgoingAwaitingBearer
	outgoingUp
)

var outgoingStates = fsm.Table[outgoingState]{Machine: "outgoing bearer set-up", States: []fsm.State[outgoingState]{
	outgoingAwaitingReply:  {Name: "awaiting-reply", Next: []outgoingState{outgoingAwaitingBearer, outgoingUp}},
	outgoingAwaitingBearer: {Name: "awaiting-bearer", Next: []outgoingState{outgoingUp}},
	// A codec that is selected after the bearer is up may need another Request.
	outgoingUp: {Name: "up", Next: []outgoingState{outgoingAwaitingBearer}},
}}

func newOutgoingSetup(l *Leg) *outgoingSetup {
	s := new(outgoingSetup)
	s.leg, s.role = l, s
	return s
}

func (s *outgoingSetup) enter(next outgoingState) { outgoingStates.Enter(&s.state, next, s.leg) }

func (s *outgoingSetup) up() bool             { return s.state.In(outgoingUp) }
func (s *outgoingSetup) requestsBearer() bool { return s.method.callerRequests }
func (s *outgoingSetup) assignsBNCID() bool   { return !s.method.forward }

// ready is always true: the succeeding node watches this bearer, so no COT waits for it.
func (*outgoingSetup) ready() bool { return true }

// offer returns the BAT data of the IAM.
func (s *outgoingSetup) offer(o *call.Setup) *batase.Data {
	t := s.leg.trunk
	s.method = methodNamed(cmp.Or(o.Method, t.config.Setup))
	s.chooseConnector(t.usesATM())
	d := t.newBAT()
	s.connector.offer(o, d) // it may change the method for one that it can follow
	if s.leg.Released() {
		return nil
	}
	s.notification = s.method.alwaysConnected
	if s.method.forward {
		d.Action = batase.ConnectForward
	} else {
		d.Action = batase.ConnectBackward
		s.connector.addBinding(d)
	}
	s.addBCUID(d)
	return d
}

func (s *outgoingSetup) receive(d *batase.Data) {
	l := s.leg
	if s.connector == nil {
		return
	}
	switch d.Action {
	case batase.ConnectForwardNotification, batase.ConnectForwardNotificationSelectedCodec:
		s.notification = true
		s.replied()
	case batase.ConnectForwardNoNotification, batase.ConnectForwardNoNotificationSelectedCodec, batase.SelectedCodec:
		s.replied()
	case batase.UseIdle, batase.Switched, batase.ConnectForward, batase.ConnectBackward:
		if !s.up() {
			l.Fail(isup.CauseServiceNotImplemented, l.peer("answered with the action %q, and this node keeps no idle bearers", d.Action))
			return
		}
	}
	s.receiveAction(d)
	awaitsBNCID := s.method.forward && !s.up()
	if awaitsBNCID && !d.BNCID.IsZero() {
		s.bncID = d.BNCID.Value
	}
	if s.connector.receive(d) {
		s.replied() // a backward set-up has no other reply, and some peers send the action later
	}
	s.advance()
}

func (s *outgoingSetup) replied() {
	if s.state.In(outgoingAwaitingReply) {
		s.enter(outgoingAwaitingBearer)
	}
}

// progressing goes on with a peer that alerts or answers without having replied.
func (s *outgoingSetup) progressing() {
	if s.state.In(outgoingAwaitingReply) {
		s.replied()
		s.advance()
	}
	s.connector.progressing()
}

func (s *outgoingSetup) advance() {
	l := s.leg
	silent := s.state.In(outgoingAwaitingReply) && !s.connector.established()
	if l.Released() || silent {
		return
	}
	d := l.trunk.newBAT()
	s.connector.advance(d)
	if l.Released() {
		return
	}

	if s.connector.established() {
		s.enter(outgoingUp)
		s.stopTimer()
	} else {
		s.enter(outgoingAwaitingBearer)
		s.keepTimer()
	}
	if s.up() && s.notification {
		d.Action = batase.Connected
		s.notification = false
	}
	s.send(d)
}
