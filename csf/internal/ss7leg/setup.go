package ss7leg

import (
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

// role is the machine that sets a BICC bearer up: an outgoingSetup or an incomingSetup.
type role interface {
	// advance sends what has become possible, in one APM, and moves to the state that follows.
	advance()
	// up reports whether the set-up is complete.
	up() bool
	// requestsBearer reports whether this side asks bearer control for the bearer.
	requestsBearer() bool
	// assignsBNCID reports whether the bearer is bound by this side's BNC-ID (Q.765.5 §11.1.4).
	assignsBNCID() bool
}

// connector is bearer control as a role sees it. It joins the two ends of the
// bearer: by IPBCP for a termination of ours or for the partner's, or by AAL1.
type connector interface {
	// accept prepares an incoming call, and offer an outgoing one with its IAM's BAT data.
	accept(iam *isup.Message, d *batase.Data)
	offer(s *call.Setup, d *batase.Data)
	// selection adds the selected codec to the reply to an IAM. It reports false while that must wait.
	selection(d *batase.Data) bool
	// addBinding adds our BNC-ID and IWF address.
	addBinding(d *batase.Data)
	// receive takes later BAT data, and reports whether it held a message of bearer control.
	receive(*batase.Data) bool
	// advance adds to d what bearer control can say now.
	advance(d *batase.Data)
	// established reports whether both ends of the bearer are joined.
	established() bool
	// awaitsUserPlane reports whether Nb has yet to be initialised on a bearer that is joined.
	awaitsUserPlane() bool
	// progressing says that the peer alerts or answers, so that it will select no codec now.
	progressing()
	handle(*call.Event)
	bearerEvent(bearer.Event)
	describe(*callinfo.Side)
	stop()
}

// setup is what both roles and their connector share.
type setup struct {
	leg       *Leg
	role      role
	method    *method
	connector connector
	signals   *signals
	codec     codec.Codec
	bncID     uint32
	// timer bounds the set-up, from the reply to the IAM on.
	timer timer.Timer
}

func (s *setup) chooseConnector(atm bool) {
	switch {
	case atm:
		s.connector = &atmConnector{setup: s}
	case s.leg.Mode() == provision.ModeDirect:
		s.connector = &directTunnel{ipbcpEntity: newIPBCPEntity(s)}
	default:
		s.connector = &tunnel{ipbcpEntity: newIPBCPEntity(s), agreed: &s.leg.trunk.formats.none}
	}
}

// reserve gets the leg's termination.
func (s *setup) reserve(spec bearer.Spec) (bearer.Termination, bool) {
	termination, ok := s.leg.Reserve(spec)
	if s.role.assignsBNCID() {
		s.bncID = termination.BNCID
	}
	return termination, ok
}

func (s *setup) addBCUID(d *batase.Data) {
	if id := s.leg.trunk.sw.Node.BCUID; id != 0 {
		d.BCUID, d.HasBCUID = batase.BCUID{Local: id}, true
	}
}

// send sends an APM, unless d says nothing.
func (s *setup) send(d *batase.Data) {
	if d.Action != batase.NoIndication || len(d.BearerControl) > 0 {
		s.leg.sendBAT(d)
	}
}

// receiveAction takes the actions that mean the same to both roles (Q.765.5 §11.1.3).
func (s *setup) receiveAction(d *batase.Data) {
	switch d.Action {
	case batase.StartSignalNotify, batase.StartSignalNoNotify, batase.StopSignalNotify, batase.StopSignalNoNotify,
		batase.StartSignalAcknowledge, batase.StartSignalReject, batase.StopSignalAcknowledge:
		s.signalling().receive(d)
	case batase.BearerRedirect:
		s.refuseRedirection(d)
	case batase.UseIdle, batase.Switched, batase.ConnectForward, batase.ConnectBackward:
		s.leg.Warn("BAT action ignored", zap.Stringer("action", d.Action))
	}
}

func (s *setup) handle(e *call.Event) {
	switch e.Kind {
	case call.Signal, call.SignalDone, call.SignalRefused:
		s.signalling().handle(e)
	default:
		s.connector.handle(e)
		s.role.advance()
	}
}

func (s *setup) bearerEvent(e bearer.Event) {
	s.connector.bearerEvent(e)
	s.role.advance()
}

// keepTimer starts the timer unless it runs.
func (s *setup) keepTimer() {
	if !s.timer.Running() {
		s.leg.trunk.sw.StartTimer(&s.timer, provision.TBearer, s)
	}
}

func (s *setup) stopTimer() { s.leg.trunk.sw.StopTimer(&s.timer) }

// Expired releases a call whose bearer never came up.
func (s *setup) Expired(*timer.Timer) {
	what := "did not complete the bearer set-up"
	switch {
	case !s.connector.established():
	case s.connector.awaitsUserPlane():
		what = "did not initialise Nb"
	default:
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
	s.stopTimer()
	if s.connector != nil {
		s.connector.stop()
	}
	if s.signals != nil {
		s.leg.trunk.sw.StopTimer(&s.signals.timer)
	}
}
