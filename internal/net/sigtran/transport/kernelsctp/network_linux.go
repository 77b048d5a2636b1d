package kernelsctp

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"sync/atomic"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

const listenBacklog = 16

// Check returns ErrUnavailable if the kernel has no SCTP.
func (Network) Check() error {
	fd, err := newDescriptor(unix.AF_INET)
	if err != nil {
		return err
	}
	return unix.Close(fd)
}

// Dial sets an association up with a peer.
func (Network) Dial(ctx context.Context, c transport.Config) (transport.Conn, error) {
	peer, err := transport.Resolve(ctx, c.Address)
	if err != nil {
		return nil, err
	}
	remote := addressList(peer, c.ExtraRemote)
	s, err := open(c, addressList(c.Local, c.ExtraLocal), remote)
	if err != nil {
		return nil, err
	}
	cancel := context.AfterFunc(ctx, func() { _ = s.file.Close() })
	err = s.connect(remote)
	if !cancel() {
		return nil, ctx.Err()
	}
	if err != nil {
		_ = s.file.Close()
		return nil, err
	}
	return newConn(s, c.PPID), nil
}

func (s socket) connect(remote *sctp.SCTPAddr) error {
	err := s.control(func(fd int) error {
		_, err := sctp.SCTPConnect(fd, remote)
		return err
	})
	if !errors.Is(err, unix.EINPROGRESS) {
		return os.NewSyscallError("connect", err)
	}
	// The first notification says whether the association came up. Serve skips it later.
	var code int
	if err := s.raw.Read(func(fd uintptr) bool {
		code, _ = unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_ERROR)
		if code != 0 {
			return true
		}
		_, _, err := unix.Recvfrom(int(fd), make([]byte, 1), unix.MSG_PEEK)
		if errno, failed := errors.AsType[unix.Errno](err); failed && errno != unix.EAGAIN {
			code = int(errno)
		}
		return err == nil || code != 0
	}); err != nil {
		return err
	}
	if code != 0 {
		return os.NewSyscallError("connect", unix.Errno(code))
	}
	return nil
}

// Listen waits for peers.
func (Network) Listen(c transport.Config) (transport.Listener, error) {
	local, err := transport.Resolve(context.Background(), c.Address)
	if err != nil {
		return nil, err
	}
	s, err := open(c, addressList(local, c.ExtraLocal), &sctp.SCTPAddr{})
	if err != nil {
		return nil, &net.OpError{Op: "listen", Net: "sctp", Addr: addressList(local, c.ExtraLocal), Err: err}
	}
	l := &listener{socket: s, ppid: c.PPID}
	if err := s.control(func(fd int) error {
		l.addr = netip.AddrPortFrom(local.Addr(), addrPort(unix.Getsockname(fd)).Port())
		return os.NewSyscallError("listen", unix.Listen(fd, listenBacklog))
	}); err != nil {
		_ = s.file.Close()
		return nil, err
	}
	return l, nil
}

type listener struct {
	socket
	addr   netip.AddrPort
	ppid   uint32
	closed atomic.Bool
}

func (l *listener) Addr() netip.AddrPort { return l.addr }

func (l *listener) Close() error {
	l.closed.Store(true)
	return l.file.Close()
}

func (l *listener) Accept() (transport.Conn, error) {
	var accepted int
	var acceptErr error
	err := l.raw.Read(func(fd uintptr) bool {
		accepted, _, acceptErr = unix.Accept4(int(fd), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
		return !errors.Is(acceptErr, unix.EAGAIN)
	})
	if err != nil && l.closed.Load() {
		return nil, net.ErrClosed
	}
	if err := errors.Join(err, acceptErr); err != nil {
		return nil, err
	}
	s, err := wrap(accepted)
	if err != nil {
		return nil, err
	}
	return newConn(s, l.ppid), nil
}
