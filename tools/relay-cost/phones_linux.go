package main

import (
	"encoding/binary"
	"errors"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

const (
	packetTime  = 20 * time.Millisecond
	payloadPCMA = 8
	packetSize  = 12 + 160

	// The phones share a few sockets, so that making the load costs less than relaying it.
	phoneSockets = 32
	// pace is how often packets are sent: well below the relays' batching.
	pace = 100 * time.Microsecond
	// settlePolls is for how many milliseconds nothing must come before the rest counts as lost.
	settlePolls = 1000
)

// phones sends both directions of every call and counts what arrives.
type phones struct {
	opened  []int
	sockets []int // those for RTP
	ports   []uint16
	streams []stream
	packet  [packetSize]byte
	inbox   [2048]byte
}

type stream struct {
	socket int
	to     unix.SockaddrInet4
	seq    uint16
}

func newPhones() (*phones, error) {
	p := &phones{packet: [packetSize]byte{0x80, payloadPCMA}}
	for len(p.sockets) < phoneSockets {
		fd, port, err := p.open(0)
		if err == nil {
			_, _, err = p.open(port + 1) // where the relay sends RTCP
		}
		if errors.Is(err, unix.EADDRINUSE) {
			continue
		}
		if err != nil {
			p.close()
			return nil, err
		}
		// A loss in these sockets would be blamed on the relay. Only root may exceed the system's limit.
		const room = 8 << 20
		if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, room) != nil {
			_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, room)
		}
		p.sockets, p.ports = append(p.sockets, fd), append(p.ports, uint16(port))
	}
	return p, nil
}

func (p *phones) open(port int) (fd, bound int, err error) {
	fd, err = unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, 0, err
	}
	p.opened = append(p.opened, fd)
	if err = unix.Bind(fd, &unix.SockaddrInet4{Addr: loopback.As4(), Port: port}); err != nil {
		return 0, 0, err
	}
	local, err := unix.Getsockname(fd)
	if err != nil {
		return 0, 0, err
	}
	return fd, local.(*unix.SockaddrInet4).Port, nil
}

func (p *phones) close() {
	for _, fd := range p.opened {
		_ = unix.Close(fd)
	}
}

func (p *phones) call(r relay) error {
	a := len(p.streams) % phoneSockets
	fromA, fromB, err := r.connect(p.ports[a], p.ports[a+1])
	p.streams = append(p.streams,
		stream{socket: p.sockets[a], to: unix.SockaddrInet4{Addr: loopback.As4(), Port: int(fromA)}},
		stream{socket: p.sockets[a+1], to: unix.SockaddrInet4{Addr: loopback.As4(), Port: int(fromB)}})
	return err
}

// talk sends length's worth of packets on every stream. If the machine cannot
// keep up it takes longer, which shows in the rate.
func (p *phones) talk(length time.Duration) (r result) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	n := len(p.streams)
	total, start, collected := int(length/packetTime)*n, time.Now(), 0
	for next := 0; next < total; pause(pace) {
		for due := min(total, int(time.Since(start)*time.Duration(n)/packetTime)); next < due; next++ {
			if p.send(next % n) {
				r.sent++
			}
			// A round over the sockets every so many packets keeps them from filling.
			if next-collected >= 16*phoneSockets {
				r.received, collected = r.received+p.collect(), next
			}
		}
	}
	r.elapsed = time.Since(start)
	for idle := 0; r.received < r.sent && idle < settlePolls; idle++ {
		pause(time.Millisecond)
		if got := p.collect(); got > 0 {
			r.received, r.lag, idle = r.received+got, time.Since(start)-r.elapsed, 0
		}
	}
	return r
}

// pause is finer than time.Sleep, which rounds up to a millisecond.
func pause(d time.Duration) { _ = unix.Nanosleep(new(unix.NsecToTimespec(int64(d))), nil) }

func (p *phones) send(i int) bool {
	s := &p.streams[i]
	s.seq++
	binary.BigEndian.PutUint16(p.packet[2:], s.seq)
	binary.BigEndian.PutUint32(p.packet[4:], 160*uint32(s.seq))
	binary.BigEndian.PutUint32(p.packet[8:], uint32(i+1))
	return unix.Sendto(s.socket, p.packet[:], 0, &s.to) == nil
}

// collect counts the RTP packets that have arrived.
func (p *phones) collect() (count int) {
	for _, fd := range p.sockets {
		for {
			n, err := unix.Read(fd, p.inbox[:])
			if err != nil {
				break
			}
			if n == packetSize && p.inbox[1]&0x7f == payloadPCMA {
				count++
			}
		}
	}
	return count
}
