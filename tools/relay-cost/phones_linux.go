package main

import (
	"encoding/binary"
	"errors"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/probe"
)

const (
	packetTime  = 20 * time.Millisecond
	payloadPCMA = 8
	payloadAMR  = 96
	headerSize  = 12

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
	// speech holds the packets that each side sends in turn.
	speech    [2][][]byte
	transcode bool
	inbox     [2048]byte
}

type stream struct {
	socket int
	to     unix.SockaddrInet4
	seq    uint16
}

func newPhones() (*phones, error) {
	p := new(phones)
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

// prepare encodes two seconds of a changing sound, so that no codec idles.
func (p *phones) prepare(transcode bool) error {
	p.transcode = transcode
	for side := range p.speech {
		c, header := codec.PCMA, [headerSize]byte{0x80, payloadPCMA}
		if transcode && side == 1 {
			c, header[1] = codec.AMR, payloadAMR
		}
		encoder, err := speech.NewEncoder(c)
		if err != nil {
			return err
		}
		const mode12k2 = 7
		for i := range 100 {
			var samples [160]int16
			probe.Render(samples[:], 8000, 1, time.Duration(i)*packetTime)
			payload := encoder.Encode(nil, samples[:], mode12k2)
			if c == codec.AMR {
				payload = amr.Packing{OctetAlign: true}.Append(nil, amr.NoData, amr.Frame{Type: mode12k2, Data: payload})
			}
			p.speech[side] = append(p.speech[side], slices.Concat(header[:], payload))
		}
		encoder.Close()
	}
	return nil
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
	fromA, fromB, err := r.connect(p.ports[a], p.ports[a+1], p.transcode)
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
	packet := p.speech[i%2][int(s.seq)%len(p.speech[i%2])]
	binary.BigEndian.PutUint16(packet[2:], s.seq)
	binary.BigEndian.PutUint32(packet[4:], 160*uint32(s.seq))
	binary.BigEndian.PutUint32(packet[8:], uint32(i+1))
	return unix.Sendto(s.socket, packet, 0, &s.to) == nil
}

// collect counts the RTP packets that have arrived.
func (p *phones) collect() (count int) {
	for _, fd := range p.sockets {
		for {
			n, err := unix.Read(fd, p.inbox[:])
			if err != nil {
				break
			}
			if typ := p.inbox[1] & 0x7f; n > headerSize && (typ == payloadPCMA || typ == payloadAMR) {
				count++
			}
		}
	}
	return count
}
