package speech

import (
	"math"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
)

type adpcmFunctions struct{ create, run, free function }

var g722Encode, g722Decode, g726Encode, g726Decode adpcmFunctions

var spandsp = &library{file: "libspandsp.so.2", debian: "libspandsp2", functions: map[string]*function{
	"g722_encode_init": &g722Encode.create, "g722_encode": &g722Encode.run, "g722_encode_free": &g722Encode.free,
	"g722_decode_init": &g722Decode.create, "g722_decode": &g722Decode.run, "g722_decode_free": &g722Decode.free,
	"g726_init": &g726Encode.create, "g726_encode": &g726Encode.run, "g726_decode": &g726Decode.run, "g726_free": &g726Encode.free,
}}

// adpcm is a stream of G.722 or G.726. A unit is the fewest samples that fill whole octets.
type adpcm struct {
	instance
	run                     function
	unitSamples, unitOctets int
	rate                    int
}

func (a *adpcm) openG722(f *adpcmFunctions) {
	const bitRate = 64000
	a.run, a.unitSamples, a.unitOctets, a.rate = f.run, 2, 1, wideRate
	a.open(f.create, f.free, 0, bitRate, 0)
}

func (a *adpcm) openG726(run function, bits int) {
	// The first code is in the low bits of an octet (RFC 3551 §4.5.4).
	const linear, lowBitsFirst = 0, 2
	a.run, a.unitSamples, a.unitOctets, a.rate = run, 8, bits, narrowRate
	a.open(g726Encode.create, g726Encode.free, 0, uintptr(bits*narrowRate), linear, lowBitsFirst)
}

func (a *adpcm) Encode(dst []byte, samples []int16, _ uint8) []byte {
	for block := range slices.Chunk(samples, wideBlock) {
		copy(a.samples[:], block)
		a.call(a.run, a.state, a.octetsAddress(), a.samplesAddress(), uintptr(len(block)))
		dst = append(dst, a.octets[:len(block)/a.unitSamples*a.unitOctets]...)
	}
	return dst
}

func (a *adpcm) decode(dst []int16, payload []byte) ([]int16, bool) {
	if len(payload)%a.unitOctets != 0 || !fitsPayload(len(payload), a.rate/a.unitSamples*a.unitOctets) {
		return dst, false
	}
	for block := range slices.Chunk(payload, wideBlock/a.unitSamples*a.unitOctets) {
		copy(a.octets[:], block)
		a.call(a.run, a.state, a.samplesAddress(), a.octetsAddress(), uintptr(len(block)))
		dst = append(dst, a.samples[:len(block)/a.unitOctets*a.unitSamples]...)
	}
	return dst, true
}

func g726Coder(bits int) *coder {
	return &coder{
		codec: codec.G726, encoderLibrary: spandsp, decoderLibrary: spandsp, cost: 24 * time.Microsecond,
		newEncoder: func() Encoder {
			e := new(adpcm)
			e.openG726(g726Encode.run, bits)
			return e
		},
		newDecoder: func() Decoder {
			d := new(adpcm)
			d.openG726(g726Decode.run, bits)
			return concealing(d, narrowRate)
		},
	}
}

func newG722Encoder() Encoder {
	e := new(adpcm)
	e.openG722(&g722Encode)
	return e
}

// g722Decoder saturates where spandsp's output wraps round, which would be a loud click.
type g722Decoder struct {
	adpcm
	last int
}

func newG722Decoder() Decoder {
	d := new(g722Decoder)
	d.openG722(&g722Decode)
	return concealing(d, wideRate)
}

func (d *g722Decoder) decode(dst []int16, payload []byte) ([]int16, bool) {
	// No speech moves by five eighths of the whole range from one sample to the next.
	const impossibleStep = 40960
	start := len(dst)
	dst, ok := d.adpcm.decode(dst, payload)
	for i, sample := range dst[start:] {
		switch step := int(sample) - d.last; {
		case step < -impossibleStep:
			sample = math.MaxInt16
		case step > impossibleStep:
			sample = math.MinInt16
		}
		dst[start+i], d.last = sample, int(sample)
	}
	return dst, ok
}
