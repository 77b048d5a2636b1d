package engine_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func needLibraries(t *testing.T) {
	t.Helper()
	if missing := speech.Missing(); len(missing) > 0 {
		testpeer.Missing(t, missing[0])
	}
}

func (l *lab) transcoded(calling, called bearer.Stream) (a, b *peer) {
	a, b = l.peer(calling), l.unconnectedPeer(bearer.Spec{Transcode: true}, called.PayloadType)
	l.connect(b.term, called, b.addr)
	l.join(a.term, b.term)
	return a, b
}

func TestThePatternComesBackThroughATranscoder(t *testing.T) {
	needLibraries(t)
	streams := []bearer.Stream{
		pcma, nb(codec.AMR), plain(codec.AMRWB), plain(codec.G729), plain(codec.G722), plain(codec.G726), plain(codec.GSMFR),
	}
	for _, near := range streams[:3] {
		for _, far := range streams {
			if near == far {
				continue
			}
			t.Run(fmt.Sprint(near.Codec, "-", far.Codec), func(t *testing.T) {
				run(t, func(l *lab) {
					caller, called := l.line(tone, near.Codec), l.line(echo, far.Codec)
					first, second := hop{l.reserve(bearer.Spec{}), l.reserve(bearer.Spec{})}, hop{l.reserve(bearer.Spec{Transcode: true}), l.reserve(bearer.Spec{})}
					l.join(caller, first.out)
					l.join(first.in, second.out)
					l.join(second.in, called)
					l.connectHop(first, near)
					l.connectHop(second, far)
					l.wait(950 * ms)
					got := l.stats(caller)
					if got.Pattern != "intact" || math.Abs(got.PatternLevel+10) > 4 || got.RoundTrip > 80*ms || got.Problem != "" {
						l.Errorf("got %+v", got)
					}
				})
				if left := speech.Instances(); left > 0 {
					t.Errorf("%d coders are left", left)
				}
			})
		}
	}
}

func aLaw(samples []int16) (codes []byte) {
	for _, sample := range samples {
		codes = append(codes, sound.ALaw.Encode(sample))
	}
	return codes
}

func storedAMR(l *lab, band amr.Band, octetAlign bool, packets []rtp.Packet) (file []byte, frames []amr.Frame) {
	file = []byte(band.Magic())
	for _, p := range packets {
		var r amr.Reader
		if !r.Reset(amr.Packing{Band: band, OctetAlign: octetAlign}, p.Payload) {
			l.Fatalf("%x is not AMR", p.Payload)
		}
		f, _ := r.Next()
		f.Data = slices.Clone(f.Data)
		file, frames = amr.AppendStored(file, f), append(frames, f)
	}
	return file, frames
}

func TestFFmpegDecodesWhatTheTranscoderSends(t *testing.T) {
	needLibraries(t)
	spoken := aLaw(testpeer.Speech(t, 8000)[:4*8000])
	for _, s := range []bearer.Stream{plain(codec.AMR), with(plain(codec.AMR), octetAligned), plain(codec.AMRWB), with(plain(codec.AMRWB), octetAligned)} {
		var file []byte
		var frames []amr.Frame
		band, decoder := amr.Narrow, "amrnb"
		if s.Codec == codec.AMRWB {
			band, decoder = amr.Wide, "amrwb"
		}
		run(t, func(l *lab) {
			a, b := l.transcoded(pcma, s)
			a.speak(spoken, 80)
			file, frames = storedAMR(l, band, s.OctetAlign, b.heard())
		})
		ours, _ := speech.NewDecoder(s.Codec)
		var decoded []int16
		for _, f := range frames {
			decoded, _ = ours.Decode(decoded, f)
		}
		ours.Close()
		theirs := testpeer.FFmpegAudio(t, file, "-c:a", decoder, "-i", "-")
		if dB, _ := testpeer.Likeness(decoded, theirs, 0); len(frames) != 200 || dB < 20 {
			t.Errorf("%+v: %d frames, which agree to %.1f dB", s, len(frames), dB)
		}
	}
}

