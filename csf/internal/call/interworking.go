package call

import (
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// Trigger is what made the node release a call, where a cause does not tell
// (Q.1912.5 tables 22 to 24).
type Trigger uint8

// The triggers, beside zero for any other.
const (
	// AwaitedACM is the end of T7.
	AwaitedACM Trigger = iota + 1
	// Reset is an RSC, a GRS or a blocking for hardware failure.
	Reset
	// OwnReset is an RSC that this node sends.
	OwnReset
)

// Blame names the trigger of the release that the leg is about to ask for.
func (s *Side) Blame(t Trigger) {
	if !s.Released() {
		s.call.trigger = t
	}
}

// Autonomous reports whether this node released the call by itself, and on what trigger.
func (s *Side) Autonomous() (Trigger, bool) {
	return s.call.trigger, s.call.releasedBy == byNode
}

// NumberMayGrow reports whether the caller dials in overlap.
func (s *Side) NumberMayGrow() bool { return s.call.number == Growing }

// Available returns the codecs that are left for a Change.
func (s *Side) Available() codec.List { return s.call.available.Codecs() }

// Role is the exchange of Q.764 that a SIP leg acts as in through-connection.
// It is zero for other legs, and until ConnectAs.
type Role uint8

// The roles of profiles A and B, and of profile C.
const (
	EndExchange Role = iota + 1
	TransitExchange
)

// ConnectAs opens the path before any progress, since a SIP leg's bearer is ready (Q.1912.5 §6.8, §7.6).
func (s *Side) ConnectAs(role Role) {
	if c := s.call; s.role != role {
		before := c.through()
		s.role, c.flow = role, max(c.flow, bearer.Backward)
		if c.through() != before {
			c.join()
		}
	}
}

// through returns the flow, opened forward too where interworking does not wait for the answer.
func (c *Call) through() bearer.Flow {
	awaitsAnswer := c.flow == bearer.Backward && c.called != nil
	if !awaitsAnswer || c.placed() {
		return c.flow
	}
	from, to := c.calling.role, c.called.role
	switch {
	case from != 0 && c.destination == biccSignalling, // Q.1912.5 §6.8.2; nothing passes until that leg has connected its bearer
		from == TransitExchange && c.destination == isupSignalling, // Q.1912.5 §6.8.1
		from != EndExchange && to == TransitExchange:               // Q.1912.5 §7.6
		return bearer.Early
	}
	return bearer.Backward
}

// PlayToCaller starts or stops a tone towards a calling trunk, if its codec can carry one.
func (s *Side) PlayToCaller(signal bearer.Signal) {
	if !s.call.placed() {
		_ = s.call.calling.Play(signal) // the call goes on without it
	}
}
