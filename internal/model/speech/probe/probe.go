// Package probe makes a test sound that survives any speech codec, and finds it
// again with its level and delay.
//
// The sound is a steady 1 kHz tone. A weaker tone beside it hops between two
// frequencies in an order that depends on a seed, which tells one probe from
// another and shows how long ago what is heard was sent.
package probe

import (
	"math"
	"time"
)

const (
	// Level is that of the steady tone, in dBm0.
	Level = -10.0
	// amplitude is the peak of a sine wave of that level, and keyed that of the weaker tone.
	amplitude, keyed = 7218, 2400
	// The three tones are harmonics of 200 Hz, which a speech codec takes for a voice.
	steadyHz, lowHz, highHz = 1000, 600, 1400

	// tableRate is the highest sampling rate.
	tableRate = 16000
	// A slot holds whole periods of all three tones, and a chip is the time between two hops.
	slot         = 5 * time.Millisecond
	slotSamples  = 80
	slotsPerChip = 4
)

type wave [slotSamples]float32

func waveOf(hz int, f func(float64) float64) (w wave) {
	for i := range w {
		w[i] = float32(f(2 * math.Pi * float64(hz*i) / tableRate))
	}
	return w
}

var sines, cosines = func() (sines, cosines [3]wave) {
	for i, hz := range [...]int{low: lowHz, high: highHz, steady: steadyHz} {
		sines[i], cosines[i] = waveOf(hz, math.Sin), waveOf(hz, math.Cos)
	}
	return sines, cosines
}()

// The tones, as indexes.
const (
	low = iota
	high
	steady
)

// Mix returns pseudo-random bits for a position in the sequence of a seed (the SplitMix64 finaliser).
func Mix(seed, position uint64) uint64 {
	x := seed + position*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// hop returns low or high for a slot.
func hop(seed uint64, slot int64) int { return int(Mix(seed, uint64(slot/slotsPerChip)) & 1) }

// Render fills samples, of 8 or 16 kHz, with a seed's probe from a time after its start.
func Render(samples []int16, rate int, seed uint64, from time.Duration) {
	at := int64(from / (time.Second / tableRate))
	for i := range samples {
		phase := at % slotSamples
		x := amplitude*sines[steady][phase] + keyed*sines[hop(seed, at/slotSamples)][phase]
		// Noise 50 dB down makes every frame of a codec unlike any other.
		noise := int8(Mix(^seed, uint64(at))) / 4
		samples[i] = int16(x) + int16(noise)
		at += int64(tableRate / rate)
	}
}
