package kernelsctp

import (
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// The kernel's defaults take minutes to give a peer up. These take seconds. Times are in milliseconds.
const (
	rtoInitial, rtoMin, rtoMax = 500, 300, 2000
	heartbeatInterval          = 1000
	pathRetransmissions        = 2
	associationRetransmissions = 6
	maxIncomingStreams         = 1024
	socketBuffer               = 1 << 20
	// With the kernel's 200, a peer that is tuned to fail over quickly would repeat every lone message.
	sackDelay = 20
)

// socket is a non-blocking SCTP socket in Go's poller.
type socket struct {
	file *os.File
	raw  syscall.RawConn
}

func wrap(fd int) (socket, error) {
	file := os.NewFile(uintptr(fd), "sctp")
	raw, err := file.SyscallConn()
	if err != nil {
		_ = file.Close()
	}
	return socket{file, raw}, err
}

func newDescriptor(family int) (int, error) {
	fd, err := unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	if errors.Is(err, unix.EPROTONOSUPPORT) || errors.Is(err, unix.ESOCKTNOSUPPORT) {
		return 0, ErrUnavailable
	}
	return fd, os.NewSyscallError("socket", err)
}

// open makes a socket that can reach remote, bound to local unless that is empty.
func open(c transport.Config, local, remote *sctp.SCTPAddr) (socket, error) {
	family := unix.AF_INET
	if slices.ContainsFunc(slices.Concat(local.IPAddrs, remote.IPAddrs), func(a net.IPAddr) bool { return a.IP.To4() == nil }) {
		family = unix.AF_INET6
	}
	fd, err := newDescriptor(family)
	if err != nil {
		return socket{}, err
	}
	s, err := wrap(fd)
	if err != nil {
		return socket{}, err
	}
	err = s.control(func(fd int) error {
		if err := configure(fd, c.Streams); err != nil || len(local.IPAddrs) == 0 {
			return err
		}
		return os.NewSyscallError("bind", sctp.SCTPBind(fd, local, sctp.SCTP_BINDX_ADD_ADDR))
	})
	if err != nil {
		_ = s.file.Close()
	}
	return s, err
}

// control runs f with the descriptor, which stays open meanwhile.
func (s socket) control(f func(fd int) error) error {
	var inner error
	if err := s.raw.Control(func(fd uintptr) {
		growStack(0)
		inner = f(int(fd))
	}); err != nil {
		return err
	}
	return inner
}

// growStack makes room ahead of a call into the library. That passes addresses
// on the stack as integers, which go stale if the stack grows under it.
//
//go:noinline
func growStack(i int) byte {
	var room [16 << 10]byte
	room[i] = 1
	return room[len(room)-1-i]
}

func configure(fd, streams int) error {
	options := sctp.NewSCTPConn(fd, nil)
	return os.NewSyscallError("setsockopt", errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		options.SetReadBuffer(socketBuffer),
		options.SetWriteBuffer(socketBuffer),
		options.SetInitMsg(streams, maxIncomingStreams, 0, 0),
		options.SubscribeEvents(sctp.SCTP_EVENT_DATA_IO|sctp.SCTP_EVENT_ASSOCIATION|sctp.SCTP_EVENT_ADDRESS),
		unix.SetsockoptInt(fd, sctp.SOL_SCTP, sctp.SCTP_NODELAY, 1),
		setOption(fd, sctp.SCTP_RTOINFO, rtoInfo{Initial: rtoInitial, Max: rtoMax, Min: rtoMin}),
		setOption(fd, sctp.SCTP_ASSOCINFO, associationParams{MaxRetransmissions: associationRetransmissions}),
		setOption(fd, sctp.SCTP_PEER_ADDR_PARAMS, pathParams{
			HeartbeatInterval: heartbeatInterval, MaxRetransmissions: pathRetransmissions,
			SACKDelay: sackDelay, Flags: enableHeartbeats | enableSACKDelay,
		}),
	))
}

// The options of RFC 6458 §8.1 that the library lacks, as linux/sctp.h lays them out.
type (
	rtoInfo struct {
		_                 int32
		Initial, Max, Min uint32
	}
	associationParams struct {
		_                  int32
		MaxRetransmissions uint16
		_                  [14]byte
	}
	pathParams struct {
		_                  [4 + 128]byte
		HeartbeatInterval  uint32
		MaxRetransmissions uint16
		_                  [4]byte
		SACKDelay          uint32
		Flags              uint32
		_                  [2]byte
	}
)

const enableHeartbeats, enableSACKDelay = 1 << 0, 1 << 5

func setOption(fd, option int, value any) error {
	encoded, err := binary.Append(nil, binary.NativeEndian, value)
	if err != nil {
		return err
	}
	return unix.SetsockoptString(fd, sctp.SOL_SCTP, option, string(encoded))
}

func addressList(first netip.AddrPort, extra []netip.Addr) *sctp.SCTPAddr {
	list := &sctp.SCTPAddr{Port: int(first.Port())}
	if first.IsValid() {
		for _, addr := range append([]netip.Addr{first.Addr()}, extra...) {
			list.IPAddrs = append(list.IPAddrs, net.IPAddr{IP: addr.AsSlice(), Zone: addr.Zone()})
		}
	}
	return list
}

func addrPort(sa unix.Sockaddr, _ error) netip.AddrPort {
	switch sa := sa.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(sa.Addr), uint16(sa.Port))
	case *unix.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(sa.Addr).Unmap(), uint16(sa.Port))
	}
	return netip.AddrPort{}
}
