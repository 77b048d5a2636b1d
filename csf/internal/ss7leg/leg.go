package ss7leg

import (
	"fmt"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/screen"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Leg is a call on one CIC.
type Leg struct {
	call.TrunkSide
	trunk *Trunk
	path  path
	cic   uint32
	// iamChecksum tells a copy of the incoming IAM from a new one.
	iamChecksum uint32

	state      fsm.Machine[callState]
	continuity fsm.Machine[continuityState]

	// confirmed is set once a backward message has passed, and crossed if the peer's IAM crossed ours.
	confirmed, crossed bool
	connection         connection
	// released is nil until we have sent a REL.
	released *sentRelease

	// timer is whichever of T1 and T6 to T9 the state needs.
	timer timer.Timer

	held   *held
	screen screen.Procedures
}

func (t *Trunk) newLeg() *Leg {
	l := &Leg{trunk: t}
	l.screen = t.screening.For(&l.Side, screenLink{l})
	return l
}

func (l *Leg) code() uint32 { return l.cic }

// Describe names the trunk, the CIC and the bearer.
func (l *Leg) Describe(info *callinfo.Side) {
	info.Name, info.Protocol, info.CIC = l.trunk.config.Name, l.trunk.config.Protocol, l.cic
	info.Local, info.Remote = l.Local, l.Remote
	info.State = callStates.Name(l.state.State())
	if l.path != nil {
		l.path.describe(info)
	}
}

// Bearer takes a report of bearer control.
func (l *Leg) Bearer(e bearer.Event) {
	switch e.Kind {
	case bearer.Failed:
		l.Fail(e.Cause, e.Reason)
	case bearer.Digit:
		l.Tell(call.Event{Kind: call.Signal, Signal: e.Signal})
	default:
		l.path.bearerEvent(e)
	}
}

// Handle takes an event from the partner.
func (l *Leg) Handle(e *call.Event) {
	switch e.Kind {
	case call.Begin:
		l.begin(e.Setup)
	case call.Digits:
		l.sendDigits(e.Message)
	case call.Continuity:
		l.precedingUp()
		l.checkContinuity()
	case call.COTReceived:
	case call.Progress:
		l.sendProgress(e.Message)
	case call.Answer:
		l.sendAnswer(e.Message)
	case call.Relay:
		l.sendRelayed(e.Message)
	case call.Release:
		l.release(e.Message)
	default:
		l.path.handle(e)
	}
}

// control is call control: it takes a whole message whose BAT data has been acted on.
func (l *Leg) control(m *isup.Message) {
	switch {
	case l.endToEnd(m):
	case l.IsCalling():
		l.incoming(m)
	case l.state.In(awaitingACM):
		l.awaitingACM(m)
	case l.state.In(awaitingAnswer):
		l.awaitingAnswer(m)
	default:
		l.answered(m)
	}
}

// endToEnd passes on a message that changes no state, and reports whether m is one.
func (l *Leg) endToEnd(m *isup.Message) bool {
	switch m.Type {
	case isup.APM:
		if !m.Has(isup.ParamApplicationTransport) {
			return true
		}
	case isup.CFN:
		l.screen.Confused(m)
		return true
	case isup.SUS, isup.RES:
		if !l.state.In(answered) {
			return false
		}
		l.suspended(m)
	case isup.PRI, isup.FAC, isup.FAR, isup.FAA, isup.FRJ, isup.USR, isup.INR, isup.INF, isup.IDR, isup.IRS,
		isup.FOT, isup.NRM, isup.LOP, isup.CRG, isup.PAM, isup.SDM:
	default:
		return false
	}
	l.Tell(call.Event{Kind: call.Relay, Message: m})
	return true
}

// suspended runs T6 at the exchange that controls the call: the one nearest to the caller.
func (l *Leg) suspended(m *isup.Message) {
	var by isup.SuspendResume
	v, _ := m.Get(isup.ParamSuspendResume)
	byNetwork := by.Decode(v) == nil && by == isup.NetworkInitiated
	controlling := !l.IsCalling() && !l.PassesOn()
	if !byNetwork || !controlling {
		return
	}
	if m.Type == isup.RES {
		l.stopTimer()
	} else if !l.timer.Running() {
		l.startTimer(provision.T6)
	}
}

func (l *Leg) sendRelayed(m *isup.Message) {
	carried := l.trunk.variant.Has(m.Type) || !m.Type.Known()
	if l.inProgress() && carried {
		l.transmit(m, nil)
	}
}

// unexpected resets the CIC if the two ends may not be speaking of the same
// call yet. Later on the message is only discarded (Q.764 §2.9.5.1).
func (l *Leg) unexpected(m *isup.Message) {
	l.Warn("unexpected message", zap.Stringer("type", m.Type))
	if !l.confirmed {
		l.trunk.circuits.Recover(l.cic, fmt.Sprintf("the peer sent an unexpected %v, so the CIC was reset", m.Type))
	}
}

func (l *Leg) startTimer(id provision.Timer) { l.trunk.sw.StartTimer(&l.timer, id, l) }
func (l *Leg) stopTimer()                    { l.trunk.sw.StopTimer(&l.timer) }

// timeouts say how the call ends when a timer of call control runs out.
var timeouts = map[provision.Timer]struct {
	cause isup.CauseValue
	what  string
}{
	provision.T6: {isup.CauseTimerExpiry, "suspended the call and did not resume it"},
	provision.T7: {isup.CauseTimerExpiry, "sent no ACM"},
	provision.T8: {isup.CauseTemporaryFailure, "promised a COT and sent none"},
	provision.T9: {isup.CauseNoAnswer, "alerted, but nobody answered"},
}

// Expired handles the timers of call control.
func (l *Leg) Expired(t *timer.Timer) {
	switch t.ID {
	case provision.T1:
		l.repeatRelease()
	case provision.T5:
		l.trunk.circuits.RecoverAfterT5(l.cic)
	default:
		l.timedOut(t.ID, timeouts[t.ID].cause, timeouts[t.ID].what)
	}
}

func (l *Leg) timedOut(id provision.Timer, cause isup.CauseValue, what string) {
	if id == provision.T7 {
		l.Blame(call.AwaitedACM)
	}
	l.Fail(cause, l.timeoutReason(id, what))
}

func (l *Leg) timeoutReason(id provision.Timer, what string) string {
	return fmt.Sprintf("%s within %v (timer %s)", l.peer("%s", what), l.trunk.sw.Timers.Get(id), provision.TimerTable[id].Name)
}

// peer begins a reason with who did it.
func (l *Leg) peer(format string, args ...any) string {
	return fmt.Sprintf("the peer on trunk %q ", l.trunk.config.Name) + fmt.Sprintf(format, args...)
}
