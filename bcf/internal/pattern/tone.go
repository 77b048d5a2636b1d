package pattern

import (
	"math"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
)

// At 64 kbit/s the pattern is a 1 kHz tone. One sample of each period is raised
// by a step or not, which is no louder than G.711's own noise and carries a bit.
const (
	period = 8
	marked = 1
	// lockBits are enough not to be found by chance in another line's pattern.
	lockBits = 48
	// reach is how many periods back a search looks: the longest round trip, in ms.
	reach = 4000
)

// tone holds codes that all survive conversion to the other law and back.
type tone struct {
	codes  [period]byte
	raised byte
}

var aLawTone, muLawTone = newTone(sound.ALaw), newTone(sound.MuLaw)

func newTone(law *sound.Law) *tone {
	var t tone
	for i := range t.codes {
		t.codes[i] = law.Encode(int16(sound.Level * math.Sin(2*math.Pi*(float64(i)+0.5)/period)))
	}
	const step = 256 // in the segment of the tone's peaks
	t.raised = law.Encode(law.Decode(t.codes[marked]) + step)
	return &t
}

func toneOf(format *media.Format) *tone {
	if format.Law == sound.MuLaw {
		return muLawTone
	}
	return aLawTone
}

func (t *Tester) bit(periods uint64) uint64 { return t.mark(periods) & 1 }

func (t *Tester) code(position uint64, tone *tone) byte {
	if position%period == marked && t.bit(position/period) == 1 {
		return tone.raised
	}
	return tone.codes[position%period]
}

func (t *Tester) fillTone(codes []byte, tone *tone) {
	for i := range codes {
		codes[i] = t.code(t.sent+uint64(i), tone)
	}
}

func (t *Tester) checkTone(codes []byte, tone *tone, now time.Duration) {
	for _, code := range codes {
		if t.locked && code == t.code(t.expected, tone) {
			t.expected++
			continue
		}
		t.lose(now)
		if t.search.take(code, tone) {
			t.locate()
			t.search = search{}
		}
	}
}

// search gathers the bits of an unbroken run of the tone, the newest lowest.
type search struct {
	phase, count int
	bits         uint64
}

// take reports whether the code ends the last period that a lock needs.
func (s *search) take(code byte, tone *tone) bool {
	raised := s.phase == marked && code == tone.raised
	if !raised && code != tone.codes[s.phase] {
		*s = (search{})
		if code != tone.codes[0] {
			return false
		}
	}
	if s.phase == marked {
		s.bits <<= 1
		s.count++
		if raised {
			s.bits |= 1
		}
	}
	s.phase = (s.phase + 1) % period
	return s.phase == 0 && s.count == lockBits
}

// locate looks for the gathered bits among those sent, newest first.
func (t *Tester) locate() {
	var window uint64
	periods := t.sent / period
	for back := uint64(1); back <= min(periods, reach); back++ {
		window = window>>1 | t.bit(periods-back)<<(lockBits-1)
		if back >= lockBits && window == t.search.bits {
			t.locked, t.expected = true, (periods-back+lockBits)*period
			return
		}
	}
}
