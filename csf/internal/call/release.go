package call

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// party is who has released a call.
type party uint8

const (
	byNobody party = iota
	byCaller
	byCalled
	byNode
	byOperator
)

var parties = [...]callinfo.Party{
	byNobody: "", byCaller: callinfo.ByCaller, byCalled: callinfo.ByCalled, byNode: callinfo.ByNode, byOperator: callinfo.ByOperator,
}

// Fail ends the call by this node's decision. Both legs get Release, this one too.
func (s *Side) Fail(cause isup.CauseValue, reason string) { s.FailBecause(cause, nil, reason) }

// FailBecause is Fail with the diagnostics of Q.850 table 1.
func (s *Side) FailBecause(cause isup.CauseValue, diagnostics []byte, reason string) {
	if !s.Released() {
		c := s.call
		c.end(c.sw.Scratch.REL(cause, c.location(cause), diagnostics), byNode, reason)
	}
}

// Hangup says that the leg's peer has released the call with rel. An empty
// reason is worded from the cause. If the cause invites it, and nothing has
// gone back to the caller yet, the route's next target is tried.
func (s *Side) Hangup(rel *isup.Message, reason string) {
	if s.Released() {
		s.left = true
		return
	}
	s.left = true
	c, cause, by := s.call, CauseOf(rel), byCalled
	if s.IsCalling() {
		by = byCaller
	}
	if reason == "" {
		reason = s.wordRelease(cause)
	}
	mayReroute := !s.IsCalling() && invitesAlternative(cause)
	if !mayReroute || !c.tryAnother(cause) {
		c.end(rel, by, reason)
	}
}

// Abandon says that the leg cannot go on and will signal nothing more, as
// after a reset. A called leg's call moves to the route's next target if it still can.
func (s *Side) Abandon(cause isup.CauseValue, reason string) {
	released := s.Released()
	s.left = true
	if released {
		return
	}
	if c := s.call; s.IsCalling() || !c.tryAnother(cause) {
		c.end(c.sw.Scratch.REL(cause, c.location(cause), nil), byNode, reason)
	}
}

// Retry is Abandon with a repeat attempt on the same trunk first (Q.1902.4 §12.4).
func (s *Side) Retry(cause isup.CauseValue, reason string) {
	if !s.IsCalling() {
		s.call.allowRepeat()
	}
	s.Abandon(cause, reason)
}

// Done says that a leg which has got Release, or has left by itself, holds
// nothing any more. The call ends with its last leg.
func (s *Side) Done() {
	if s.done {
		return
	}
	s.done, s.left = true, true
	c := s.call
	c.openLegs--
	if c.openLegs == 0 {
		c.sw.calls.remove(c.id)
		c.report(callinfo.Event{Kind: callinfo.CallEnded})
	}
}

// Release ends the call for an operator.
func (c *Call) Release(cause isup.CauseValue, reason string) {
	if c.released == never {
		c.end(c.sw.Scratch.REL(cause, c.location(cause), nil), byOperator, reason)
	}
}

func (c *Call) end(rel *isup.Message, by party, reason string) {
	c.released, c.cause, c.releasedBy, c.reason = c.sw.timers.Now(), CauseOf(rel), by, reason
	if c.answered == never {
		c.sw.totals.CallsFailed++
	}
	c.enterRouting(routingEnded)
	c.stopTranscoding()
	c.stopRestoration()
	for _, s := range c.sides() {
		if s != nil {
			s.releaseTermination(c.cause)
			s.post(Event{Kind: Release, Message: rel, Reason: reason})
		}
	}
	c.report(callinfo.Event{Kind: callinfo.CallReleased})
}

func (s *Side) releaseTermination(cause isup.CauseValue) {
	if s.handle == 0 {
		return
	}
	sw := s.call.sw
	sw.stats = bearer.Stats{}
	sw.Bearers.Release(s.handle, cause, &sw.stats)
	s.handle = 0
	if sw.stats != (bearer.Stats{}) {
		final := sw.stats
		s.final = &final
	}
}

func (c *Call) location(cause isup.CauseValue) isup.Location {
	switch {
	case cause == isup.CauseInterworking: // Q.1912.5 §7.7.6
		return isup.LocationBeyondInterworking
	case c.placed():
		return isup.LocationPublicLocal
	case c.endsOnLine():
		return isup.LocationPublicRemote
	}
	return isup.LocationTransit
}

// REL lends a release message.
func (s *Scratch) REL(cause isup.CauseValue, location isup.Location, diagnostics []byte) *isup.Message {
	return s.WithCause(isup.REL, isup.Cause{Value: cause, Location: location, Diagnostics: diagnostics})
}

// UserREL lends the release message of a subscriber.
func (s *Scratch) UserREL(cause isup.CauseValue) *isup.Message {
	return s.REL(cause, isup.LocationUser, nil)
}

// WithCause lends a message that carries a cause.
func (s *Scratch) WithCause(t isup.Type, cause isup.Cause) *isup.Message {
	const maxDiagnostics = 28 // Q.931 allows a cause 32 octets in all
	cause.Diagnostics = cause.Diagnostics[:min(len(cause.Diagnostics), maxDiagnostics)]
	m := s.Message(t)
	m.Add(isup.ParamCause, cause.Append(s.Buffer()))
	return m
}

// CauseOf returns a message's cause, or 31 if it has none that can be read.
func CauseOf(m *isup.Message) isup.CauseValue {
	var cause isup.Cause
	if v, ok := m.Get(isup.ParamCause); !ok || cause.Decode(v) != nil || cause.Value == 0 {
		return isup.CauseNormalUnspecified
	}
	return cause.Value
}

func (s *Side) wordRelease(cause isup.CauseValue) string {
	if cause == isup.CauseNormalClearing {
		if s.IsCalling() {
			return "the caller hung up"
		}
		return "the called party hung up"
	}
	var info callinfo.Side
	s.leg.Describe(&info)
	reason := fmt.Sprintf("the peer on trunk %q released the call with cause %d (%v)", info.Name, cause, cause)
	if hint := hints[cause]; hint != "" {
		reason += ": " + hint
	}
	return reason
}

// hints say what a cause from a peer usually means in a lab.
var hints = map[isup.CauseValue]string{
	1:   "it does not know the number",
	3:   "it, or a node behind it, has no route for the number",
	25:  "the hop counter ran out, so the routes probably form a loop",
	28:  "it wants more digits, or the number in another form",
	34:  "it has no free CIC for the next hop",
	38:  "a link behind it is down",
	42:  "it is overloaded or at its limit of calls",
	47:  "usually there is no common codec, or it has no free media port",
	65:  "it does not carry this transmission medium",
	79:  "it does not support something that we asked for, such as the bearer or an application context",
	102: "it waited in vain for a message",
	111: "it took one of our messages for wrong",
}
