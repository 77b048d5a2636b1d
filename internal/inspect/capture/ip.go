package capture

import (
	"net/netip"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// IP protocol numbers.
const (
	protoHopByHop    = 0
	protoIPv4        = 4
	protoTCP         = 6
	protoUDP         = 17
	protoIPv6        = 41
	protoRouting     = 43
	protoFragment    = 44
	protoGRE         = 47
	protoESP         = 50
	protoDestination = 60
	protoSCTP        = 132
)

const (
	ipv4HeaderSize = 20
	ipv6HeaderSize = 40
	udpHeaderSize  = 8
	maxDatagram    = 1<<16 - 1
	maxTunnels     = 4
	maxIPFragments = 256

	portSCTPOverUDP = 9899
	portVXLAN       = 4789
)

func (d *dissector) ip(b []byte) {
	d.depth++
	switch {
	case d.depth > maxTunnels+1:
		d.skip("packets in too many tunnels")
	case len(b) >= ipv4HeaderSize && b[0]>>4 == 4:
		d.ipv4(b)
	case len(b) >= ipv6HeaderSize && b[0]>>4 == 6:
		d.ipv6(b)
	default:
		d.skip("packets that are not IP")
	}
}

func (d *dissector) setAddresses(source, destination []byte) {
	from, _ := netip.AddrFromSlice(source)
	to, _ := netip.AddrFromSlice(destination)
	d.at.Source, d.at.Destination = netip.AddrPortFrom(from, 0), netip.AddrPortFrom(to, 0)
}

// setPorts reads the first four octets of UDP, TCP or SCTP.
func (d *dissector) setPorts(b []byte) {
	d.at.Source = netip.AddrPortFrom(d.at.Source.Addr(), be.Uint16(b))
	d.at.Destination = netip.AddrPortFrom(d.at.Destination.Addr(), be.Uint16(b[2:]))
}

func (d *dissector) hasPort(port uint16) bool {
	return d.at.Source.Port() == port || d.at.Destination.Port() == port
}

func (d *dissector) ipv4(b []byte) {
	const moreFragments, offsetBits = 0x2000, 0x1fff
	d.setAddresses(b[12:16], b[16:20])
	if size := int(be.Uint16(b[2:])); size >= ipv4HeaderSize && size < len(b) { // segmentation offload leaves it 0
		b = b[:size]
	}
	protocol, flags, payload := b[9], be.Uint16(b[6:]), after(b, max(int(b[0]&0x0f)*4, ipv4HeaderSize))
	if flags&(moreFragments|offsetBits) != 0 {
		payload = d.joinIP(uint32(be.Uint16(b[4:])), protocol, int(flags&offsetBits)*8, flags&moreFragments != 0, payload)
		if payload == nil {
			return
		}
	}
	d.transport(protocol, payload)
}

func (d *dissector) ipv6(b []byte) {
	d.setAddresses(b[8:24], b[24:40])
	protocol, size := b[6], int(be.Uint16(b[4:]))
	b = b[ipv6HeaderSize:]
	if size > 0 && size < len(b) {
		b = b[:size]
	}
	for len(b) >= 8 {
		switch protocol {
		case protoHopByHop, protoRouting, protoDestination:
			protocol, b = b[0], after(b, 8+8*int(b[1]))
		case protoFragment:
			protocol = b[0]
			b = d.joinIP(be.Uint32(b[4:]), protocol, int(be.Uint16(b[2:])&^7), b[3]&1 != 0, b[8:])
			if b == nil {
				return
			}
		default:
			d.transport(protocol, b)
			return
		}
	}
	d.skip(tooShort)
}

type datagramKey struct {
	from, to netip.AddrPort
	id       uint32
	protocol uint8
}

// datagram is an IP packet of which some fragments have come.
type datagram struct {
	data   []byte
	pieces [][2]int // the start and end of each
	size   int      // 0 until the last fragment
}

// joinIP takes a fragment, and returns the payload if that completes it.
func (d *dissector) joinIP(id uint32, protocol uint8, start int, more bool, b []byte) []byte {
	d.unjoined++
	key, end := datagramKey{d.at.Source, d.at.Destination, id, protocol}, start+len(b)
	g, ok := d.datagrams.get(key)
	if !ok {
		g = new(datagram)
		d.datagrams.put(key, g)
	}
	if end > maxDatagram || len(g.pieces) == maxIPFragments {
		d.datagrams.delete(key)
		return nil
	}
	g.data = append(g.data, make([]byte, max(0, end-len(g.data)))...)
	copy(g.data[start:], b)
	g.pieces = append(g.pieces, [2]int{start, end})
	if !more {
		g.size = end
	}
	slices.SortFunc(g.pieces, func(a, b [2]int) int { return a[0] - b[0] })
	covered := 0
	for _, piece := range g.pieces {
		if piece[0] <= covered {
			covered = max(covered, piece[1])
		}
	}
	if g.size == 0 || covered < g.size {
		return nil
	}
	d.datagrams.delete(key)
	d.unjoined -= len(g.pieces)
	return g.data[:g.size]
}

func (d *dissector) transport(protocol uint8, b []byte) {
	switch protocol {
	case protoSCTP:
		d.sctp(b)
	case protoUDP:
		d.udp(b)
	case protoTCP:
		d.tcp(b)
	case protoIPv4, protoIPv6:
		d.ip(b)
	case protoGRE:
		d.gre(b)
	case protoESP:
		d.skip("IPsec packets")
	default:
		d.skip("IP packets of other protocols")
	}
}

func (d *dissector) udp(b []byte) {
	if len(b) < udpHeaderSize {
		d.skip(tooShort)
		return
	}
	d.setPorts(b)
	size, payload := int(be.Uint16(b[4:]))-udpHeaderSize, b[udpHeaderSize:]
	if size > 0 && size < len(payload) {
		payload = payload[:size]
	}
	switch {
	case sipmsg.Begins(payload) && size > len(payload):
		d.damaged(len(payload), "SIP message: only %d of its %d octets were captured", len(payload), size)
	case sipmsg.Begins(payload):
		d.sip(payload)
	case d.hasPort(portSCTPOverUDP) || hasSCTPChecksum(payload):
		d.sctp(payload)
	case d.at.Destination.Port() == portVXLAN:
		d.ethernet(after(payload, 8))
	default:
		d.skip("other UDP packets, such as RTP")
	}
}
