package rtpterm

import (
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
)

const (
	// poolShare is the part of the range, and of the process's descriptors, that may be
	// bound and idle. The rest stays free for other nodes and for signalling.
	poolShare = 2
	// rest is how long a pair must have been silent before it serves another call.
	rest = time.Second
	// leastQueue is how many other pairs are reused before one that has had no time to rest.
	leastQueue = 64
	// maxIdle is how long a pair stays bound without a call.
	maxIdle = 3 * time.Second
)

// pool keeps the sockets of a loop's released pairs open, oldest first, since opening
// and closing them costs several times as much as the rest of a call. The loop's lock guards it.
type pool struct {
	ports *Ports
	loop  *media.Loop
	idle  ring
	// expiry is set while it runs.
	expiry *time.Timer
}

// idleReceiver is a pair as its sockets see it between two calls.
type idleReceiver pair

// Receive drops the packet, and starts the pair's rest again.
func (r *idleReceiver) Receive([]byte, netip.AddrPort) { r.usedAt = r.pool.loop.Now() }

func (p *pool) isFull() bool { return int(p.ports.pooled.Load()) >= p.ports.maxPooled }

// put takes over the sockets of a termination that is released, and reports whether it could.
func (p *pool) put(t *Termination) bool {
	if p.isFull() && p.idle.len > 0 {
		p.closeOldest()
	}
	sockets, whole := t.Sockets()
	if !whole || p.isFull() {
		return false
	}
	free := t.pair
	free.pool, free.sockets = p, sockets
	free.idleSince, free.usedAt = t.Now(), t.heardAt
	if t.out.total > 0 { // the peer may return what we sent
		free.usedAt = t.Now()
	}
	for _, s := range sockets {
		s.SetReceiver((*idleReceiver)(free))
	}
	t.SetSockets([2]udp.Socket{})
	p.idle.push(free)
	p.ports.pooled.Add(1)
	p.startExpiry()
	return true
}

// reuse gives a termination the oldest pair, and reports whether that was fit for it.
func (p *pool) reuse(t *Termination) bool {
	if p.idle.len == 0 || !p.rested(p.idle.first()) {
		return false
	}
	next := p.takeOldest()
	next.sockets[rtpSocket].SetReceiver(t)
	next.sockets[rtcpSocket].SetReceiver((*rtcpReceiver)(t))
	t.SetSockets(next.sockets)
	t.own(p.ports, next)
	t.local = netip.AddrPortFrom(p.ports.settings.Address, next.port)
	return true
}

// rested makes a pair that has carried media wait for the end of its stream.
// A pair that has seen no packet waits only for a queue of others.
func (p *pool) rested(oldest *pair) bool {
	now := p.loop.Now()
	silent := oldest.usedAt == 0 || now-oldest.usedAt >= rest
	waited := now-oldest.idleSince >= rest || p.idle.len >= min(leastQueue, p.ports.maxPooled/4)
	return silent && waited
}

func (p *pool) takeOldest() *pair {
	p.ports.pooled.Add(-1)
	return p.idle.pop()
}

func (p *pool) closeOldest() {
	oldest := p.takeOldest()
	for _, s := range oldest.sockets {
		s.Close()
	}
	p.ports.putUnbound(oldest)
}

func (p *pool) closeAll() {
	for p.idle.len > 0 {
		p.closeOldest()
	}
	if p.expiry != nil && p.expiry.Stop() {
		p.expiry = nil
	}
}

func (p *pool) startExpiry() {
	if p.expiry == nil {
		p.expiry = time.AfterFunc(rest, p.expire)
	}
}

// expire takes the loop's lock for one pair at a time, so that media goes on.
func (p *pool) expire() {
	for more := true; more; {
		more = p.expireOldest()
	}
}

func (p *pool) expireOldest() bool {
	p.loop.Lock()
	defer p.loop.Unlock()
	if p.idle.len > 0 && p.loop.Now()-p.idle.first().idleSince >= maxIdle {
		p.closeOldest()
		return true
	}
	p.expiry = nil
	if p.idle.len > 0 {
		p.startExpiry()
	}
	return false
}

// ring is a queue of pairs.
type ring struct {
	slots     []*pair
	head, len int
}

func newRing(size int) ring { return ring{slots: make([]*pair, size)} }

func (r *ring) first() *pair { return r.slots[r.head] }

func (r *ring) push(p *pair) {
	r.slots[(r.head+r.len)%len(r.slots)] = p
	r.len++
}

func (r *ring) pop() *pair {
	p := r.first()
	r.head = (r.head + 1) % len(r.slots)
	r.len--
	return p
}
