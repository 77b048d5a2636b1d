package speech_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/probe"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// format is a codec in one mode, with ffmpeg's words for a file of it.
type format struct {
	codec  string
	mode   uint8
	ffmpeg string
}

var formats = []format{
	{"PCMA", 0, "-f alaw -ar 8000"},
	{"PCMU", 0, "-f mulaw -ar 8000"},
	{"AMR", 0, "-c:a amrnb -f amr"},
	{"AMR", 4, "-c:a amrnb -f amr"},
	{"AMR", 7, "-c:a amrnb -f amr"},
	{"AMR-WB", 0, "-c:a amrwb -f amr"},
	{"AMR-WB", 2, "-c:a amrwb -f amr"},
	{"AMR-WB", 8, "-c:a amrwb -f amr"},
	{"G722", 0, "-f g722"},
	{"G726/16", 0, "-f g726le -code_size 2"},
	{"G726/24", 0, "-f g726le -code_size 3"},
	{"G726/32", 0, "-f g726le -code_size 4"},
	{"G726/40", 0, "-f g726le -code_size 5"},
	{"G729", 0, "-f g729"},
	{"GSM-FR", 0, "-c:a gsm -f gsm"},
}

// stream is an encoder and a decoder of one format.
type stream struct {
	speech.Encoder
	speech.Decoder
	codec       codec.Codec
	mode        uint8
	rate, block int
}

func open(t testing.TB, f format) *stream {
	t.Helper()
	s := &stream{mode: f.mode}
	if err := s.codec.UnmarshalText([]byte(f.codec)); err != nil {
		t.Fatal(err)
	}
	if err := speech.Check(s.codec); err != nil {
		testpeer.Missing(t, err.Error())
	}
	s.rate = s.codec.SampleRate()
	s.block = speech.Samples(speech.Block, s.rate)
	s.Encoder, _ = speech.NewEncoder(s.codec)
	s.Decoder, _ = speech.NewDecoder(s.codec)
	t.Cleanup(func() {
		s.Encoder.Close()
		s.Decoder.Close()
	})
	return s
}

func (s *stream) encode(samples []int16) (frames []speech.Frame) {
	for block := range slices.Chunk(samples[:len(samples)/s.block*s.block], s.block) {
		frames = append(frames, speech.Frame{Type: s.mode, Data: s.Encode(nil, block, s.mode)})
	}
	return frames
}

func (s *stream) decode(frames []speech.Frame) (samples []int16) {
	for _, f := range frames {
		samples, _ = s.Decode(samples, f)
	}
	return samples
}

func (s *stream) file(frames []speech.Frame) (file []byte) {
	if !s.codec.IsAdaptive() {
		for _, f := range frames {
			file = append(file, f.Data...)
		}
		return file
	}
	file = []byte("#!" + s.codec.Name() + "\n")
	for _, f := range frames {
		file = amr.AppendStored(file, f)
	}
	return file
}

func eachFormat(t *testing.T, test func(*testing.T, format, *stream)) {
	for _, f := range formats {
		t.Run(f.codec+" "+string('0'+rune(f.mode)), func(t *testing.T) { test(t, f, open(t, f)) })
	}
	if n := speech.Instances(); n != 0 {
		t.Errorf("%d instances are left", n)
	}
}

func sine(hz, peak float64, rate int, length time.Duration) []int16 {
	samples := make([]int16, speech.Samples(length, rate))
	for i := range samples {
		samples[i] = speech.Clip(peak * math.Sin(2*math.Pi*hz*float64(i)/float64(rate)))
	}
	return samples
}

func rms(samples []int16) float64 {
	var sum float64
	for _, s := range samples {
		sum += float64(s) * float64(s)
	}
	return math.Sqrt(sum / float64(len(samples)))
}

