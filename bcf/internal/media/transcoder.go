package media

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

const (
	// ReorderDelay is the longest that a frame waits for an earlier one. Frames that come in order do not wait.
	ReorderDelay = 40 * time.Millisecond
	maxHeld      = 8
	// maxConcealed is the longest gap that is filled. A longer one stays a gap in the timestamps.
	maxConcealed = int32(200 * time.Millisecond / Tick)
	// maxPause is how long comfort noise goes on after the last silence descriptor.
	maxPause = 5 * time.Second
	// maxLate frames in a row that lie in the past mean that the sender's timestamps have jumped.
	maxLate = 3
)

// transcoder converts one direction of a call, from its core to that one's partner.
type transcoder struct {
	core  *Core
	ear   Ear
	mouth Mouth
	out   Frame

	// next is the time on source's timeline up to which audio has been made.
	source, next uint32
	late         int
	// held are the frames that came before their turn, oldest first.
	held      []Frame
	spare     [][]byte
	heldUntil time.Duration
	// noiseDue is when comfort noise must next be made, and zero outside a pause.
	noiseDue, pausedAt time.Duration
}

func (t *transcoder) ahead(f *Frame) int32 { return int32(f.Time - t.next) }

func (t *transcoder) take(f *Frame) {
	if f.Source != t.source {
		t.flush()
		t.source, t.next = f.Source, f.Time
		t.out.Source = t.core.Loop.NewSource()
		t.mouth.Drop()
	}
	missesEarlier := t.ahead(f) > timestampTolerance && (f.Step != 1 || len(t.held) > 0)
	if missesEarlier {
		t.hold(f)
		return
	}
	t.convert(f)
	for len(t.held) > 0 && t.ahead(&t.held[0]) <= timestampTolerance {
		t.convertHeld()
	}
}

func (t *transcoder) hold(f *Frame) {
	if len(t.held) == 0 {
		t.heldUntil = t.core.Now() + ReorderDelay
		t.core.WakeAt(t.heldUntil)
	}
	kept := *f
	kept.Data = nil
	if n := len(t.spare); n > 0 {
		kept.Data, t.spare = t.spare[n-1], t.spare[:n-1]
	}
	kept.Data = append(kept.Data, f.Data...)
	i := len(t.held)
	t.held = append(t.held, kept)
	for ; i > 0 && t.ahead(&t.held[i-1]) > t.ahead(&kept); i-- {
		t.held[i] = t.held[i-1]
	}
	t.held[i] = kept
	if len(t.held) == maxHeld {
		t.flush()
	}
}

func (t *transcoder) flush() {
	for len(t.held) > 0 {
		t.convertHeld()
	}
}

func (t *transcoder) convertHeld() {
	f := &t.held[0]
	if t.ahead(f) > timestampTolerance {
		f.Step = 2 // what it waited for is lost
	}
	t.convert(f)
	t.spare = append(t.spare, f.Data[:0])
	t.held = t.held[:copy(t.held, t.held[1:])]
}

func (t *transcoder) convert(f *Frame) {
	inPause := t.noiseDue != 0
	if t.ahead(f) < -timestampTolerance && !inPause {
		t.late++
		if t.late < maxLate || f.Step < 1 {
			return
		}
	}
	t.late = 0
	if gap := t.ahead(f); gap > timestampTolerance {
		t.bridge(gap, inPause || f.Step > 1)
	}
	overtaken := t.ahead(f) < -timestampTolerance
	samples, content := t.ear.Hear(f, t.core.Format.Codec)
	switch content {
	case speech.Malformed:
		return
	case speech.Speech:
		t.noiseDue = 0
	case speech.Pause:
		t.pausedAt = t.core.Now()
		if overtaken { // noise has been made for its time already
			return
		}
		t.noiseDue = t.pausedAt + time.Duration(t.ear.Ticks(samples))*Tick + ReorderDelay
		t.core.WakeAt(t.noiseDue)
	}
	t.next = f.Time
	t.say(samples)
}

// bridge crosses the gap before a frame, with made-up audio if the sender did not mean it to be silent.
func (t *transcoder) bridge(gap int32, conceal bool) {
	end := t.next + uint32(gap)
	for conceal && gap <= maxConcealed && int32(end-t.next) > timestampTolerance {
		samples := t.ear.Conceal()
		if len(samples) == 0 {
			break
		}
		t.say(samples)
	}
	if rest := int32(end - t.next); rest > timestampTolerance {
		t.out.Time += t.mouth.Drop() + uint32(rest)
	}
	t.next = end
}

func (t *transcoder) say(samples []int16) {
	t.next += t.ear.Ticks(samples)
	to := t.core.partner
	t.mouth.Take(samples, t.ear.Rate(), to.Format.Codec)
	for length := to.Format.EncodedLength(); t.mouth.Say(&t.out, length, &to.Format, to.request); {
		t.out.Step = 1
		to.self.Send(&t.out)
		t.out.Time += uint32(length / Tick)
	}
}

func (t *transcoder) tick() {
	now := t.core.Now()
	if len(t.held) > 0 && now >= t.heldUntil {
		t.flush()
	}
	if len(t.held) > 0 {
		t.core.WakeAt(t.heldUntil)
	}
	if now-t.pausedAt > maxPause {
		t.noiseDue = 0
	}
	for t.noiseDue != 0 && t.noiseDue <= now {
		noise := t.ear.Conceal()
		t.noiseDue += max(time.Duration(t.ear.Ticks(noise))*Tick, speech.Block/2)
		t.say(noise)
	}
	t.core.WakeAt(t.noiseDue)
}

// transcode passes a frame to a partner with another codec.
func (c *Core) transcode(f *Frame) {
	if c.Format.Class == AMR && f.Step > 0 {
		c.request = f.Request
	}
	if c.transcoder == nil {
		c.transcoder = &transcoder{core: c}
	}
	c.transcoder.take(f)
}

func (c *Core) stopTranscoding() {
	if t := c.transcoder; t != nil {
		t.ear.Close()
		t.mouth.Close()
	}
	c.transcoder, c.request = nil, amr.NoData
}
