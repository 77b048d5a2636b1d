package sound

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func sox(t *testing.T, input []byte, args string) []byte {
	t.Helper()
	cmd := exec.Command(testpeer.Need(t, "sox"), strings.Fields("-D -R "+args)...)
	cmd.Stdin = bytes.NewReader(input)
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("sox %s: %v", args, err)
	}
	return out
}

type heard struct {
	key    batase.SignalType
	length time.Duration
}

type notebook []heard

func (n *notebook) HeardDigit(key batase.SignalType, length time.Duration) {
	*n = append(*n, heard{key, length})
}

func listen(codes []byte) (n notebook) {
	var d DTMFDetector
	for chunk := range slices.Chunk(codes, 160) {
		d.Listen(chunk, ALaw, &n)
	}
	d.Flush(&n)
	return n
}

func TestLawsAgreeWithSox(t *testing.T) {
	var codes [256]byte
	for i := range codes {
		codes[i] = byte(i)
	}
	for name, laws := range map[string][2]*Law{"al": {ALaw, MuLaw}, "ul": {MuLaw, ALaw}} {
		law, other := laws[0], laws[1]
		linear, converted := sox(t, codes[:], "-r 8000 -c 1 -t "+name+" - -t s16 -L -"), codes
		law.Convert(converted[:])
		for i, code := range codes {
			want := int16(linear[2*i]) | int16(linear[2*i+1])<<8
			if law.Decode(code) != want || law.Decode(law.Encode(want)) != want {
				t.Errorf("%s %#x: %d, sox has %d", name, code, law.Decode(code), want)
			}
			if got := other.Decode(converted[i]); math.Abs(float64(got)-float64(want)) > 16+math.Abs(float64(want))/16 {
				t.Errorf("%s %#x: %d becomes %d in the other law", name, code, want, got)
			}
		}
	}
}

// The frequencies are those of Q.23.
func TestDigitsMadeBySoxAreRecognised(t *testing.T) {
	var effects []string
	const keys = "123A456B789C*0#D"
	for i := range keys {
		low, high := []int{697, 770, 852, 941}[i/4], []int{1209, 1336, 1477, 1633}[i%4]
		effects = append(effects, fmt.Sprintf("synth 0.%03d sine %d sine %d remix - gain -12 pad 0 0.05", 40+7*i, low, high))
	}
	got := listen(sox(t, nil, "-r 8000 -c 2 -n -c 1 -t al - "+strings.Join(effects, " : ")))
	if len(got) != len(keys) {
		t.Fatalf("heard %v", got)
	}
	for i, key := range keys {
		if digit, _ := got[i].key.Digit(); digit != key || (got[i].length-time.Duration(40+7*i)*time.Millisecond).Abs() > 4*time.Millisecond {
			t.Errorf("%c: heard %v", key, got[i])
		}
	}
}

func TestDetectorLimits(t *testing.T) {
	for _, c := range []struct {
		name                 string
		ms                   int
		drift, lowDB, highDB float64
		noiseDB              float64
		want                 int
	}{
		{"1.5% high", 40, 1.015, -10, -10, -90, 1},
		{"1.5% low", 40, 0.985, -10, -10, -90, 1},
		{"faint", 40, 1, -28, -28, -90, 1},
		{"8 dB of twist", 40, 1, -10, -18, -90, 1},
		{"4 dB of reverse twist", 40, 1, -14, -10, -90, 1},
		{"noise 15 dB below", 40, 1, -10, -10, -22, 1},
		{"3.5% high", 100, 1.035, -10, -10, -90, 0},
		{"23 ms", 23, 1, -10, -10, -90, 0},
		{"too faint", 100, 1, -45, -45, -90, 0},
		{"one tone", 100, 1, -10, -90, -90, 0},
		{"noise", 1000, 1, -90, -90, -10, 0},
	} {
		random := rand.New(rand.NewPCG(1, 1))
		peak := func(dBm0 float64) float64 { return Level * math.Pow(10, (dBm0+10)/20) }
		for key := range 16 {
			for lead := 0; lead < block; lead += 17 {
				codes := bytes.Repeat([]byte{ALaw.Silence}, lead+8*c.ms+400)
				for i := range 8 * c.ms {
					phase := 2 * math.Pi * c.drift * float64(i) / Rate
					codes[lead+i] = ALaw.Encode(int16(peak(c.lowDB)*math.Sin(phase*float64(dtmfHz[key/4])) +
						peak(c.highDB)*math.Sin(phase*float64(dtmfHz[4+key%4])) + peak(c.noiseDB)/math.Sqrt2*random.NormFloat64()))
				}
				if got := listen(codes); len(got) != c.want || c.want == 1 && got[0].key != keypad[key/4][key%4] {
					t.Errorf("%s: key %d at %d: heard %v", c.name, key, lead, got)
				}
			}
		}
	}
}

func TestBusyToneIsSoxs425Hertz(t *testing.T) {
	want := sox(t, nil, "-r 8000 -c 1 -n -t al - synth 0.5 sine 425 gain -13.14 pad 0 0.5 repeat 1")
	got := make([]byte, 2*Rate)
	for from := 0; from < len(got); from += 160 {
		ToneOf(batase.BusyTone).Render(got[from:from+160], ALaw, from)
	}
	for i := range got {
		if d := int(ALaw.Decode(got[i])) - int(ALaw.Decode(want[i])); d < -256 || d > 256 {
			t.Fatalf("sample %d differs by %d", i, d)
		}
	}
}

func TestEveryToneSoundsAndNoneIsADigit(t *testing.T) {
	for typ := batase.SignalType(0x40); typ <= 0x53; typ++ { // Q.765.5 §11.1.16
		codes := make([]byte, 3*Rate)
		ToneOf(typ).Render(codes, ALaw, 0)
		if !slices.ContainsFunc(codes, func(code byte) bool { return ALaw.Decode(code) > Level*9/10 }) || len(listen(codes)) > 0 {
			t.Errorf("%v is silent, or heard as %v", typ, listen(codes))
		}
	}
}
