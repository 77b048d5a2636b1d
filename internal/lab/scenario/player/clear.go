package player

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

// clear leaves the run's legs idle and unblocked: it releases them, and resets
// the CICs that do not answer.
func (r *run) clear(ctx context.Context) error {
	r.closing = true
	if !slices.ContainsFunc(r.owned, needsClearing) {
		return nil
	}
	r.drawEvent(scenario.Player, "clearing")
	for _, l := range r.owned {
		l.clear()
	}
	if r.awaitIdle(ctx) {
		return nil
	}
	cics, _ := r.uncleared()
	for _, cic := range cics {
		clear(r.p.trunk.circuits[cic].blocks) // a reset lifts them
		r.answer(&isup.Message{Type: isup.RSC, CIC: cic})
	}
	if len(cics) > 0 {
		r.awaitIdle(ctx)
	}
	return r.reportUncleared()
}

func needsClearing(l leg) bool {
	return !l.idle() || slices.ContainsFunc(l.inbox().queue, func(a *arrival) bool { return supervisionRequest(a) != nil })
}

// supervisionRequest returns a maintenance message that a step was to answer, or nil.
func supervisionRequest(a *arrival) *isup.Message {
	if m := wireOf(a); m != nil && slices.Contains(supervisionTypes, m.Type) {
		return m
	}
	return nil
}

func (c *circuit) clear() {
	for _, a := range c.queue {
		if m := supervisionRequest(a); m != nil {
			if reply := c.trunk.replyTo(m); reply != nil {
				c.run.answer(reply)
			}
		}
	}
	if c.owesRLC {
		c.run.answer(&isup.Message{Type: isup.RLC, CIC: c.cic})
	}
	for _, lift := range c.blocks {
		c.run.answer(lift)
	}
	if c.busy && !c.releasing {
		c.run.answer(release(c.cic, isup.CauseNormalClearing))
	}
}

func (r *run) awaitIdle(ctx context.Context) (idle bool) {
	r.until(ctx, time.Now().Add(r.p.profile.Timeout), func() bool {
		cics, dialogs := r.uncleared()
		idle = len(cics)+dialogs == 0
		return idle || dialogs == 0 && r.p.trunk.down != ""
	})
	return idle
}

// uncleared leaves out CICs that are not the trunk's, on which no answer is due.
func (r *run) uncleared() (cics []uint32, dialogs int) {
	for _, l := range r.owned {
		switch c, isCircuit := l.(*circuit); {
		case l.idle():
		case !isCircuit:
			dialogs++
		case c.trunk.cics.has(c.cic):
			cics = append(cics, c.cic)
		}
	}
	return cics, dialogs
}

func (r *run) reportUncleared() (err error) {
	cics, dialogs := r.uncleared()
	if len(cics) > 0 {
		err = fmt.Errorf("the device did not confirm the clearing of CICs %v, which no later case will use", cics)
	}
	if dialogs > 0 {
		err = errors.Join(err, errors.New("the device did not answer the SIP messages that were to end the call"))
	}
	return err
}
