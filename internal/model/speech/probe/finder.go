package probe

import (
	"math"
	"time"
)

const (
	// lags reach back 2.5 s.
	lags = 512
	// The evidence of a slot fades to a third in 2 s, so that a delay that has changed is found anew.
	fading = 1 - 1.0/400
	// significant is how many standard deviations a match must lie above chance. A
	// perfect one gets there in 20 chips.
	significant = 4.4
	// gapSlots without the steady tone are a gap, and not a codec's stumble.
	gapSlots = 12
	// levelSlots is how many slots the level is averaged over.
	levelSlots = 40
)

// Finder looks for one seed's probe in audio.
type Finder struct {
	Seed  uint64
	meter Meter
	// slots is the position of the next slot that is heard, on the sender's timeline.
	slots int64
	// hops holds, as -1 or 1, the hop of the slot lag before the last at [newest+lag].
	// It is kept twice over, so that the lags lie side by side.
	hops   [2 * lags]float32
	newest int
	// match holds the correlation for each lag, and spread its variance by chance.
	match  [lags]float32
	spread float32

	found  bool
	lag    int
	power  float32
	gapped bool
}

// Align starts the search anew. What is heard next was sent at most 2.5 s before the position.
func (f *Finder) Align(position time.Duration) {
	*f = Finder{Seed: f.Seed, slots: int64(position/slot) - lags}
	for range lags {
		f.advance()
	}
}

func (f *Finder) advance() {
	var sign float32
	if f.slots >= 0 {
		sign = float32(2*hop(f.Seed, f.slots) - 1)
	}
	f.newest = (f.newest + lags - 1) % lags
	f.hops[f.newest], f.hops[f.newest+lags] = sign, sign
	f.slots++
}

// Listen takes the next samples, of 8 or 16 kHz.
func (f *Finder) Listen(samples []int16, rate int) {
	for len(samples) > 0 {
		var complete bool
		samples, complete = f.meter.fill(samples, rate)
		if complete {
			f.advance()
			f.weigh()
		}
	}
	f.choose()
}

// weigh adds the last slot to the evidence.
func (f *Finder) weigh() {
	if f.meter.ToneSlots == 0 {
		f.gapped = f.gapped || f.found && f.meter.QuietSlots >= gapSlots
		return
	}
	peaks := &f.meter.peaks
	if power := peaks[steady] * peaks[steady]; f.found {
		f.power += (power - f.power) / levelSlots
	} else {
		f.power += (power - f.power) / (levelSlots / 4)
	}
	// The ratio holds whatever the level, and its limit keeps a click from outweighing many chips.
	heard := (peaks[high] - peaks[low]) / (peaks[high] + peaks[low] + peaks[steady]/16)
	for lag, sent := range (*[lags]float32)(f.hops[f.newest:]) {
		f.match[lag] = fading*f.match[lag] + heard*sent
	}
	f.spread = fading*fading*f.spread + heard*heard*slotsPerChip
}

func (f *Finder) choose() {
	best := 0
	for lag, match := range &f.match {
		if match > f.match[best] {
			best = lag
		}
	}
	f.found = float64(f.match[best]) > significant*math.Sqrt(float64(f.spread))
	if f.found {
		f.lag = best
	}
}

// Hears reports whether the steady tone sounds, whoever sent it.
func (f *Finder) Hears() bool { return f.meter.QuietSlots < gapSlots && f.spread > 0 }

// Found reports whether the probe is being heard.
func (f *Finder) Found() bool { return f.found && f.Hears() }

// Gapped reports whether the tone has had a gap while it was found, since the last call.
func (f *Finder) Gapped() bool {
	gapped := f.gapped
	f.gapped = false
	return gapped
}

// Position returns the time after the probe's start at which the end of what was heard was made.
func (f *Finder) Position() time.Duration {
	return time.Duration(f.slots-int64(f.lag))*slot + time.Duration(f.meter.phase)*time.Second/tableRate
}

// Level returns that of the steady tone in dBm0.
func (f *Finder) Level() float64 {
	return Level + 10*math.Log10(float64(f.power)/(amplitude*amplitude))
}
