package engine_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

// event returns the packets of a telephone event: a report for each duration, the last sent three times.
func (p *peer) event(code byte, durations ...uint16) (packets []*rtp.Packet) {
	last := durations[len(durations)-1]
	for i, d := range append(durations, last, last) {
		packet := p.next(binary.BigEndian.AppendUint16([]byte{code, 10}, d), 0)
		packet.PayloadType, packet.Marker = 101, i == 0
		if d == last {
			packet.Payload[1] |= 0x80
		}
		packets = append(packets, packet)
	}
	p.state.Timestamp += uint32(last) + 800
	return packets
}

func (l *lab) wantDigits(tolerance time.Duration, want ...bearer.Signal) {
	l.Helper()
	got := slices.DeleteFunc(l.reported(), func(e bearer.Event) bool { return e.Kind == bearer.Up })
	if !slices.EqualFunc(got, want, func(e bearer.Event, s bearer.Signal) bool {
		return e.Kind == bearer.Digit && e.Signal.Type == s.Type && (e.Signal.Duration-s.Duration).Abs() <= tolerance
	}) {
		l.Errorf("got %+v, want %+v", got, want)
	}
}

func digit(code batase.SignalType, length time.Duration) bearer.Signal {
	return bearer.Signal{Type: code, Duration: length}
}

func dtmf(code batase.SignalType, milliseconds int) []byte {
	codes := make([]byte, 8*milliseconds)
	sound.ToneOf(code).Render(codes, sound.ALaw, 0)
	return codes
}

func quiet(milliseconds int) []byte { return bytes.Repeat([]byte{0xd5}, 8*milliseconds) }

func TestEventsAreSentAsRFC4733Says(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(with(pcma, events))
		l.join(l.line(silence, codec.PCMA), p.term)
		l.wait(30 * ms)
		l.must(l.Signal(p.term.Handle, digit(11, 70*ms)))
		l.wait(200 * ms)
		var got []string
		heard := p.heard()
		for i, at := range offsets(heard)[:9] {
			got = append(got, fmt.Sprintf("%v %d %v %x", at, heard[i].PayloadType, heard[i].Marker, heard[i].Payload[:4]))
		}
		want := []string{
			"[0 0] 8 true d5d5d5d5", "[1 160] 8 false d5d5d5d5",
			"[2 320] 101 true 0b0a00a0", "[3 320] 101 false 0b0a0140", "[4 320] 101 false 0b0a01e0",
			"[5 320] 101 false 0b8a0230", "[6 320] 101 false 0b8a0230", "[7 320] 101 false 0b8a0230",
			"[8 1440] 8 true d5d5d5d5",
		}
		if !slices.Equal(got, want) {
			l.Errorf("got  %q\nwant %q", got, want)
		}
	})
}

// RFC 4733 §2.5.1.1.
func TestOnlyTheEventsThatThePeerListsAreSent(t *testing.T) {
	noLetters := func(s *bearer.Stream) { s.EventType, s.UnlistedEvents = 101, 0xf000 }
	for code, wantEvents := range map[batase.SignalType]bool{11: true, 12: false} {
		run(t, func(l *lab) {
			p, compressed := l.peer(with(pcma, noLetters)), l.peer(with(plain(codec.AMR), noLetters))
			l.must(l.Signal(p.term.Handle, digit(code, 70*ms)))
			l.wait(200 * ms)
			heard := p.heard()
			if len(heard) == 0 || slices.ContainsFunc(heard, func(p rtp.Packet) bool { return p.PayloadType == 101 }) != wantEvents {
				l.Errorf("digit %d came as %v", code, heard)
			}
			if err := l.Signal(compressed.term.Handle, digit(code, 70*ms)); (err == nil) != wantEvents {
				l.Errorf("digit %d in AMR: %v", code, err)
			}
		})
	}
}

