package rtpterm

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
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
// nodes share a range. Call control's goroutine uses it, with a loop locked.
type Ports struct {
	settings *provision.Media
	pools    []*pool
	// maxPooled bounds pooled, the pairs that are bound and idle.
	maxPooled int
	pooled    atomic.Int64

	// mu guards the rest against the pools' timers.
	mu       sync.Mutex
	unbound  ring
	rescanAt time.Duration
}

type pair struct {
	port uint16
	last endedStream

	// The rest holds while the pair is in a pool. usedAt is when a packet last passed, or zero.
	pool              *pool
	sockets           [2]udp.Socket
	idleSince, usedAt time.Duration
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

// own gives the termination a pair whose sockets it has.
func (t *Termination) own(ports *Ports, taken *pair) {
	t.ports, t.pair, t.previous = ports, taken, taken.last
}

// NewPorts returns the range of valid settings.
func NewPorts(settings *provision.Media) *Ports {
	first, n := settings.Ports.Pairs()
	p := &Ports{settings: settings, unbound: newRing(n), maxPooled: min(n, udp.DescriptorLimit()/2) / poolShare}
	pairs, start := make([]pair, n), rand.IntN(n)
	for i := range pairs {
		pairs[i].port = first + 2*uint16((start+i)%n)
		p.unbound.push(&pairs[i])
	}
	return p
}

func (p *Ports) poolOf(loop *media.Loop) *pool {
	for _, known := range p.pools {
		if known.loop == loop {
			return known
		}
	}
	p.pools = append(p.pools, &pool{ports: p, loop: loop, idle: newRing(p.maxPooled)})
	return p.poolOf(loop)
}

// take gives a termination a pair. No call is refused for the sake of the pools.
func (p *Ports) take(t *Termination) error {
	if p.poolOf(t.Loop).reuse(t) {
		return nil
	}
	err := p.bind(t)
	if err != nil && p.closePools(t.Loop) {
		err = p.bind(t)
	}
	return err
}

// closePools reports whether that freed any pair. locked is the loop whose lock is held, if any.
func (p *Ports) closePools(locked *media.Loop) bool {
	if p.pooled.Load() == 0 {
		return false
	}
	for _, each := range p.pools {
		if each.loop != locked {
			each.loop.Lock()
		}
		each.closeAll()
		if each.loop != locked {
			each.loop.Unlock()
		}
	}
	return true
}

// Close frees the ports that are bound and idle. No loop is locked.
func (p *Ports) Close() { p.closePools(nil) }

// bind binds a termination to the first pair that no other program holds.
func (p *Ports) bind(t *Termination) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.unbound.len == 0 {
		return media.Refusal(isup.CauseResourceUnavailable, "all %d port pairs of media.ports %v are in use; widen the range", len(p.unbound.slots), p.settings.Ports)
	}
	if t.Now() >= p.rescanAt {
		for range p.unbound.len {
			next := p.unbound.pop()
			err := t.listen(netip.AddrPortFrom(p.settings.Address, next.port))
			if err == nil {
				t.own(p, next)
				return nil
			}
			p.unbound.push(next)
			if !errors.Is(err, syscall.EADDRINUSE) {
				return refusal(t.local, err)
			}
		}
		p.rescanAt = t.Now() + rescanAfter
	}
	return media.Refusal(isup.CauseResourceUnavailable,
		"other programs hold the %d remaining port pairs of media.ports %v; choose another range", p.unbound.len, p.settings.Ports)
}

func (p *Ports) putUnbound(free *pair) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unbound.push(free)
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
