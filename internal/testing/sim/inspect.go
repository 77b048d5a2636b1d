package sim

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// field shows fields of the last message on a link that has some text in its summary.
func (p *player) field(c invocation) error {
	p.Run(0)
	l := p.link(c.words[0], c.words[1])
	for _, wire := range slices.Backward(l.end(c.words[0]).sent) {
		if strings.Contains(l.summary(wire), c.words[2]) {
			for _, path := range c.words[3:] {
				value := "absent"
				if f := message.Decode(l.variant(), wire).Get(path); f != nil {
					value = f.Inline()
				}
				p.recordf("  %s %s: %s", c.words[2], path, value)
			}
			return nil
		}
	}
	return errors.New("no such message was sent")
}

func (p *player) show(c invocation) error {
	p.Run(0)
	c.node.csf.Calls(0, func(call *csf.Call) bool {
		p.recordf("%s: call %s %s, %s to %s", c.node.name, call.Routed, call.State, wordSide(&call.From), wordSide(&call.To))
		return true
	})
	for _, t := range c.node.trunks {
		for _, cic := range c.node.circuits(t.Name) {
			if cic.Reason != "" && cic.Call == 0 {
				p.recordf("%s: CIC %d to %s: %s", c.node.name, cic.CIC, t.Name, cic.Reason)
			}
		}
	}
	p.recordf("%s: %d terminations", c.node.name, len(c.node.bearers.live))
	return nil
}

func wordSide(s *callinfo.Side) string {
	return "(" + strings.Join(strings.Fields(fmt.Sprintf("%s %s %s %s %v", s.Name, s.Protocol, s.Setup, s.Framing, s.Codec)), " ") + ")"
}

func (p *player) media(invocation) error {
	p.Run(0)
	p.checkMedia()
	return nil
}

func (p *player) remote(c invocation) error {
	p.Run(0)
	c.node.csf.Calls(0, func(call *csf.Call) bool {
		p.recordf("%s: media to %v and %v", c.node.name, call.From.Remote, call.To.Remote)
		return true
	})
	return nil
}
