package udp

import (
	"net/netip"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/rawsock"
)

type socket struct {
	fd       int
	poller   *epoller
	receiver Receiver
	shared   bool
}

func bind(local netip.AddrPort, limit int, dscp uint8) (int, error) {
	var addr rawsock.Addr
	size := addr.Set(local)
	fd, err := unix.Socket(int(addr.Family()), unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, os.NewSyscallError("socket", err)
	}
	if err = prepare(fd, limit, local.Addr(), dscp, setOption); err == nil {
		_, _, errno := unix.RawSyscall(unix.SYS_BIND, uintptr(fd), uintptr(unsafe.Pointer(&addr)), size)
		if errno == 0 {
			return fd, nil
		}
		err = os.NewSyscallError("bind", errno)
	}
	_ = unix.Close(fd)
	return 0, err
}

// setOption is a raw call, like all on a socket: one that is announced to the
// scheduler wakes its monitor thread, which costs more than the call.
func setOption(fd, level, option, value int) error {
	v := int32(value)
	_, _, errno := unix.RawSyscall6(unix.SYS_SETSOCKOPT, uintptr(fd), uintptr(level), uintptr(option), uintptr(unsafe.Pointer(&v)), unsafe.Sizeof(v), 0)
	if errno != 0 {
		return errno
	}
	return nil
}

func (s *socket) Send(packet []byte, to netip.AddrPort) error {
	var addr rawsock.Addr
	size := addr.Set(to)
	_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, uintptr(s.fd),
		uintptr(unsafe.Pointer(unsafe.SliceData(packet))), uintptr(len(packet)), 0, uintptr(unsafe.Pointer(&addr)), size)
	if errno != 0 {
		return errno
	}
	return nil
}

func (s *socket) SetReceiver(r Receiver) { s.receiver = r }

// Close leaves it to the kernel to take the socket out of its epoll. While a child
// process that is being started holds a copy of the descriptor, the socket may
// still raise an event, which at worst makes Deliver find another socket empty.
func (s *socket) Close() {
	s.poller.sockets[s.fd] = nil
	_, _, _ = unix.RawSyscall(unix.SYS_CLOSE, uintptr(s.fd), 0, 0)
}
