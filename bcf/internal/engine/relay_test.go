package engine_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// offsets returns each packet's sequence number and timestamp, counted from the first's.
func offsets(packets []rtp.Packet) (all [][2]int) {
	for _, p := range packets {
		all = append(all, [2]int{int(int16(p.SequenceNumber - packets[0].SequenceNumber)), int(int32(p.Timestamp - packets[0].Timestamp))})
	}
	return all
}

func TestMediaPassesOnlyAsJoined(t *testing.T) {
	for flow, want := range map[bearer.Flow][2]int{bearer.Closed: {0, 0}, bearer.Backward: {1, 0}, bearer.Early: {1, 1}, bearer.Both: {1, 1}} {
		run(t, func(l *lab) {
			a, b := l.peer(pcma), l.peer(pcma)
			l.Join(a.term.Handle, b.term.Handle, flow)
			a.speak(ramp(160), 160)
			b.speak(ramp(160), 160)
			if got := [2]int{len(a.heard()), len(b.heard())}; got != want {
				l.Errorf("flow %d: calling and called heard %v, want %v", flow, got, want)
			}
		})
	}
}

func TestLossAndReorderingAreCountedAndStayVisible(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(pcma, pcma)
		var p []*rtp.Packet
		for range 10 { // across the wrap of both counters
			p = append(p, a.next(ramp(160), 160))
		}
		a.deliver(p[0], p[1], p[3], p[2], p[2], p[4], p[7], p[8], p[9])
		want := [][2]int{{0, 0}, {1, 160}, {3, 480}, {2, 320}, {4, 640}, {7, 1120}, {8, 1280}, {9, 1440}}
		if got := offsets(b.heard()); !slices.Equal(got, want) {
			l.Errorf("relayed %v, want %v", got, want)
		}
		if s := l.stats(a.term); s.PacketsReceived != 8 || s.Lost != 2 || s.Reordered != 1 {
			l.Errorf("%+v", s)
		}
	})
}

func TestThePeerSeesOneSourceWhateverFeedsIt(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(pcma, pcma)
		a.speak(ramp(320), 160)
		a.state.SSRC, a.state.Timestamp, a.state.SequenceNumber = 7, 555, 100
		a.speak(ramp(320), 160)
		a.state.Timestamp -= 80000
		a.speak(ramp(160), 160)

		l.release(a.term) // a repeat attempt, 100 ms later
		l.wait(100 * ms)
		again := l.peer(pcmu)
		l.join(again.term, b.term)
		again.speak(ramp(160), 160)

		heard := b.heard()
		if got, want := offsets(heard), [][2]int{{0, 0}, {1, 160}, {2, 320}, {3, 480}, {4, 640}, {5, 1600}}; !slices.Equal(got, want) {
			l.Errorf("got %v, want %v", got, want)
		}
		if last := heard[len(heard)-1]; last.SSRC != heard[0].SSRC || !last.Marker {
			l.Errorf("last packet: %v", last)
		}
	})
}

func TestCodecChangeKeepsTheSourceUnlessTheClockChanges(t *testing.T) {
	run(t, func(l *lab) {
		p, line := l.peer(pcma), l.line(tone, codec.PCMA)
		l.join(line, p.term)
		for _, s := range []bearer.Stream{plain(codec.G729), plain(codec.AMRWB)} {
			l.wait(50 * ms)
			l.connect(p.term, s, p.addr)
			l.must(l.Connect(line.Handle, &s))
		}
		l.wait(50 * ms)
		heard := p.heard()
		for i, now := range heard[1:] {
			before, units := heard[i], uint32(160)
			if len(now.Payload) == 33 {
				units = 320
			}
			newClock := len(now.Payload) == 33 && len(before.Payload) != 33
			if now.SequenceNumber != before.SequenceNumber+1 || newClock != (now.SSRC != before.SSRC) || !newClock && now.Timestamp-before.Timestamp != units {
				l.Errorf("%v after %v", now, before)
			}
		}
		if len(heard) != 8 {
			l.Errorf("%d packets in 150 ms", len(heard))
		}
	})
}

