package speech

import "github.com/bicc-isn/bicc-isn/internal/model/speech/amr"

// The libraries of both bands have functions of one shape, which take and give
// a frame as a file holds it (RFC 4867 §5.3).
type amrFunctions struct{ create, run, free function }

var amrnbEncode, amrnbDecode, amrwbEncode, amrwbDecode amrFunctions

var (
	amrnb = &library{file: "libopencore-amrnb.so.0", debian: "libopencore-amrnb0", functions: map[string]*function{
		"Encoder_Interface_init": &amrnbEncode.create, "Encoder_Interface_Encode": &amrnbEncode.run, "Encoder_Interface_exit": &amrnbEncode.free,
		"Decoder_Interface_init": &amrnbDecode.create, "Decoder_Interface_Decode": &amrnbDecode.run, "Decoder_Interface_exit": &amrnbDecode.free,
	}}
	amrwbEncoding = &library{file: "libvo-amrwbenc.so.0", debian: "libvo-amrwbenc0", functions: map[string]*function{
		"E_IF_init": &amrwbEncode.create, "E_IF_encode": &amrwbEncode.run, "E_IF_exit": &amrwbEncode.free,
	}}
	amrwbDecoding = &library{file: "libopencore-amrwb.so.0", debian: "libopencore-amrwb0", functions: map[string]*function{
		"D_IF_init": &amrwbDecode.create, "D_IF_decode": &amrwbDecode.run, "D_IF_exit": &amrwbDecode.free,
	}}
)

type amrInstance struct {
	instance
	band  amr.Band
	block int
	run   function
}

func (a *amrInstance) start(band amr.Band, block int, f *amrFunctions) {
	const withoutDTX = 0
	a.band, a.block, a.run = band, block, f.run
	a.open(f.create, f.free, withoutDTX)
}

type amrEncoder struct{ amrInstance }

func newAMREncoder() Encoder {
	e := new(amrEncoder)
	e.start(amr.Narrow, narrowBlock, &amrnbEncode)
	return e
}

func newAMRWBEncoder() Encoder {
	e := new(amrEncoder)
	e.start(amr.Wide, wideBlock, &amrwbEncode)
	return e
}

func (e *amrEncoder) Encode(dst []byte, samples []int16, mode uint8) []byte {
	mode = min(mode, e.band.SID()-1)
	copy(e.samples[:e.block], samples)
	e.call(e.run, e.state, uintptr(mode), e.samplesAddress(), e.octetsAddress(), 0)
	data := e.octets[1 : 1+e.band.Octets(mode)]
	amr.ClearPadding(data, e.band.Bits(mode))
	return append(dst, data...)
}

type amrDecoder struct{ amrInstance }

func newAMRDecoder() Decoder {
	d := new(amrDecoder)
	d.start(amr.Narrow, narrowBlock, &amrnbDecode)
	return d
}

func newAMRWBDecoder() Decoder {
	d := new(amrDecoder)
	d.start(amr.Wide, wideBlock, &amrwbDecode)
	return d
}

func (d *amrDecoder) Decode(dst []int16, f Frame) ([]int16, Content) {
	if f.Type > d.band.SID() || len(f.Data) != d.band.Octets(f.Type) {
		return dst, Malformed
	}
	content := Speech
	if f.Type == d.band.SID() {
		content = Pause
	}
	if f.Bad { // the libraries ignore the quality bit, and would play the damage
		return d.Conceal(dst), content
	}
	return d.decode(dst, f), content
}

// Conceal leaves it to the decoder, which knows whether it is in speech or in a pause.
func (d *amrDecoder) Conceal(dst []int16) []int16 { return d.decode(dst, Frame{Type: amr.NoData}) }

func (d *amrDecoder) decode(dst []int16, f Frame) []int16 {
	amr.AppendStored(d.octets[:0], f)
	d.call(d.run, d.state, d.octetsAddress(), d.samplesAddress(), 0)
	return append(dst, d.samples[:d.block]...)
}