func TestFFmpegDecodesSpeechAsWeDo(t *testing.T) {
	said := map[int][]int16{8000: testpeer.Speech(t, 8000), 16000: testpeer.Speech(t, 16000)}
	eachFormat(t, func(t *testing.T, f format, s *stream) {
		if f.codec == "G726/40" || f.codec == "AMR-WB" && f.mode == 0 {
			t.Skip("ffmpeg and the library disagree at this rate, as docs/conformance.md says")
		}
		frames := s.encode(said[s.rate][:5*s.rate])
		ours := s.decode(frames)
		theirs := testpeer.FFmpegAudio(t, s.file(frames), strings.Fields(f.ffmpeg+" -i -")...)
		agreement, _ := testpeer.Likeness(ours, theirs, 2)
		gain := 20 * math.Log10(rms(theirs)/rms(said[s.rate][:5*s.rate]))
		t.Logf("%.1f dB, gain %.1f dB", agreement, gain)
		if agreement < 20 || math.Abs(gain) > 3 || len(theirs) != len(ours) {
			t.Errorf("%d and %d samples agree to %.1f dB, with a gain of %.1f dB", len(ours), len(theirs), agreement, gain)
		}
	})
}

func TestALossIsConcealedAndFades(t *testing.T) {
	eachFormat(t, func(t *testing.T, _ format, s *stream) {
		heard := s.decode(s.encode(sine(200, 8000, s.rate, 400*time.Millisecond)))
		var concealed []int16
		for len(concealed) < s.rate {
			concealed = s.Conceal(concealed)
		}
		before, first, last := rms(heard[len(heard)-s.block:]), rms(concealed[:s.block]), rms(concealed[s.rate-s.block:])
		if first < before/4 || first > 1.5*before || last > before/20 {
			t.Errorf("the level went from %.0f to %.0f, and to %.0f after a second", before, first, last)
		}
	})
}

func TestG722SaturatesAtFullScale(t *testing.T) {
	s := open(t, format{codec: "G722"})
	frames := s.encode(sine(400, 36000, s.rate, time.Second))
	theirs := testpeer.FFmpegAudio(t, s.file(frames), "-f", "g722", "-i", "-")
	if agreement, _ := testpeer.Likeness(s.decode(frames)[s.block:], theirs[s.block:], 0); agreement < 40 {
		t.Errorf("ffmpeg agrees to %.1f dB", agreement)
	}
}

func TestMalformedFramesAreRefused(t *testing.T) {
	for _, c := range []struct {
		codec string
		typ   uint8
		size  int
	}{
		{"AMR", 7, 30}, {"AMR", 7, 32}, {"AMR", 9, 5}, {"AMR", 15, 0}, {"AMR-WB", 10, 0}, {"AMR-WB", 200, 60},
		{"G729", 0, 0}, {"G729", 0, 9}, {"G729", 0, 14}, {"G729", 0, 260}, {"GSM-FR", 0, 32}, {"GSM-FR", 0, 33},
		{"G726/24", 0, 59}, {"G726/16", 0, 502}, {"G722", 0, 2001}, {"PCMA", 0, 0},
	} {
		samples, content := open(t, format{codec: c.codec}).Decode(nil, speech.Frame{Type: c.typ, Data: make([]byte, c.size)})
		if content != speech.Malformed || len(samples) > 0 {
			t.Errorf("%+v gave %d samples", c, len(samples))
		}
	}
}

func TestCodingAllocatesNothing(t *testing.T) {
	eachFormat(t, func(t *testing.T, _ format, s *stream) {
		said, data, heard := sine(440, 8000, s.rate, speech.Block), make([]byte, 0, 320), make([]int16, 0, 640)
		if n := testing.AllocsPerRun(50, func() {
			heard, _ = s.Decode(heard[:0], speech.Frame{Type: s.mode, Data: s.Encode(data, said, s.mode)})
		}); n > 1 || n > 0 && !testing.Short() { // the race detector, which runs with -short, empties pools
			t.Errorf("%v allocations", n)
		}
	})
}

