package speech

import "time"

const (
	// A lost stretch is filled with the last period of the voice, of 50 to 400 Hz.
	shortestPeriod, longestPeriod = 2500 * time.Microsecond, 20 * time.Millisecond
	// compared is how much of the latest audio is matched to find that period.
	compared = 10 * time.Millisecond
	// The repeats keep their level for one step, and have faded out after fadedAfter.
	concealStep, fadedAfter = 10 * time.Millisecond, 60 * time.Millisecond
	// blend is how long the first audio after a loss is mixed with the repeats.
	blend = 4 * time.Millisecond
)

// fitsPayload reports whether so many octets are some audio, and at most MaxPayload.
func fitsPayload(octets, octetsPerSecond int) bool {
	return octets > 0 && octets <= Samples(MaxPayload, octetsPerSecond)
}

// plainDecoder is that of a codec with no concealment and no pauses of its own.
type plainDecoder interface {
	decode(dst []int16, payload []byte) ([]int16, bool)
	Close()
}

// concealer makes a Decoder of a plain one.
type concealer struct {
	plainDecoder
	rate int
	// history ends with the latest sample that was decoded.
	history []int16
	// period is that of the repeats, and repeated how many samples they have given since.
	period, repeated int
}

func concealing(d plainDecoder, rate int) Decoder {
	return &concealer{plainDecoder: d, rate: rate, history: make([]int16, Samples(longestPeriod+compared, rate))}
}

func (c *concealer) Decode(dst []int16, f Frame) ([]int16, Content) {
	start := len(dst)
	dst, ok := c.decode(dst, f.Data)
	if !ok {
		return dst, Malformed
	}
	fresh := dst[start:]
	if c.repeated > 0 {
		n := min(len(fresh), Samples(blend, c.rate))
		for i := range n {
			fresh[i] = int16((int(fresh[i])*i + int(c.repeat())*(n-i)) / n)
		}
		c.repeated = 0
	}
	fresh = fresh[max(0, len(fresh)-len(c.history)):]
	kept := copy(c.history, c.history[len(fresh):])
	copy(c.history[kept:], fresh)
	return dst, Speech
}

func (c *concealer) Conceal(dst []int16) []int16 {
	if c.repeated == 0 {
		c.period = c.findPeriod()
	}
	for range Samples(concealStep, c.rate) {
		dst = append(dst, c.repeat())
	}
	return dst
}

// repeat returns the next sample of the repeats.
func (c *concealer) repeat() int16 {
	sample := int(c.history[len(c.history)-c.period+c.repeated%c.period])
	fade := Samples(fadedAfter-concealStep, c.rate)
	left := min(fade, max(0, Samples(fadedAfter, c.rate)-c.repeated))
	c.repeated++
	return int16(sample * left / fade)
}

// findPeriod returns the shift at which the history differs least from its own end.
func (c *concealer) findPeriod() int {
	end := c.history[len(c.history)-Samples(compared, c.rate):]
	best, least := 0, 0
	for period := Samples(shortestPeriod, c.rate); period <= Samples(longestPeriod, c.rate); period++ {
		earlier, difference := c.history[len(c.history)-len(end)-period:], 0
		for i, sample := range end {
			d := int(sample) - int(earlier[i])
			difference += max(d, -d)
		}
		if best == 0 || difference < least {
			best, least = period, difference
		}
	}
	return best
}
