package rawsock

import (
	"encoding/binary"
	"net/netip"

	"golang.org/x/sys/unix"
)

// Addr is a sockaddr_in or a sockaddr_in6.
type Addr [unix.SizeofSockaddrInet6]byte

// Family is AF_INET or AF_INET6.
func (a *Addr) Family() uint16 { return binary.NativeEndian.Uint16(a[:]) }

// Set stores an address, and returns its size for the system call.
func (a *Addr) Set(to netip.AddrPort) (size uintptr) {
	binary.BigEndian.PutUint16(a[2:], to.Port())
	if to.Addr().Is4() {
		binary.NativeEndian.PutUint16(a[:], unix.AF_INET)
		*(*[4]byte)(a[4:]) = to.Addr().As4()
		return unix.SizeofSockaddrInet4
	}
	binary.NativeEndian.PutUint16(a[:], unix.AF_INET6)
	*(*[16]byte)(a[8:]) = to.Addr().As16()
	return unix.SizeofSockaddrInet6
}

// AddrPort returns the address, with a mapped one as IPv4.
func (a *Addr) AddrPort() netip.AddrPort {
	port := binary.BigEndian.Uint16(a[2:])
	if a.Family() == unix.AF_INET {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte(a[4:])), port)
	}
	return netip.AddrPortFrom(netip.AddrFrom16([16]byte(a[8:])).Unmap(), port)
}

// Header is an mmsghdr.
type Header struct {
	unix.Msghdr
	// Size is that of the datagram received.
	Size uint32
}

// Point makes h receive into buffer and source, by way of vector.
func (h *Header) Point(vector *unix.Iovec, buffer []byte, source *Addr) {
	vector.Base = &buffer[0]
	vector.SetLen(len(buffer))
	h.Msghdr = unix.Msghdr{Name: &source[0], Namelen: uint32(len(source)), Iov: vector, Iovlen: 1}
}
