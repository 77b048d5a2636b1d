package engine_test

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// sox returns the 16-bit samples that sox writes, if any.
func sox(t *testing.T, args string) []int16 {
	t.Helper()
	out, err := exec.Command(testpeer.Need(t, "sox"), strings.Fields("-D "+args)...).Output()
	if err != nil {
		t.Fatalf("sox %s: %v", args, err)
	}
	samples := make([]int16, len(out)/2)
	_, _ = binary.Decode(out, binary.LittleEndian, samples)
	return samples
}

const asSamples = " -t s16 -L -r 8000 -c 1 -"

var recording = bearer.Spec{Media: provision.MediaSilence, Record: true}

func TestAPlayedFileIsRecordedAtTheOtherEnd(t *testing.T) {
	dir := t.TempDir()
	sox(t, "-n -r 44100 -c 2 -b 16 "+dir+"/sweep.wav synth 1 sine 300-3000 vol 0.5 fade 0.05 1 0.05")
	var path string
	simulate(t, provision.Media{PlayDir: dir, RecordDir: dir}, func(l *lab) {
		l.line(bearer.Spec{Play: "sweep.wav"}, codec.PCMA)
		l.wait(ms) // for the file to load
		c := l.call(bearer.Spec{Play: "sweep.wav"}, recording, pcma, pcmu)
		l.wait(1990 * ms)
		l.wantProblem(c.caller)
		l.wantProblem(c.called)
		path = l.stats(c.called).Recording
	})
	got, want := sox(t, path+asSamples), sox(t, dir+"/sweep.wav"+asSamples)
	if len(got) != 2*len(want) {
		t.Fatalf("%d samples, want the file's %d twice", len(got), len(want))
	}
	for i, sample := range got {
		if d := int(sample) - int(want[i%len(want)]); d < -1024 || d > 1024 {
			t.Fatalf("sample %d differs by %d from sox's", i, d)
		}
	}
}

func TestFileProblemsAreNamed(t *testing.T) {
	run(t, func(l *lab) {
		c := l.call(bearer.Spec{Play: "no-such.wav"}, recording, pcma)
		l.wait(time.Second)
		l.wantProblem(c.caller, "no-such.wav", "no such file")
		l.wantProblem(c.called, "media.record_dir")
	})
	notAFolder := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(notAFolder, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	simulate(t, provision.Media{RecordDir: notAFolder}, func(l *lab) {
		g711, amr := l.call(tone, recording, pcma), l.call(tone, recording, plain(codec.G728))
		l.wait(2 * time.Second)
		l.wantProblem(g711.called, "cannot record")
		l.wantProblem(amr.called, "G728 is not recorded")
	})
}

// Sox has the reference decoders of these three.
func TestThePatternIsAToneInEveryCodec(t *testing.T) {
	needLibraries(t)
	for _, c := range []struct {
		stream    bearer.Stream
		typ, head string
		skip      int // the codec mode request
	}{
		{with(plain(codec.AMR), octetAligned), "amr-nb", "#!AMR\n", 1},
		{with(plain(codec.AMRWB), octetAligned), "amr-wb", "#!AMR-WB\n", 1},
		{plain(codec.GSMFR), "gsm", "", 0},
	} {
		file := []byte(c.head)
		run(t, func(l *lab) {
			p := l.peer(c.stream)
			l.join(l.line(tone, c.stream.Codec), p.term)
			l.wait(1990 * ms)
			for _, packet := range p.heard() {
				file = append(file, packet.Payload[c.skip:]...)
			}
		})
		path := filepath.Join(t.TempDir(), "pattern")
		if err := os.WriteFile(path, file, 0o600); err != nil {
			t.Fatal(err)
		}
		samples, peak := sox(t, "-t "+c.typ+" "+path+asSamples), 0
		for _, s := range samples {
			peak = max(peak, int(s), -int(s))
		}
		if len(samples) != 16000 || peak < 7000 || peak > 13000 {
			t.Errorf("%s: %d samples with a peak of %d", c.typ, len(samples), peak)
		}
	}
}
