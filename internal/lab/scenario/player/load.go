package player

import (
	"context"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

// Load plays cases as many calls at once. Only the first failure of each step gets its ladder.
type Load struct {
	p     *Player
	ctx   context.Context
	calls Calls
	// stopWaking ends the watch on ctx.
	stopWaking func() bool
	// served is the case that takes the device's calls, or nil.
	served *scenario.Case
	due    []Call
	drawn  map[failedStep]bool
}

type failedStep struct {
	line int
	text string
}

// Calls is told of the calls of a load. No method may block, or use the player.
type Calls interface {
	// Due appends the calls that are to begin now. It is asked whenever the player has done some work, and at Poll.
	Due([]Call) []Call
	// Admit says whether to take another call from the device.
	Admit() bool
	Done(*scenario.Result)
}

// Call is one that the player is to begin.
type Call struct {
	Case *scenario.Case
	// Own holds the call's values of the case's Defaults. The player keeps it.
	Own scenario.Variables
	// Due is the time from which its result counts.
	Due time.Time
}

// Load makes the player a source of many calls, until Close. The end of ctx ends them early but in order.
func (p *Player) Load(ctx context.Context, calls Calls) *Load {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.load = &Load{p: p, ctx: ctx, calls: calls, stopWaking: p.wakeAtEnd(ctx), drawn: map[failedStep]bool{}}
	return p.load
}

// Close may be called once every call is done.
func (l *Load) Close() { l.stopWaking() }

// Poll begins the calls that are due, and plays each as far as its first wait.
func (l *Load) Poll() {
	l.p.mu.Lock()
	l.p.unlock()
}

func (l *Load) startDue() {
	l.due = l.calls.Due(l.due[:0])
	for _, call := range l.due {
		l.start(call)
	}
}

// start returns nil for a call that has failed at once.
func (l *Load) start(call Call) *run {
	r := l.p.newRun(call.Case)
	r.inLoad = true
	if call.Own != nil {
		r.variables = call.Own
	}
	for name, value := range call.Case.Defaults {
		if _, isOwn := r.variables[name]; !isOwn {
			r.variables[name] = value
		}
	}
	if err := r.enter(l.ctx); err != nil {
		l.finish(r, call.Due, err)
		return nil
	}
	l.p.spawn(func() { l.finish(r, call.Due, r.play(l.ctx)) })
	return r
}

func (l *Load) finish(r *run, due time.Time, err error) {
	result := r.result(due, err)
	if result.Step != nil {
		if step := (failedStep{result.Step.Line, result.Step.String()}); !l.drawn[step] {
			l.drawn[step], result.Ladder = true, r.ladder()
		}
	}
	l.calls.Done(&result)
}

// Serve plays a case that the device begins, once for each of its calls from now on. With nil it takes no more.
func (l *Load) Serve(c *scenario.Case) {
	l.p.mu.Lock()
	defer l.p.unlock()
	l.served = c
	if l.p.trunk != nil {
		l.p.trunk.start()
	}
}

// take returns the run for a call from the device, or nil if it is not wanted.
func (l *Load) take(messageType string) *run {
	if l.served == nil || !l.served.Opens.Has(messageType) || !l.calls.Admit() {
		return nil
	}
	return l.start(Call{Case: l.served, Due: time.Now()})
}
