package call

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// MaxDigits bounds a called number, before and after rewriting.
const MaxDigits = 64

// Number says how a calling leg's digits may still grow.
type Number uint8

const (
	// Complete digits are the whole number.
	Complete Number = iota
	// Open digits have no end of pulsing, but come from a peer that usually sends all at once.
	Open
	// Growing digits come from a peer that dials in overlap.
	Growing
	// Overdue digits were awaited in vain to grow.
	Overdue
)

// Routing is the result of Route.
type Routing uint8

const (
	// Routed lets the leg go on with Dial.
	Routed Routing = iota
	// NeedDigits asks for Route again with more digits, or as Overdue when none came in time.
	NeedDigits
	// Unroutable says that the call has been failed.
	Unroutable
)

// routingState is how far a call has come on its way through the node.
type routingState uint8

const (
	// analysingDigits has no route yet, and may wait for more of the number.
	analysingDigits routingState = iota
	// routeFound waits for the calling leg to dial.
	routeFound
	// attempting has seized a target, and keeps the setup for another.
	attempting
	// committed has passed something back to the caller, so its target is final.
	committed
	// diverting has given up a line for the number that the line named.
	diverting
	routingEnded
)

var routingStates = fsm.Table[routingState]{Machine: "routing", States: []fsm.State[routingState]{
	analysingDigits: {Name: "analysing-digits", Next: []routingState{routeFound, routingEnded}},
	routeFound:      {Name: "route-found", Next: []routingState{attempting, routingEnded}},
	attempting:      {Name: "attempting", Next: []routingState{committed, diverting, routingEnded}},
	committed:       {Name: "committed", Next: []routingState{diverting, routingEnded}},
	diverting:       {Name: "diverting", Next: []routingState{attempting, routingEnded}},
	routingEnded:    {Name: "ended"},
}}

// subsequentAddress is what SAMs have added to the IAM's number.
type subsequentAddress uint8

const (
	noSubsequentDigits subsequentAddress = iota
	subsequentDigits
	subsequentEndOfPulsing
)

// mediaPath is the mode that a call has got, which need not be its route's.
type mediaPath uint8

const (
	relayed mediaPath = iota
	endToEnd
	mediated
)

var routeModes = [...]provision.RouteMode{relayed: provision.ModeRelay, endToEnd: provision.ModeDirect, mediated: provision.ModeMediation}

type routing struct {
	route *provision.Route
	// setup is held in the state attempting, and in no other.
	setup *Setup

	machine   fsm.Machine[routingState]
	mediaPath mediaPath
	// tried has a bit for each of the route's targets, and target is the latest.
	tried           uint16
	target, repeats uint8

	// number is how the digits stood when the route was found.
	number     Number
	subsequent subsequentAddress

	// origin is the calling leg's signalling, and destination the latest attempt's.
	// leastTarget is that of the target which carries least, and so holds for any attempt.
	origin, destination, leastTarget signalling
	originTranscodes                 bool
	// selection is the codec that the caller has been given, which binds later attempts.
	selection [1]codec.Codec
}

// enterRouting gives up the setup when no further attempt can follow.
func (c *Call) enterRouting(next routingState) {
	routingStates.Enter(&c.machine, next, c)
	if next != attempting && c.setup != nil {
		c.sw.retire(c.setup)
		c.setup = nil
	}
}

// placed reports whether a subscriber of this node made the call.
func (r *routing) placed() bool { return r.origin == lineSignalling }

// endsOnLine reports whether the latest attempt is to a subscriber of this node.
func (r *routing) endsOnLine() bool { return r.destination == lineSignalling }

// Route finds the route of the calling leg's digits, and with it the call's mode.
func (s *Side) Route(digits string, number Number, own Traits) Routing {
	c := s.call
	c.numbers.Called = digits
	if len(digits) > MaxDigits {
		c.numbers.Called = digits[:MaxDigits]
		s.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the called number has more than %d digits", MaxDigits))
		return Unroutable
	}
	route := c.sw.route(own.Trunk, digits)
	switch {
	case c.awaitsDigits(route, own.Trunk, digits, number):
		return NeedDigits
	case route == nil && number == Overdue:
		s.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the number %q is only the start of a route's prefix, and no more digits came", digits))
	case route == nil:
		s.Fail(isup.CauseNoRoute, fmt.Sprintf("node %q has no route for the number %q", c.sw.Node.Name, digits))
	case len(digits) < route.MinDigits:
		s.Fail(isup.CauseInvalidNumberFormat,
			fmt.Sprintf("the number %q is incomplete: route %q needs %d digits", digits, route.Prefix, route.MinDigits))
	default:
		c.number = number
		c.take(route, own)
		return Routed
	}
	return Unroutable
}

// RouteTo sends a placed call to a trunk of the operator's choice, whatever its number.
func (s *Side) RouteTo(trunk string, own Traits) {
	s.call.take(&provision.Route{To: trunk}, own)
}

// awaitsDigits reports whether more digits may come, and would matter to the route.
func (c *Call) awaitsDigits(route *provision.Route, from, digits string, number Number) bool {
	switch {
	case number == Complete || number == Overdue:
		return false
	case route != nil && len(digits) < route.MinDigits:
		return true
	case route != nil && number == Open:
		return false
	}
	return c.sw.hasLongerRoute(from, digits)
}

// take settles what holds for all of the route's targets, since the calling
// leg acts on it before one is chosen.
func (c *Call) take(route *provision.Route, own Traits) {
	c.enterRouting(routeFound)
	c.route, c.routed = route, route.Rewrite(c.numbers.Called)
	c.origin, c.leastTarget, c.originTranscodes = own.signalling(), biccSignalling, own.Transcodes
	direct, mapsSDP := route.Mode == provision.ModeDirect && own.Direct, true
	for i := range route.Targets() {
		dest := c.sw.Destinations[route.Target(i).To]
		if dest == nil {
			continue
		}
		t := dest.Traits()
		c.leastTarget = min(c.leastTarget, t.signalling())
		direct = direct && t.Direct
		hasSIPSide := t.Protocol == provision.ProtocolSIP || own.Protocol == provision.ProtocolSIP
		mapsSDP = mapsSDP && hasSIPSide
	}
	biccTransit := c.origin == biccSignalling && c.leastTarget == biccSignalling
	leavesMediaPath := route.Mode == provision.ModeMediation || direct
	switch {
	case biccTransit && leavesMediaPath: // with no SDP to map, direct is mediation
		c.mediaPath = mediated
	case direct && mapsSDP:
		c.mediaPath = endToEnd
	}
}

// nextTarget chooses by weight for the first attempt, and then in order.
func (c *Call) nextTarget() (int, bool) {
	if c.tried == 0 && len(c.route.Alternatives) > 0 {
		total := 0
		for i := range c.route.Targets() {
			total += int(c.route.Target(i).Weight)
		}
		if total > 0 {
			lot := c.sw.Rand.IntN(total)
			for i := 0; ; i++ {
				lot -= int(c.route.Target(i).Weight)
				if lot < 0 {
					return i, true
				}
			}
		}
	}
	for i := range min(c.route.Targets(), provision.MaxAlternatives+1) {
		if c.tried&(1<<i) == 0 {
			return i, true
		}
	}
	return 0, false
}
