package speech

import "math"

// The filter between 8 and 16 kHz is a half-band one: of its taps beside the
// middle only every other is not zero, and there are so many of those on each side.
// It is flat to 3.4 kHz, 70 dB down from 4.6 kHz on, and delays by 2.5 ms.
const sideTaps = 20

var halfBand = func() (taps [sideTaps]float32) {
	for i := range taps {
		x := math.Pi * (float64(i) + 0.5)
		blackman := 0.42 + 0.5*math.Cos(x/sideTaps) + 0.08*math.Cos(2*x/sideTaps)
		taps[i] = float32(math.Sin(x) / x * blackman)
	}
	return taps
}()

// Resampler takes a stream from either of 8 and 16 kHz to either. The zero value is ready.
type Resampler struct {
	from int
	// input begins with the samples that the next output still depends on.
	input []float32
}

// Append appends samples, which have the rate from, at the rate to.
func (r *Resampler) Append(dst, samples []int16, from, to int) []int16 {
	if from == to {
		r.from = 0
		return append(dst, samples...)
	}
	if from != r.from {
		r.from = from
		r.input = append(r.input[:0], make([]float32, 2*sideTaps*from/narrowRate-1)...)
	}
	for _, sample := range samples {
		r.input = append(r.input, float32(sample))
	}
	var rest []float32
	if from < to {
		dst, rest = interpolate(dst, r.input)
	} else {
		dst, rest = decimate(dst, r.input)
	}
	r.input = r.input[:copy(r.input, rest)]
	return dst
}

func interpolate(dst []int16, in []float32) (out []int16, rest []float32) {
	for ; len(in) >= 2*sideTaps; in = in[1:] {
		window := (*[2 * sideTaps]float32)(in)
		var between float32
		for i, tap := range &halfBand {
			between += tap * (window[sideTaps-1-i] + window[sideTaps+i])
		}
		dst = append(dst, Clip(float64(between)), int16(window[sideTaps]))
	}
	return dst, in
}

func decimate(dst []int16, in []float32) (out []int16, rest []float32) {
	const middle = 2*sideTaps - 1
	for ; len(in) > 2*middle+1; in = in[2:] {
		window := (*[2*middle + 1]float32)(in)
		sum := window[middle]
		for i, tap := range &halfBand {
			sum += tap * (window[middle-1-2*i] + window[middle+1+2*i])
		}
		dst = append(dst, Clip(float64(sum)/2))
	}
	return dst, in
}

// Clip returns the sample nearest to x.
func Clip(x float64) int16 {
	switch {
	case x >= math.MaxInt16:
		return math.MaxInt16
	case x <= -math.MaxInt16:
		return -math.MaxInt16
	case math.IsNaN(x):
		return 0
	}
	return int16(math.RoundToEven(x))
}
