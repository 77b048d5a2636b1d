package sigtran

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

const (
	// supervisionTick is the resolution of an association's timers.
	supervisionTick = 100 * time.Millisecond
	// stallTimeout is how long a peer may read nothing while we have something to write.
	stallTimeout = 10 * time.Second
	// upTimeout is how long an association may stay in ASP-DOWN, keeping others from the link.
	upTimeout = 30 * time.Second
)

// watch is what the supervisor last saw. It reads the clock, so that messages need not.
type watch struct {
	reads, writes                              uint64
	heardAt, wroteAt, beatAt, upAt, answeredAt time.Time
	beats                                      uint32
}

func (a *association) supervise() {
	period := supervisionTick
	if beat := *a.link.config.Heartbeat; beat > 0 {
		period = min(period, beat/2)
	}
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	s := a.link.stack
	for {
		select {
		case <-a.aborted:
			return
		case <-ticker.C:
		}
		s.mu.Lock()
		if a.link.association == a && a.tick(time.Now()) {
			s.reconcile()
		}
		s.mu.Unlock()
	}
}

// tick runs the timers, and reports whether any state changed.
func (a *association) tick(now time.Time) (changed bool) {
	a.observe(now)
	if reason := a.whyDead(now); reason != "" {
		a.leave(reason)
		return true
	}
	if !now.Before(a.requestAt) {
		a.request()
	}
	a.beat(now)
	a.notifyServerState()
	return a.superviseRoutes(now)
}

func (a *association) observe(now time.Time) {
	w := &a.watch
	// While we make the reader wait, the silence is not the peer's.
	if reads := a.reads.Load(); reads != w.reads || reads%2 == 1 {
		w.reads, w.heardAt = reads, now
	}
	if writes := a.writes.Load(); writes != w.writes || writes%2 == 0 {
		w.writes, w.wroteAt = writes, now
	}
	if a.link.bare || a.eitherUp() {
		w.upAt = now
	}
}

func (a *association) whyDead(now time.Time) string {
	beat := *a.link.config.Heartbeat
	unanswered := a.watch.beatAt.After(a.watch.heardAt) && now.Sub(a.watch.beatAt) >= beat
	switch {
	case now.Sub(a.watch.wroteAt) >= stallTimeout:
		return fmt.Sprintf("the peer has read nothing for %v", stallTimeout)
	case now.Sub(a.watch.upAt) >= upTimeout:
		return fmt.Sprintf("gave up after %v: %s", upTimeout, a.unusable())
	case a.beating() && unanswered:
		return fmt.Sprintf("the peer has not answered heartbeats for %v", 2*beat)
	}
	return ""
}

func (a *association) beating() bool {
	return *a.link.config.Heartbeat > 0 && a.eitherUp()
}

func (a *association) eitherUp() bool { return a.local != aspDown || a.remote != aspDown }

// beat sends one BEAT when the peer has been silent for T(beat) (RFC 4666 §4.3.4.6).
func (a *association) beat(now time.Time) {
	w := &a.watch
	due := now.Sub(w.heardAt) >= *a.link.config.Heartbeat && !w.beatAt.After(w.heardAt)
	if a.beating() && due {
		w.beatAt = now
		w.beats++
		a.send(m3ua.Message{Type: m3ua.BEAT, Heartbeat: binary.BigEndian.AppendUint32(nil, w.beats)})
	}
}