// Digits go in at one end, over any mix of events and tones, and come out at the other.
func TestEachDigitArrivesOnceWithItsDuration(t *testing.T) {
	amrEvents := with(plain(codec.AMRWB), events)
	for name, path := range map[string][]bearer.Stream{
		"events":           {with(pcma, events)},
		"events at 16 kHz": {amrEvents, amrEvents},
		"tones":            {pcmu},
		"tones on Nb":      {nb(codec.PCMA), with(pcmu, ptime(30))},
		"events to tones":  {with(pcma, events), pcmu},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(l *lab) {
				c := l.call(silence, silence, path...)
				first, last := c.hops[0], c.hops[len(path)-1]
				l.connect(last.in, with(path[len(path)-1], detecting), last.out.Local)
				l.wait(110 * ms)
				want := []bearer.Signal{digit(5, 40*ms), digit(5, 40*ms), digit(0, 9*time.Second)}
				for code := range batase.SignalType(16) {
					want = append(want, digit(code, time.Duration(50+13*code)*ms))
				}
				for _, s := range want {
					l.must(l.Signal(first.out.Handle, s))
				}
				l.wait(15 * time.Second)
				l.wantDigits(5*ms, want...)
			})
		})
	}
}

func TestStartedDigitsKeepTheTimeThatTheyWereHeld(t *testing.T) {
	run(t, func(l *lab) {
		h := l.call(silence, silence, with(with(pcma, events), detecting)).hops[0]
		l.must(l.Signal(h.out.Handle, digit(1, 500*ms)))
		for _, held := range []time.Duration{150 * ms, 0} {
			l.must(l.Signal(h.out.Handle, digit(2, 0)))
			l.wait(held)
			l.must(l.Signal(h.out.Handle, bearer.Signal{Stop: true}))
		}
		l.must(l.Signal(h.out.Handle, digit(3, 0)))
		l.wait(70 * time.Second)
		l.wantDigits(0, digit(1, 500*ms), digit(2, 150*ms), digit(2, 70*ms), digit(3, time.Minute))
	})
}

// report returns a packet with the events that start so many units after the peer's clock.
func (p *peer) report(start uint32, reports ...uint32) *rtp.Packet {
	packet := p.next(nil, 0)
	packet.PayloadType, packet.Timestamp = 101, packet.Timestamp+start
	for _, r := range reports {
		packet.Payload = binary.BigEndian.AppendUint32(packet.Payload, r)
	}
	return packet
}

func TestEventsAreReadAsRFC4733Says(t *testing.T) {
	type packet struct {
		start   uint32
		reports []uint32
	}
	at := func(start uint32, reports ...uint32) packet { return packet{start, reports} }
	for name, c := range map[string]struct {
		packets []packet
		want    []bearer.Signal
	}{
		"a final report is repeated after the next digit has begun, RFC 4733 §2.5.1.4": {
			[]packet{at(0, 0x018a0190), at(0, 0x018a0190), at(720, 0x020a0190), at(0, 0x018a0190), at(720, 0x028a0320)},
			[]bearer.Signal{digit(1, 50*ms), digit(2, 100*ms)},
		},
		"so is a segment's": {
			[]packet{at(0, 0x010affff), at(0xffff, 0x010a0001), at(0, 0x010affff), at(0xffff, 0x018a1941)},
			[]bearer.Signal{digit(1, 9*time.Second)},
		},
		"two events share a packet, RFC 4733 §2.5.2.4": {
			[]packet{at(0, 0x018a0190, 0x020a0190), at(0, 0x018a0190, 0x028a0320), at(0, 0x018a0190, 0x028a0320)},
			[]bearer.Signal{digit(1, 50*ms), digit(2, 100*ms)},
		},
		"no duration, RFC 4733 §2.3.5": {[]packet{at(0, 0x018a0000)}, nil},
		"the sender's clock jumps back": {
			[]packet{at(8000, 0x018a0190), at(0, 0x020a0190), at(0, 0x028a0320)},
			[]bearer.Signal{digit(1, 50*ms), digit(2, 100*ms)},
		},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(l *lab) {
				p := l.peer(with(with(pcma, events), detecting))
				for _, packet := range c.packets {
					p.deliver(p.report(packet.start, packet.reports...))
					l.wait(50 * ms)
				}
				l.wait(time.Second)
				l.wantDigits(0, c.want...)
			})
		})
	}
}

