package capture

import (
	"bytes"
	"fmt"
	"time"
)

// Link types (tcpdump.org's LINKTYPE_ values).
const (
	linkNull        = 0
	linkEthernet    = 1
	linkRawBSD      = 12
	linkRawOpenBSD  = 14
	linkRaw         = 101
	linkLoop        = 108
	linkCooked      = 113
	linkMTP2Header  = 139
	linkMTP2        = 140
	linkMTP3        = 141
	linkIPv4        = 228
	linkIPv6        = 229
	linkSCTP        = 248
	linkExportedPDU = 252
	linkPPP         = 9
	linkPPPoE       = 51
	linkCooked2     = 276
)

// EtherTypes.
const (
	etherIPv4     = 0x0800
	etherIPv6     = 0x86dd
	etherVLAN     = 0x8100
	etherQinQ     = 0x88a8
	etherOldQinQ  = 0x9100
	etherMPLS     = 0x8847
	etherBridging = 0x6558
	etherPPPoE    = 0x8864
	etherERSPAN   = 0x88be

	ethernetHeaderSize = 14
)

const tooShort = "packets that are too short to read"

func (d *dissector) packet(at time.Time, link uint16, b []byte) {
	d.totals.Frames++
	d.at, d.depth = Record{Frame: d.totals.Frames, Time: at}, 0
	d.link(link, b)
}

func (d *dissector) link(link uint16, b []byte) {
	switch link {
	case linkExportedPDU:
		d.exportedPDU(b)
	case linkPPP:
		d.ppp(bytes.TrimPrefix(b, []byte{0xff, 0x03}))
	case linkPPPoE:
		d.etherType(etherPPPoE, b)
	case linkEthernet:
		d.ethernet(b)
	case linkCooked:
		d.framed(b, 14, 16)
	case linkCooked2:
		d.framed(b, 0, 20)
	case linkNull, linkLoop:
		d.ip(after(b, 4))
	case linkRaw, linkRawBSD, linkRawOpenBSD, linkIPv4, linkIPv6:
		d.ip(b)
	case linkSCTP:
		d.sctp(b)
	case linkMTP2:
		d.mtp2(b, false)
	case linkMTP2Header:
		d.mtp2(after(b, 4), len(b) > 1 && b[1] == 1)
	case linkMTP3:
		d.mtp3(b)
	default:
		d.totals.Unsupported++
		d.skip(fmt.Sprintf("packets of link type %d, which is not supported", link))
	}
}

// after returns what follows the first n octets, if anything does.
func after(b []byte, n int) []byte { return b[min(n, len(b)):] }

func (d *dissector) ethernet(b []byte) { d.framed(b, 12, ethernetHeaderSize) }

// framed reads a header of the size given, with an EtherType at typeAt.
func (d *dissector) framed(b []byte, typeAt, size int) {
	if len(b) < size {
		d.skip(tooShort)
		return
	}
	d.etherType(be.Uint16(b[typeAt:]), b[size:])
}

func (d *dissector) etherType(kind uint16, b []byte) {
	for (kind == etherVLAN || kind == etherQinQ || kind == etherOldQinQ) && len(b) >= 4 {
		kind, b = be.Uint16(b[2:]), b[4:]
	}
	switch kind {
	case etherIPv4, etherIPv6:
		d.ip(b)
	case etherPPPoE:
		const pppoeHeaderSize = 6
		d.ppp(after(b, pppoeHeaderSize))
	case etherMPLS:
		for bottom := false; !bottom && len(b) >= 4; b = b[4:] {
			bottom = b[2]&1 != 0
		}
		d.ip(b)
	default:
		d.skip("packets that are not IP")
	}
}

// ppp takes a protocol field of one octet or two (RFC 1661 §6.5).
func (d *dissector) ppp(b []byte) {
	const ipv4, ipv6 = 0x21, 0x57
	b = bytes.TrimPrefix(b, []byte{0})
	if len(b) == 0 || (b[0] != ipv4 && b[0] != ipv6) {
		d.skip("packets that are not IP")
		return
	}
	d.ip(b[1:])
}

// gre reads the tunnel that switches send mirrored traffic through.
func (d *dissector) gre(b []byte) {
	const hasChecksum, hasKey, hasSequence, erspanHeaderSize = 0x80, 0x20, 0x10, 8
	if len(b) < 4 {
		d.skip(tooShort)
		return
	}
	size := 4
	for _, flag := range [...]byte{hasChecksum, hasKey, hasSequence} {
		if b[0]&flag != 0 {
			size += 4
		}
	}
	switch kind := be.Uint16(b[2:]); {
	case kind == etherERSPAN && b[0]&hasSequence != 0: // type II
		d.ethernet(after(b, size+erspanHeaderSize))
	case kind == etherERSPAN || kind == etherBridging:
		d.ethernet(after(b, size))
	default:
		d.etherType(kind, after(b, size))
	}
}
