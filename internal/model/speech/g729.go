package speech

import "slices"

// A payload is frames of 10 ms, and then at most one silence descriptor (RFC 3551 §4.5.6).
const (
	g729Samples   = 80
	g729Octets    = 10
	g729SIDOctets = 2
)

var g729Encode, g729Decode struct{ create, run, free function }

var bcg729 = &library{file: "libbcg729.so.0", debian: "libbcg729-0", functions: map[string]*function{
	"initBcg729EncoderChannel": &g729Encode.create, "bcg729Encoder": &g729Encode.run, "closeBcg729EncoderChannel": &g729Encode.free,
	"initBcg729DecoderChannel": &g729Decode.create, "bcg729Decoder": &g729Decode.run, "closeBcg729DecoderChannel": &g729Decode.free,
}}

type g729Encoder struct{ instance }

func newG729Encoder() Encoder {
	const withoutVAD = 0
	e := new(g729Encoder)
	e.open(g729Encode.create, g729Encode.free, withoutVAD)
	return e
}

func (e *g729Encoder) Encode(dst []byte, samples []int16, _ uint8) []byte {
	lengthAddress := e.octetsAddress() + g729Octets // without VAD the length is always the same
	for frame := range slices.Chunk(samples, g729Samples) {
		copy(e.samples[:], frame)
		e.call(g729Encode.run, e.state, e.samplesAddress(), e.octetsAddress(), lengthAddress)
		dst = append(dst, e.octets[:g729Octets]...)
	}
	return dst
}

type g729Decoder struct{ instance }

func newG729Decoder() Decoder {
	d := new(g729Decoder)
	d.open(g729Decode.create, g729Decode.free)
	return d
}

func (d *g729Decoder) Decode(dst []int16, f Frame) ([]int16, Content) {
	rest := len(f.Data) % g729Octets
	whole := rest == 0 || rest == g729SIDOctets
	if !whole || !fitsPayload(len(f.Data), g729Octets*100) {
		return dst, Malformed
	}
	content := Speech
	for frame := range slices.Chunk(f.Data, g729Octets) {
		var isSID uintptr
		if len(frame) == g729SIDOctets {
			isSID, content = 1, Pause
		}
		copy(d.octets[:], frame)
		d.call(g729Decode.run, d.state, d.octetsAddress(), uintptr(len(frame)), 0, isSID, 0, d.samplesAddress())
		dst = append(dst, d.samples[:g729Samples]...)
	}
	return dst, content
}

// Conceal leaves it to the decoder, which makes comfort noise of a frame that is erased in a pause.
func (d *g729Decoder) Conceal(dst []int16) []int16 {
	const erased = 1
	d.call(g729Decode.run, d.state, 0, 0, erased, 0, 0, d.samplesAddress())
	return append(dst, d.samples[:g729Samples]...)
}
