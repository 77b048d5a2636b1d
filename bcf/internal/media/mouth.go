package media

import (
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// Mouth encodes audio. The zero value is ready, and must be closed.
type Mouth struct {
	codec     codec.Codec
	encoder   speech.Encoder
	resampler speech.Resampler
	// waiting is audio at the codec's rate that does not yet fill a frame.
	waiting []int16
	data    []byte
	// mode is AMR's, and frames counts those encoded.
	mode   uint8
	frames uint32
}

// Take adds audio of either rate to what is to be encoded.
func (m *Mouth) Take(samples []int16, rate int, c codec.Codec) {
	if c != m.codec {
		m.Close()
		m.codec = c
		m.encoder, _ = speech.NewEncoder(c) // those who need one have checked
	}
	if m.encoder != nil {
		m.waiting = m.resampler.Append(m.waiting, samples, rate, c.SampleRate())
	}
}

// Say puts the next length of audio into f, if so much has been taken. For
// AMR it keeps to the modes that format and the peer's request allow.
func (m *Mouth) Say(f *Frame, length time.Duration, format *Format, request uint8) bool {
	n := speech.Samples(length, m.codec.SampleRate())
	if m.encoder == nil || len(m.waiting) < n {
		return false
	}
	if format.Class == AMR {
		m.stepTowards(format.Mode(request), format.Modes)
	}
	m.frames++
	m.data = m.encoder.Encode(m.data[:0], m.waiting[:n], m.mode)
	m.waiting = m.waiting[:copy(m.waiting, m.waiting[n:])]
	f.Data, f.Type, f.Bad, f.Request = m.data, m.mode, false, amr.NoData
	return true
}

// stepTowards changes to a neighbouring mode, and only on every other frame, as
// a GSM radio leg needs (RFC 4867 §8.1). A mode that is barred is left at once.
func (m *Mouth) stepTowards(target uint8, modes codec.Modes) {
	switch {
	case m.frames == 0 || !modes.Has(int(m.mode)):
		m.mode = target
	case m.frames%2 != 0:
	case m.mode < target:
		for m.mode++; m.mode < target && !modes.Has(int(m.mode)); {
			m.mode++
		}
	case m.mode > target:
		for m.mode--; m.mode > target && !modes.Has(int(m.mode)); {
			m.mode--
		}
	}
}

// Drop forgets the audio that waits, and returns how many ticks that was.
func (m *Mouth) Drop() uint32 {
	ticks := len(m.waiting) * TickRate / max(m.codec.SampleRate(), 1)
	m.waiting = m.waiting[:0]
	return uint32(ticks)
}

// Close frees the encoder.
func (m *Mouth) Close() {
	if m.encoder != nil {
		m.encoder.Close()
	}
	*m = Mouth{}
}

// EncodedLength returns how much audio goes into one encoded frame.
func (f *Format) EncodedLength() time.Duration {
	if f.Class == Opaque {
		return f.Ptime
	}
	return max(f.Ptime, speech.Block).Truncate(speech.Block / 2)
}
