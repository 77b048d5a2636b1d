package player

import (
	"strconv"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// This file notes what a load counts of a call, from the messages of either side.

func mark(event *time.Time) {
	if event.IsZero() {
		*event = time.Now()
	}
}

// isFirstCall picks the leg that stands for a case with several: the first to carry a message.
func (r *run) isFirstCall(l leg) bool {
	if r.firstCall == nil {
		r.firstCall = l
	}
	return l == r.firstCall
}

func (r *run) followTrunkCall(c *circuit, m *isup.Message) {
	if !r.isFirstCall(c) {
		return
	}
	switch m.Type {
	case isup.IAM:
		if len(r.Opens) > 0 {
			r.placed = numbersOf(m)
		}
	case isup.ANM, isup.CON:
		mark(&r.course.Answered)
		r.course.Codec = c.currentCodec().Name()
	case isup.REL:
		var cause isup.Cause
		if value, _ := m.Get(isup.ParamCause); r.course.Released.IsZero() && cause.Decode(value) == nil {
			r.course.Cause = uint32(cause.Value)
		}
		mark(&r.course.Released)
	case isup.RLC:
		mark(&r.course.Cleared)
	default:
	}
}

func (r *run) followSIPCall(d *dialog, m *sipua.Message) {
	if !r.isFirstCall(d) {
		return
	}
	isInvite, isBye := m.Method == sipmsg.INVITE, m.Method == sipmsg.BYE
	switch {
	case isInvite && m.Status == 0 && len(r.Opens) > 0:
		r.placed.called, r.placed.calling = sipua.Parse(m.Flow, m.Wire).Numbers()
	case m.Answers():
		mark(&r.course.Answered)
	case isBye && m.Status == 0, isInvite && m.Status >= 300 && r.course.Answered.IsZero():
		mark(&r.course.Released)
		cause, _ := strconv.ParseUint(m.Cause(), 10, 7)
		r.course.Cause = uint32(cause)
		r.course.Codec = d.Codec()
	case isBye && m.Status >= 200:
		mark(&r.course.Cleared)
	}
}
