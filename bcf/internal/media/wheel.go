package media

import (
	"math/bits"
	"time"
)

const (
	slotLength = time.Millisecond
	// wheelSlots reach beyond the longest usual wait, that for an RTCP report.
	// A later time gets the last slot, and its termination an early Tick.
	wheelSlots = 8192
)

// wheel paces a loop's terminations. Each has one timer, linked into the slot
// of the millisecond at which it is due.
type wheel struct {
	slots    [wheelSlots]*Core
	occupied [wheelSlots / 64]uint64
	// cursor is the first millisecond that has not expired.
	cursor int64
	// earliest is the earliest millisecond set since the loop went to sleep.
	earliest int64
}

type timer struct {
	due        int64 // zero when not set
	prev, next *Core
}

// advanceTo sets a timer, unless it is set to no later already.
func (w *wheel) advanceTo(c *Core, at time.Duration) {
	due := min(max(int64((at+slotLength-1)/slotLength), w.cursor), w.cursor+wheelSlots-2)
	if c.timer.due != 0 && c.timer.due <= due {
		return
	}
	w.remove(c)
	slot := due % wheelSlots
	c.timer = timer{due: due, next: w.slots[slot]}
	if c.timer.next != nil {
		c.timer.next.timer.prev = c
	}
	w.slots[slot] = c
	w.occupied[slot/64] |= 1 << (slot % 64)
	w.earliest = min(w.earliest, due)
}

func (w *wheel) remove(c *Core) {
	t, slot := c.timer, c.timer.due%wheelSlots
	if t.due == 0 {
		return
	}
	if t.next != nil {
		t.next.timer.prev = t.prev
	}
	if t.prev != nil {
		t.prev.timer.next = t.next
	} else {
		w.slots[slot] = t.next
	}
	if w.slots[slot] == nil {
		w.occupied[slot/64] &^= 1 << (slot % 64)
	}
	c.timer = timer{}
}

// expired removes and returns a termination that is due by now, or nil.
func (w *wheel) expired(now time.Duration) *Core {
	last := int64(now / slotLength)
	for w.cursor = min(w.next(), max(w.cursor, last+1)); w.cursor <= last; w.cursor = min(w.next(), last+1) {
		if c := w.slots[w.cursor%wheelSlots]; c != nil {
			w.remove(c)
			return c
		}
	}
	return nil
}

// next returns the first millisecond with a timer, or one about a turn ahead.
func (w *wheel) next() int64 {
	at := w.cursor
	for ; at < w.cursor+wheelSlots; at += 64 - at%64 {
		if rest := w.occupied[at%wheelSlots/64] >> (at % 64); rest != 0 {
			return at + int64(bits.TrailingZeros64(rest))
		}
	}
	return at
}
