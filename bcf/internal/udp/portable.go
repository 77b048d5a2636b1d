package udp

import (
	"errors"
	"net"
	"net/netip"
	"os"

	"golang.org/x/sys/unix"
)

// spareDescriptors are left to signalling links, the API and files: media must
// not take the node's last descriptors.
const spareDescriptors = 64

// NewPortablePoller returns a poller that needs only the standard library's sockets.
func NewPortablePoller(dscp uint8) Poller {
	limit := DescriptorLimit()
	return NewQueuePoller(func(local netip.AddrPort) (Conn, error) {
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(local))
		if err != nil {
			return nil, err
		}
		raw, err := conn.SyscallConn()
		if err == nil {
			var errPrepare error
			err = raw.Control(func(fd uintptr) { errPrepare = prepare(int(fd), limit, local.Addr(), dscp, unix.SetsockoptInt) })
			err = errors.Join(err, errPrepare)
		}
		if err != nil {
			_ = conn.Close()
			return nil, err
		}
		return conn, nil
	})
}

// prepare refuses a descriptor that is one of the last, and sets the socket's
// DSCP. Descriptors are given out lowest first, so the number is also a count.
func prepare(fd, limit int, local netip.Addr, dscp uint8, set func(fd, level, option, value int) error) error {
	if fd >= limit-spareDescriptors {
		return os.NewSyscallError("socket", unix.EMFILE)
	}
	level, option := unix.IPPROTO_IP, unix.IP_TOS
	if local.Is6() {
		level, option = unix.IPPROTO_IPV6, unix.IPV6_TCLASS
	}
	return os.NewSyscallError("setsockopt", set(fd, level, option, int(dscp)<<2))
}

// DescriptorLimit returns how many files the process may have open.
func DescriptorLimit() int {
	const unlimited = 1 << 30
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) != nil {
		return unlimited
	}
	return int(min(limit.Cur, unlimited))
}
