package tcp

import (
	"io"
	"net"
	"syscall"
	"unsafe"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// rawStream reads and writes without telling the scheduler, which is safe since the
// socket never blocks. An announced call wakes the runtime's monitor thread
// whenever the node has been idle, and that costs more than the message.
type rawStream struct {
	raw           syscall.RawConn
	input, output transfer
	// once is output that does not wait for room.
	once func(fd uintptr) bool
}

// transfer is one direction's call, kept so that it allocates nothing.
type transfer struct {
	buffer []byte
	count  int
	errno  syscall.Errno
	try    func(fd uintptr) bool
}

func (t *transfer) prepare(trap uintptr) {
	t.try = func(fd uintptr) bool {
		n, _, errno := syscall.RawSyscall(trap, fd, uintptr(unsafe.Pointer(unsafe.SliceData(t.buffer))), uintptr(len(t.buffer)))
		t.count, t.errno = int(n), errno
		return errno != syscall.EAGAIN
	}
}

func (t *transfer) run(wait func(func(uintptr) bool) error, buffer []byte) (int, error) {
	t.buffer = buffer
	if err := wait(t.try); err != nil {
		return 0, err
	}
	if t.errno != 0 {
		return 0, t.errno
	}
	return t.count, nil
}

func withRawCalls(stream net.Conn) transport.Conn {
	socket, ok := stream.(*net.TCPConn)
	if !ok {
		return conn{stream, stream}
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return conn{stream, stream}
	}
	s := &rawStream{raw: raw}
	s.input.prepare(syscall.SYS_READ)
	s.output.prepare(syscall.SYS_WRITE)
	s.once = func(fd uintptr) bool {
		s.output.try(fd)
		return true
	}
	return rawConn{conn{stream, s}, s}
}

// rawConn is a transport.Stream.
type rawConn struct {
	conn
	calls *rawStream
}

func (c rawConn) WriteNow(data []byte) int {
	s := c.calls
	s.output.buffer = data
	if s.raw.Write(s.once) != nil || s.output.errno != 0 {
		return 0
	}
	return s.output.count
}

func (s *rawStream) Read(b []byte) (int, error) {
	n, err := s.input.run(s.raw.Read, b)
	ended := n == 0 && len(b) > 0
	if err == nil && ended {
		err = io.EOF
	}
	return n, err
}

func (s *rawStream) Write(b []byte) (written int, err error) {
	for err == nil && written < len(b) {
		var n int
		n, err = s.output.run(s.raw.Write, b[written:])
		written += n
	}
	return written, err
}
