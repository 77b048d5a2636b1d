package udp

import (
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

const queueLength = 1024

// Conn is the part of *net.UDPConn that a queue poller uses.
type Conn interface {
	ReadFromUDPAddrPort([]byte) (int, netip.AddrPort, error)
	WriteToUDPAddrPort([]byte, netip.AddrPort) (int, error)
	Close() error
}

// queuePoller is the portable poller: each socket's goroutine feeds one queue.
type queuePoller struct {
	listen func(netip.AddrPort) (Conn, error)
	queue  chan *datagram
	wake   chan struct{}
	timer  *time.Timer
	found  *datagram
	// budget ends a round of deliveries, so that a flood cannot starve timers.
	budget int
}

type datagram struct {
	socket *queueSocket
	from   netip.AddrPort
	size   int
	data   [MaxPacket + 1]byte
}

var datagrams = sync.Pool{New: func() any { return new(datagram) }}

// NewQueuePoller returns a poller over the connections that listen makes.
func NewQueuePoller(listen func(netip.AddrPort) (Conn, error)) Poller {
	return &queuePoller{
		listen: listen,
		queue:  make(chan *datagram, queueLength),
		wake:   make(chan struct{}, 1),
		timer:  time.NewTimer(0),
	}
}

func (p *queuePoller) Open(local netip.AddrPort, r Receiver) (Socket, error) {
	conn, err := p.listen(local)
	if err != nil {
		return nil, err
	}
	s := &queueSocket{conn: conn, receiver: r}
	s.poller.Store(p)
	go s.read()
	return s, nil
}

func (p *queuePoller) Adopt(s Socket) error {
	s.(*queueSocket).poller.Store(p)
	return nil
}

func (p *queuePoller) Wait(timeout time.Duration) {
	p.budget = queueLength
	p.timer.Reset(timeout)
	select {
	case p.found = <-p.queue:
	case <-p.wake:
	case <-p.timer.C:
	}
}

func (p *queuePoller) Deliver() bool {
	d := p.found
	p.found = nil
	if d == nil {
		if p.budget == 0 || len(p.queue) == 0 {
			return false
		}
		d = <-p.queue
	}
	p.budget--
	if d.socket.poller.Load() == p {
		d.socket.receiver.Receive(d.data[:d.size], d.from)
	}
	d.socket = nil
	datagrams.Put(d)
	return true
}

func (p *queuePoller) Wake() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *queuePoller) Close() { p.timer.Stop() }

type queueSocket struct {
	conn     Conn
	receiver Receiver
	poller   atomic.Pointer[queuePoller] // nil once closed
}

func (s *queueSocket) read() {
	for {
		d := datagrams.Get().(*datagram)
		size, from, err := s.conn.ReadFromUDPAddrPort(d.data[:])
		p := s.poller.Load()
		if p == nil || errors.Is(err, net.ErrClosed) {
			datagrams.Put(d)
			return
		}
		if err != nil {
			datagrams.Put(d)
			continue
		}
		if size > MaxPacket {
			size = 0
		}
		d.socket, d.size, d.from = s, size, netip.AddrPortFrom(from.Addr().Unmap(), from.Port())
		select {
		case p.queue <- d:
		default: // as a full socket buffer would
			datagrams.Put(d)
		}
	}
}

func (s *queueSocket) Send(packet []byte, to netip.AddrPort) error {
	_, err := s.conn.WriteToUDPAddrPort(packet, to)
	return err
}

func (s *queueSocket) SetReceiver(r Receiver) { s.receiver = r }

func (s *queueSocket) Close() {
	s.poller.Store(nil)
	_ = s.conn.Close()
}
