package engine_test

import (
	"testing"
	"time"

	"github.com/pion/rtcp"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

func TestReportsCarryLossJitterAndRoundTrip(t *testing.T) {
	run(t, func(l *lab) {
		c := l.call(silence, silence, pcma)
		h, n := c.hops[0], 0
		l.setTamper(func(d *datagram) {
			d.delay = 15 * ms
			if d.to == h.in.Local { // every other packet is 4 ms slower, and three are lost
				n++
				d.delay += time.Duration(n%2) * 4 * ms
				d.drop = n == 20 || n == 30 || n == 40
			}
		})
		l.wait(time.Second)
		if got := l.stats(h.out).RoundTrip; (got - 30*ms).Abs() > ms/10 {
			l.Errorf("round trip after a second: %v, want 30ms", got)
		}
		l.wait(9 * time.Second)
		out, in := l.stats(h.out), l.stats(h.in)
		if in.Lost != 3 || out.PeerLost != 3 || out.Lost+in.PeerLost != 0 {
			l.Errorf("loss: %+v and %+v", out, in)
		}
		if (in.Jitter-4*ms).Abs() > ms/10 || (out.PeerJitter-4*ms).Abs() > ms/4 || out.Jitter > ms/10 {
			l.Errorf("jitter: %+v and %+v", out, in)
		}
	})
}

// RFC 3550 §6.4.1 and A.1: loss and the last sender report belong to one source.
func TestReportsOnANewSourceOweNothingToTheOld(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(pcma)
		p.speak(ramp(160), 160)
		sr, err := rtcp.SenderReport{SSRC: p.state.SSRC, NTPTime: 1 << 40}.Marshal()
		l.must(err)
		l.carry(above(p.addr), above(p.term.Local), sr)
		p.speak(ramp(160*1000), 160)
		l.wait(8 * time.Second)
		earlier := len(l.sentTo(above(p.addr)))

		p.state.SSRC++
		first, _, _, fourth := p.next(ramp(160), 160), p.next(nil, 160), p.next(nil, 160), p.next(ramp(160), 160)
		p.deliver(first, fourth)
		l.wait(8 * time.Second)
		packets, err := rtcp.Unmarshal(l.sentTo(above(p.addr))[earlier].data)
		l.must(err)
		if got := packets[0].(*rtcp.ReceiverReport).Reports[0]; got.SSRC != p.state.SSRC || got.FractionLost != 128 || got.LastSenderReport != 0 {
			l.Errorf("got %+v", got)
		}
	})
}

// RFC 3550 §6.4: a sender report is due for data since the last report or the one before.
func TestASenderStaysOneForTwoReports(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(pcma, pcma)
		a.speak(ramp(160), 160)
		l.wait(20 * time.Second)
		for i, want := range []rtcp.PacketType{rtcp.TypeSenderReport, rtcp.TypeSenderReport, rtcp.TypeReceiverReport} {
			if got := rtcp.PacketType(l.sentTo(above(b.addr))[i].data[1]); got != want {
				l.Errorf("report %d is a %v, want a %v", i, got, want)
			}
		}
	})
}

func TestReleaseSaysGoodbye(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(pcma)
		l.join(l.line(tone, codec.PCMA), p.term)
		l.wait(ms) // for the first frame
		l.wait(990 * ms)
		l.release(p.term)
		reports := l.sentTo(above(p.addr))
		packets, err := rtcp.Unmarshal(reports[len(reports)-1].data)
		l.must(err)
		l.must(rtcp.CompoundPacket(packets).Validate())
		sr := packets[0].(*rtcp.SenderReport)
		if first := p.heard()[0]; sr.SSRC != first.SSRC || sr.PacketCount != 50 || sr.OctetCount != 8000 || sr.RTPTime-first.Timestamp != 990*8 {
			l.Errorf("%v", sr)
		}
		if _, ok := packets[len(packets)-1].(*rtcp.Goodbye); !ok {
			l.Errorf("the last report ends in %T", packets[len(packets)-1])
		}
	})
}

func TestMissingAudioIsExplained(t *testing.T) {
	for _, c := range []struct {
		near, far bearer.Stream
		want      string
	}{
		{pcma, pcmu, "payload type 0, but 8 was agreed"},
		{plain(codec.AMR), with(plain(codec.AMR), octetAligned), "octet-align"},
		{plain(codec.AMR), plain(codec.G729), "not AMR"},
		{nb(codec.PCMA), with(pcma, func(s *bearer.Stream) { s.PayloadType = 96 }), "plain RTP"},
		{nb(codec.AMR), with(nb(codec.PCMA), initiator), "320 bits are not AMR"},
		{nb(codec.AMR), nb(codec.AMR), "no Nb initialisation has come"},
	} {
		run(t, func(l *lab) {
			near, far := l.reserve(bearer.Spec{}), l.reserve(bearer.Spec{})
			l.connect(near, c.near, far.Local)
			l.connect(far, c.far, near.Local)
			l.join(near, l.line(echo, c.near.Codec))
			l.join(l.line(tone, c.far.Codec), far)
			l.wait(time.Second)
			l.wantProblem(near, "no audio", c.want)
		})
	}
}

