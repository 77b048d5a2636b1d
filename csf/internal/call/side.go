package call

import (
	"errors"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Leg is one protocol's half of a call. It embeds Side.
type Leg interface {
	// Handle takes an event from the partner. After the leg has called Hangup or
	// Retry it gets none; after Fail it gets only Release.
	Handle(*Event)
	// Bearer takes a report on the leg's termination.
	Bearer(bearer.Event)
	// Describe fills in the name, the protocol, the state and what else only the leg knows.
	Describe(*callinfo.Side)

	side() *Side
}

// Side is a leg's hold on its call and on its termination.
type Side struct {
	call   *Call
	leg    Leg
	handle bearer.Handle
	// final holds the figures of a released termination, if it had any.
	final *bearer.Stats
	// Codec is kept by Connect. A leg without a termination may set it for operators to see.
	Codec codec.Codec
	// left is set once the leg has nothing more to hear from its partner.
	left, done bool
	role       Role
}

func (s *Side) side() *Side { return s } //nolint:unused // the legs of other packages implement Leg with it

// Switch returns the switch of the leg's call.
func (s *Side) Switch() *Switch { return s.call.sw }

// CallID returns the id of the leg's call.
func (s *Side) CallID() uint64 { return s.call.id }

// IsCalling reports whether the call came in on this leg.
func (s *Side) IsCalling() bool { return s == s.call.calling }

// Mode returns the call's mode, which is known once Route has succeeded.
func (s *Side) Mode() provision.RouteMode { return s.call.mode() }

// Released reports whether the call is over for this leg, so that a handler can stop half way.
func (s *Side) Released() bool { return s.left || s.call.released != never }

// PassesOn reports whether the partner can carry ISUP parameters further. If
// not, this is an end node for them (Q.765 §10.2.2.2).
func (s *Side) PassesOn() bool {
	if s.IsCalling() {
		return s.call.leastTarget.carriesISUP()
	}
	return s.call.origin.carriesISUP()
}

// PassesBAT reports whether the partner is a BICC leg, which can take BAT elements that this one does not know.
func (s *Side) PassesBAT() bool {
	if s.IsCalling() {
		return s.call.leastTarget == biccSignalling
	}
	return s.call.origin == biccSignalling
}

// Numbers returns the call's parties.
func (s *Side) Numbers() Numbers { return s.call.numbers }

func (s *Side) partner() *Side {
	if s.IsCalling() {
		return s.call.called
	}
	return s.call.calling
}

// Tell queues an event for the partner.
func (s *Side) Tell(e Event) {
	if !s.Released() && s.call.note(s, &e) {
		s.partner().post(e)
	}
}

func (s *Side) post(e Event) {
	if s != nil {
		s.call.sw.queue = append(s.call.sw.queue, delivery{to: s, event: e})
	}
}

func (s *Side) deliver(e *Event) {
	switch {
	case s.left:
	case e.Kind == Release:
		s.left = true
		s.leg.Handle(e)
	case s.call.released == never:
		s.leg.Handle(e)
		s.call.noteHandled(e)
	}
}

// Reserve gets the leg's termination. If that fails it fails the call and reports false.
func (s *Side) Reserve(spec bearer.Spec) (bearer.Termination, bool) {
	if s.Released() {
		return bearer.Termination{}, false
	}
	sw := s.call.sw
	sw.spec = spec
	sw.spec.Call, sw.spec.Transcode = s.call.id, s.call.transcoding != nil
	t, err := sw.Bearers.Reserve(&sw.spec)
	if err != nil {
		s.FailWith(err)
		return t, false
	}
	s.handle = t.Handle
	s.call.join()
	return t, true
}

// Connect connects or modifies the leg's termination. After an error the old stream stays.
func (s *Side) Connect(stream bearer.Stream) error {
	if s.handle == 0 {
		return errors.New("the bearer is released")
	}
	sw := s.call.sw
	sw.stream = stream
	if err := sw.Bearers.Connect(s.handle, &sw.stream); err != nil {
		return err
	}
	s.Codec = stream.Codec
	return nil
}

// Play starts or stops a signal on the leg's termination.
func (s *Side) Play(signal bearer.Signal) error {
	if s.handle == 0 {
		return errors.New("this node is not in the path of the media")
	}
	return s.call.sw.Bearers.Signal(s.handle, signal)
}

// FailWith fails the call for an error of bearer control.
func (s *Side) FailWith(err error) {
	cause := isup.CauseResourceUnavailable
	if refusal, ok := errors.AsType[*bearer.Error](err); ok {
		cause = refusal.Cause
	}
	s.Fail(cause, err.Error())
}

// Report shows the observer an event of the leg's call, unless that is released.
func (s *Side) Report(e callinfo.Event) {
	if s.call.released == never {
		s.call.report(e)
	}
}