func TestReorderedPacketsAreSortedAndLostOnesConcealed(t *testing.T) {
	needLibraries(t)
	spoken := aLaw(testpeer.Speech(t, 8000)[8000 : 8000+10*160])
	through := func(order ...int) (payloads []string) {
		run(t, func(l *lab) {
			a, b := l.transcoded(pcma, plain(codec.AMR))
			var packets []*rtp.Packet
			for chunk := range slices.Chunk(spoken, 160) {
				packets = append(packets, a.next(chunk, 160))
			}
			for _, i := range order {
				a.deliver(packets[i])
				l.wait(18 * ms)
			}
			l.wait(100 * ms)
			for i, p := range b.heard() {
				if first := b.heard()[0]; p.Timestamp != first.Timestamp+160*uint32(i) || p.SequenceNumber != first.SequenceNumber+uint16(i) {
					l.Errorf("packet %d has %+v", i, p.Header)
				}
				payloads = append(payloads, string(p.Payload))
			}
		})
		return payloads
	}
	inOrder := through(0, 1, 2, 3, 4, 5, 6, 7, 8, 9)
	if got := through(0, 2, 1, 3, 6, 5, 4, 7, 8, 9); !slices.Equal(got, inOrder) {
		t.Error("reordering changed the speech")
	}
	if got := through(0, 1, 2, 4, 5, 6, 7, 3, 8, 9); len(got) != 10 || !slices.Equal(got[:3], inOrder[:3]) {
		t.Errorf("a loss left %d packets", len(got))
	}
}

func TestTheTranscoderFillsPausesAndObeysModeRequests(t *testing.T) {
	needLibraries(t)
	run(t, func(l *lab) {
		a, b := l.transcoded(pcma, plain(codec.AMR))
		const requested = 2
		sid := amr.Packing{}.Append(nil, requested, amr.Frame{Type: amr.Narrow.SID(), Data: []byte{0x20, 0x40, 0x10, 0x30, 0x1e}})
		for range 5 {
			b.deliver(b.next(sid, 8*160))
			a.speak(make([]byte, 8*160), 160)
		}
		if got := len(a.heard()); got < 37 || got > 40 {
			l.Errorf("%d packets of comfort noise in 800 ms", got)
		}
		if _, frames := storedAMR(l, amr.Narrow, false, b.heard()); frames[len(frames)-1].Type != requested {
			l.Errorf("the last frame has mode %d", frames[len(frames)-1].Type)
		}
	})
}

func TestARelayedCallIsRecordedWithAChannelForEachDirection(t *testing.T) {
	needLibraries(t)
	var path string
	simulate(t, provision.Media{RecordDir: t.TempDir()}, func(l *lab) {
		c := l.call(tone, silence, plain(codec.AMRWB), nb(codec.AMRWB))
		l.must(l.Record(c.hops[0].in.Handle))
		l.wait(2 * time.Second)
		path = l.stats(c.hops[0].in).Recording
	})
	both := testpeer.FFmpegAudio(t, nil, "-i", path)
	var energy [2]float64
	for i, sample := range both {
		energy[i%2] += float64(sample) * float64(sample) / float64(len(both)/2)
	}
	if seconds := float64(len(both)) / 2 / 16000; seconds < 1.9 || seconds > 2.1 || energy[0] < 4000*4000 || energy[1] > 100 {
		t.Errorf("%.2f s at 16 kHz, with energies %.0f", seconds, energy)
	}
}

func TestALinePlaysAndRecordsTheFramesOfAnAMRFile(t *testing.T) {
	file := []byte(amr.Narrow.Magic())
	for i := range byte(20) {
		file = amr.AppendStored(file, amr.Frame{Type: 7, Data: append(slices.Repeat([]byte{i}, 30), 0)})
	}
	dir := t.TempDir()
	if err := os.WriteFile(dir+"/a.amr", file, 0o600); err != nil {
		t.Fatal(err)
	}
	var path string
	simulate(t, provision.Media{PlayDir: dir, RecordDir: dir, RecordAMR: true}, func(l *lab) {
		c := l.call(bearer.Spec{Play: "a.amr"}, bearer.Spec{Record: true}, nb(codec.AMR))
		l.wait(time.Second)
		path = l.stats(c.called).Recording
	})
	got, err := os.ReadFile(path)
	if magic := amr.Narrow.Magic(); err != nil || !strings.HasPrefix(string(got), magic) || !strings.Contains(string(got), string(file[len(magic):])) {
		t.Errorf("%s holds %x, %v", path, got, err)
	}
}

func TestRealSpeechIsNoDigit(t *testing.T) {
	spoken := aLaw(testpeer.Speech(t, 8000))
	run(t, func(l *lab) {
		a, _ := l.relay(with(pcma, detecting), pcma)
		a.speak(spoken, 160)
		if got := l.reported(); len(got) > 0 {
			l.Errorf("got %+v", got)
		}
	})
}