func TestOneWayAudioIsNamed(t *testing.T) {
	run(t, func(l *lab) {
		c := l.call(silence, silence, pcma)
		h := c.hops[0]
		l.wait(time.Second)
		l.wantProblem(h.out)
		l.setTamper(func(d *datagram) { d.drop = d.to == h.in.Local })
		l.wait(25 * time.Second)
		l.wantProblem(h.in, "one-way audio", "no speech has come from "+h.out.Local.String()+" for 25s")
		l.wantProblem(h.out, "one-way audio", "receives none of our packets")

		l.release(c.called) // the other side's figures are asked for later
		l.Join(c.caller.Handle, h.out.Handle, bearer.Closed)
		l.wait(time.Minute)
		l.wantProblem(h.in, "one-way audio", "for 25s")
		l.wantProblem(h.out, "one-way audio")
	})
}

func TestCodecsThatCannotBeJoinedPassNothing(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(pcma, plain(codec.G729))
		a.speak(ramp(8000), 160)
		if s := l.stats(a.term); len(b.heard()) > 0 || s.Discarded != 50 {
			l.Errorf("%d packets passed; %+v", len(b.heard()), s)
		}
		l.wantProblem(a.term, "PCMA cannot be joined to G729")
	})
}

func TestInactivityEndsOnlyAnAnsweredCall(t *testing.T) {
	simulate(t, provision.Media{Inactivity: 10 * time.Second}, func(l *lab) {
		p, line := l.peer(pcma), l.line(echo, codec.PCMA)
		l.Join(p.term.Handle, line.Handle, bearer.Backward)
		l.wait(time.Minute)
		l.Join(p.term.Handle, line.Handle, bearer.Early)
		l.wait(time.Minute)
		if problem := l.stats(p.term).Problem; problem != "" {
			l.Errorf("before the answer: %s", problem)
		}
		l.join(p.term, line)
		l.connect(p.term, with(pcma, func(s *bearer.Stream) { s.Hold = true }), p.addr)
		l.wait(time.Minute)
		l.connect(p.term, pcma, p.addr)
		l.wait(9 * time.Second)
		p.speak(ramp(160), 160)
		l.wait(9 * time.Second)
		if got := l.reported(); len(got) != 0 {
			l.Fatalf("too early: %+v", got)
		}
		l.wait(time.Minute)
		if got := l.reported(); len(got) != 1 || got[0].Kind != bearer.Failed || got[0].Cause != isup.CauseTimerExpiry || got[0].Handle != p.term.Handle {
			l.Errorf("%+v", got)
		}
	})
}

func TestContinuityCheckNeedsNoPartner(t *testing.T) {
	run(t, func(l *lab) {
		near, far := l.reserve(bearer.Spec{}), l.reserve(bearer.Spec{})
		l.connect(near, with(pcma, func(s *bearer.Stream) { s.Check = true }), far.Local)
		l.connect(far, pcma, near.Local)
		l.join(l.line(tone, codec.PCMA), far)
		l.wait(time.Second)
		if got := l.reported(); len(got) != 0 {
			l.Fatalf("another tone passed the check: %+v", got)
		}
		l.release(far)
		far = l.reserve(bearer.Spec{Local: far.Local})
		l.connect(far, with(pcma, func(s *bearer.Stream) { s.Loop = true }), near.Local)
		l.wait(time.Second)
		if got := l.reported(); len(got) != 1 || got[0] != (bearer.Event{Kind: bearer.Up, Call: 1, Handle: near.Handle}) {
			l.Errorf("%+v", got)
		}
		l.connect(near, pcma, far.Local)
		before := l.stats(near).PacketsSent
		l.wait(time.Second)
		if l.stats(near).PacketsSent != before {
			l.Error("the tone goes on after the check")
		}
	})
}

func TestReleaseDuringACodecChangeIsNoProblem(t *testing.T) {
	run(t, func(l *lab) {
		c := l.call(tone, echo, plain(codec.AMRWB))
		h := c.hops[0]
		l.wait(time.Second)
		l.connect(h.out, plain(codec.AMR), h.in.Local)
		l.wait(50 * ms)
		l.wantProblem(h.out)
		l.release(h.out)
		l.wantProblem(c.caller)
	})
}
