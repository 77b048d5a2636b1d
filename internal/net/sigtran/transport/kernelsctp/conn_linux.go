package kernelsctp

import (
	"encoding/binary"
	"os"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// bundleSize is how many messages in a row the kernel may hold back to fill a
// packet. They must never fill the send buffer, or nothing would empty it.
const bundleSize = 16

// ancillary is the control message that names a message's stream and payload protocol.
type ancillary struct {
	header unix.Cmsghdr
	info   sctp.SndRcvInfo
}

// networkOrder converts to and from the byte order of the payload protocol identifier.
func networkOrder(v uint32) uint32 {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], v)
	return binary.NativeEndian.Uint32(b[:])
}

// call holds the arguments of sendmsg or recvmsg, so that neither allocates.
type call struct {
	header  unix.Msghdr
	vector  unix.Iovec
	control ancillary
}

func (c *call) do(trap, fd uintptr, data []byte, flags int) (int, unix.Errno) {
	c.vector.Base = unsafe.SliceData(data)
	c.vector.SetLen(len(data))
	c.header = unix.Msghdr{Iov: &c.vector, Iovlen: 1, Control: (*byte)(unsafe.Pointer(&c.control))}
	c.header.SetControllen(int(unsafe.Sizeof(c.control)))
	for {
		n, _, errno := unix.Syscall(trap, fd, uintptr(unsafe.Pointer(&c.header)), uintptr(flags))
		if errno != unix.EINTR {
			return int(n), errno
		}
	}
}

type conn struct {
	socket
	// The rest belongs to the goroutine that writes.
	out     call
	data    []byte
	frames  []transport.Frame
	errno   unix.Errno
	sendAll func(fd uintptr) bool
}

func newConn(s socket, ppid uint32) *conn {
	c := &conn{socket: s}
	c.sendAll = c.send
	c.out.control.header = unix.Cmsghdr{Level: sctp.SOL_SCTP, Type: sctp.SCTP_CMSG_SNDRCV}
	c.out.control.header.SetLen(int(unsafe.Sizeof(c.out.control)))
	c.out.control.info.PPID = networkOrder(ppid)
	return c
}

func (c *conn) Info() transport.Info {
	info := transport.Info{Streams: 1}
	// An association that has already ended has nothing to tell, and Serve reports that.
	_ = c.control(func(fd int) error {
		info.Local, info.Remote = addrPort(unix.Getsockname(fd)), addrPort(unix.Getpeername(fd))
		status, err := sctp.NewSCTPConn(fd, nil).GetStatus()
		info.Streams = max(1, int(status.Ostreams))
		return err
	})
	return info
}

func (c *conn) Write(data []byte, frames []transport.Frame) error {
	c.data, c.frames, c.errno = data, frames, 0
	if err := c.raw.Write(c.sendAll); err != nil {
		return err
	}
	if c.errno != 0 {
		return os.NewSyscallError("sendmsg", c.errno)
	}
	return nil
}

// send writes messages until the socket is full, and reports whether it is done.
func (c *conn) send(fd uintptr) bool {
	for len(c.frames) > 0 {
		frame, flags := c.frames[0], unix.MSG_NOSIGNAL
		if len(c.frames)%bundleSize != 1 {
			flags |= unix.MSG_MORE
		}
		c.out.control.info.Stream = frame.Stream
		if _, errno := c.out.do(unix.SYS_SENDMSG, fd, c.data[:frame.Size], flags); errno == unix.EAGAIN {
			return false
		} else if errno != 0 {
			c.errno = errno
			return true
		}
		c.data, c.frames = c.data[frame.Size:], c.frames[1:]
	}
	return true
}

func (c *conn) Shutdown() {
	_ = c.control(func(fd int) error { return unix.Shutdown(fd, unix.SHUT_WR) })
}

// Close aborts, so that the kernel does not go on offering data to a peer that takes none.
func (c *conn) Close() error {
	_ = c.control(func(fd int) error {
		return unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1})
	})
	return c.file.Close()
}
