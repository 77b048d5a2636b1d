package player

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

// clear leaves the run's CICs idle and unblocked: it releases them, and resets
// those that do not answer.
func (r *run) clear(ctx context.Context) error {
	r.closing = true
	if !slices.ContainsFunc(r.circuits, (*circuit).needsClearing) {
		return nil
	}
	r.draw(0, scenario.Player, "", "clearing")
	for _, c := range r.circuits {
		r.answerLeftovers(c)
		for _, lift := range c.blocks {
			r.answer(lift)
		}
		if c.busy && !c.releasing {
			r.answer(release(c.cic, isup.CauseNormalClearing))
		}
	}
	if r.awaitIdle(ctx) == nil {
		return nil
	}
	for _, cic := range r.uncleared() {
		clear(r.p.circuits[cic].blocks) // a reset lifts them
		r.answer(&isup.Message{Type: isup.RSC, CIC: cic})
	}
	return r.awaitIdle(ctx)
}

func (c *circuit) needsClearing() bool {
	return !c.idle() || slices.ContainsFunc(c.queue, func(a *arrival) bool { return a.request() != nil })
}

// request returns a maintenance message that a step was to answer, or nil.
func (a *arrival) request() *isup.Message {
	if slices.Contains(supervisionTypes, a.wire.Type) {
		return a.wire
	}
	return nil
}

func (r *run) answerLeftovers(c *circuit) {
	for _, a := range c.queue {
		if m := a.request(); m != nil {
			if reply := r.p.replyTo(m); reply != nil {
				r.answer(reply)
			}
		}
	}
	if c.owesRLC {
		r.answer(&isup.Message{Type: isup.RLC, CIC: c.cic})
	}
}

func (r *run) awaitIdle(ctx context.Context) error {
	r.p.until(ctx, time.Now().Add(r.p.profile.Timeout), func() bool { return len(r.uncleared()) == 0 || r.p.down != "" })
	if left := r.uncleared(); len(left) > 0 {
		return fmt.Errorf("the device did not confirm the clearing of CICs %v, which no later case will use", left)
	}
	return nil
}

// uncleared leaves out CICs that are not the trunk's, on which no answer is due.
func (r *run) uncleared() (cics []uint32) {
	for _, c := range r.circuits {
		if !c.idle() && r.p.cics.has(c.cic) {
			cics = append(cics, c.cic)
		}
	}
	return cics
}
