// Package capture finds BICC, ISUP and SIP messages in packet captures and in
// pasted hexadecimal, and writes captures that Wireshark reads.
package capture

// Label is an MTP3 routing label with its network indicator.
type Label struct {
	OPC, DPC uint32
	NI       uint8 // 0 international, 2 national
	SLS      uint8
}

// SCTP (RFC 9260).
const (
	sctpHeaderSize = 12
	dataHeaderSize = 16
	chunkData      = 0
	lastFragment   = 0x01
	firstFragment  = 0x02
	unordered      = 0x04

	ppidM2UA = 2
	ppidM3UA = 3
	ppidM2PA = 5
	ppidBICC = 8

	portM2UA = 2904
	portM3UA = 2905
	portM2PA = 3565
)

// The SIGTRAN adaptation layers (RFC 4666, RFC 3331, RFC 4165).
const (
	sigtranVersion    = 1
	sigtranHeaderSize = 8
	tlvHeaderSize     = 4
	m3uaLabelSize     = 12

	classTransfer = 1 // M3UA
	classMAUP     = 6 // M2UA
	classM2PA     = 11
	typeData      = 1 // in each of them

	tagProtocolData      = 0x0210
	tagDraftProtocolData = 0x0002 // M3UA before RFC 3332: an MTP3 message
	tagM2UAData          = 0x0300
	tagM2UADataTTC       = 0x0301 // a length indicator comes first
)
