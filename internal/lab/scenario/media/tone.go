package media

import (
	"math"

	"github.com/zaf/g711"

	"github.com/bicc-isn/bicc-isn/codec"
)

// The frequency is that of no DTMF, call progress or fax tone, and gives a
// whole number of cycles in a block.
const (
	frequency  = 1150
	sampleRate = 8000
	blockSize  = 160
	amplitude  = 8000
)

func phase(sample int) float64 { return 2 * math.Pi * frequency * float64(sample) / sampleRate }

func isMuLaw(c codec.Codec) bool { return c.Base() == codec.PCMU || c.Base() == codec.PCMU56 }

// tone returns one block in G.711.
func tone(c codec.Codec) []byte {
	encode := g711.EncodeAlawFrame
	if isMuLaw(c) {
		encode = g711.EncodeUlawFrame
	}
	block := make([]byte, blockSize)
	for i, sample := range toneSamples() {
		block[i] = encode(sample)
	}
	return block
}

func toneSamples() []int16 {
	block := make([]int16, blockSize)
	for i := range block {
		block[i] = int16(amplitude * math.Sin(phase(i)))
	}
	return block
}

func expand(c codec.Codec, codes []byte) []int16 {
	decode := g711.DecodeAlawFrame
	if isMuLaw(c) {
		decode = g711.DecodeUlawFrame
	}
	samples := make([]int16, len(codes))
	for i, code := range codes {
		samples[i] = decode(code)
	}
	return samples
}

// detector counts the blocks whose energy is nearly all the tone's.
type detector struct {
	samples, blocks     int
	sine, cosine, total float64
	// gain is that of the last block of tone, in dB.
	gain float64
}

func (d *detector) add(samples []int16) {
	const purity, quietest = 0.9, amplitude / 16
	for _, sample := range samples {
		x := float64(sample)
		sin, cos := math.Sincos(phase(d.samples))
		d.sine, d.cosine, d.total = d.sine+x*sin, d.cosine+x*cos, d.total+x*x
		d.samples++
		if d.samples < blockSize {
			continue
		}
		energy := 2 * (d.sine*d.sine + d.cosine*d.cosine) / blockSize
		if energy > purity*d.total && energy > quietest*quietest*blockSize/2 {
			d.blocks++
			d.gain = 10 * math.Log10(energy/(amplitude*amplitude*blockSize/2))
		}
		*d = detector{blocks: d.blocks, gain: d.gain}
	}
}