func TestEventsCountOnceWhateverHappensToTheirPackets(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(with(with(pcma, events), detecting), with(pcma, events))
		one, two, three, four := a.event(1, 400, 800), a.event(1, 400, 960), a.event(3, 400, 800, 1200), a.event(4, 400, 560, 800)
		a.deliver(one[0], one[1], one[1], two[3], one[2], two[0], one[3]) // repeated and out of order
		a.deliver(three[0], three[1], four[0], three[2], four[1])         // without their ends
		a.deliver(a.event(16, 400)...)                                    // not a digit
		l.wait(time.Second)
		a.deliver(four[2])
		l.wait(time.Second)
		l.wantDigits(0, digit(1, 100*ms), digit(1, 120*ms), digit(3, 100*ms), digit(4, 70*ms))
		if len(b.heard()) > 0 {
			l.Error("events that were reported were passed on too")
		}
	})
}

func TestDetectedTonesAreTakenOutOfTheMedia(t *testing.T) {
	for _, size := range []int{40, 160, 240} {
		for lead := 100; lead < 113; lead += 2 {
			run(t, func(l *lab) {
				a := l.peer(with(pcma, detecting))
				h := hop{l.reserve(bearer.Spec{}), l.reserve(bearer.Spec{})}
				l.connectHop(h, with(pcma, detecting))
				l.join(a.term, h.out)
				a.speak(slices.Concat(quiet(lead), dtmf(9, 100), quiet(50), dtmf(9, 60)), size)
				l.wait(time.Second) // the packets stop with the tone
				l.wantDigits(13*ms, digit(9, 100*ms), digit(9, 60*ms))
			})
		}
	}
}

func TestADigitSentAsEventAndToneCountsOnce(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(with(with(pcma, events), detecting))
		p.speak(dtmf(7, 60), 160)
		p.deliver(p.event(7, 400, 800)...)
		p.speak(quiet(600), 160)
		l.wantDigits(0, digit(7, 100*ms))
	})
}

func TestEchoLineReturnsEvents(t *testing.T) {
	run(t, func(l *lab) {
		s := with(plain(codec.G729), events)
		h := l.call(silence, echo, s).hops[0]
		l.connect(h.out, with(s, detecting), h.in.Local)
		l.must(l.Signal(h.out.Handle, digit(8, 130*ms)))
		l.wait(time.Second)
		l.wantDigits(0, digit(8, 130*ms))
	})
}

func TestRingingToneHasItsCadenceAndStops(t *testing.T) {
	for _, fromLine := range []bool{true, false} {
		run(t, func(l *lab) {
			p, line := l.peer(pcma), l.line(echo, codec.PCMU)
			l.Join(p.term.Handle, line.Handle, bearer.Backward)
			player := p.term.Handle
			if fromLine {
				player = line.Handle
			}
			l.must(l.Signal(player, bearer.Signal{Type: batase.RingingTone}))
			l.wait(5490 * ms)
			l.must(l.Signal(player, bearer.Signal{Stop: true}))
			l.wait(time.Second)
			heard := p.heard()
			for i, packet := range heard {
				loud := slices.ContainsFunc(packet.Payload, func(code byte) bool { return sound.ALaw.Decode(code) > 5000 })
				if want := i < 50 || i >= 250; loud != want || len(heard) != 275 {
					l.Fatalf("packet %d of %d: loud is %v", i, len(heard), loud)
				}
			}
		})
	}
}

func TestSignalsThatCannotBePlayedAreRefused(t *testing.T) {
	run(t, func(l *lab) {
		g728, g711 := l.peer(with(plain(codec.G728), events)).term.Handle, l.peer(pcma).term.Handle
		l.wantRefusal(l.Signal(g728, bearer.Signal{Type: batase.BusyTone}), isup.CauseServiceNotImplemented, "not encoded")
		l.wantRefusal(l.Signal(l.peer(nb(codec.AMR)).term.Handle, digit(1, 0)), isup.CauseServiceNotImplemented, "RFC 4733")
		l.wantRefusal(l.Signal(l.line(tone, codec.G728).Handle, digit(1, 0)), isup.CauseServiceNotImplemented, "not encoded")
		l.wantRefusal(l.Signal(l.reserve(bearer.Spec{}).Handle, digit(1, 0)), isup.CauseServiceNotAvailable, "connected")
		l.wantRefusal(l.Signal(g711, digit(0x30, 0)), isup.CauseServiceNotImplemented, "48")
		for range 64 {
			l.must(l.Signal(g728, digit(1, time.Second)))
		}
		l.wantRefusal(l.Signal(g728, digit(1, time.Second)), isup.CauseResourceUnavailable, "waiting")
	})
}
