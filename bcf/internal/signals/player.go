// Package signals queues the digits and tones of a termination and plays them in slices.
package signals

import (
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// SliceLength is how much is played at a time.
	SliceLength = 20 * time.Millisecond
	// MaxQueued is the most signals that may wait.
	MaxQueued = 64

	// pauseSlices follow each digit, so that two alike are heard as two.
	pauseSlices = 3
	// shortestDigit applies to a digit that is stopped as soon as it is started.
	shortestDigit = 70 * time.Millisecond
	// longestDigit ends a digit whose stop never comes.
	longestDigit = time.Minute
	forever      = time.Duration(1<<63 - 1)

	// A relayed digit is played this much behind its reports, so that its end is
	// known in time, and goes on this much beyond the last if they stop.
	followLag   = 2 * SliceLength
	followGrace = 500 * time.Millisecond
	// maxLag is how far a player catches up after the loop was held up.
	maxLag = 10 * SliceLength
)

// IsDigit tells DTMF from tones.
func IsDigit(t batase.SignalType) bool {
	_, ok := t.Digit()
	return ok
}

// Player holds the signals to send. The zero value is idle.
type Player struct {
	queue []entry
	// played and paused are the progress of queue[0].
	played time.Duration
	paused int
	ended  bool
	due    time.Duration
	// started says that a slice was played since the queue was last empty.
	started bool

	frame media.Frame
}

type entry struct {
	typ           batase.SignalType
	added, length time.Duration
	// open says that the signal waits for its end, and followed that reports of a peer set its length.
	open, followed bool
}

// Slice is one SliceLength of a signal, or of the pause after it.
type Slice struct {
	Type batase.SignalType
	// The signal sounds from From to To, counted from its start.
	From, To time.Duration
	First    bool
	// Ended says that To is its whole length. Pause counts the slices after that.
	Ended bool
	Pause int
}

// Add starts or stops a signal. Digits wait their turn; a tone gives way to what follows it.
func (p *Player) Add(now time.Duration, s bearer.Signal) error {
	if s.Stop {
		p.stop(now, true)
		return nil
	}
	if sound.ToneOf(s.Type) == nil {
		return media.Refusal(isup.CauseServiceNotImplemented, "signal type %d is neither a digit nor a known tone", uint8(s.Type))
	}
	e := entry{typ: s.Type, added: now, length: s.Duration, open: s.Duration <= 0}
	if e.open {
		e.length = forever
		if IsDigit(s.Type) {
			e.length = longestDigit
		}
	}
	if !p.push(e, now) {
		return media.Refusal(isup.CauseResourceUnavailable, "%d digits are waiting to be played already; send them more slowly", MaxQueued)
	}
	return nil
}

// Follow plays a digit as another termination hears it.
func (p *Player) Follow(now time.Duration, d media.Digit) {
	refused := d.Begin && !p.push(entry{typ: d.Type, added: now, followed: true}, now+followLag)
	if refused || len(p.queue) == 0 {
		return
	}
	if e := &p.queue[len(p.queue)-1]; e.followed {
		e.length, e.followed = d.Duration, !d.End
		if e.followed {
			e.length += followGrace
		}
	}
}

func (p *Player) push(e entry, start time.Duration) bool {
	p.stop(e.added, false)
	if len(p.queue) == MaxQueued {
		return false
	}
	if len(p.queue) == 0 {
		p.due, p.started = start, false
	}
	p.queue = append(p.queue, e)
	return true
}

// stop ends the newest signal. A digit keeps the time that it was held for, and
// one with a length of its own is cut short only if explicitly stopped.
func (p *Player) stop(now time.Duration, explicit bool) {
	if len(p.queue) == 0 {
		return
	}
	switch e := &p.queue[len(p.queue)-1]; {
	case !IsDigit(e.typ):
		p.queue = p.queue[:len(p.queue)-1]
		if len(p.queue) == 0 {
			p.played, p.due = 0, 0
		}
	case e.open || explicit:
		e.length, e.open, e.followed = min(e.length, max(now-e.added, shortestDigit)), false, false
	}
}

// Sounding reports whether signals are taking the place of speech.
func (p *Player) Sounding() bool { return p.started && p.due != 0 }

// Due returns when the next slice is, or zero.
func (p *Player) Due() time.Duration { return p.due }

// Next returns a slice that is due.
func (p *Player) Next(now time.Duration) (Slice, bool) {
	if p.due == 0 || now < p.due {
		return Slice{}, false
	}
	p.due, p.started = max(p.due, now-maxLag)+SliceLength, true
	e := &p.queue[0]
	s := Slice{Type: e.typ, From: p.played, First: p.played == 0 && !p.ended}
	if p.ended {
		p.paused++
	} else {
		p.played = max(p.played, min(p.played+SliceLength, e.length))
		p.ended = p.played >= e.length
	}
	s.To, s.Ended, s.Pause = p.played, p.ended, p.paused
	toneEnded := p.ended && !IsDigit(e.typ)
	if p.paused == pauseSlices || toneEnded {
		p.queue = append(p.queue[:0], p.queue[1:]...)
		p.played, p.paused, p.ended = 0, 0, false
		if len(p.queue) == 0 {
			p.due = 0
		}
	}
	return s, true
}

// Render returns a slice in a termination's codec, or nil if that cannot be encoded.
func (p *Player) Render(s Slice, c *media.Core) *media.Frame {
	const sample = time.Second / sound.Rate
	f := &p.frame
	if s.First || f.Source == 0 {
		f.Source = c.Loop.NewSource()
	}
	f.Data, f.Step = c.Loop.Sound[:SliceLength/sample], 1
	f.Time += uint32(SliceLength / media.Tick)
	sounding := (s.To - s.From) / sample
	sound.ToneOf(s.Type).Render(f.Data[:sounding], c.Format.SoundLaw(), int(s.From/sample))
	c.Format.SoundLaw().Mute(f.Data[sounding:])
	if c.Format.Law == nil && !c.Revoice(f, amr.NoData) {
		return nil
	}
	return f
}
