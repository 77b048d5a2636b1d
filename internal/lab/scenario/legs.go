package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// legOf returns a step's leg, which is SIP if its first message is. SIP messages
// that name no leg share one of their own, so that a call through a gateway needs no names.
func (c *compiler) legOf(kind Kind, keys *stepKeys, sc scope) (name string, isSIP bool) {
	word := alternatives(keys.Send + keys.Expect)[0]
	_, hasFirst := c.Legs[firstLeg]
	belongsToSIP := sipua.IsStatus(word) || !kind.hasMessage() && !hasFirst
	switch {
	case sc.leg != "":
		name = sc.leg
	case sipua.IsMethod(word), belongsToSIP && c.Legs[sipLeg].SIP:
		name = sipLeg
	default:
		name = firstLeg
	}
	if leg, known := c.Legs[name]; known {
		return name, leg.SIP
	}
	return name, sipua.IsMethod(word)
}

// useLeg notes a leg at its first step.
func (c *compiler) useLeg(s *Step, sc scope) error {
	if len(c.Legs) == 0 && !s.Kind.waits() {
		c.sendsFirst = true
	}
	if s.SIP {
		return c.useDialog(s, sc)
	}
	leg, known := c.Legs[s.Leg]
	switch {
	case sc.cic != "":
		digits, relative := strings.CutPrefix(sc.cic, "+")
		placed := Leg{Absolute: !relative}
		_, err := fmt.Sscanf(digits+"\n", "%d\n", &placed.CIC)
		tooHigh := placed.CIC > c.variant.MaxCIC() || relative && placed.CIC > 255
		if err != nil || tooHigh {
			return c.errorf(s.Line, "cic: is a CIC up to %d, or +0 to +255 to count from the case's first", c.variant.MaxCIC())
		}
		if known && (leg != placed || slices.Contains(c.unplaced, s.Leg)) {
			return c.errorf(s.Line, "cic: leg %s has its CIC already; give it at the leg's first step, or name another leg", setting.Quote(s.Leg))
		}
		if c.profile.Borrowed && placed.Absolute && len(provision.CICs{{First: placed.CIC, Last: placed.CIC}}.Without(c.profile.Trunk.CICs)) > 0 {
			return &Error{File: c.File, Line: s.Line, Lacks: "a link of the player's own", Text: "cic: a node lends only the CICs of its trunk"}
		}
		leg = placed
	case known:
	case s.Kind == Operate && s.Value == OperateCall: // the device chooses the CIC
		return nil
	case s.Kind == Silence:
		c.silent = append(c.silent, s.Leg)
		return nil
	case s.Kind == Expect:
		leg.Incoming = true
	default:
		c.unplaced = append(c.unplaced, s.Leg)
	}
	if leg.Incoming && !known {
		c.Opens = slices.Concat(c.Opens, Types{isup.IAM.String()}, s.Types)
	}
	if !c.profile.HasTrunk() {
		return &Error{File: c.File, Line: s.Line, Lacks: "link", Text: "the step needs a BICC or ISUP link; add --connect, or link in the profile"}
	}
	c.Legs[s.Leg], c.Alone = leg, c.Alone || leg.Incoming || leg.Absolute
	return nil
}

func (c *compiler) useDialog(s *Step, sc scope) error {
	_, known := c.Legs[s.Leg]
	switch {
	case sc.cic != "":
		return c.errorf(s.Line, "cic: does not go with a SIP leg")
	case c.profile.SIP == nil:
		return &Error{File: c.File, Line: s.Line, Lacks: "sip", Text: "the step needs the device's SIP address; add --sip, or sip in the profile"}
	case !known && s.Kind == Expect:
		c.Legs[s.Leg], c.Alone = Leg{SIP: true, Incoming: true}, true
		c.Opens = slices.Concat(c.Opens, Types{sipmsg.INVITE}, s.Types)
	case !known:
		c.Legs[s.Leg] = Leg{SIP: true}
	}
	return nil
}

// placeLegs gives the first leg the case's first CIC, and the others CICs past
// those that steps name or group messages cover.
func (c *compiler) placeLegs(p *Profile) error {
	for _, name := range c.silent {
		if _, known := c.Legs[name]; !known { // the step says that no call comes
			isSIP := !p.HasTrunk() || name == sipLeg && p.SIP != nil
			c.Legs[name], c.Alone = Leg{SIP: isSIP, Incoming: true}, true
			c.Opens = append(c.Opens, isup.IAM.String(), sipmsg.INVITE)
		}
	}
	for name, leg := range c.Legs {
		if !leg.SIP && !leg.Incoming && !leg.Absolute && !slices.Contains(c.unplaced, name) {
			c.Span = max(c.Span, int(leg.CIC)+1)
		}
	}
	for i, name := range c.unplaced {
		if i > 0 {
			c.Legs[name] = Leg{CIC: uint32(c.Span)}
			c.Span++
		}
		c.Span = max(c.Span, 1)
	}
	for _, r := range p.Trunk.CICs {
		if int(r.Last-r.First)+1 >= c.Span {
			return nil
		}
	}
	return &Error{File: c.File, Line: c.Line, Lacks: fmt.Sprintf("%d consecutive CICs", c.Span),
		Text: fmt.Sprintf("the case takes %d consecutive CICs, and the trunk has only %v", c.Span, p.Trunk.CICs)}
}
