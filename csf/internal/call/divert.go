package call

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/isup"
)

// Divert gives up a called leg, and routes the call anew with iam, whose called number has changed.
// notice holds the parameters that tell the caller. The leg gets no more events.
func (s *Side) Divert(iam *isup.Message, setup Setup, notice []isup.Parameter) {
	if s.Released() {
		return
	}
	c := s.call
	s.left = true
	s.releaseTermination(isup.CauseNormalClearing)
	digits, _ := Called(iam)
	route := c.sw.route("", digits)
	if route == nil {
		c.calling.Fail(isup.CauseNoRoute, fmt.Sprintf("the call is diverted to %q, for which node %q has no route", digits, c.sw.Node.Name))
		return
	}
	alerted := c.machine.In(committed)
	iam = c.sw.Scratch.Copy(iam) // it may lie in the setup that is given up next
	setup.Codecs = append(c.sw.Scratch.Codecs(), setup.Codecs...)
	if c.transcoding != nil {
		setup.Codecs = c.transcoding.offer
	}
	if selected := c.selection[0]; !selected.IsZero() && !c.placed() {
		setup.Codecs = c.selection[:]
	}
	c.enterRouting(diverting)
	c.route, c.routed = route, route.Rewrite(digits)
	c.tried, c.repeats, c.subsequent = 0, 0, subsequentEndOfPulsing
	setup.diversion = notice
	if alerted {
		cpg := c.sw.Scratch.Message(isup.CPG)
		cpg.Add(isup.ParamEventInformation, isup.EventInformation{Event: isup.EventProgress}.Append(nil))
		c.calling.post(Event{Kind: Progress, Message: c.withNotice(cpg, notice)})
		setup.diversion = []isup.Parameter{}
	}
	c.dial(iam, &setup)
}

// tellOfDiversion adds the notice of a diversion to the first message that goes back after it.
func (c *Call) tellOfDiversion(e *Event) {
	if c.setup != nil && len(c.setup.diversion) > 0 {
		e.Message = c.withNotice(e.Message, c.setup.diversion)
	}
}

// withNotice leaves the notice of a later diversion as it is.
func (c *Call) withNotice(m *isup.Message, notice []isup.Parameter) *isup.Message {
	if m.Has(isup.ParamCallDiversionInformation) {
		return m
	}
	m = c.sw.Scratch.Copy(m)
	for _, p := range notice {
		m.Add(p.Code, p.Value)
	}
	return m
}
