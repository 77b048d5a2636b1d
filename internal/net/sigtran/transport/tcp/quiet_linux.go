package tcp

import (
	"io"
	"net"
	"syscall"
	"unsafe"
)

// quiet reads and writes without telling the scheduler, which is safe since the
// socket never blocks. An announced call wakes the runtime's monitor thread
// whenever the node has been idle, and that costs more than the message.
type quiet struct {
	raw           syscall.RawConn
	input, output transfer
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

func quieten(stream net.Conn) io.ReadWriter {
	socket, ok := stream.(*net.TCPConn)
	if !ok {
		return stream
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return stream
	}
	q := &quiet{raw: raw}
	q.input.prepare(syscall.SYS_READ)
	q.output.prepare(syscall.SYS_WRITE)
	return q
}

func (q *quiet) Read(b []byte) (int, error) {
	n, err := q.input.run(q.raw.Read, b)
	if n == 0 && err == nil && len(b) > 0 {
		err = io.EOF
	}
	return n, err
}

func (q *quiet) Write(b []byte) (written int, err error) {
	for err == nil && written < len(b) {
		var n int
		n, err = q.output.run(q.raw.Write, b[written:])
		written += n
	}
	return written, err
}
