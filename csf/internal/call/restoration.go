package call

import (
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

// A peer that is busy with a change of its own refuses ours, so a refusal is tried again.
const (
	// RestorationAttempts bounds the requests to go back to the old codec.
	RestorationAttempts = 5
	// RestorationPause grows with each attempt, so that the last comes after the peer's own timers.
	RestorationPause = 2 * time.Second
)

// restoration takes a leg back to its old codec after the other leg has refused the new one.
type restoration struct {
	side     *Side
	codec    codec.Codec
	attempts int
	pause    timer.Timer
}

func (r *restoration) ask() {
	c := r.side.call
	r.attempts++
	c.ask(r.side, restoringFirst, Event{Kind: Change, Codec: r.codec, Codecs: c.available.Codecs()})
}

// refused tries again later. In the end it releases the call, which would otherwise stay mute.
func (r *restoration) refused(reason string) {
	c := r.side.call
	switch {
	case bearer.CanJoin(r.side.Codec, r.side.partner().Codec):
		c.change().restoration = nil
		c.enterChange(noChange)
	case r.attempts < RestorationAttempts:
		c.enterChange(awaitingRestoration)
		c.sw.StartTimerFor(&r.pause, timer.Unlisted, time.Duration(r.attempts)*RestorationPause, r)
	default:
		r.side.Fail(isup.CauseResourceUnavailable,
			fmt.Sprintf("a codec change was left half done, and one side would not go back to %v: %s", r.codec, reason))
	}
}

// Expired asks again.
func (r *restoration) Expired(*timer.Timer) { r.ask() }

func (c *Call) stopRestoration() {
	if c.mid != nil && c.mid.change.restoration != nil {
		c.sw.StopTimer(&c.mid.change.restoration.pause)
	}
}
