package speech

import "slices"

// A full rate frame begins with a signature (RFC 3551 §4.5.8.1).
const (
	gsmOctets    = 33
	gsmSignature = 0xd
)

var gsmFunctions struct{ create, encode, decode, free function }

var gsm = &library{file: "libgsm.so.1", debian: "libgsm1", functions: map[string]*function{
	"gsm_create": &gsmFunctions.create, "gsm_encode": &gsmFunctions.encode, "gsm_decode": &gsmFunctions.decode, "gsm_destroy": &gsmFunctions.free,
}}

type gsmEncoder struct{ instance }

func newGSMEncoder() Encoder {
	e := new(gsmEncoder)
	e.open(gsmFunctions.create, gsmFunctions.free)
	return e
}

func (e *gsmEncoder) Encode(dst []byte, samples []int16, _ uint8) []byte {
	for frame := range slices.Chunk(samples, narrowBlock) {
		copy(e.samples[:], frame)
		e.call(gsmFunctions.encode, e.state, e.samplesAddress(), e.octetsAddress())
		dst = append(dst, e.octets[:gsmOctets]...)
	}
	return dst
}

type gsmDecoder struct{ instance }

func newGSMDecoder() Decoder {
	d := new(gsmDecoder)
	d.open(gsmFunctions.create, gsmFunctions.free)
	return concealing(d, narrowRate)
}

func (d *gsmDecoder) decode(dst []int16, payload []byte) ([]int16, bool) {
	if len(payload)%gsmOctets != 0 || !fitsPayload(len(payload), gsmOctets*50) {
		return dst, false
	}
	for frame := range slices.Chunk(payload, gsmOctets) {
		if frame[0]>>4 != gsmSignature {
			return dst, false
		}
	}
	for frame := range slices.Chunk(payload, gsmOctets) {
		copy(d.octets[:], frame)
		d.call(gsmFunctions.decode, d.state, d.octetsAddress(), d.samplesAddress())
		dst = append(dst, d.samples[:narrowBlock]...)
	}
	return dst, true
}
