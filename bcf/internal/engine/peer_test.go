package engine_test

import (
	"net/netip"
	"slices"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// peer is other equipment, played by the test.
type peer struct {
	lab   *lab
	addr  netip.AddrPort
	term  bearer.Termination
	state rtp.Header
}

// peer returns a new termination's far end.
func (l *lab) peer(s bearer.Stream) *peer {
	l.Helper()
	p := l.unconnectedPeer(bearer.Spec{}, s.PayloadType)
	l.connect(p.term, s, p.addr)
	return p
}

func (l *lab) unconnectedPeer(spec bearer.Spec, payloadType uint8) *peer {
	l.peers += 2
	return &peer{
		lab: l, addr: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 9}), 4000+l.peers), term: l.reserve(spec),
		state: rtp.Header{Version: 2, PayloadType: payloadType, SSRC: 0x1000 + uint32(l.peers), SequenceNumber: 65530, Timestamp: 1<<32 - 1000},
	}
}

// relay returns the two far ends of a through-connected call.
func (l *lab) relay(calling, called bearer.Stream) (a, b *peer) {
	l.Helper()
	a, b = l.peer(calling), l.peer(called)
	l.join(a.term, b.term)
	return a, b
}

// next makes the peer's next packet, and advances its clock by some units.
func (p *peer) next(payload []byte, units uint32) *rtp.Packet {
	packet := &rtp.Packet{Header: p.state, Payload: payload}
	p.state.SequenceNumber++
	p.state.Timestamp += units
	return packet
}

func (p *peer) deliver(packets ...*rtp.Packet) {
	p.lab.Helper()
	for _, packet := range packets {
		b, err := packet.Marshal()
		p.lab.must(err)
		p.lab.carry(p.addr, p.term.Local, b)
		synctest.Wait()
	}
}

// speak sends G.711 in real time, in packets of a size.
func (p *peer) speak(codes []byte, size int) {
	p.lab.Helper()
	for chunk := range slices.Chunk(codes, size) {
		p.deliver(p.next(chunk, uint32(len(chunk))))
		p.lab.wait(time.Duration(len(chunk)) * time.Second / 8000)
	}
}

func (p *peer) heard() []rtp.Packet { return p.lab.rtpTo(p.addr) }

func (p *peer) heardOctets() (all []byte) {
	for _, packet := range p.heard() {
		all = append(all, packet.Payload...)
	}
	return all
}

// ramp returns octets that show their position.
func ramp(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(i % 251)
	}
	return b
}
