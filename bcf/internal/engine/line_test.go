package engine_test

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

func ptime(ms uint8) func(*bearer.Stream) { return func(s *bearer.Stream) { s.Ptime = ms } }

func TestPatternComesBackIntact(t *testing.T) {
	paths := map[string][]bearer.Stream{
		"A-law to mu-law":        {pcma, pcmu},
		"mu-law to A-law on Nb":  {pcmu, nb(codec.PCMA)},
		"Nb at 5 ms to 20 ms":    {nb(codec.PCMA), with(nb(codec.PCMA), ptime(20))},
		"20 to 30 to 5 to 10 ms": {pcma, with(pcmu, ptime(30)), nb(codec.PCMA), with(pcma, ptime(10))},
		"digit detection":        {with(pcma, detecting), with(pcmu, detecting)},
		"clear data":             {plain(codec.ClearMode), nb(codec.ClearMode), pcma},
		"AMR three ways":         {plain(codec.AMR), nb(codec.FRAMR), with(plain(codec.AMR), octetAligned)},
		"AMR-WB three ways":      {with(plain(codec.AMRWB), octetAligned), nb(codec.AMRWB), plain(codec.AMRWB)},
	}
	for _, c := range codec.All() {
		paths[c.String()] = []bearer.Stream{plain(c), nb(c)}
	}
	for name, path := range paths {
		t.Run(name, func(t *testing.T) {
			run(t, func(l *lab) {
				c := l.call(tone, echo, path...)
				l.wait(700 * ms)
				if s := l.stats(c.caller); s.Pattern != "intact" || s.Problem != "" || s.PacketsReceived < 20 {
					l.Errorf("caller: %+v", s)
				}
				for i, h := range c.hops {
					for _, s := range []bearer.Stats{l.stats(h.out), l.stats(h.in)} {
						if s.Problem != "" || s.Lost+s.Reordered+s.Discarded+s.Strangers > 0 {
							l.Errorf("hop %d: %+v", i, s)
						}
					}
				}
			})
		})
	}
}

func TestLineToLine(t *testing.T) {
	run(t, func(l *lab) {
		caller, called := l.line(tone, codec.PCMA), l.line(echo, codec.PCMU)
		l.join(caller, called)
		l.wait(990 * ms)
		if got, want := l.stats(caller), (bearer.Stats{PacketsSent: 50, PacketsReceived: 50, Pattern: "intact", PatternLevel: -10}); got != want {
			l.Errorf("got %+v, want %+v", got, want)
		}
	})
}

func TestTwoEchoesDoNotPassASignalRoundForEver(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.line(echo, codec.PCMA), l.line(echo, codec.PCMA)
		l.join(a, b)
		l.must(l.Signal(a.Handle, bearer.Signal{Type: 5, Duration: 100 * ms}))
		l.wait(time.Second)
		if got := l.stats(b).PacketsReceived; got < 5 || got > 10 {
			l.Errorf("%d frames for 100 ms and a pause", got)
		}
	})
}

func TestAPacketBetweenTwoEchoesDiesOut(t *testing.T) {
	run(t, func(l *lab) {
		h := l.call(echo, echo, pcma).hops[0]
		l.must(l.Signal(h.out.Handle, bearer.Signal{Type: 5, Duration: 100 * ms}))
		l.wait(time.Minute) // simulated time stands still while packets bounce
		if s := l.stats(h.out); s.PacketsSent < 100 || s.PacketsSent > 600 {
			l.Errorf("%+v", s)
		}
	})
}

func TestPatternVerdicts(t *testing.T) {
	nth := func(n int, harm func(*datagram)) func(*datagram) {
		return func(d *datagram) {
			if d.isRTCP() {
				return
			}
			n--
			if n == 0 {
				harm(d)
			}
		}
	}
	for _, s := range []bearer.Stream{pcma, plain(codec.AMR), plain(codec.G729)} {
		for _, c := range []struct {
			name             string
			called           bearer.Spec
			tamper           func(*datagram)
			pattern, problem string
		}{
			{"another tone line", tone, nil, "missing", ""},
			{"silence", silence, nil, "missing", ""},
			{"no packets", mute, nil, "missing", "one-way audio"},
			{"one lost", echo, nth(31, func(d *datagram) { d.drop = true }), "damaged", "test pattern"},
			{"one late", echo, nth(31, func(d *datagram) { d.delay = 30 * ms }), "damaged", "test pattern"},
			{"one bit changed", echo, nth(31, func(d *datagram) { d.data[17] ^= 1 }), "damaged", "test pattern"},
			{"path breaks", echo, func(d *datagram) { d.drop = d.at.Second() > 0 }, "damaged", "test pattern"},
			{"slow path", echo, func(d *datagram) { d.delay = 400 * ms }, "intact", ""},
		} {
			t.Run(fmt.Sprint(s.Codec, " ", c.name), func(t *testing.T) {
				run(t, func(l *lab) {
					l.setTamper(c.tamper)
					caller := l.call(tone, c.called, s).caller
					l.wait(10 * ms)
					if l.stats(caller).Pattern == "missing" {
						l.Error("missing before it could have come back")
					}
					l.wait(4 * time.Second)
					if got := l.stats(caller); got.Pattern != c.pattern || (got.Problem == "") != (c.problem == "") {
						l.Errorf("got %+v, want %s", got, c.pattern)
					}
					l.wantProblem(caller, c.problem)
				})
			})
		}
	}
}