func TestResamplerPassesSpeechAndStopsImages(t *testing.T) {
	for _, c := range []struct {
		hz       float64
		from, to int
	}{{300, 8000, 16000}, {3400, 8000, 16000}, {300, 16000, 8000}, {3400, 16000, 8000}, {4700, 16000, 8000}, {7000, 16000, 8000}} {
		var r speech.Resampler
		var got []int16
		for piece := range slices.Chunk(sine(c.hz, 20000, c.from, time.Second), 47) {
			got = r.Append(got, piece, c.from, c.to)
		}
		if len(got) != c.to {
			t.Errorf("%+v: %d samples", c, len(got))
		}
		want := sine(c.hz, 20000, c.to, time.Second)
		if c.hz > 4000 {
			if left := rms(got[100:]); left > rms(want)/3000 {
				t.Errorf("%+v: an alias of %.0f", c, left)
			}
		} else if dB, delay := testpeer.Likeness(want[100:], got[100:], 40); dB < 60 {
			t.Errorf("%+v: %.1f dB at a delay of %d", c, dB, delay)
		}
	}
}

// Each stream passes its codec twice, as on the way to an echo behind a transcoder and back.
func TestTheProbeIsFoundThroughEveryCodec(t *testing.T) {
	const delay, length = 130 * time.Millisecond, 2 * time.Second
	eachFormat(t, func(t *testing.T, f format, _ *stream) {
		for seed := range uint64(4) {
			out, back := open(t, f), open(t, f)
			said := make([]int16, speech.Samples(length, out.rate))
			probe.Render(said[speech.Samples(delay, out.rate):], out.rate, seed, 0)
			heard := back.decode(back.encode(out.decode(out.encode(said))))
			own, other := probe.Finder{Seed: seed}, probe.Finder{Seed: ^seed}
			own.Align(0)
			other.Align(0)
			var foundAfter, at time.Duration
			for block := range slices.Chunk(heard, out.block) {
				own.Listen(block, out.rate)
				other.Listen(block, out.rate)
				at += speech.Block
				if own.Found() && foundAfter == 0 {
					foundAfter = at - delay
				}
				if other.Found() || own.Gapped() {
					t.Errorf("seed %d at %v: another seed's probe was found, or a gap", seed, at)
				}
			}
			added := length - own.Position() - delay
			t.Logf("found after %v, at %.1f dBm0, %v late", foundAfter, own.Level(), added)
			if !own.Found() || foundAfter > 850*time.Millisecond || added < 0 || added > 25*time.Millisecond || math.Abs(own.Level()-probe.Level) > 4 {
				t.Errorf("seed %d is wrong", seed)
			}
		}
	})
}

func FuzzDecode(f *testing.F) {
	random := rand.NewChaCha8([32]byte{})
	for i := range formats {
		for _, size := range []int{2, 5, 10, 12, 31, 33, 60, 160} {
			data := make([]byte, 8*size)
			_, _ = random.Read(data)
			f.Add(uint8(i), uint8(size), data)
		}
	}
	f.Fuzz(func(t *testing.T, which, size uint8, data []byte) {
		s := open(t, formats[int(which)%len(formats)])
		band := amr.Narrow
		if s.codec.IsAMRWB() {
			band = amr.Wide
		}
		for len(data) > 0 {
			// An octet before each frame picks its type, its quality, and whether one was lost before it.
			frame, lost, n := speech.Frame{Type: data[0] & 0x0f, Bad: data[0]>>4 == 0}, data[0]>>4 == 1, int(size)
			switch {
			case s.codec.IsAdaptive() && size != 0:
				n = band.Octets(frame.Type)
			case s.codec == codec.G729 && frame.Type < 4:
				n = 2
			}
			n = min(n, len(data)-1)
			frame.Data, data = data[1:1+n], data[1+n:]
			if lost && len(s.Conceal(nil)) == 0 {
				t.Fatal("nothing conceals a loss")
			}
			samples, content := s.Decode(nil, frame)
			if (content == speech.Malformed) != (len(samples) == 0) || len(samples) > speech.Samples(speech.MaxPayload, s.rate) {
				t.Fatalf("%d samples of content %d", len(samples), content)
			}
		}
	})
}

func FuzzReadFile(f *testing.F) {
	f.Add([]byte("#!AMR\n\x7c\x44abcde\x3c"))
	f.Add([]byte("#!AMR-WB\n\x74\x4cabcde"))
	f.Fuzz(func(t *testing.T, file []byte) {
		band, frames, _ := amr.ReadFile(file, 100)
		for _, frame := range frames {
			if len(frame.Data) != band.Octets(frame.Type) {
				t.Fatalf("%+v", frame)
			}
		}
	})
}
