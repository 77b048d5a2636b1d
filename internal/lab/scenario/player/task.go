package player

import (
	"context"
	"iter"
	"slices"
	"time"
)

// A task is a coroutine. Whoever holds the player's lock runs the tasks that are ready before letting
// go, so a message is answered where it arrived and wakes no thread. That halves the cost of a call.

// maxIdleTasks bounds the tasks that are kept for later work, with their grown stacks.
const maxIdleTasks = 4096

type task struct {
	work    func()
	resume  func() (struct{}, bool)
	suspend func(struct{}) bool
	stop    func()
	// awaited is the signal that the task waits on, or nil if it is ready, running or idle.
	awaited *signal
	// alarm is not moved to a later time: one that comes too early costs less than moving it at every wait.
	alarm   *time.Timer
	alarmAt time.Time
}

// scheduler is the state of a player's tasks.
type scheduler struct {
	current     *task
	ready, idle []*task
}

// signal wakes all the tasks that wait on it.
type signal struct{ waiting []*task }

func (p *Player) raise(s *signal) {
	for _, t := range s.waiting {
		t.awaited = nil
	}
	p.ready, s.waiting = append(p.ready, s.waiting...), s.waiting[:0]
}

func (r *run) wake() { r.p.raise(&r.changed) }

// spawn makes work ready to run.
func (p *Player) spawn(work func()) {
	var t *task
	if n := len(p.idle); n > 0 {
		t, p.idle = p.idle[n-1], p.idle[:n-1]
	} else {
		t = newTask()
	}
	t.work = work
	p.ready = append(p.ready, t)
}

func newTask() *task {
	t := new(task)
	t.resume, t.stop = iter.Pull(func(suspend func(struct{}) bool) {
		t.suspend = suspend
		for more := true; more; more = suspend(struct{}{}) {
			t.work()
			t.work = nil
		}
	})
	return t
}

func (t *task) end() {
	if t.alarm != nil {
		t.alarm.Stop()
	}
	t.stop()
}

// unlock runs the tasks that are ready, and sends what they have written.
func (p *Player) unlock() {
	p.runReady()
	if p.load != nil {
		p.load.startDue()
		p.runReady()
	}
	if p.trunk != nil {
		p.trunk.link.Flush()
	}
	if p.agent != nil {
		p.agent.flush()
	}
	p.mu.Unlock()
}

func (p *Player) runReady() {
	for i := 0; i < len(p.ready); i++ {
		t := p.ready[i]
		p.current = t
		t.resume()
		switch {
		case t.work != nil:
		case len(p.idle) < maxIdleTasks:
			p.idle = append(p.idle, t)
		default:
			t.end()
		}
	}
	p.current, p.ready = nil, p.ready[:0]
}

// do runs work as a task, and returns when it has ended. The end of ctx wakes whatever waits.
func (p *Player) do(ctx context.Context, work func()) {
	defer p.wakeAtEnd(ctx)()
	done := make(chan struct{})
	p.mu.Lock()
	p.spawn(func() {
		defer close(done)
		work()
	})
	p.unlock()
	<-done
}

func (p *Player) wakeAtEnd(ctx context.Context) (stop func() bool) {
	return context.AfterFunc(ctx, func() {
		p.mu.Lock()
		defer p.unlock()
		p.wakeAll()
	})
}

func never() bool { return false }

// until suspends the current task until a condition holds, and reports whether it does.
func (p *Player) until(ctx context.Context, changed *signal, deadline time.Time, done func() bool) bool {
	for !done() {
		if ctx.Err() != nil || time.Until(deadline) <= 0 {
			return false
		}
		p.setAlarm(p.current, deadline)
		p.await(changed)
	}
	return true
}

func (p *Player) await(changed *signal) {
	t := p.current
	t.awaited, changed.waiting = changed, append(changed.waiting, t)
	t.suspend(struct{}{})
}

func (p *Player) setAlarm(t *task, at time.Time) {
	if !t.alarmAt.IsZero() && !at.Before(t.alarmAt) {
		return
	}
	t.alarmAt = at
	if t.alarm == nil {
		t.alarm = time.AfterFunc(time.Until(at), func() { p.ring(t) })
	} else {
		t.alarm.Reset(time.Until(at))
	}
}

func (p *Player) ring(t *task) {
	p.mu.Lock()
	defer p.unlock()
	t.alarmAt = time.Time{}
	if s := t.awaited; s != nil {
		s.waiting = slices.DeleteFunc(s.waiting, func(other *task) bool { return other == t })
		t.awaited, p.ready = nil, append(p.ready, t)
	}
}

func (r *run) until(ctx context.Context, deadline time.Time, done func() bool) bool {
	return r.p.until(ctx, &r.changed, deadline, done)
}

// aside runs work that blocks in a goroutine of its own, while other tasks go on.
func (r *run) aside(work func()) {
	finished := false
	go func() {
		work()
		r.p.mu.Lock()
		defer r.p.unlock()
		finished = true
		r.wake()
	}()
	for !finished {
		r.p.await(&r.changed)
	}
}
