package pattern

import (
	"cmp"
	"hash/crc32"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/probe"
)

const (
	// strangeSlots of 5 ms with the tone but without its marks show that a codec lies on the way.
	strangeSlots = 18
	// searchTime is how long the probe may take to be recognised.
	searchTime = 1500 * time.Millisecond
	// remembered is how many encoded frames can be recognised bit for bit.
	remembered = 256
	// lockFrames in a row are more than another line's pattern has in common with ours.
	lockFrames = 4
	// sureFrames of the probe are more than another line's is mistaken for it.
	sureFrames = 25
)

// lossy finds the pattern by its sound. In G.711 it takes over when the tone comes back without its marks.
type lossy struct {
	ear   media.Ear
	meter probe.Meter
	// sending says that the probe is sent, and position how much of it has been.
	sending  bool
	position time.Duration
	// finder is nil until it is needed, and aligned while it hears everything.
	finder  *probe.Finder
	aligned bool
	// sums are those of the latest encoded frames, and run counts those that have come back in a row.
	sums []uint32
	run  int
	// foundFrames counts those in which the probe was recognised by its sound.
	foundFrames int
}

// Probe fills samples with the next part of the pattern, for a line that encodes it. Sent must follow.
func (t *Tester) Probe(samples []int16, rate int) []int16 {
	if t.lossy == nil {
		t.lossy = &lossy{sending: true, sums: make([]uint32, remembered)}
	}
	probe.Render(samples, rate, t.seed, t.lossy.position)
	t.lossy.position += time.Duration(len(samples)) * time.Second / time.Duration(rate)
	return samples
}

// Sent takes the frame that the probe was encoded to.
func (t *Tester) Sent(f *media.Frame, format *media.Format, now time.Duration) {
	t.startedAt = cmp.Or(t.startedAt, now)
	t.sentAt, t.length, t.stride = now, time.Duration(format.Ticks(f))*media.Tick, 1
	t.lossy.sums[t.sent%remembered] = crc32.ChecksumIEEE(f.Data)
	t.sent++
}

func (t *Tester) fillProbe(codes []byte, law *sound.Law) {
	var audio [media.MaxPtime * sound.Rate / time.Second]int16
	for i, sample := range t.Probe(audio[:len(codes)], sound.Rate) {
		codes[i] = law.Encode(sample)
	}
}

// checkEncoded recognises a frame that has come back bit for bit.
func (t *Tester) checkEncoded(f *media.Frame, now time.Duration) {
	l, sum := t.lossy, crc32.ChecksumIEEE(f.Data)
	if l.run > 0 && t.expected < t.sent && l.sums[t.expected%remembered] == sum {
		t.expected++
		l.run++
		if l.run >= lockFrames {
			t.locked, l.aligned = true, false
		}
		return
	}
	t.lose(now)
	l.run = 0
	for back := uint64(1); back <= min(t.sent, remembered) && l.run == 0 && !l.finds(); back++ {
		if l.sums[(t.sent-back)%remembered] == sum {
			l.run, t.expected = 1, t.sent-back+1
		}
	}
}

func (l *lossy) finds() bool { return l.aligned && l.finder.Found() }

// listen takes a frame that is not the pattern bit for bit.
func (t *Tester) listen(f *media.Frame, format *media.Format, now time.Duration) {
	if t.lossy == nil {
		t.lossy = new(lossy)
	}
	l := t.lossy
	if f.Step > 1 && l.finds() {
		t.damage(now)
	}
	samples, _ := l.ear.Hear(f, format.Codec)
	if !l.aligned {
		l.meter.Listen(samples, l.ear.Rate())
		t.beginSearch(now)
		return
	}
	l.finder.Listen(samples, l.ear.Rate())
	if l.finder.Gapped() {
		t.damage(now)
	}
	if !l.finder.Found() && l.foundFrames > 0 && l.foundFrames < sureFrames {
		t.seenAt, t.damagedAt, t.level, t.roundTrip, l.foundFrames = 0, 0, 0, 0, 0
	}
	if l.finder.Found() {
		l.foundFrames++
		t.seenAt, t.level = now, l.finder.Level()
		t.roundTrip = max(0, now-t.sentAt+l.position-l.finder.Position())
	}
}

// beginSearch starts once the tone has been heard for too long to be the pattern bit for bit.
func (t *Tester) beginSearch(now time.Duration) {
	l := t.lossy
	needed := strangeSlots
	if t.seenAt != 0 { // it may only be finding its place again after a loss
		needed *= 3
	}
	if l.meter.ToneSlots < needed {
		return
	}
	if now-t.damagedAt < media.SettleTime { // a transcoder has been put in
		t.damagedAt = 0
	}
	l.sending, l.aligned, l.meter = true, true, probe.Meter{}
	l.finder = &probe.Finder{Seed: t.seed}
	l.finder.Align(l.position + speech.MaxPayload)
}

func (t *Tester) patience() time.Duration {
	if t.lossy != nil && t.lossy.aligned && t.lossy.finder.Hears() {
		return searchTime
	}
	return media.SettleTime
}

// Close frees the decoder.
func (t *Tester) Close() {
	if t.lossy != nil {
		t.lossy.ear.Close()
	}
}
