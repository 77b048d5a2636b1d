// Package pattern makes a line's test pattern and judges what comes back.
//
// The pattern carries marks that depend on a seed and on the position, so the
// line knows its own pattern from another line's, and notices a missing piece.
package pattern

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
)

// The verdicts.
const (
	Intact  = "intact"
	Damaged = "damaged"
	Missing = "missing"
)

const (
	// grace is how long after a change of the path its effects may take to come back.
	grace = time.Second
	// maxAbsence is how long the pattern may stay away once it has been back.
	maxAbsence = 2 * time.Second
)

// Tester sends and checks one line's pattern. Positions count octets at
// 64 kbit/s, and frames of other codecs.
type Tester struct {
	seed uint64
	// sent is the position of what is sent next, and expected that of what should
	// come back next, if the tester is locked on to it.
	sent, expected uint64
	locked         bool
	search         search

	// The last frame sent: when, how long, and how many positions it took.
	sentAt, length time.Duration
	stride         uint64

	// These three are zero for never.
	startedAt, seenAt, damagedAt time.Duration
	interruptedUntil, roundTrip  time.Duration
}

// Restart begins the pattern of a new codec. The verdict so far stands.
func (t *Tester) Restart(now time.Duration) {
	t.seed, t.sent, t.locked, t.search = rand.Uint64(), 0, false, search{}
	t.Interrupt(now)
}

// Interrupt says that the node itself has interrupted the pattern, at some time since the last frame.
func (t *Tester) Interrupt(now time.Duration) {
	if now-t.damagedAt <= t.length {
		t.damagedAt = 0
	}
	if t.seenAt != 0 {
		t.interruptedUntil = now + grace
	}
}

// Fill writes the next part of the pattern into a blank frame.
func (t *Tester) Fill(f *media.Frame, format *media.Format, now time.Duration) {
	t.startedAt = cmp.Or(t.startedAt, now)
	t.sentAt, t.length, t.stride = now, time.Duration(format.Ticks(f))*media.Tick, 1
	if format.Class == media.Octets {
		t.stride = uint64(len(f.Data))
		t.fillTone(f.Data, toneOf(format))
	} else {
		t.tagFrame(f.Data)
	}
	t.sent += t.stride
}

// Check takes a frame that the line hears.
func (t *Tester) Check(f *media.Frame, format *media.Format, now time.Duration) {
	if t.sent == 0 {
		return
	}
	if format.Class == media.Octets {
		t.checkTone(f.Data, toneOf(format), now)
	} else {
		t.checkFrame(f, format, now)
	}
	if t.locked {
		t.seenAt = now
		t.roundTrip = now - t.sentAt + time.Duration((t.sent-min(t.sent, t.expected))/t.stride)*t.length
	}
}

func (t *Tester) lose(now time.Duration) {
	if t.locked && now >= t.interruptedUntil && t.damagedAt == 0 {
		t.damagedAt = now
	}
	t.locked = false
}

// Verdict says what has come back, or nothing while it is too early to tell.
func (t *Tester) Verdict() string {
	switch {
	case t.seenAt == 0 && t.sentAt-t.startedAt < media.SettleTime:
		return ""
	case t.seenAt == 0:
		return Missing
	case t.damagedAt != 0 || t.sentAt-max(t.seenAt, t.interruptedUntil) > maxAbsence:
		return Damaged
	}
	return Intact
}

// RoundTrip returns how long the pattern last took to come back.
func (t *Tester) RoundTrip() time.Duration { return t.roundTrip }

// mark returns the pseudo-random bits of a position (the SplitMix64 finaliser).
func (t *Tester) mark(position uint64) uint64 {
	x := t.seed + position*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
