package batase

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
)

// BNCID is a backbone network connection identifier (Q.765.5 §11.1.4). The zero value
// is "none".
type BNCID struct {
	Value uint32
	Len   uint8 // octets on the wire, 1 to 4
}

const maxBNCID = 4

// NewBNCID returns an identifier of four octets, the length that every peer reads.
func NewBNCID(value uint32) BNCID { return BNCID{Value: value, Len: maxBNCID} }

// IsZero reports whether there is no identifier.
func (id BNCID) IsZero() bool { return id.Len == 0 }

func (id BNCID) String() string {
	if id.IsZero() {
		return ""
	}
	return fmt.Sprintf("0x%0*x", 2*int(id.Len), id.Value)
}

func decodeBNCID(b []byte) (id BNCID, ok bool) {
	if len(b) == 0 || len(b) > maxBNCID {
		return BNCID{}, false
	}
	for _, octet := range b {
		id.Value = id.Value<<8 | uint32(octet)
	}
	id.Len = uint8(len(b))
	return id, true
}

func (id BNCID) append(dst []byte) []byte {
	var octets [maxBNCID]byte
	binary.BigEndian.PutUint32(octets[:], id.Value)
	n := int(min(id.Len, maxBNCID))
	return append(begin(dst, IDBNCID, n), octets[maxBNCID-n:]...)
}

// NSAP is an interworking function address (Q.765.5 §11.1.5, X.213 annex A): a comparable
// value of up to 20 octets. The zero value is "none".
type NSAP struct {
	n      uint8
	octets [maxNSAP]byte
}

const maxNSAP = 20

// An IP address follows IANA's format identifier and a code for its version (RFC 4548).
const (
	ipv4Prefix = "\x35\x00\x01"
	ipv6Prefix = "\x35\x00\x00"
)

// NewNSAP returns the address with these octets, or false unless there are 1 to 20.
func NewNSAP(octets []byte) (NSAP, bool) {
	if len(octets) == 0 || len(octets) > maxNSAP {
		return NSAP{}, false
	}
	a := NSAP{n: uint8(len(octets))}
	copy(a.octets[:], octets)
	return a, true
}

// NSAPFromIP returns the 20-octet form of an IP address, or the zero NSAP for
// the zero address.
func NSAPFromIP(ip netip.Addr) NSAP {
	a := NSAP{n: maxNSAP}
	ip = ip.Unmap()
	switch {
	case ip.Is4():
		octets := ip.As4()
		copy(a.octets[copy(a.octets[:], ipv4Prefix):], octets[:])
	case ip.Is6():
		octets := ip.As16()
		copy(a.octets[copy(a.octets[:], ipv6Prefix):], octets[:])
	default:
		return NSAP{}
	}
	return a
}

// IP returns the IP address that a holds, or false if it is of another kind.
func (a NSAP) IP() (netip.Addr, bool) {
	const start = len(ipv4Prefix)
	switch prefix := string(a.octets[:start]); {
	case prefix == ipv4Prefix && int(a.n) >= start+4:
		return netip.AddrFrom4([4]byte(a.octets[start:])), true
	case prefix == ipv6Prefix && int(a.n) >= start+16:
		return netip.AddrFrom16([16]byte(a.octets[start:])), true
	}
	return netip.Addr{}, false
}

// IsZero reports whether there is no address.
func (a NSAP) IsZero() bool { return a.n == 0 }

// Append appends the address's octets.
func (a NSAP) Append(dst []byte) []byte { return append(dst, a.octets[:a.n]...) }

// String returns the IP address, or else the octets in hexadecimal.
func (a NSAP) String() string {
	if ip, ok := a.IP(); ok {
		return ip.String()
	}
	return hex.EncodeToString(a.octets[:a.n])
}

// BCUID is a bearer control unit identifier (Q.765.5 §11.1.12).
type BCUID struct {
	Network []byte // up to 255 octets; empty within one network
	Local   uint32
}

const localBCUIDSize = 4

func decodeBCUID(b []byte) (BCUID, bool) {
	if len(b) == 0 || len(b) != 1+int(b[0])+localBCUIDSize {
		return BCUID{}, false
	}
	end := len(b) - localBCUIDSize
	return BCUID{Network: b[1:end:end], Local: binary.LittleEndian.Uint32(b[end:])}, true
}

func (id BCUID) append(dst []byte) []byte {
	dst = append(begin(dst, IDBCUID, 1+len(id.Network)+localBCUIDSize), byte(len(id.Network)))
	return binary.LittleEndian.AppendUint32(append(dst, id.Network...), id.Local)
}
