package player

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

// Load plays a case as many calls at once. Only the first failure of each step gets its ladder.
type Load struct {
	p *Player
	// drawn holds the lines of the steps whose failure has been shown.
	drawn map[failedStep]bool
}

type failedStep struct {
	line int
	text string
}

// Load returns the player as a source of many calls.
func (p *Player) Load() *Load { return &Load{p: p, drawn: map[failedStep]bool{}} }

// Call plays one call with its own values of the case's Defaults. Any number of goroutines may call it.
func (l *Load) Call(ctx context.Context, c *scenario.Case, own scenario.Variables) scenario.Result {
	l.p.mu.Lock()
	defer l.p.mu.Unlock()
	r, began := l.newRun(c), time.Now()
	maps.Copy(r.variables, own)
	err := r.takeCICs(ctx)
	if err == nil {
		r.enter()
		err = r.play(ctx)
	}
	return l.result(r, began, err)
}

func (l *Load) newRun(c *scenario.Case) *run {
	r := l.p.newRun(c)
	r.inLoad = true
	maps.Copy(r.variables, c.Defaults)
	return r
}

func (l *Load) result(r *run, began time.Time, err error) scenario.Result {
	result := r.result(began, err)
	if result.Step == nil {
		return result
	}
	if step := (failedStep{result.Step.Line, result.Step.String()}); !l.drawn[step] {
		l.drawn[step], result.Ladder = true, r.ladder()
	}
	return result
}

// Calls is told of the calls that a load takes from the device.
type Calls interface {
	// Admit says whether to take another. It must not block.
	Admit() bool
	Done(scenario.Result)
}

// server starts a run for each call from the device.
type server struct {
	load    *Load
	ctx     context.Context
	c       *scenario.Case
	calls   Calls
	running sync.WaitGroup
}

// Serve plays a case that the device begins, once for each of its calls, until stop is closed.
// It returns when those calls have ended, which the end of ctx hastens.
func (l *Load) Serve(ctx context.Context, stop <-chan struct{}, c *scenario.Case, calls Calls) {
	s := &server{load: l, ctx: ctx, c: c, calls: calls}
	l.p.mu.Lock()
	l.p.server = s
	if l.p.trunk != nil {
		l.p.trunk.start()
	}
	l.p.mu.Unlock()
	<-stop
	l.p.mu.Lock()
	l.p.server = nil
	l.p.mu.Unlock()
	s.running.Wait()
}

// spawn returns nil if the call is not taken.
func (s *server) spawn(messageType string) *run {
	if !s.c.Opens.Has(messageType) || !s.calls.Admit() {
		return nil
	}
	r, began := s.load.newRun(s.c), time.Now()
	err := r.takeCICs(s.ctx)
	if err != nil {
		s.running.Go(func() { s.calls.Done(r.result(began, err)) })
		return nil
	}
	r.enter()
	s.running.Go(func() {
		r.p.mu.Lock()
		result := s.load.result(r, began, r.play(s.ctx))
		r.p.mu.Unlock()
		s.calls.Done(result)
	})
	return r
}
