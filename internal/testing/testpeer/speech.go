package testpeer

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"os/exec"
	"strconv"
	"testing"
)

// Sentences of several speakers, recorded at 16 kHz, from Debian's codec2-examples.
const speechFile = "/usr/share/codec2/raw/speech_orig_16k.wav"

// SpeechFile returns the path of a WAV file with 10.8 s of real speech.
func SpeechFile(t testing.TB) string {
	t.Helper()
	if _, err := os.Stat(speechFile); err != nil {
		Missing(t, "codec2-examples is not installed")
	}
	return speechFile
}

// Speech returns that speech at a sampling rate.
func Speech(t testing.TB, rate int) []int16 {
	t.Helper()
	return FFmpegAudio(t, nil, "-i", SpeechFile(t), "-ar", strconv.Itoa(rate))
}

// FFmpeg runs ffmpeg on its standard input, and returns its standard output.
func FFmpeg(t testing.TB, input []byte, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.Command(Need(t, "ffmpeg"), append([]string{"-hide_banner", "-loglevel", "error"}, args...)...)
	command.Stdin, command.Stderr = bytes.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("ffmpeg %v: %v: %s", args, err, &complaints)
	}
	return output
}

// FFmpegAudio returns what ffmpeg makes of its arguments, as 16-bit samples.
func FFmpegAudio(t testing.TB, input []byte, args ...string) []int16 {
	t.Helper()
	output := FFmpeg(t, input, append(args, "-f", "s16le", "-")...)
	samples := make([]int16, len(output)/2)
	_, _ = binary.Decode(output, binary.LittleEndian, samples) // the sizes agree
	return samples
}

// Likeness returns the ratio in dB of a signal to its difference from a copy,
// at the best delay of the copy up to a number of samples, and that delay.
func Likeness(signal, copied []int16, maxDelay int) (dB float64, delay int) {
	dB = math.Inf(-1)
	for d := 0; d <= maxDelay && d < len(copied); d++ {
		var energy, noise float64
		for i := range min(len(signal), len(copied)-d) {
			x, difference := float64(signal[i]), float64(signal[i])-float64(copied[i+d])
			energy, noise = energy+x*x, noise+difference*difference
		}
		if ratio := 10 * math.Log10(energy/max(noise, 1)); ratio > dB {
			dB, delay = ratio, d
		}
	}
	return dB, delay
}
