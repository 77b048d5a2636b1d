package capture

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/isup"
)

// sigtranSize reads the header that M3UA, M2UA and M2PA share. Their message
// classes differ, so the header also tells them apart.
func sigtranSize(b []byte) (size int, ok bool) {
	const highestClass = 14
	if len(b) < sigtranHeaderSize || b[0] != sigtranVersion || b[1] != 0 || b[2] > highestClass {
		return 0, false
	}
	size = int(min(be.Uint32(b[4:]), maxMessage+1))
	return size, size >= sigtranHeaderSize
}

func (d *dissector) sigtran(b []byte) {
	size, ok := sigtranSize(b)
	switch {
	case !ok:
		d.damaged(0, "SIGTRAN message: its header is not that of M3UA, M2UA or M2PA")
		return
	case size > padded(len(b)):
		d.damaged(4, "SIGTRAN message: its length is %d, but it has %d octets", be.Uint32(b[4:]), len(b))
		return
	}
	b = b[:min(size, len(b))]
	switch class, isData := b[2], b[3] == typeData; {
	case isData && (class == classTransfer || class == classMAUP):
		d.protocolData(b)
	case isData && class == classM2PA:
		const sequenceNumbersAndPriority = 9
		if message := after(b, sigtranHeaderSize+sequenceNumbersAndPriority); len(message) > 0 {
			d.mtp3(message)
		}
	default:
		d.skip("SIGTRAN management and other messages")
	}
}

// protocolData finds the parameter that carries the message, wherever it stands.
func (d *dissector) protocolData(b []byte) {
	for at := sigtranHeaderSize; at+tlvHeaderSize <= len(b); {
		tag, size := be.Uint16(b[at:]), int(be.Uint16(b[at+2:]))
		if size < tlvHeaderSize || at+size > len(b) {
			d.damaged(at, "SIGTRAN message: parameter 0x%04x has a length of %d, and %d octets remain", tag, size, len(b)-at)
			return
		}
		switch value := b[at+tlvHeaderSize : at+size]; {
		case tag == tagProtocolData && len(value) >= m3uaLabelSize:
			d.userPart(value[8], Label{OPC: be.Uint32(value), DPC: be.Uint32(value[4:]), NI: value[9], SLS: value[11]}, value[m3uaLabelSize:])
		case tag == tagM2UAData, tag == tagDraftProtocolData && b[2] == classTransfer:
			d.mtp3(value)
		case tag == tagM2UADataTTC:
			d.mtp3(after(value, 1))
		default:
			at += padded(size)
			continue
		}
		return
	}
	d.damaged(len(b), "SIGTRAN message: it has no usable protocol data")
}

// mtp2 reads a signal unit (Q.703), with the sequence numbers of annex A if extended.
func (d *dissector) mtp2(b []byte, extended bool) {
	const leastMessage, longMessage = 3, 63
	header := 3
	if extended {
		header = 6
	}
	if len(b) < header {
		d.skip(tooShort)
		return
	}
	size, message := int(b[2]&longMessage), b[header:]
	if extended {
		size = int(le.Uint16(b[4:]) & 0x1ff)
	}
	switch {
	case size < leastMessage:
		d.skip("MTP2 fill-in and link status units")
	case size > len(message):
		d.damaged(header, "MTP2 signal unit: its length is %d, but it has %d octets", size, len(message))
	case extended || size < longMessage:
		d.mtp3(message[:size])
	case hasFrameCheck(b): // the length says only "63 or more"
		d.mtp3(message[:len(message)-2])
	default:
		d.mtp3(message)
	}
}

// hasFrameCheck reports whether b ends with HDLC's check bits, which some
// probes capture and others do not.
func hasFrameCheck(b []byte) bool {
	const polynomial, residue = 0x8408, 0xf0b8
	sum := uint16(0xffff)
	for _, octet := range b {
		sum ^= uint16(octet)
		for range 8 {
			sum = sum>>1 ^ sum&1*polynomial
		}
	}
	return sum == residue
}

// mtp3 reads a service information octet and a routing label (Q.704).
func (d *dissector) mtp3(b []byte) {
	bits, size := 14, 4
	switch d.options.PointCodeBits {
	case 16:
		bits, size = 16, 5
	case 24:
		bits, size = 24, 7
	}
	if len(b) < 1+size {
		d.damaged(len(b), "MTP3 message: it ends inside its routing label")
		return
	}
	var octets [8]byte
	copy(octets[:], b[1:1+size])
	label, mask := le.Uint64(octets[:]), uint64(1)<<bits-1
	d.userPart(b[0]&0x0f, Label{
		DPC: uint32(label & mask), OPC: uint32(label >> bits & mask), SLS: uint8(label >> (2 * bits)), NI: b[0] >> 6,
	}, b[1+size:])
}

func (d *dissector) userPart(service uint8, label Label, b []byte) {
	const lastManagement, sccp = 2, 3
	d.at.Label, d.at.HasLabel = label, true
	switch {
	case service == isup.BICC.ServiceIndicator():
		d.signalling(isup.BICC, b)
	case service == isup.ISUP.ServiceIndicator():
		d.signalling(isup.ISUP, b)
	case service <= lastManagement:
		d.skip("MTP3 management and test messages")
	case service == sccp:
		d.skip("SCCP messages")
	default:
		d.skip(fmt.Sprintf("messages of service indicator %d", service))
	}
	d.at.Label, d.at.HasLabel = Label{}, false
}
