// Package pattern makes a line's test pattern and judges what comes back.
//
// The pattern carries marks that depend on a seed and on the position, so the
// line knows its own pattern from another line's, and notices a missing piece.
package pattern

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/probe"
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
	// lossy is set once the pattern is the probe, which a speech codec leaves recognisable.
	lossy *lossy

	// The last frame sent: when, how long, and how many positions it took.
	sentAt, length time.Duration
	stride         uint64

	// These three are zero for never.
	startedAt, seenAt, damagedAt time.Duration
	interruptedUntil, roundTrip  time.Duration
	level                        float64
}

// Restart begins the pattern of a new codec. The verdict so far stands.
func (t *Tester) Restart(now time.Duration) {
	t.Close()
	t.seed, t.sent, t.locked, t.search, t.lossy = rand.Uint64(), 0, false, search{}, nil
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
	switch {
	case format.Class != media.Octets:
		t.tagFrame(f.Data)
	case t.lossy != nil && t.lossy.sending:
		t.stride = uint64(len(f.Data))
		t.fillProbe(f.Data, format.Law)
	default:
		t.stride = uint64(len(f.Data))
		t.fillTone(f.Data, toneOf(format))
	}
	t.sent += t.stride
}

// Check takes a frame that the line hears.
func (t *Tester) Check(f *media.Frame, format *media.Format, now time.Duration) {
	if t.sent == 0 {
		return
	}
	switch probing := t.lossy != nil && t.lossy.sending; {
	case format.Class == media.Octets && !probing:
		t.checkTone(f.Data, toneOf(format), now)
	case format.Class == media.Octets:
	case probing:
		t.checkEncoded(f, now)
	default:
		t.checkFrame(f, format, now)
	}
	if !t.locked && (format.Law != nil || t.lossy != nil) {
		t.listen(f, format, now)
	}
	if t.locked {
		t.seenAt, t.level = now, probe.Level
		if t.lossy != nil {
			t.lossy.meter = probe.Meter{}
		}
		t.roundTrip = now - t.sentAt + time.Duration((t.sent-min(t.sent, t.expected))/t.stride)*t.length
	}
}

func (t *Tester) lose(now time.Duration) {
	if t.locked {
		t.damage(now)
	}
	t.locked = false
}

func (t *Tester) damage(now time.Duration) {
	if now >= t.interruptedUntil && t.damagedAt == 0 {
		t.damagedAt = now
	}
}

// Verdict says what has come back, or nothing while it is too early to tell.
func (t *Tester) Verdict() string {
	switch {
	case t.seenAt == 0 && t.sentAt-t.startedAt < t.patience():
		return ""
	case t.seenAt == 0:
		return Missing
	case t.damagedAt != 0 || t.sentAt-max(t.seenAt, t.interruptedUntil) > maxAbsence:
		return Damaged
	}
	return Intact
}

// Level returns that of the tone that last came back, in dBm0.
func (t *Tester) Level() float64 { return math.Round(10*t.level) / 10 }

// RoundTrip returns how long the pattern last took to come back.
func (t *Tester) RoundTrip() time.Duration { return t.roundTrip }

// mark returns the pseudo-random bits of a position.
func (t *Tester) mark(position uint64) uint64 { return probe.Mix(t.seed, position) }
