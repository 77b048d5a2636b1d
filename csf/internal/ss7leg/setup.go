package ss7leg

import (
	"cmp"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// connector joins the two ends of a BICC bearer: by IPBCP for a termination of
// ours or for the partner's, or by AAL1 bearer control.
type connector interface {
	// accept and offer prepare an incoming and an outgoing call, as for a path.
	accept(iam *isup.Message, d *batase.Data)
	offer(s *call.Setup, d *batase.Data)
	// receive takes what later BAT data says about the bearer.
	receive(*batase.Data)
	// advance adds to d what can be said now. mayRequest says that it is this side's turn to ask for the bearer.
	advance(d *batase.Data, mayRequest bool)
	handle(*call.Event)
	bearerEvent(bearer.Event)
	describe(*callinfo.Side)
	stop()
}

// setup is the path of a BICC serving node: one machine for every method, in both roles.
type setup struct {
	leg       *Leg
	method    *method
	connector connector
	// codecs are those on offer, and once one is selected, those available.
	codecs codec.List
	codec  codec.Codec
	bncID  uint32
	timer  timer.Timer

	// negotiated says that both sides take part in codec negotiation, as far as is known.
	negotiated bool
	// tunnelled is what the IAM of an incoming call asked for.
	tunnelled bool
	// mayReply is set when the called side has what it needs for its first
	// reply, and replied when that has passed.
	mayReply, replied bool
	// linked says that the connector is done; the bearer is up after any "connected" too.
	linked, connectedDue bool

	signals *signals
}

func (s *setup) up() bool    { return s.linked && !s.connectedDue }
func (s *setup) ready() bool { return !s.leg.IsCalling() || s.up() }

func (s *setup) chooseConnector(atm bool) {
	switch {
	case atm:
		s.connector = &atmConnector{setup: s}
	case s.leg.Mode() == provision.ModeDirect:
		s.connector = &directTunnel{exchange: exchange{setup: s}}
	default:
		s.connector = &tunnel{exchange: exchange{setup: s}}
	}
}

func (s *setup) accept(iam *isup.Message, d *batase.Data) {
	l := s.leg
	if cause, fault := s.refuse(d); fault != "" {
		l.Fail(cause, l.peer("%s", fault))
		return
	}
	atm := d.Characteristics == batase.AAL1 || d.Characteristics == batase.StructuredAAL1
	s.method = methodFor(d.Action == batase.ConnectForward, !atm && len(d.BearerControl) > 0)
	s.connectedDue = s.method.alwaysConnected || (s.method.forward && l.trunk.config.NotifyConnected)
	s.bncID, s.tunnelled = d.BNCID.Value, !atm
	s.chooseConnector(atm)
	s.connector.accept(iam, d)
	s.advance()
}

func (s *setup) offer(o *call.Setup) *batase.Data {
	t := s.leg.trunk
	s.method = methodNamed(cmp.Or(o.Method, t.config.Setup))
	s.chooseConnector(t.usesATM())
	d := t.newBAT()
	s.connector.offer(o, d)
	if s.leg.Released() {
		return nil
	}
	s.connectedDue = s.method.alwaysConnected
	d.Action = batase.ConnectForward
	if !s.method.forward {
		d.Action = batase.ConnectBackward
		s.addBinding(d)
	}
	s.addBCUID(d)
	s.connector.advance(d, s.method.fast)
	return d
}

// reserve gets the leg's termination, whose BNC-ID binds the bearer if the other side sets it up.
func (s *setup) reserve(spec bearer.Spec) bool {
	termination, ok := s.leg.Reserve(spec)
	if s.method.forward == s.leg.IsCalling() {
		s.bncID = termination.BNCID
	}
	return ok
}

func (s *setup) addBinding(d *batase.Data) {
	if s.leg.Mode() == provision.ModeRelay {
		d.BNCID, d.IWFAddress = batase.NewBNCID(s.bncID), batase.NSAPFromIP(s.leg.Local.Addr())
	}
}

func (s *setup) addBCUID(d *batase.Data) {
	if id := s.leg.trunk.sw.Node.BCUID; id != 0 {
		d.BCUID, d.HasBCUID = batase.BCUID{Local: id}, true
	}
}

// advance sends what has become possible, in one APM, and follows the bearer's state.
func (s *setup) advance() {
	l := s.leg
	if l.Released() {
		return
	}
	d := l.trunk.newBAT()
	if l.IsCalling() && s.mayReply && !s.replied {
		s.reply(d)
	}
	if s.replied {
		s.connector.advance(d, s.method.callerRequests != l.IsCalling())
	}
	if !l.IsCalling() && s.linked && s.connectedDue {
		d.Action, s.connectedDue = batase.Connected, false
	}
	if l.Released() {
		return
	}
	if d.Action != batase.NoIndication || len(d.BearerControl) > 0 {
		l.sendBAT(d)
	}
	if s.up() {
		l.trunk.sw.StopTimer(&s.timer)
		l.checkContinuity()
	} else if s.replied && !s.timer.Running() {
		l.trunk.sw.StartTimer(&s.timer, provision.TBearer, s)
	}
}

// forwardReplies are the actions that answer "connect forward", by negotiation and notification.
var forwardReplies = map[[2]bool]batase.Action{
	{false, false}: batase.ConnectForwardNoNotification,
	{false, true}:  batase.ConnectForwardNotification,
	{true, false}:  batase.ConnectForwardNoNotificationSelectedCodec,
	{true, true}:   batase.ConnectForwardNotificationSelectedCodec,
}

func (s *setup) reply(d *batase.Data) {
	s.replied = true
	if s.negotiated {
		d.Action, d.Codec, d.Codecs = batase.SelectedCodec, s.codec, s.codecs
	}
	if s.method.forward {
		d.Action = forwardReplies[[2]bool{s.negotiated, s.connectedDue}]
		// Without this, a caller could take the bearer for one that is not tunnelled.
		d.Tunnelling = s.tunnelled && !s.method.fast
		s.addBinding(d)
	}
	s.addBCUID(d)
}

func (s *setup) receive(d *batase.Data) {
	l := s.leg
	if s.connector == nil {
		return
	}
	switch d.Action {
	case batase.ConnectForwardNotification, batase.ConnectForwardNotificationSelectedCodec:
		s.connectedDue = s.connectedDue || !l.IsCalling()
		fallthrough
	case batase.ConnectForwardNoNotification, batase.ConnectForwardNoNotificationSelectedCodec, batase.SelectedCodec:
		s.replied = s.replied || !l.IsCalling()
	case batase.Connected:
		s.connectedDue = s.connectedDue && !l.IsCalling()
	case batase.StartSignalNotify, batase.StartSignalNoNotify, batase.StopSignalNotify, batase.StopSignalNoNotify,
		batase.StartSignalAcknowledge, batase.StartSignalReject, batase.StopSignalAcknowledge:
		s.signalling().receive(d)
	case batase.BearerRedirect:
		s.refuseRedirection(d)
	case batase.UseIdle, batase.Switched, batase.ConnectForward, batase.ConnectBackward:
		if !s.up() && !l.IsCalling() {
			l.Fail(isup.CauseServiceNotImplemented, l.peer("answered with the action %q, and this node keeps no idle bearers", d.Action))
			return
		}
		l.Warn("BAT action ignored", zap.Stringer("action", d.Action))
	}
	if !l.IsCalling() && s.method.forward && !d.BNCID.IsZero() && !s.linked {
		s.bncID = d.BNCID.Value
	}
	s.connector.receive(d)
	s.advance()
}

// progressing goes on with a peer that gives no first reply.
func (s *setup) progressing() {
	if !s.replied {
		s.replied = true
		s.advance()
	}
}

func (s *setup) handle(e *call.Event) {
	switch e.Kind {
	case call.Signal, call.SignalDone, call.SignalRefused:
		s.signalling().handle(e)
	default:
		s.connector.handle(e)
		s.advance()
	}
}

func (s *setup) bearerEvent(e bearer.Event) {
	s.connector.bearerEvent(e)
	s.advance()
}

// Expired releases a call whose bearer never came up.
func (s *setup) Expired(*timer.Timer) {
	what := "did not complete the bearer set-up"
	if s.linked {
		what = `did not send "connected"`
	}
	s.leg.timedOut(provision.TBearer, isup.CauseResourceUnavailable, what)
}

func (s *setup) describe(info *callinfo.Side) {
	if s.connector != nil {
		info.Setup, info.BNCID, info.Codec = s.method.name, s.bncID, s.codec
		s.connector.describe(info)
	}
}

func (s *setup) stop() {
	s.leg.trunk.sw.StopTimer(&s.timer)
	if s.connector != nil {
		s.connector.stop()
	}
	if s.signals != nil {
		s.leg.trunk.sw.StopTimer(&s.signals.timer)
	}
}
