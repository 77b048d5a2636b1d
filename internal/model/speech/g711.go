package speech

import (
	"time"

	"github.com/zaf/g711"

	"github.com/bicc-isn/bicc-isn/codec"
)

// law codes G.711, which has no state.
type law struct {
	compress func(int16) uint8
	expand   func(uint8) int16
}

var (
	aLaw  = &law{g711.EncodeAlawFrame, g711.DecodeAlawFrame}
	muLaw = &law{g711.EncodeUlawFrame, g711.DecodeUlawFrame}
)

func g711Coder(c codec.Codec, l *law) *coder {
	return &coder{
		codec: c, cost: 2 * time.Microsecond,
		newEncoder: func() Encoder { return l },
		newDecoder: func() Decoder { return concealing(l, narrowRate) },
	}
}

func (l *law) Encode(dst []byte, samples []int16, _ uint8) []byte {
	for _, sample := range samples {
		dst = append(dst, l.compress(max(sample, -32767))) // -32768 has no opposite
	}
	return dst
}

func (l *law) decode(dst []int16, payload []byte) ([]int16, bool) {
	if !fitsPayload(len(payload), narrowRate) {
		return dst, false
	}
	for _, code := range payload {
		dst = append(dst, l.expand(code))
	}
	return dst, true
}

func (*law) Close() {}
