// Package wav reads the files that lines play and writes those that they record.
package wav

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// Limits of a file to play.
const (
	MaxSize     = 64 << 20
	MaxLength   = 10 * time.Minute
	minRate     = 4000
	maxRate     = 192000
	maxChannels = 8
)

// Format tags.
const (
	tagPCM        = 1
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagExtensible = 0xfffe
)

const remedy = "convert it, as with: sox IN -r 8000 -c 1 -e signed -b 16 OUT.wav"

var le = binary.LittleEndian

type format struct {
	tag, channels, rate, bits int
}

// Clip is the sound of a file.
type Clip struct {
	// Narrow and Wide are mono at 8 and 16 kHz. They are empty for AMR that cannot be decoded here.
	Narrow, Wide []int16
	// Frames are those of an AMR file, whose highest mode is Mode.
	Frames []amr.Frame
	Band   amr.Band
	Mode   uint8
}

func clipOf(samples []int16, rate int) *Clip {
	return &Clip{Narrow: resample(samples, rate, sound.Rate), Wide: resample(samples, rate, 2*sound.Rate)}
}

// Codec returns that of an AMR file.
func (c *Clip) Codec() codec.Codec {
	if c.Band == amr.Wide {
		return codec.AMRWB
	}
	return codec.AMR
}

func decodeAMR(file []byte) (*Clip, error) {
	const most = int(MaxLength / speech.Block)
	band, frames, err := amr.ReadFile(file, most+1)
	switch {
	case err != nil:
		return nil, err
	case len(frames) == 0:
		return nil, errors.New("it holds no sound")
	case len(frames) > most:
		return nil, fmt.Errorf("it is too long; shorten it to %v", MaxLength)
	}
	clip := &Clip{Band: band}
	if decoder, err := speech.NewDecoder(clip.Codec()); err == nil {
		defer decoder.Close()
		var samples []int16
		for _, f := range frames {
			var content speech.Content
			samples, content = decoder.Decode(samples, f)
			if content == speech.Malformed {
				samples = decoder.Conceal(samples)
			}
		}
		clip = clipOf(samples, clip.Codec().SampleRate())
	}
	clip.Frames, clip.Band = frames, band
	for _, f := range frames {
		if f.Type < band.SID() {
			clip.Mode = max(clip.Mode, f.Type)
		}
	}
	return clip, nil
}

// Decode returns the sound of a WAV or AMR file.
func Decode(file []byte) (*Clip, error) {
	if amr.IsFile(file) {
		return decodeAMR(file)
	}
	f, data, err := chunks(skipID3(file))
	if err != nil {
		return nil, err
	}
	width := (f.bits + 7) / 8
	sample := sampleReader(f.tag, width)
	switch {
	case sample == nil:
		return nil, fmt.Errorf("its encoding (format %#x, %d bits) is not PCM, floating point or G.711; %s", f.tag, f.bits, remedy)
	case f.channels < 1 || f.channels > maxChannels:
		return nil, fmt.Errorf("it has %d channels, not 1 to %d; %s", f.channels, maxChannels, remedy)
	case f.rate < minRate || f.rate > maxRate:
		return nil, fmt.Errorf("its sample rate is %d Hz, not %d to %d; %s", f.rate, minRate, maxRate, remedy)
	}
	n := len(data) / (width * f.channels)
	if length := time.Duration(n) * time.Second / time.Duration(f.rate); length > MaxLength {
		return nil, fmt.Errorf("it lasts %v; shorten it to %v", length.Round(time.Second), MaxLength)
	} else if length < time.Millisecond {
		return nil, errors.New("it holds no sound")
	}
	mono := make([]int16, n)
	for i := range mono {
		sum := 0
		for range f.channels {
			sum += int(sample(data))
			data = data[width:]
		}
		mono[i] = int16(sum / f.channels)
	}
	return clipOf(mono, f.rate), nil
}

// skipID3 drops the tag that some music libraries put in front of any file.
func skipID3(file []byte) []byte {
	if len(file) < 10 || !bytes.HasPrefix(file, []byte("ID3")) {
		return file
	}
	size := 0
	for _, b := range file[6:10] {
		size = size<<7 | int(b&0x7f)
	}
	return file[min(len(file), 10+size):]
}

// chunks finds the format and the sound. A program that wrote to a pipe could
// not fill the sizes in, so sound of no or of too great a size runs to the end.
func chunks(file []byte) (f format, data []byte, err error) {
	if len(file) < 12 || string(file[8:12]) != "WAVE" || string(file[:4]) != "RIFF" && string(file[:4]) != "RF64" {
		return f, nil, errors.New("it is not a little-endian WAV file, nor an AMR file; " + remedy)
	}
	var described []byte
	for rest := file[12:]; len(rest) >= 8 && (described == nil || data == nil); {
		id, size, body := string(rest[:4]), int(le.Uint32(rest[4:])), rest[8:]
		if size > len(body) || size == 0 && id == "data" && int(le.Uint32(file[4:]))+8 != len(file) {
			size = len(body)
		}
		switch id {
		case "fmt ":
			described = body[:size]
		case "data":
			data = body[:size]
		}
		rest = body[min(len(body), size+size%2):]
	}
	if len(described) < 16 || data == nil {
		return f, nil, errors.New("it is cut short: its format or its sound is missing")
	}
	f = format{
		tag: int(le.Uint16(described)), channels: int(le.Uint16(described[2:])),
		rate: int(le.Uint32(described[4:])), bits: int(le.Uint16(described[14:])),
	}
	if f.tag == tagExtensible && len(described) >= 26 {
		f.tag = int(le.Uint16(described[24:]))
	}
	return f, data, nil
}

func sampleReader(tag, width int) func([]byte) int16 {
	switch {
	case tag == tagPCM && width == 1:
		return func(b []byte) int16 { return (int16(b[0]) - 128) << 8 }
	case tag == tagPCM && width >= 2 && width <= 4:
		return func(b []byte) int16 { return int16(le.Uint16(b[width-2:])) }
	case tag == tagFloat && width == 4:
		return func(b []byte) int16 { return clip(32768 * float64(math.Float32frombits(le.Uint32(b)))) }
	case tag == tagFloat && width == 8:
		return func(b []byte) int16 { return clip(32768 * math.Float64frombits(le.Uint64(b))) }
	case tag == tagALaw && width == 1:
		return func(b []byte) int16 { return sound.ALaw.Decode(b[0]) }
	case tag == tagMuLaw && width == 1:
		return func(b []byte) int16 { return sound.MuLaw.Decode(b[0]) }
	}
	return nil
}

func clip(x float64) int16 {
	if math.IsNaN(x) {
		return 0
	}
	return int16(math.Round(max(-math.MaxInt16, min(math.MaxInt16, x))))
}
