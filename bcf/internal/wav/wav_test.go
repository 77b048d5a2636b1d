package wav

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// sox writes to a pipe, so the sizes in its headers are not the true ones.
func sox(t *testing.T, args string) []byte {
	t.Helper()
	out, err := exec.Command(testpeer.Need(t, "sox"), strings.Fields("-D "+args)...).Output()
	if err != nil {
		t.Fatalf("sox %s: %v", args, err)
	}
	return out
}

// errorDB compares samples, but for their ends, with a sine wave of half the full scale.
func errorDB(samples []int16, hz float64) float64 {
	var sum float64
	for i := 400; i < len(samples)-400; i++ {
		d := float64(samples[i])/16384 - math.Sin(2*math.Pi*hz*float64(i)/sound.Rate)
		sum += d * d
	}
	return 10 * math.Log10(2*sum/float64(len(samples)-800))
}

func TestFilesMadeBySoxPlayTheirSound(t *testing.T) {
	for format, limitDB := range map[string]float64{
		"-r 8000 -c 1 -b 16": -80, "-r 6000 -c 1 -b 16": -50, "-r 11025 -c 1 -b 8": -35, "-r 16000 -c 2 -b 16": -50,
		"-r 22050 -c 1 -e float -b 32": -50, "-r 32000 -c 1 -e float -b 64": -50, "-r 44100 -c 2 -b 24": -50,
		"-r 48000 -c 6 -b 32": -50, "-r 192000 -c 1 -b 16": -50, "-r 8000 -c 1 -e a-law": -33, "-r 8000 -c 2 -e mu-law": -33,
	} {
		samples, err := narrow(sox(t, "-n "+format+" -t wav - synth 0.25 sine 1900 vol 0.5"))
		if err != nil || len(samples) < 1999 || len(samples) > 2001 || errorDB(samples, 1900) > limitDB {
			t.Errorf("%s: %d samples, off by %.0f dB, %v", format, len(samples), errorDB(samples, 1900), err)
		}
	}
}

func TestSoundAboveTheBandDoesNotFoldIn(t *testing.T) {
	samples, err := narrow(sox(t, "-n -r 44100 -c 1 -b 16 -t wav - synth 0.25 sine 4300 vol 0.5"))
	if level := errorDB(samples, 0); err != nil || level > -60 {
		t.Errorf("%.0f dB are left, %v", level, err)
	}
}

func file(samples ...int16) []byte {
	b := header(2 * len(samples))
	for _, s := range samples {
		b = le.AppendUint16(b, uint16(s))
	}
	return b
}

var eight = []int16{1, -2, 3, -4, 5, -6, 7, -8}

func TestFilesAsOtherProgramsLeaveThem(t *testing.T) {
	plain := file(eight...)
	list := []byte("LIST\x03\x00\x00\x00abc\x00")
	for name, b := range map[string][]byte{
		"odd chunk first":  slices.Concat(plain[:12], list, plain[12:]),
		"chunk last":       slices.Concat(plain, list),
		"sound first":      slices.Concat(plain[:12], plain[36:], plain[12:36]),
		"sizes left zero":  slices.Concat(header(0), plain[44:]),
		"ID3 tag in front": slices.Concat([]byte("ID3\x04\x00\x00\x00\x00\x00\x02xx"), plain),
		"half a sample":    slices.Concat(header(100), plain[44:], []byte{9}),
	} {
		if got, err := narrow(b); !slices.Equal(got, eight) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	dir := t.TempDir()
	changed := func(at int, b ...byte) []byte {
		f := file(eight...)
		copy(f[at:], b)
		return f
	}
	for want, b := range map[string][]byte{
		"not a little-endian WAV": []byte("OggS and so on"), "cut short": file(eight...)[:30], "no sound": file(),
		"format 0x11": changed(20, 0x11), "0 channels": changed(22, 0), "100 Hz": changed(24, 100, 0),
	} {
		if err := os.WriteFile(filepath.Join(dir, "a.wav"), b, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(dir, "a.wav"); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a.wav") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPlayDirConfinesFiles(t *testing.T) {
	outer := t.TempDir()
	dir, secret := filepath.Join(outer, "sounds"), filepath.Join(outer, "secret.wav")
	for _, err := range []error{
		os.Mkdir(dir, 0o700), os.WriteFile(secret, file(eight...), 0o600),
		os.WriteFile(filepath.Join(dir, "a.wav"), file(eight...), 0o600), os.Symlink(secret, filepath.Join(dir, "link.wav")),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for name, allowed := range map[string]bool{
		"a.wav": true, filepath.Join(dir, "a.wav"): true, "../secret.wav": false, secret: false, "link.wav": false, ".": false,
	} {
		if _, err := Load(dir, name); (err == nil) != allowed {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSoxReadsARecordingWithItsGaps(t *testing.T) {
	recorder := NewRecorder(filepath.Join(t.TempDir(), "new"), 1<<20, zap.NewNop())
	r := recorder.Start(7, 1, Kind{Channels: 1, Rate: 8000})
	random := rand.New(rand.NewPCG(9, 9))
	want := make([]byte, 2*300*160)
	for _, frame := range slices.Concat([]int{0, 2, 1}, random.Perm(10), []int{20, 30, 31, 200, 299}) {
		codes := bytes.Repeat([]byte{byte(frame)}, 160)
		r.Write(0, 160*frame, slices.Repeat([]int16{sound.MuLaw.Decode(codes[0])}, 160))
		for i := range codes {
			le.PutUint16(want[2*(160*frame+i):], uint16(sound.MuLaw.Decode(byte(frame))))
		}
	}
	r.Flush()
	recorder.Close()
	if got := sox(t, r.Path+" -r 8000 -c 1 -t s16 -L -"); !bytes.Equal(got, want) || r.Err() != nil {
		t.Errorf("sox reads %d octets that differ from the %d written; %v", len(got), len(want), r.Err())
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		samples := make([]int16, 8+random.IntN(500))
		for i := range samples {
			samples[i] = int16(random.Uint32())
		}
		if got, err := narrow(file(samples...)); !slices.Equal(got, samples) {
			t.Fatalf("%d samples differ: %v", len(samples), err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(file(eight...))
	f.Fuzz(func(t *testing.T, b []byte) {
		if samples, err := narrow(b); err == nil && (len(samples) == 0 || len(samples) > 160*len(b)) {
			t.Errorf("%d samples from %d octets", len(samples), len(b))
		}
	})
}

func narrow(file []byte) ([]int16, error) {
	clip, err := Decode(file)
	if err != nil {
		return nil, err
	}
	return clip.Narrow, nil
}

func TestRecordingsStopAtTheirTotalSize(t *testing.T) {
	dir := t.TempDir()
	recorder := NewRecorder(dir, 40_000, zap.NewNop())
	r := recorder.Start(7, 1, Kind{Channels: 1, Rate: 8000})
	for frame := range 500 {
		r.Write(0, 160*frame, make([]int16, 160))
	}
	r.Flush()
	recorder.Close()
	if used := recorder.count(); used < 30_000 || used > 40_000+headerSize || !strings.Contains(r.Err().Error(), "media.record_limit") {
		t.Errorf("%d octets, and %v", used, r.Err())
	}
}

func header(size int) []byte { return Kind{Channels: 1, Rate: 8000}.header(size) }
