package sipnet

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/rawsock"
)

const (
	readBatch = 16
	// burst is how many datagrams in one read show that more are about to come.
	burst = 4
)

// datagrams keeps its socket out of the runtime's poller, which would wake a
// thread after every datagram sent to say that there is room for another. The
// poller watches an epoll of ours instead, which asks only for input. No call
// blocks, so none is announced to the scheduler, which would wake a thread too.
type datagrams struct {
	input *os.File
	epoll int

	// mu keeps write from using the descriptor once it is closed.
	mu sync.Mutex
	fd int
}

// adopt takes the socket over, and closes conn.
func adopt(conn *net.UDPConn) (*datagrams, error) {
	defer conn.Close()
	d := new(datagrams)
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	if closed := raw.Control(func(fd uintptr) { d.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) }); closed != nil || err != nil {
		return nil, cmp.Or(closed, err)
	}
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err == nil {
		err = cmp.Or(unix.SetNonblock(epoll, true), unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, d.fd, &unix.EpollEvent{Events: unix.EPOLLIN}))
		d.input, d.epoll = os.NewFile(uintptr(epoll), "epoll"), epoll
	}
	if err != nil {
		d.stop()
		return nil, os.NewSyscallError("epoll", err)
	}
	return d, nil
}

// serve returns after stop.
func (d *datagrams) serve(deliver func(netip.AddrPort, []byte), delivered func(drained bool), gather time.Duration) {
	b := new(struct {
		headers [readBatch]rawsock.Header
		vectors [readBatch]unix.Iovec
		sources [readBatch]rawsock.Addr
		buffers [readBatch][datagramRoom]byte
	})
	for i := range readBatch {
		b.headers[i].Point(&b.vectors[i], b.buffers[i][:], &b.sources[i])
	}
	d.mu.Lock()
	fd := d.fd // stop closes it only after the last read
	d.mu.Unlock()
	// During a burst the poller is not told of datagrams, since each would wake a thread to no purpose.
	inBurst := false
	// A short batch has drained the socket, and waits for more. In a burst Read returns, and so notices stop.
	read := func(uintptr) (again bool) {
		n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(fd), uintptr(unsafe.Pointer(&b.headers)), readBatch, 0, 0, 0)
		if errno != 0 {
			n = 0
		}
		if goesOn := n >= burst || inBurst && n > 0; goesOn != inBurst {
			inBurst = goesOn
			d.watch(fd, !inBurst)
		}
		for i := range n {
			deliver(b.sources[i].AddrPort(), b.buffers[i][:b.headers[i].Size])
		}
		if n > 0 {
			delivered(n < readBatch)
		}
		if inBurst && n < readBatch && gather > 0 {
			_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(gather))), nil)
		}
		return inBurst || errno != 0 && errno != unix.EAGAIN
	}
	for raw, err := d.input.SyscallConn(); err == nil; {
		err = raw.Read(read)
	}
}

func (d *datagrams) write(to netip.AddrPort, data []byte) error {
	var addr rawsock.Addr
	size := addr.Set(to)
	d.mu.Lock()
	defer d.mu.Unlock()
	_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, uintptr(d.fd),
		uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)), 0, uintptr(unsafe.Pointer(&addr)), size)
	if errno != 0 {
		return errno
	}
	return nil
}

func (d *datagrams) stop() {
	d.input.Close() // which waits for a read that is under way
	d.mu.Lock()
	defer d.mu.Unlock()
	_ = unix.Close(d.fd)
	d.fd = -1
}

func (d *datagrams) watch(fd int, input bool) {
	var event unix.EpollEvent
	if input {
		event.Events = unix.EPOLLIN
	}
	_ = unix.EpollCtl(d.epoll, unix.EPOLL_CTL_MOD, fd, &event) // both descriptors are open during a read
}
