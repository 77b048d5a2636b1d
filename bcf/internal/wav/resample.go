package wav

import (
	"math"
	"sync"
)

const (
	// The low-pass filter is a windowed sinc with so many zero crossings on each
	// side, tabulated at so many points between two of them.
	crossings  = 32
	resolution = 512
	// passband puts the cut-off at 3.7 kHz, so that 3.4 kHz passes and 4 kHz does not.
	passband = 0.925
)

var kernel = sync.OnceValue(func() []float32 {
	k := make([]float32, crossings*resolution+2)
	k[0] = 1
	for i := 1; i < crossings*resolution; i++ {
		x := math.Pi * float64(i) / resolution
		blackman := 0.42 + 0.5*math.Cos(x/crossings) + 0.08*math.Cos(2*x/crossings)
		k[i] = float32(math.Sin(x) / x * blackman)
	}
	return k
})

// resample changes a sample rate.
func resample(in []int16, rate, to int) []int16 {
	if rate == to {
		return in
	}
	k := kernel()
	stride := float64(rate) / float64(to)
	cutoff := passband / max(1, stride)
	reach := crossings / cutoff
	out := make([]int16, len(in)*to/rate)
	for i := range out {
		centre := float64(i) * stride
		var sum float32
		for j := max(0, int(math.Ceil(centre-reach))); j <= min(len(in)-1, int(centre+reach)); j++ {
			sum += float32(in[j]) * k[int(math.Abs(float64(j)-centre)*cutoff*resolution+0.5)]
		}
		out[i] = clip(float64(sum) * cutoff)
	}
	return out
}
