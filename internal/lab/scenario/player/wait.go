package player

import (
	"context"
	"time"
)

// signal wakes all who wait on it. Its channel exists only while somebody does.
type signal struct{ raised chan struct{} }

func (s *signal) raise() {
	if s.raised != nil {
		close(s.raised)
		s.raised = nil
	}
}

func never() bool { return false }

// until waits for a condition, without the lock meanwhile, and reports whether it came true.
func (p *Player) until(ctx context.Context, changed *signal, deadline time.Time, done func() bool) bool {
	if done() {
		return true
	}
	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	for late := false; !late && ctx.Err() == nil; {
		if changed.raised == nil {
			changed.raised = make(chan struct{})
		}
		raised := changed.raised
		p.mu.Unlock()
		select {
		case <-raised:
		case <-timer.C:
			late = true
		case <-ctx.Done():
		}
		p.mu.Lock()
		if done() {
			return true
		}
	}
	return false
}

func (r *run) until(ctx context.Context, deadline time.Time, done func() bool) bool {
	return r.p.until(ctx, &r.changed, deadline, done)
}

func (r *run) unlocked(work func()) {
	r.p.mu.Unlock()
	defer r.p.mu.Lock()
	work()
}
