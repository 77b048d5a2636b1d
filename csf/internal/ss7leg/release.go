package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// release sends REL and awaits RLC (Q.1902.4 §11).
func (l *Leg) release(rel *isup.Message) {
	switch {
	case l.state.In(seized):
		l.finish()
		return
	case !l.trunk.reachable:
		l.trunk.circuits.Recover(l.cic, "")
		return
	}
	l.stopProcedures()
	l.enter(releasing)
	sw := l.trunk.sw
	rel = sw.Scratch.Copy(rel)
	if v, _ := rel.Get(isup.ParamCause); new(isup.Cause).Decode(v) != nil {
		rel = sw.Scratch.REL(isup.CauseNormalUnspecified, isup.LocationTransit, nil)
	}
	// A congestion level is about one node, so it is never passed on.
	rel.Remove(isup.ParamAutomaticCongestionLevel)
	if sw.Overload() > 0 {
		rel.Add(isup.ParamAutomaticCongestionLevel, []byte{sw.Overload()})
	}
	cause, _ := rel.Get(isup.ParamCause)
	l.released = newSentRelease(cause)
	sw.StartTimer(&l.released.t5, provision.T5, l)
	if !l.transmit(rel, nil) {
		l.released.cause = l.released.cause[:min(len(cause), 2)]
		l.repeatRelease()
	}
	l.startTimer(provision.T1)
}

// sentRelease is what the repeats of our REL need. A held call does without it.
type sentRelease struct {
	cause []byte
	t5    timer.Timer
	// room saves an allocation for all but long causes.
	room [16]byte
}

func newSentRelease(cause []byte) *sentRelease {
	r := new(sentRelease)
	r.cause = append(r.room[:0], cause...)
	return r
}

func (l *Leg) repeatRelease() {
	rel := l.trunk.sw.Scratch.Message(isup.REL)
	rel.Add(isup.ParamCause, l.released.cause)
	l.send(rel)
	l.startTimer(provision.T1)
}

// releasing discards all but the RLC. A REL that crosses ours is answered, and
// the CIC stays ours until the peer has answered too.
func (l *Leg) releasing(m *isup.Message) {
	switch m.Type {
	case isup.RLC:
		l.finish()
	case isup.REL:
		l.trunk.sendBare(isup.RLC, l.cic, l.CallID())
	}
}

// releasedByPeer answers a REL. The bearer is free before the RLC says so.
func (l *Leg) releasedByPeer(rel *isup.Message) {
	var level isup.CongestionLevel
	if v, ok := rel.Get(isup.ParamAutomaticCongestionLevel); ok && level.Decode(v) == nil && level <= highestCongestion {
		l.trunk.SetCongestion(uint8(level))
	}
	rlc := l.trunk.sw.Scratch.Message(isup.RLC)
	if unknown := l.screen.ScreenRelease(rel); len(unknown) > 0 {
		rlc = l.trunk.sw.Scratch.WithCause(isup.RLC,
			isup.Cause{Value: isup.CauseUnknownParameter, Location: isup.LocationTransit, Diagnostics: unknown})
	}
	if l.crossed && l.unconfirmed() {
		l.Retry(isup.CauseTemporaryFailure, l.peer("released its own call, which had crossed ours on the CIC"))
	} else {
		l.Hangup(rel, "")
	}
	l.send(rlc)
	l.finish()
}

// finish frees the CIC and ends the leg.
func (l *Leg) finish() {
	if h, _ := l.trunk.circuits.Holder(l.cic); h == l {
		l.trunk.circuits.Free(l.cic)
	}
	l.stopProcedures()
	if l.released != nil {
		l.trunk.sw.StopTimer(&l.released.t5)
	}
	l.enter(idle)
	l.Done()
}

func (l *Leg) stopProcedures() {
	l.stopTimer()
	if l.path != nil {
		l.path.stop()
	}
	l.dropHeld()
	l.screen.Stop()
}

func (l *Leg) drop(reason string) {
	if !l.state.In(seized, releasing) {
		l.send(l.trunk.sw.Scratch.REL(isup.CauseTemporaryFailure, isup.LocationTransit, nil))
	}
	l.Abandon(isup.CauseTemporaryFailure, reason)
	l.finish()
}

// Activity says what the leg waits for.
func (l *Leg) Activity() string {
	switch l.state.State() {
	case releasing:
		return "its call has ended, and our REL awaits the peer's RLC"
	case answered:
		return "it holds a call"
	case awaitingAnswer:
		return "it holds a call that awaits the answer"
	}
	if l.IsCalling() && !l.continuity.In(continuous) {
		return "it holds a call that awaits its bearer or a COT"
	}
	return "it holds a call that awaits ACM"
}

// CallState is what a query reports of the call.
func (l *Leg) CallState() isup.CallState {
	switch {
	case !l.Established():
		return isup.CircuitTransient
	case l.IsCalling():
		return isup.CircuitIncomingBusy
	}
	return isup.CircuitOutgoingBusy
}

// Established reports whether the address is complete and the call not released.
func (l *Leg) Established() bool { return l.state.In(awaitingAnswer, answered) }

// Cleared ends the call without signalling. An attempt that the peer has not
// yet taken up is repeated on another CIC.
func (l *Leg) Cleared(reason string) {
	cause := isup.CauseTemporaryFailure
	if !l.trunk.reachable {
		cause = isup.CauseNetworkOutOfOrder
	}
	if l.unconfirmed() {
		l.trunk.circuits.HoldIfSpare(l.cic, l)
		l.Retry(cause, reason)
	} else {
		if l.trunk.circuits.Resetting(l.cic) {
			l.Blame(call.OwnReset)
		} else {
			l.Blame(call.Reset)
		}
		l.Abandon(cause, reason)
	}
	l.finish()
}

// Orphaned releases a call that the peer does not have.
func (l *Leg) Orphaned() {
	l.Fail(isup.CauseTemporaryFailure, l.peer("has no call on the CIC"))
}

// Blocked moves an attempt that the peer will discard to another CIC.
func (l *Leg) Blocked() {
	if l.unconfirmed() && !l.Released() {
		l.Retry(isup.CauseTemporaryFailure, l.peer("blocked the CIC"))
		l.release(l.trunk.sw.Scratch.REL(isup.CauseNormalUnspecified, isup.LocationTransit, nil))
	}
}

var _ call.Leg = (*Leg)(nil)
