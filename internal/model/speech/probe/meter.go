package probe

import "math"

const (
	// faintest is the weakest steady tone that counts: 30 dB below what was sent.
	faintest = amplitude / 32
	// purity is the share of a slot's energy that the steady tone must have.
	purity = 0.5
)

// Meter measures the tones in audio, a slot at a time.
type Meter struct {
	phase        int
	sine, cosine [3]float32
	energy       float32

	// peaks are the amplitudes of the tones in the last slot.
	peaks [3]float32
	// ToneSlots counts the latest slots in a row that held the steady tone, and QuietSlots those that did not.
	ToneSlots, QuietSlots int
}

// Listen measures samples of 8 or 16 kHz.
func (m *Meter) Listen(samples []int16, rate int) {
	for len(samples) > 0 {
		samples, _ = m.fill(samples, rate)
	}
}

// fill takes samples up to the end of a slot, and reports whether it reached that.
func (m *Meter) fill(samples []int16, rate int) (rest []int16, complete bool) {
	stride := tableRate / rate
	for ; len(samples) > 0 && m.phase < slotSamples; samples = samples[1:] {
		x := float32(samples[0])
		for tone := range m.sine {
			m.sine[tone] += x * sines[tone][m.phase]
			m.cosine[tone] += x * cosines[tone][m.phase]
		}
		m.energy += x * x
		m.phase += stride
	}
	if m.phase < slotSamples {
		return nil, false
	}
	scale := 2 / float32(slotSamples/stride)
	for tone, sine := range m.sine {
		m.peaks[tone] = scale * float32(math.Sqrt(float64(sine*sine+m.cosine[tone]*m.cosine[tone])))
	}
	if peak := m.peaks[steady]; peak > faintest && peak*peak > purity*scale*m.energy {
		m.ToneSlots, m.QuietSlots = m.ToneSlots+1, 0
	} else {
		m.ToneSlots, m.QuietSlots = 0, m.QuietSlots+1
	}
	m.phase, m.sine, m.cosine, m.energy = 0, [3]float32{}, [3]float32{}, 0
	return samples, true
}
