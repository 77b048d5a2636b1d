package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

// useLeg notes a leg at its first step.
func (c *compiler) useLeg(s *Step, sc scope) error {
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
		c.Opens[isup.IAM.String()] = true
		for _, t := range alternatives(s.Value) {
			c.Opens[t] = true
		}
	}
	c.Legs[s.Leg], c.Alone = leg, c.Alone || leg.Incoming || leg.Absolute
	return nil
}

// placeLegs gives the first leg the case's first CIC, and the others CICs past
// those that steps name or group messages cover.
func (c *compiler) placeLegs(p *Profile) error {
	for _, name := range c.silent {
		if _, known := c.Legs[name]; !known { // the step says that no call comes
			c.Legs[name], c.Opens[isup.IAM.String()], c.Alone = Leg{Incoming: true}, true, true
		}
	}
	for name, leg := range c.Legs {
		if !leg.Incoming && !leg.Absolute && !slices.Contains(c.unplaced, name) {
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
