package call

import (
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxRepeats bounds the repeat attempts of one call.
const maxRepeats = 3

// Dial sends a routed call on with a copy of setup, whose IAM is iam.
func (s *Side) Dial(iam *isup.Message, setup Setup) {
	if s.Released() {
		return
	}
	s.Offering(setup.Codecs)
	s.call.dial(iam, &setup)
}

func (c *Call) dial(iam *isup.Message, setup *Setup) {
	s := c.calling
	c.enterRouting(attempting)
	c.setup = c.sw.newSetup()
	c.setup.CIC, c.setup.HasCIC, c.setup.Edits, c.setup.diversion = setup.CIC, setup.HasCIC, setup.Edits, setup.diversion
	c.setup.codecs = append(c.setup.codecs[:0], setup.Codecs...)
	c.setup.Codecs, c.setup.AwaitContinuity, c.setup.Method = c.setup.codecs, setup.AwaitContinuity, setup.Method
	c.setup.Offer, c.setup.COT, c.setup.added = setup.Offer, setup.COT, 0
	c.setup.Offer.Payloads = slices.Clone(setup.Offer.Payloads)

	c.setup.IAM.CopyFrom(iam)
	if len(c.routed) > MaxDigits {
		s.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the rewritten number has more than %d digits", MaxDigits))
		return
	}
	if c.subsequent != noSubsequentDigits || c.routed != c.numbers.Called {
		SetCalled(&c.setup.IAM, c.routed, c.subsequent == subsequentEndOfPulsing)
	}
	if hops, ok := Hops(iam); ok && !c.placed() && setup.diversion == nil {
		c.setup.IAM.Set(isup.ParamHopCounter, []byte{max(hops, 1) - 1})
	}
	if provision.Shapes(c.route) {
		c.shape()
	}
	if refusal := c.attempt(); refusal != nil {
		s.Fail(refusal.Cause, refusal.Reason)
	}
}

var (
	refusedHops   = &Refusal{isup.CauseRoutingError, "the hop counter ran out, so the routes probably form a loop"}
	refusedNoMore = &Refusal{isup.CauseNoCircuit, "every target of the route has been tried"}
)

// attempt seizes the next target that will take the call. Otherwise it returns
// the first target's cause with the reasons of all.
func (c *Call) attempt() *Refusal {
	var refused *Refusal
	for i, ok := c.nextTarget(); ok; i, ok = c.nextTarget() {
		c.tried |= 1 << i
		refusal := c.seize(c.route.Target(i).To)
		switch {
		case refusal == nil:
			c.target = uint8(i)
			return nil
		case refused == nil:
			refused = refusal
		case refusal != refused:
			refused = &Refusal{refused.Cause, refused.Reason + "; " + refusal.Reason}
		}
	}
	if refused == nil {
		return refusedNoMore
	}
	return refused
}

func (c *Call) seize(name string) *Refusal {
	dest := c.sw.Destinations[name]
	if dest == nil {
		return &Refusal{isup.CauseNoRoute, fmt.Sprintf("the route leads to %q, which does not exist", name)}
	}
	traits := dest.Traits()
	c.destination = traits.signalling()
	hops, counted := Hops(&c.setup.IAM)
	outOfHops := counted && hops == 0
	if outOfHops && !c.endsOnLine() {
		return refusedHops
	}
	c.widenOffer(traits)
	leg, refusal := dest.Seize(c.setup, c.mode())
	if refusal != nil {
		return c.explainCodecs(refusal, traits)
	}
	c.called = c.attach(leg)
	c.called.post(Event{Kind: Begin, Setup: c.setup})
	return nil
}

// invitesAlternative is true of causes that blame the way, not the number.
func invitesAlternative(cause isup.CauseValue) bool {
	switch cause {
	case isup.CauseNoCircuit, isup.CauseNetworkOutOfOrder, isup.CauseTemporaryFailure,
		isup.CauseCongestion, isup.CauseCircuitNotAvailable:
		return true
	}
	return false
}

func (c *Call) allowRepeat() {
	chosenCIC := c.setup != nil && c.setup.HasCIC
	if c.repeats < maxRepeats && !chosenCIC {
		c.repeats++
		c.tried &^= 1 << c.target
	}
}

// tryAnother replaces the called leg, and reports whether it could.
func (c *Call) tryAnother(cause isup.CauseValue) bool {
	given := c.called
	if !c.machine.In(attempting) || c.attempt() != nil {
		return false
	}
	c.trigger = 0
	given.releaseTermination(cause)
	return true
}

// selected lets a calling trunk hear the first selection only, and offers a
// later attempt just that codec. A line can take another at any time.
func (c *Call) selected(e *Event) bool {
	if c.transcoding != nil {
		if err := c.translateSelection(e); err != nil {
			c.calling.Fail(isup.CauseResourceUnavailable, err.Error())
			return false
		}
	}
	first := c.selection[0]
	if first.IsZero() || c.placed() {
		c.selection[0], c.available = e.Codec, c.sw.Lists.Keep(e.Codecs)
		if c.machine.In(attempting) && !c.placed() {
			c.setup.Codecs, c.setup.added = c.selection[:], 0
		}
		return true
	}
	if !bearer.CanJoin(first, e.Codec) {
		c.calling.Fail(isup.CauseResourceUnavailable,
			fmt.Sprintf("no common codec: the called side selected %v after the caller had been given %v", e.Codec, first))
	}
	return false
}

// keepForRetry folds later forward events into the setup of the next attempt.
func (c *Call) keepForRetry(e *Event) {
	if e.Kind != Digits {
		if c.machine.In(attempting) {
			c.setup.COT = NoCOT
			c.setup.AwaitContinuity = c.setup.AwaitContinuity && e.Kind != Continuity
		}
		return
	}
	more, end := SubsequentDigits(e.Message)
	if len(c.routed)+len(more) > MaxDigits {
		c.calling.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the called number has more than %d digits", MaxDigits))
		return
	}
	c.numbers.Called += more
	c.routed += more
	c.subsequent = max(c.subsequent, subsequentDigits)
	if end {
		c.subsequent = subsequentEndOfPulsing
	}
	if c.machine.In(attempting) {
		SetCalled(&c.setup.IAM, c.routed, end)
	}
}

// commit gives up further attempts.
func (c *Call) commit() { c.enterRouting(committed) }

func (sw *Switch) newSetup() *Setup {
	if n := len(sw.freeSetups); n > 0 {
		setup := sw.freeSetups[n-1]
		sw.freeSetups = sw.freeSetups[:n-1]
		return setup
	}
	return new(Setup)
}

// retire keeps a setup for another call. No call opens before the current
// input has settled, so a handler may go on reading it.
func (sw *Switch) retire(setup *Setup) {
	const maxFree = 4096
	if len(sw.freeSetups) < maxFree {
		sw.freeSetups = append(sw.freeSetups, setup)
	}
}
