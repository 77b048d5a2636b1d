package trace

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// A record is this header, the trunk's name, the message, and for SIP two addresses.
const (
	atPrevious = 0
	atCall     = 8
	atTime     = 16
	atOPC      = 24
	atDPC      = 28
	atDataSize = 32
	atNameSize = 36
	atNI       = 38
	atSLS      = 39
	atFlags    = 40
	headerSize = 41

	addressSize = 16 + 2
)

const (
	flagSent = 1 << iota
	flagMalformed
	flagISUP
	flagSIP
)

var le = binary.LittleEndian

func recordSize(m *callinfo.Message) int {
	size := headerSize + len(m.Trunk) + len(m.Data)
	if m.Protocol == provision.ProtocolSIP {
		size += 2 * addressSize
	}
	return size
}

func flagsOf(m *callinfo.Message) (flags byte) {
	if m.Sent {
		flags |= flagSent
	}
	if m.Malformed {
		flags |= flagMalformed
	}
	switch m.Protocol {
	case provision.ProtocolISUP:
		flags |= flagISUP
	case provision.ProtocolSIP:
		flags |= flagSIP
	}
	return flags
}

func writeRecord(b []byte, previous uint64, m *callinfo.Message, label capture.Label) {
	le.PutUint64(b[atPrevious:], previous)
	le.PutUint64(b[atCall:], m.Call)
	le.PutUint64(b[atTime:], uint64(m.Time.UnixNano()))
	le.PutUint32(b[atOPC:], label.OPC)
	le.PutUint32(b[atDPC:], label.DPC)
	le.PutUint32(b[atDataSize:], uint32(len(m.Data)))
	le.PutUint16(b[atNameSize:], uint16(len(m.Trunk)))
	b[atNI], b[atSLS], b[atFlags] = label.NI, label.SLS, flagsOf(m)
	b = b[headerSize:]
	b = b[copy(b, m.Trunk):]
	b = b[copy(b, m.Data):]
	if m.Protocol == provision.ProtocolSIP {
		writeAddress(b, m.Local)
		writeAddress(b[addressSize:], m.Remote)
	}
}

func readRecord(b []byte) Message {
	flags := b[atFlags]
	name, rest := cut(b[headerSize:], int(le.Uint16(b[atNameSize:])))
	data, rest := cut(rest, int(le.Uint32(b[atDataSize:])))
	m := Message{
		Message: callinfo.Message{
			Time: time.Unix(0, int64(le.Uint64(b[atTime:]))), Call: le.Uint64(b[atCall:]),
			Trunk: string(name), Protocol: provision.ProtocolBICC, Data: slices.Clone(data),
			Sent: flags&flagSent != 0, Malformed: flags&flagMalformed != 0,
		},
		Label: capture.Label{OPC: le.Uint32(b[atOPC:]), DPC: le.Uint32(b[atDPC:]), NI: b[atNI], SLS: b[atSLS]},
	}
	switch {
	case flags&flagISUP != 0:
		m.Protocol = provision.ProtocolISUP
	case flags&flagSIP != 0:
		m.Protocol, m.Local, m.Remote = provision.ProtocolSIP, readAddress(rest), readAddress(rest[addressSize:])
	}
	return m
}

func cut(b []byte, n int) (front, rest []byte) { return b[:n], b[n:] }

func writeAddress(b []byte, a netip.AddrPort) {
	*(*[16]byte)(b) = a.Addr().As16()
	le.PutUint16(b[16:], a.Port())
}

func readAddress(b []byte) netip.AddrPort {
	if [addressSize]byte(b) == [addressSize]byte{} {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(netip.AddrFrom16([16]byte(b)).Unmap(), le.Uint16(b[16:]))
}
