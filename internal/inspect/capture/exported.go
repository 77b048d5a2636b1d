package capture

import (
	"bytes"
	"net/netip"
	"strings"

	"github.com/bicc-isn/bicc-isn/isup"
)

// The tags of what Wireshark's "Export PDUs to File" writes.
const (
	pduEnd             = 0
	pduDissector       = 12
	pduHeuristic       = 13
	pduTable           = 14
	pduIPv4Source      = 20
	pduIPv4Destination = 21
	pduIPv6Source      = 22
	pduIPv6Destination = 23
	pduSourcePort      = 25
	pduDestinationPort = 26
	pduOPC             = 28
	pduDPC             = 29
)

func (d *dissector) exportedPDU(b []byte) {
	name := ""
	for len(b) >= tlvHeaderSize {
		tag, size := be.Uint16(b), int(be.Uint16(b[2:]))
		if tlvHeaderSize+size > len(b) {
			break
		}
		value := b[tlvHeaderSize : tlvHeaderSize+size]
		b = b[tlvHeaderSize+size:]
		switch tag {
		case pduEnd:
			d.namedPDU(name, b)
			return
		case pduDissector, pduHeuristic, pduTable:
			name = string(bytes.TrimRight(value, "\x00"))
		default:
			d.notePDU(tag, value)
		}
	}
	d.skip(tooShort)
}

func (d *dissector) notePDU(tag uint16, value []byte) {
	if len(value) < 4 {
		return
	}
	host, _ := netip.AddrFromSlice(value)
	at, number := &d.at, be.Uint32(value)
	switch tag {
	case pduIPv4Source, pduIPv6Source:
		at.Source = netip.AddrPortFrom(host, at.Source.Port())
	case pduIPv4Destination, pduIPv6Destination:
		at.Destination = netip.AddrPortFrom(host, at.Destination.Port())
	case pduSourcePort:
		at.Source = netip.AddrPortFrom(at.Source.Addr(), uint16(number))
	case pduDestinationPort:
		at.Destination = netip.AddrPortFrom(at.Destination.Addr(), uint16(number))
	case pduOPC:
		at.Label.OPC, at.HasLabel = number, true
	case pduDPC:
		at.Label.DPC, at.HasLabel = number, true
	}
}

func (d *dissector) namedPDU(name string, b []byte) {
	switch protocol, _, _ := strings.Cut(strings.ReplaceAll(name, "_", "."), "."); {
	case name == "sctp":
		d.sctp(b)
	case protocol == "m3ua", protocol == "m2ua", protocol == "m2pa":
		d.sigtran(b)
	case protocol == "mtp3":
		d.mtp3(b)
	case protocol == "mtp2":
		d.mtp2(b, false)
	case protocol == "isup":
		d.signalling(isup.ISUP, b)
	case protocol == "bicc":
		d.signalling(isup.BICC, b)
	case protocol == "ip", protocol == "ipv6":
		d.ip(b)
	case protocol == "eth":
		d.ethernet(b)
	case protocol == "sip", protocol == "sctp", protocol == "tcp", protocol == "udp", protocol == "tls":
		d.sctpMessage(0, b) // which goes by the content
	default:
		d.skip("exported PDUs of other protocols")
	}
}
