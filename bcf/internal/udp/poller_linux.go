package udp

import (
	"math"
	"net/netip"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/rawsock"
)

const (
	maxEvents = 512
	readBatch = 8
	// lookAhead is how many receivers are told together that a datagram waits.
	lookAhead = 16

	// Waking up costs more than relaying a packet. While packets come less than
	// gatherTime apart the poller therefore sleeps that long and takes them
	// together, which delays each by at most as much.
	gatherTime = time.Millisecond
	// gatherThreshold is how many packets in one gatherTime make that worth while.
	gatherThreshold = 3
)

type epoller struct {
	epoll, wake int
	dscp        uint8
	limit       int
	sockets     []*socket // by descriptor

	events [maxEvents]unix.EpollEvent
	ready  []unix.EpollEvent
	// anticipated counts the sockets at the head of ready whose receivers have been told.
	anticipated int
	// spare is what this round has left of sharedBatches.
	spare int
	// recent counts the events since the start of the current gatherTime.
	recent      int
	windowStart time.Time

	headers [readBatch]rawsock.Header
	vectors [readBatch]unix.Iovec
	sources [readBatch]rawsock.Addr
	buffers [readBatch][MaxPacket]byte
}

// NewPoller returns the fastest poller of this system.
func NewPoller(dscp uint8) (Poller, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("epoll_create1", err)
	}
	p := &epoller{epoll: epoll, dscp: dscp, limit: DescriptorLimit()}
	p.wake, err = unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err == nil {
		err = p.watch(p.wake)
	}
	if err != nil {
		p.Close()
		return nil, os.NewSyscallError("eventfd", err)
	}
	p.growDescriptorTable()
	for i := range p.headers {
		p.headers[i].Point(&p.vectors[i], p.buffers[i][:], &p.sources[i])
	}
	return p, nil
}

// growDescriptorTable makes room for a socket on every port. Linux otherwise doubles
// the table when it is full, and holds that call up for tens of milliseconds.
func (p *epoller) growDescriptorTable() {
	if fd, err := unix.FcntlInt(uintptr(p.epoll), unix.F_DUPFD_CLOEXEC, min(p.limit-1, math.MaxUint16)); err == nil {
		_ = unix.Close(fd)
	}
}

// watch is edge-triggered: Deliver learns from a short batch that it has
// drained a socket, which saves the kernel a second look at it.
func (p *epoller) watch(fd int) error {
	return unix.EpollCtl(p.epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLET, Fd: int32(fd)})
}

func (p *epoller) Open(local netip.AddrPort, r Receiver) (Socket, error) {
	fd, err := bind(local, p.limit, p.dscp)
	if err != nil {
		return nil, err
	}
	s := &socket{fd: fd, receiver: r}
	if err := p.Adopt(s); err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	return s, nil
}

func (p *epoller) Adopt(adopted Socket) error {
	s := adopted.(*socket)
	if err := p.watch(s.fd); err != nil {
		return os.NewSyscallError("epoll_ctl", err)
	}
	if old := s.poller; old != nil {
		_ = unix.EpollCtl(old.epoll, unix.EPOLL_CTL_DEL, s.fd, nil)
		old.sockets[s.fd] = nil
	}
	if missing := s.fd + 1 - len(p.sockets); missing > 0 {
		p.sockets = append(p.sockets, make([]*socket, missing)...)
	}
	p.sockets[s.fd], s.poller = s, p
	return nil
}

func (p *epoller) Wait(timeout time.Duration) {
	if p.recent >= gatherThreshold && p.recent < maxEvents {
		if pause := min(timeout, gatherTime-time.Since(p.windowStart)); pause > 0 {
			_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(pause))), nil)
			timeout -= pause
		}
	}
	n, err := unix.EpollWait(p.epoll, p.events[:], int((timeout+time.Millisecond-1)/time.Millisecond))
	if err != nil { // interrupted by a signal
		n = 0
	}
	if now := time.Now(); now.Sub(p.windowStart) >= gatherTime {
		p.windowStart, p.recent = now, 0
	}
	p.recent += n
	p.ready, p.spare, p.anticipated = p.events[:n], sharedBatches, 0
}

func (p *epoller) Deliver() bool {
	if len(p.ready) == 0 {
		return false
	}
	if p.anticipated == 0 {
		p.anticipate()
	}
	ready, fd := p.ready, int(p.ready[0].Fd)
	p.anticipated--
	p.ready = p.ready[1:]
	if s := p.socketAt(fd); s != nil && p.read(s) == readBatch {
		if s.shared && p.spare > 0 {
			p.ready, p.spare = ready, p.spare-1
			return true
		}
		// More may be waiting. It gets its turn after the other sockets.
		_ = unix.EpollCtl(p.epoll, unix.EPOLL_CTL_MOD, fd, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLET, Fd: int32(fd)})
	}
	return true
}

// socketAt is nil for the wake-up's descriptor, and for a socket that has gone since Wait.
func (p *epoller) socketAt(fd int) *socket {
	if fd >= len(p.sockets) {
		return nil
	}
	return p.sockets[fd]
}

func (p *epoller) anticipate() {
	p.anticipated = min(len(p.ready), lookAhead)
	for _, event := range p.ready[:p.anticipated] {
		if s := p.socketAt(int(event.Fd)); s != nil {
			if a, ok := s.receiver.(Anticipator); ok {
				a.Anticipate()
			}
		}
	}
}

// read delivers one batch and returns its size. The socket does not block, so
// the scheduler need not hear of the call.
func (p *epoller) read(s *socket) int {
	n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&p.headers[0])), readBatch, 0, 0, 0)
	if errno != 0 {
		return 0
	}
	for i := range int(n) {
		h := &p.headers[i]
		if h.Flags&unix.MSG_TRUNC != 0 {
			h.Size = 0
		}
		h.Namelen = uint32(len(rawsock.Addr{}))
		s.receiver.Receive(p.buffers[i][:h.Size], p.sources[i].AddrPort())
	}
	return int(n)
}

// Wake relies on each write being a new edge, so the counter is never read.
func (p *epoller) Wake() {
	one := [8]byte{1}
	_, _ = unix.Write(p.wake, one[:])
}

func (p *epoller) Close() {
	_ = unix.Close(p.wake)
	_ = unix.Close(p.epoll)
}