func TestPatternMeasuresTheRoundTrip(t *testing.T) {
	run(t, func(l *lab) {
		l.setTamper(func(d *datagram) { d.delay = 33 * ms })
		c := l.call(tone, echo, pcma, pcmu)
		l.wait(time.Second)
		if got := l.stats(c.caller).RoundTrip; got != 4*33*ms {
			l.Errorf("round trip %v, want 132ms", got)
		}
	})
}

func TestPatternSurvivesWhatTheNodeItselfDoes(t *testing.T) {
	run(t, func(l *lab) {
		c := l.call(tone, echo, pcma)
		h := c.hops[0]
		for _, step := range []func(){
			func() { l.must(l.Signal(c.caller.Handle, bearer.Signal{Type: 1, Duration: 90 * ms})) },
			func() { l.must(l.Signal(h.out.Handle, bearer.Signal{Type: 2, Duration: 90 * ms})) },
			func() { l.connect(h.out, with(pcma, func(s *bearer.Stream) { s.Hold = true }), h.in.Local) },
			func() { l.connect(h.out, pcma, h.in.Local) },
			func() { l.must(l.Connect(c.caller.Handle, &bearer.Stream{Codec: codec.AMRWB})) },
			func() { l.connectHop(h, nb(codec.AMRWB)) },
			func() { l.must(l.Connect(c.called.Handle, &bearer.Stream{Codec: codec.AMRWB})) },
		} {
			l.wait(1500 * ms)
			step()
		}
		l.wait(4 * time.Second)
		if s := l.stats(c.caller); s.Pattern != "intact" || s.Problem != "" {
			l.Errorf("%+v", s)
		}
	})
}

func TestLineSoundsOnlyOnceAnswered(t *testing.T) {
	run(t, func(l *lab) {
		line, p := l.reserve(bearer.Spec{Kind: bearer.Line, Media: silence.Media}), l.unconnectedPeer(bearer.Spec{}, 8)
		l.Join(p.term.Handle, line.Handle, bearer.Backward)
		l.connect(p.term, pcma, p.addr)
		l.must(l.Connect(line.Handle, &pcma))
		l.wait(time.Second)
		if n := len(p.heard()); n != 0 {
			l.Fatalf("%d packets before the answer", n)
		}
		l.join(p.term, line)
		l.wait(ms)
		if got := p.heardOctets(); !bytes.Equal(got, bytes.Repeat([]byte{0xd5}, 160)) {
			l.Errorf("1 ms after the answer: %x, want one packet of A-law silence", got)
		}
	})
}

// The sizes and clocks are those of RFC 3551 §4.5, RFC 4040 and RFC 4867.
func TestLinesSendFramesOfTheRightSizeAndClock(t *testing.T) {
	for _, c := range []struct {
		codec        codec.Codec
		size, units  int
		milliseconds int64
	}{
		{codec.PCMU, 160, 160, 20}, {codec.ClearMode, 160, 160, 20}, {codec.G722, 160, 160, 20},
		{codec.G723, 24, 240, 30}, {codec.G726, 80, 160, 20}, {codec.G728, 40, 160, 20}, {codec.G729, 20, 160, 20},
		{codec.GSMFR, 33, 160, 20}, {codec.GSMEFR, 31, 160, 20}, {codec.AMR, 32, 160, 20}, {codec.AMRWB, 33, 320, 20},
	} {
		run(t, func(l *lab) {
			p := l.peer(plain(c.codec))
			l.join(l.line(tone, c.codec), p.term)
			l.wait(200 * ms)
			packets, wire := p.heard(), l.sentTo(p.addr)
			if packets[0].Marker != (c.codec != codec.ClearMode) { // RFC 4040 §3
				l.Errorf("%v: the first packet is %v", c.codec, packets[0])
			}
			for i := 1; i < 6; i++ {
				now, before := packets[i], packets[i-1]
				if len(now.Payload) != c.size || int(now.Timestamp-before.Timestamp) != c.units || now.SequenceNumber != before.SequenceNumber+1 ||
					now.Marker || wire[i].at.Sub(wire[i-1].at).Milliseconds() != c.milliseconds {
					l.Fatalf("%v: %v after %v", c.codec, now, before)
				}
			}
		})
	}
}