func TestRepackingFillsALossWithSilence(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(with(pcma, ptime(10)), pcma)
		sent := ramp(800)
		for i, chunk := range slices.Collect(slices.Chunk(sent, 80)) {
			if packet := a.next(chunk, 80); !slices.Contains([]int{1, 4, 5}, i) {
				a.deliver(packet)
			}
		}
		want := slices.Concat(sent[:80], bytes.Repeat([]byte{0xd5}, 80), sent[160:320], sent[480:])
		if !bytes.Equal(b.heardOctets(), want) {
			l.Errorf("got %x", b.heardOctets())
		}
		if got, want := offsets(b.heard()), [][2]int{{0, 0}, {1, 160}, {3, 480}, {4, 640}}; !slices.Equal(got, want) {
			l.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestLongFramesAreSpreadOverTheirLength(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(pcma, with(pcma, ptime(5)))
		start := time.Now()
		a.speak(ramp(160), 160)
		a.next(nil, 160) // lost
		a.deliver(a.next(ramp(160), 160))
		l.wait(7 * ms)
		a.speak(ramp(160), 160) // early
		var times []int64
		for _, d := range l.sentTo(b.addr) {
			times = append(times, d.at.Sub(start).Milliseconds())
		}
		if want := []int64{0, 5, 10, 15, 20, 25, 27, 27, 27, 32, 37, 42}; !slices.Equal(times, want) {
			l.Errorf("sent at %v ms, want %v", times, want)
		}
		if got := offsets(b.heard()); got[4] != [2]int{8, 320} || got[11] != [2]int{15, 600} || !bytes.Equal(b.heardOctets(), bytes.Repeat(ramp(160), 3)) {
			l.Errorf("numbered %v", got)
		}
	})
}

func TestPaddingAndExtensionsAreTakenOff(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(pcma, pcma)
		p := a.next(ramp(160), 160)
		p.CSRC, p.Padding, p.Header.PaddingSize = []uint32{1, 2}, true, 4
		l.must(p.SetExtension(1, []byte{9}))
		a.deliver(p)
		if got := l.sentTo(b.addr); len(got) != 1 || !bytes.Equal(got[0].data[12:], ramp(160)) {
			l.Errorf("got %+v", got)
		}
	})
}

func TestAMRPacketsAreSplitAndRepeatedFramesSentOnce(t *testing.T) {
	run(t, func(l *lab) {
		aligned := with(plain(codec.AMR), octetAligned)
		a, b := l.relay(aligned, aligned)
		frame := func(n byte) []byte { return bytes.Repeat([]byte{n}, 12) } // 4.75 kbit/s
		two := func(m, n byte) []byte { return slices.Concat([]byte{0x20, 0x84, 0x04}, frame(m), frame(n)) }
		a.deliver(a.next(two(2, 4), 160), a.next(two(4, 6), 160))
		var want []byte
		for _, n := range []byte{2, 4, 6} {
			want = slices.Concat(want, []byte{0x20, 0x04}, frame(n))
		}
		if got := offsets(b.heard()); !bytes.Equal(b.heardOctets(), want) || !slices.Equal(got, [][2]int{{0, 0}, {1, 160}, {2, 320}}) {
			l.Errorf("got %x at %v", b.heardOctets(), got)
		}
	})
}

func TestThePeerMaySendAnyAgreedFormat(t *testing.T) {
	run(t, func(l *lab) {
		s := bearer.Stream{Codec: codec.PCMA, PayloadType: 8, WatchMedia: true}
		s.Receives[0], s.Receives[1] = bearer.Payload{Type: 0, Codec: codec.PCMU}, bearer.Payload{Type: 18, Codec: codec.G729}
		in, out := l.peer(s), l.peer(bearer.Stream{Codec: codec.PCMA, PayloadType: 8})
		l.join(in.term, out.term)
		send := func(payloadType uint8, payload []byte) {
			packet := in.next(payload, 160)
			packet.PayloadType = payloadType
			in.deliver(packet)
			l.wait(20 * ms)
		}
		send(0, bytes.Repeat([]byte{0xff}, 160)) // silence in µ-law, which is d5 in A-law (G.711 table 3)
		if got := out.heard(); len(got) != 1 || got[0].Payload[0] != 0xd5 {
			l.Errorf("relayed %v", got)
		}
		for range 5 {
			send(18, make([]byte, 20))
		}
		l.wait(time.Second)
		got := l.reported()
		if len(got) != 3 || got[0].Kind != bearer.Flowing || got[1].Codec != codec.G729 || got[2].Kind != bearer.Stopped {
			l.Errorf("reported %+v", got)
		}
	})
}

func TestOneKeyIsOneDigitWhateverItsTimestampsAndClock(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(bearer.Stream{Codec: codec.AMRWB, PayloadType: 97, EventType: 101, EventClockRate: 8000, DetectDigits: true})
		for _, event := range [][]byte{{5, 10, 1, 144}, {5, 0x8a, 3, 32}, {5, 0x8a, 3, 32}, {5, 0x8a, 3, 32}} { // 400 and 800 units
			packet := p.next(event, 320)
			packet.PayloadType = 101
			p.deliver(packet)
			l.wait(20 * ms)
		}
		l.wait(time.Second)
		l.wantDigits(0, digit(5, 100*ms))
	})
}
