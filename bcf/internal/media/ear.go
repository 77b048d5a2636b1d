package media

import (
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
)

// Ear decodes a stream of frames that are in order. The zero value is ready, and must be closed.
type Ear struct {
	codec   codec.Codec
	decoder speech.Decoder
	samples []int16
}

// Rate returns the sampling rate of what the ear gives.
func (e *Ear) Rate() int { return e.codec.SampleRate() }

// Hear returns a frame's audio, which lasts until the next call. It is empty if the frame is malformed, or the codec cannot be decoded.
func (e *Ear) Hear(f *Frame, c codec.Codec) ([]int16, speech.Content) {
	if c != e.codec {
		e.Close()
		e.codec = c
		e.decoder, _ = speech.NewDecoder(c) // those who need one have checked
	}
	if e.decoder == nil {
		return nil, speech.Malformed
	}
	var content speech.Content
	e.samples, content = e.decoder.Decode(e.samples[:0], speech.Frame{Type: f.Type, Bad: f.Bad, Data: f.Data})
	return e.samples, content
}

// Conceal returns audio in place of a frame that was lost, or comfort noise in a pause.
func (e *Ear) Conceal() []int16 {
	if e.decoder == nil {
		return nil
	}
	e.samples = e.decoder.Conceal(e.samples[:0])
	return e.samples
}

// Ticks returns how long some of the ear's audio lasts.
func (e *Ear) Ticks(samples []int16) uint32 {
	return uint32(len(samples) * TickRate / max(e.Rate(), 1))
}

// Close frees the decoder.
func (e *Ear) Close() {
	if e.decoder != nil {
		e.decoder.Close()
	}
	e.codec, e.decoder = codec.Codec{}, nil
}
