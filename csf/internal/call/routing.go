package call

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// MaxDigits bounds a called number, before and after rewriting.
const MaxDigits = 64

// Destination is a trunk or a line, as routing sees it.
type Destination interface {
	Traits() Traits
	// Seize returns a leg that will get Begin next, or says why the call cannot
	// go this way. It sends nothing. The leg must also cope with Release in place of Begin.
	Seize(*Setup, provision.RouteMode) (Leg, *Refusal)
}

// Traits are what routing needs to know about both ends of a call.
type Traits struct {
	Protocol provision.Protocol
	// CarriesISUP is true of BICC, ISUP and SIP-I.
	CarriesISUP bool
	// Direct says that the leg speaks Offer and Accept.
	Direct bool
}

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

type routing struct {
	route     *provision.Route
	routeMode provision.RouteMode
	// setup is kept for further attempts until something has gone back to the caller.
	setup *Setup
	// tried has a bit for each of the route's targets, and target is the latest.
	tried           uint16
	target, repeats uint8

	// grown says that SAMs have added to the IAM's number, and ended that one had the end of pulsing.
	grown, ended bool

	growing                       bool
	placed, toLine                bool
	passesForward, passesBackward bool
	fromBICC, toBICC              bool
	// onBICC and onISUP tell the latest attempt's trunk, where toBICC is of every target.
	onBICC, onISUP bool
	// selection is the codec that the caller has been given, which binds later attempts.
	selection [1]codec.Codec
}

// Route finds the route of the calling leg's digits, and with it the call's mode.
func (s *Side) Route(digits string, number Number, own Traits) Routing {
	c, router := s.call, s.call.sw.Router
	c.numbers.Called = digits
	if len(digits) > MaxDigits {
		c.numbers.Called = digits[:MaxDigits]
		s.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the called number has more than %d digits", MaxDigits))
		return Unroutable
	}
	route := router.Route(digits)
	short := route != nil && len(digits) < route.MinDigits
	if (number == Open || number == Growing) && (short || ((route == nil || number == Growing) && router.HasLonger(digits))) {
		return NeedDigits
	}
	switch {
	case route == nil && number == Overdue:
		s.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the number %q is only the start of a route's prefix, and no more digits came", digits))
	case route == nil:
		s.Fail(isup.CauseNoRoute, fmt.Sprintf("node %q has no route for the number %q", c.sw.Node.Name, digits))
	case short:
		s.Fail(isup.CauseInvalidNumberFormat,
			fmt.Sprintf("the number %q is incomplete: route %q needs %d digits", digits, route.Prefix, route.MinDigits))
	default:
		c.growing = number == Growing
		c.take(route, own)
		return Routed
	}
	return Unroutable
}

// take settles what holds for all of the route's targets, since the calling
// leg acts on it before one is chosen.
func (c *Call) take(route *provision.Route, own Traits) {
	c.route, c.routed = route, route.Rewrite(c.numbers.Called)
	c.placed, c.passesBackward = own.Protocol == provision.ProtocolLine, own.CarriesISUP
	c.passesForward, c.toBICC, c.fromBICC = true, true, own.Protocol == provision.ProtocolBICC
	direct, mapsSDP := route.Mode == provision.ModeDirect && own.Direct, true
	for i := range route.Targets() {
		dest := c.sw.Destinations[route.Target(i).To]
		if dest == nil {
			continue
		}
		t := dest.Traits()
		c.passesForward = c.passesForward && t.CarriesISUP
		c.toBICC = c.toBICC && t.Protocol == provision.ProtocolBICC
		direct = direct && t.Direct
		mapsSDP = mapsSDP && (t.Protocol == provision.ProtocolSIP || own.Protocol == provision.ProtocolSIP)
	}
	switch transit := c.fromBICC && c.toBICC; {
	case transit && (route.Mode == provision.ModeMediation || direct): // with no SDP to map, direct is mediation
		c.routeMode = provision.ModeMediation
	case direct && mapsSDP:
		c.routeMode = provision.ModeDirect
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
