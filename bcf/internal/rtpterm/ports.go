package rtpterm

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"syscall"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// quarantine is how long a released port refuses the rest of its last stream.
	quarantine = 5 * time.Second
	// rescanAfter keeps a range that others hold from being searched for every call.
	rescanAfter = 100 * time.Millisecond
)

// Ports is a node's range. Pairs are used in turn, so each rests as long as
// possible. The turn starts anywhere, which keeps ports hard to guess and lets
// nodes share a range. Call control's goroutine uses it.
type Ports struct {
	settings  *provision.Media
	free      []pair // a ring
	oldest, n int
	rescanAt  time.Duration
}

type pair struct {
	port uint16
	last endedStream
}

// endedStream describes a stream that may still be arriving after its call has ended.
type endedStream struct {
	ssrc  uint32
	seq   uint16
	until time.Duration
}

// continuedBy tells the old stream from a new one, even from a peer that always uses one SSRC.
func (r *endedStream) continuedBy(ssrc uint32, seq uint16, now time.Duration) bool {
	const packetsBefore, packetsAfter = 64, 1000
	return now < r.until && ssrc == r.ssrc && seq-r.seq+packetsBefore < packetsBefore+packetsAfter
}

// NewPorts returns the range of valid settings.
func NewPorts(settings *provision.Media) *Ports {
	first, n := settings.Ports.Pairs()
	p := &Ports{settings: settings, free: make([]pair, n), oldest: rand.IntN(n), n: n}
	for i := range p.free {
		p.free[i].port = first + 2*uint16(i)
	}
	return p
}

// take binds a termination to the first pair that no other program holds.
func (p *Ports) take(t *Termination) error {
	if p.n == 0 {
		return media.Refusal(isup.CauseResourceUnavailable, "all %d port pairs of media.ports %v are in use; widen the range", len(p.free), p.settings.Ports)
	}
	if t.Now() >= p.rescanAt {
		for range p.n {
			next := p.free[p.oldest]
			p.oldest, p.n = (p.oldest+1)%len(p.free), p.n-1
			err := t.listen(netip.AddrPortFrom(p.settings.Address, next.port))
			if err == nil {
				t.ports, t.previous = p, next.last
				return nil
			}
			p.give(next.port, next.last)
			if !errors.Is(err, syscall.EADDRINUSE) {
				return refusal(t.local, err)
			}
		}
		p.rescanAt = t.Now() + rescanAfter
	}
	return media.Refusal(isup.CauseResourceUnavailable, "other programs hold the %d remaining port pairs of media.ports %v; choose another range", p.n, p.settings.Ports)
}

func (p *Ports) give(port uint16, last endedStream) {
	p.free[(p.oldest+p.n)%len(p.free)] = pair{port, last}
	p.n++
	p.rescanAt = 0
}

func refusal(local netip.AddrPort, err error) error {
	var remedy string
	switch {
	case errors.Is(err, syscall.EMFILE), errors.Is(err, syscall.ENFILE):
		remedy = "; raise the limit of open files (ulimit -n): each bearer takes two"
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		remedy = "; use an address of this host"
	case errors.Is(err, syscall.EADDRINUSE):
		remedy = "; that port and the next must be free"
	case errors.Is(err, syscall.EACCES):
		remedy = "; use ports from 1024 up"
	}
	return media.Refusal(isup.CauseResourceUnavailable, "cannot open a media port at %v: %v%s", local, err, remedy)
}
