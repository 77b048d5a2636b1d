package engine_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

func above(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr(), a.Port()+1) }

// from returns the same peer at another address.
func (p *peer) from(address string) *peer {
	moved := *p
	moved.addr = netip.MustParseAddrPort(address)
	return &moved
}

func allowing(network string) provision.Media {
	return provision.Media{Allow: []provision.MediaNetwork{provision.MediaNetwork(netip.MustParsePrefix(network))}}
}

func TestStrangersAreDroppedAndNamed(t *testing.T) {
	run(t, func(l *lab) {
		a, b := l.relay(pcma, pcma)
		a.from("127.0.0.10:4002").speak(ramp(4000), 160)
		a.from("127.0.0.9:5000").speak(ramp(4000), 160)
		if s := l.stats(a.term); len(b.heard()) > 0 || s.Strangers != 50 || s.PacketsReceived != 0 {
			l.Errorf("%d packets passed; %+v", len(b.heard()), s)
		}
		l.wantProblem(a.term, "127.0.0.9:5000", "latching")
	})
}

func TestLatchingFollowsOneAllowedSource(t *testing.T) {
	simulate(t, allowing("127.0.0.0/24"), func(l *lab) {
		p := l.unconnectedPeer(bearer.Spec{Latching: true}, 8)
		l.connect(p.term, pcma, p.addr)
		l.join(p.term, l.line(echo, codec.PCMA))
		outside, first, second := p.from("127.0.1.1:6000"), p.from("127.0.0.20:6000"), p.from("127.0.0.21:6000")
		second.state.SSRC++
		for _, speaker := range []*peer{outside, first, second, first} {
			speaker.speak(ramp(160), 160)
		}
		l.wait(3 * time.Second)
		second.speak(ramp(160), 160)
		if got := [4]int{len(p.heard()), len(outside.heard()), len(first.heard()), len(second.heard())}; got != [4]int{0, 0, 2, 1} {
			l.Errorf("the signalled, outside, first and second address heard %v", got)
		}
	})
}

func TestUnfitDestinationsAreRefused(t *testing.T) {
	simulate(t, allowing("127.0.0.0/24"), func(l *lab) {
		p := l.peer(pcma)
		l.join(l.line(tone, codec.PCMA), p.term)
		for address, why := range map[string]string{
			"127.0.1.1:4000": "media.allow", "[::ffff:127.0.1.1]:4000": "media.allow", "224.0.0.1:4000": "unicast",
			"255.255.255.255:4000": "unicast", "[::1]:4000": "IP version", p.term.Local.String(): "own",
		} {
			s := with(pcma, func(s *bearer.Stream) { s.Remote = netip.MustParseAddrPort(address) })
			l.wantRefusal(l.Connect(p.term.Handle, &s), isup.CauseResourceUnavailable, why)
		}
		l.wait(90 * ms)
		l.connect(p.term, pcma, netip.MustParseAddrPort("0.0.0.0:4000"))
		l.wait(time.Second)
		if sent := l.stats(p.term).PacketsSent; len(p.heard()) != 5 || sent != 5 {
			l.Errorf("%d packets sent, %d to the first address; want 5 until the hold", sent, len(p.heard()))
		}
	})
}

func TestAReleasedPortRefusesTheRestOfItsStream(t *testing.T) {
	simulate(t, provision.Media{Ports: provision.PortRange{First: 5000, Last: 5001}}, func(l *lab) {
		p := l.peer(pcma)
		p.speak(ramp(480), 160)
		l.release(p.term)
		p.term = l.reserve(bearer.Spec{Latching: true})
		line := l.line(echo, codec.PCMA)
		l.connect(p.term, pcma, p.addr)
		l.join(p.term, line)
		p.speak(ramp(480), 160)
		if got := l.stats(line).PacketsReceived; got != 0 {
			l.Errorf("%d packets of the last call were heard", got)
		}
		p.state.SequenceNumber += 20000 // the next call, from a peer with a fixed SSRC
		p.speak(ramp(480), 160)
		if got := l.stats(line).PacketsReceived; got != 3 {
			l.Errorf("%d packets of the new call were heard, want 3", got)
		}
	})
}

func TestPortsAreSkippedExhaustedAndReusedInTurn(t *testing.T) {
	simulate(t, provision.Media{Ports: provision.PortRange{First: 4999, Last: 5008}}, func(l *lab) {
		held, err := l.listen(netip.MustParseAddrPort("127.0.0.1:5003"))
		l.must(err)
		first, second, third := l.reserve(bearer.Spec{}), l.reserve(bearer.Spec{}), l.reserve(bearer.Spec{})
		if sum := first.Local.Port() + second.Local.Port() + third.Local.Port(); sum != 5000+5004+5006 {
			l.Errorf("got %v, %v and %v", first, second, third)
		}
		_, err = l.Reserve(&bearer.Spec{})
		l.wantRefusal(err, isup.CauseResourceUnavailable, "other programs")
		l.must(held.Close())
		l.wait(time.Second)
		l.reserve(bearer.Spec{})
		_, err = l.Reserve(&bearer.Spec{})
		l.wantRefusal(err, isup.CauseResourceUnavailable, "media.ports 4999-5008")
		_, err = l.Reserve(&bearer.Spec{Local: first.Local})
		l.wantRefusal(err, isup.CauseResourceUnavailable, first.Local.String())

		l.release(second)
		l.release(first)
		if next := l.reserve(bearer.Spec{}); (next.Local != second.Local && next.Local != first.Local) || l.PortsInUse() != 3 {
			l.Errorf("got %v with %d in use, want a port that was released", next.Local, l.PortsInUse())
		}
	})
}

func FuzzPeer(f *testing.F) {
	streams := []bearer.Stream{
		with(with(pcma, events), detecting), with(pcmu, events), nb(codec.PCMA), with(nb(codec.PCMA), ptime(20)),
		plain(codec.AMR), with(plain(codec.AMR), octetAligned), nb(codec.AMR), with(nb(codec.AMR), initiator), plain(codec.G729), nb(codec.G729),
	}
	header := func(payloadType, seq byte) []byte {
		return []byte{0x80, payloadType, 0, seq, 0, 0, seq, 0, 0, 0, 0, 1}
	}
	f.Add(uint8(0), uint8(2), append(header(8, 1), ramp(160)...), append(header(101, 2), 1, 0x8a, 3, 0))
	f.Add(uint8(6), uint8(4), append(header(96, 1), amrInitialisation(1)...), append(header(96, 2), nbData(7, make([]byte, 31))...))
	f.Add(uint8(4), uint8(7), append(header(97, 1), 0xf4, 0x40, 0, 0, 0, 0, 0), []byte{0x80, 201, 0, 1, 0, 0, 0, 1})
	f.Fuzz(func(t *testing.T, near, far uint8, first, second []byte) {
		run(t, func(l *lab) {
			s := streams[int(near)%len(streams)]
			a, _ := l.relay(s, streams[int(far)%len(streams)])
			b := l.peer(s)
			l.join(b.term, l.line(tone, s.Codec))
			for _, packet := range [][]byte{first, second, first} {
				for _, p := range []*peer{a, b} {
					l.carry(p.addr, p.term.Local, packet)
					l.carry(above(p.addr), above(p.term.Local), packet)
				}
				l.wait(30 * ms)
			}
			if s := l.stats(a.term); s.PacketsReceived > 3 || s.Lost > 2*3000 {
				l.Errorf("from three packets: %+v", s)
			}
		})
	})
}
