// Package speech turns audio into the frames of a codec and back.
//
// G.711 is built in. The other codecs are the system's shared libraries, which
// are loaded when first asked for, and any of which may be missing. Audio is
// 16-bit mono at the codec's SampleRate.
package speech

import (
	"fmt"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

const (
	// Block is the unit of what is encoded and concealed: every codec here fits a whole number of frames into it.
	Block = 20 * time.Millisecond
	// MaxPayload is the most audio that one payload may hold.
	MaxPayload = 250 * time.Millisecond

	// The two sampling rates, in hertz.
	narrowRate, wideRate = 8000, 16000
)

// Samples returns how many samples at a rate last for a time.
func Samples(d time.Duration, rate int) int { return int(d * time.Duration(rate) / time.Second) }

// Frame is one AMR frame, or the RTP payload of another codec in Data alone.
type Frame = amr.Frame

// Content is what a decoder found in a frame.
type Content uint8

// The contents.
const (
	// Malformed frames give no audio, and never reach a library.
	Malformed Content = iota
	Speech
	// Pause is a silence descriptor: the sender stops, and Conceal gives comfort noise.
	Pause
)

// Encoder encodes one stream, without discontinuous transmission.
type Encoder interface {
	// Encode appends the payload of samples. They are one Block for AMR, which
	// is encoded in mode; whole Blocks for GSM; and any multiple of 10 ms for the rest.
	Encode(dst []byte, samples []int16, mode uint8) []byte
	Close()
}

// Decoder decodes one stream, in order.
type Decoder interface {
	// Decode appends the audio of a frame, which may come from anybody.
	Decode(dst []int16, f Frame) ([]int16, Content)
	// Conceal appends the audio of one frame that was lost or, in a pause, not sent.
	Conceal(dst []int16) []int16
	Close()
}

// coder says how one payload format is made and read.
type coder struct {
	// codec is the one that stands for the format in lists.
	codec codec.Codec
	// encoderLibrary and decoderLibrary are nil for what is built in.
	encoderLibrary, decoderLibrary *library
	newEncoder                     func() Encoder
	newDecoder                     func() Decoder
	// cost is the processor time to encode and to decode a Block, on a 2 GHz server core.
	cost time.Duration
}

var (
	g711Formats = [...]*coder{g711Coder(codec.PCMA, aLaw), g711Coder(codec.PCMU, muLaw)}
	amrNarrow   = &coder{codec.AMR, amrnb, amrnb, newAMREncoder, newAMRDecoder, 72 * time.Microsecond}
	amrWide     = &coder{codec.AMRWB, amrwbEncoding, amrwbDecoding, newAMRWBEncoder, newAMRWBDecoder, 184 * time.Microsecond}
	g722        = &coder{codec.G722, spandsp, spandsp, newG722Encoder, newG722Decoder, 22 * time.Microsecond}
	g729        = &coder{codec.G729, bcg729, bcg729, newG729Encoder, newG729Decoder, 54 * time.Microsecond}
	gsmFR       = &coder{codec.GSMFR, gsm, gsm, newGSMEncoder, newGSMDecoder, 15 * time.Microsecond}
	g726Formats = map[string]*coder{"G726-16": g726Coder(2), "G726-24": g726Coder(3), "G726-32": g726Coder(4), "G726-40": g726Coder(5)}
)

// All lists the codecs that can be coded where every library is installed, the best sound first.
func All() codec.List {
	return codec.List{codec.AMRWB, codec.G722, codec.PCMA, codec.PCMU, codec.AMR, codec.G726, codec.G729, codec.GSMFR}
}

// coderOf returns nil for a codec that no library here codes.
func coderOf(c codec.Codec) *coder {
	switch c.Family() {
	case codec.PCMA, codec.PCMA56:
		return g711Formats[0]
	case codec.PCMU, codec.PCMU56:
		return g711Formats[1]
	case codec.AMR:
		return amrNarrow
	case codec.AMRWB:
		return amrWide
	case codec.G722:
		return g722
	case codec.GSMFR:
		return gsmFR
	case codec.G726:
		payload, _ := c.Payload()
		return g726Formats[payload.Name]
	case codec.G729:
		if payload, _ := c.Payload(); payload.Name == "G729" { // not the rates of annexes D and E
			return g729
		}
	}
	return nil
}

// Known reports whether c is one that can be coded, given its libraries.
func Known(c codec.Codec) bool { return coderOf(c) != nil }

// Can reports whether c can be both encoded and decoded on this host.
func Can(c codec.Codec) bool {
	k := coderOf(c)
	return k != nil && k.encoderLibrary.load() == nil && k.decoderLibrary.load() == nil
}

// Check says why c cannot be both encoded and decoded on this host, and what to install.
func Check(c codec.Codec) error {
	k := coderOf(c)
	if k == nil {
		return errUnknown(c)
	}
	return require(k.codec, k.encoderLibrary, k.decoderLibrary)
}

func errUnknown(c codec.Codec) error {
	return fmt.Errorf("%v can be relayed, but not encoded or decoded", c)
}

// Available lists those of All that Can be coded. It loads every library.
func Available() codec.List {
	var list codec.List
	for _, c := range All() {
		if Can(c) {
			list = append(list, c)
		}
	}
	return list
}

// Missing says, for each of the others, what to install.
func Missing() []string {
	var reasons []string
	for _, c := range All() {
		if err := Check(c); err != nil {
			reasons = append(reasons, err.Error())
		}
	}
	return reasons
}

// Cost returns the share of a processor that encoding and decoding one stream of c takes.
func Cost(c codec.Codec) float64 {
	if k := coderOf(c); k != nil {
		return float64(k.cost) / float64(Block)
	}
	return 0
}

// NewEncoder returns an encoder, which must be closed.
func NewEncoder(c codec.Codec) (Encoder, error) {
	k := coderOf(c)
	if k == nil {
		return nil, errUnknown(c)
	}
	if k.encoderLibrary.load() != nil {
		return nil, Check(c)
	}
	return k.newEncoder(), nil
}

// NewDecoder returns a decoder, which must be closed.
func NewDecoder(c codec.Codec) (Decoder, error) {
	k := coderOf(c)
	if k == nil {
		return nil, errUnknown(c)
	}
	if k.decoderLibrary.load() != nil {
		return nil, Check(c)
	}
	return k.newDecoder(), nil
}

// Names lists the names of the Available codecs.
func Names() []string { return strings.Split(Available().String(), ",") }
