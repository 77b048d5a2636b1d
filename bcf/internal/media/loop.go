package media

import (
	"math/rand/v2"
	"net/netip"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/offload"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// A goroutine that only ever waits in system calls looks to the Go runtime like
// one that hogs its processor. After 10 ms the runtime starts taking the processor
// away at every wait, which costs a fifth of a loop's time; yielding avoids that.
const yieldEvery = 6 * time.Millisecond

// Shared is what the loops of a node have in common.
type Shared struct {
	Settings provision.Media
	Events   *Events
	// Tap, unless nil, sees every packet sent or received.
	Tap func(src, dst netip.AddrPort, packet []byte)
	// Watch, unless nil, sees the packets of RTP and RTCP with their call.
	Watch func(call uint64, sent bool, local, remote netip.AddrPort, packet []byte)
	// Watched, unless nil, says whether Watch wants a call's packets now.
	Watched func(call uint64) bool
	// Forwarder, unless nil, relays in the kernel.
	Forwarder *offload.Forwarder
	// Epoch is the moment from which the loops' time counts. It lies in the past,
	// so that zero can mean "never".
	Epoch time.Time
}

// Loop runs some of a node's terminations on one goroutine: it delivers their
// packets and calls their timers.
type Loop struct {
	*Shared
	// Sound is where a termination makes a frame, and Packet where one builds
	// what it sends. Neither is kept between calls.
	Sound  [udp.MaxPacket]byte
	Packet [udp.MaxPacket + 64]byte
	// Samples is where one makes audio.
	Samples [MaxPtime / Tick]int16
	// RTP is where a termination reads a packet. It keeps the room for header extensions.
	RTP rtp.Packet
	// Touched takes the result of reads that only fill the cache, which the compiler would otherwise leave out.
	Touched byte

	mu sync.Mutex
	// wanted counts the goroutines that wait for mu.
	wanted    atomic.Int32
	now       time.Duration
	poller    udp.Poller
	wheel     wheel
	wakesAt   int64 // the millisecond until which the loop sleeps, or zero
	sources   uint32
	yieldedAt time.Duration
	voiceLoad float64
	stopped   bool
	done      chan struct{}
}

// StartLoop starts a loop, which takes over the poller.
func StartLoop(shared *Shared, poller udp.Poller) *Loop {
	l := &Loop{Shared: shared, poller: poller, sources: rand.Uint32(), done: make(chan struct{})}
	l.now = time.Since(l.Epoch)
	l.wheel.cursor = int64(l.now / slotLength)
	go l.run()
	return l
}

// Listen opens a socket that belongs to no one termination.
func (l *Loop) Listen(local netip.AddrPort, r udp.Receiver) (udp.Socket, error) {
	return l.poller.Open(local, r)
}

// Now returns the loop's time. The loop is locked.
func (l *Loop) Now() time.Duration { return l.now }

// NewSource returns a name for a timeline of frames.
func (l *Loop) NewSource() uint32 {
	l.sources += 2
	return l.sources | 1
}

// Lock lets call control's goroutine work on the loop's terminations. It waits
// for at most one socket's packets or one timer.
func (l *Loop) Lock() {
	if !l.mu.TryLock() {
		l.wanted.Add(1)
		l.mu.Lock()
		l.wanted.Add(-1)
	}
	l.now = time.Since(l.Epoch)
}

// Unlock wakes the loop if a timer is now due sooner than it knew.
func (l *Loop) Unlock() {
	wake := l.wheel.earliest < l.wakesAt
	if wake {
		l.wakesAt = 0
	}
	l.mu.Unlock()
	if wake {
		l.poller.Wake()
	}
}

// Stop ends the loop. Its terminations have been detached.
func (l *Loop) Stop() {
	l.mu.Lock()
	l.stopped = true
	l.poller.Wake()
	l.mu.Unlock()
	<-l.done
	l.poller.Close()
}

func (l *Loop) run() {
	defer close(l.done)
	l.mu.Lock()
	defer l.mu.Unlock()
	for !l.stopped {
		l.sleep()
		for l.poller.Deliver() {
			l.giveWay()
		}
		// Timers that come due meanwhile wait for the next round, after the packets.
		until := l.now
		for c := l.wheel.expired(until); c != nil; c = l.wheel.expired(until) {
			c.tick()
			l.giveWay()
		}
	}
}

func (l *Loop) sleep() {
	l.wakesAt = l.wheel.next()
	l.wheel.earliest = l.wakesAt
	wakesAt, now := time.Duration(l.wakesAt)*slotLength, l.now
	l.mu.Unlock()
	if now-l.yieldedAt >= yieldEvery {
		l.yieldedAt = now
		runtime.Gosched()
	}
	l.poller.Wait(max(0, wakesAt-time.Since(l.Epoch)))
	l.mu.Lock()
	l.wakesAt, l.now = 0, time.Since(l.Epoch)
}

// giveWay lets call control in. Unlocking alone would not: a busy loop would
// have the lock back before the waiting goroutine ran.
func (l *Loop) giveWay() {
	if l.wanted.Load() == 0 {
		return
	}
	l.mu.Unlock()
	for l.wanted.Load() > 0 {
		runtime.Gosched()
	}
	l.mu.Lock()
}
