package load

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
)

// MaxScriptedActive bounds the calls of a scenario that are up at once. Each has a goroutine.
const MaxScriptedActive = 200_000

// PlayOptions say how a script is played.
type PlayOptions struct {
	// Plan gives the arrivals. For a case that the device begins, it gives only the time or the number of calls.
	Plan   *biccv1.LoadPlan
	Script *Script
	Player *player.Player
	// Interrupt ends the calls early but in order.
	Interrupt context.Context
	// Progress, unless nil, sees the result so far. It must not keep it.
	Progress func(*Result)
}

// scriptRun is a script being played.
type scriptRun struct {
	PlayOptions
	plan  *plan
	load  *player.Load
	start time.Time
	// jobs reaches the workers that are idle, whose stacks have grown already.
	jobs    chan job
	workers sync.WaitGroup
	// slots has an entry for each call that is up.
	slots chan struct{}

	mu         sync.Mutex
	tally      *Tally
	admitted   uint64
	lastPlaced time.Duration
	failures   []scenario.Result
	// enough is closed when a case that the device begins has had its number of calls.
	enough chan struct{}
}

type job struct {
	index uint64
	due   time.Time
}

// Play plays a script to the end of its plan, or to that of ctx. It also returns the first failure of each step.
func Play(ctx context.Context, o PlayOptions) (*Result, []scenario.Result, error) {
	p, err := parsePlan(o.Plan)
	if err != nil {
		return nil, nil, err
	}
	r := &scriptRun{
		PlayOptions: o, plan: p, load: o.Player.Load(), start: time.Now(), tally: newTally(),
		jobs: make(chan job), slots: make(chan struct{}, min(p.maxActive, MaxScriptedActive)), enough: make(chan struct{}),
	}
	result, self := newResult(p), &NodeResult{Name: "player", Tally: *newTally()}
	result.Scenario, result.StartedAt, result.Nodes = o.Script.Case().Name, r.start, []*NodeResult{self}
	done := make(chan struct{})
	go func() {
		defer close(done)
		if o.Script.Case().IsBegunByDevice() {
			r.serve(result.length)
		} else {
			r.place()
		}
	}()
	r.report(ctx, done, result)
	if o.Interrupt.Err() != nil {
		result.Stopped = interrupted
	}
	if o.Script.Case().IsBegunByDevice() {
		result.Planned, result.length = p.calls, 0
	}
	result.finish()
	r.mu.Lock()
	defer r.mu.Unlock()
	return result, r.failures, nil
}

func (r *scriptRun) report(ctx context.Context, done <-chan struct{}, result *Result) {
	tick := time.NewTicker(result.timeline.width)
	defer tick.Stop()
	for last := false; !last; {
		select {
		case <-tick.C:
		case <-done:
			last = true
		case <-ctx.Done():
			last = true
		}
		self, latest := result.Nodes[0], newTally()
		r.mu.Lock()
		latest, r.tally = r.tally, latest
		self.placing, self.active = r.lastPlaced, len(r.slots)
		r.mu.Unlock()
		result.addInterval(self, latest, time.Since(r.start))
		if r.Progress != nil {
			r.Progress(result)
		}
	}
}

// place starts each call when it is due, and returns when all have ended.
func (r *scriptRun) place() {
	defer r.workers.Wait()
	defer close(r.jobs)
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for s := newSchedule(r.plan, 0, 1, rand.New(rand.NewPCG(r.plan.seed, 0))); !s.ended && r.Interrupt.Err() == nil; s.advance() {
		due := r.start.Add(s.due)
		if wait := time.Until(due); wait > 0 {
			alarm.Reset(wait)
			select {
			case <-alarm.C:
			case <-r.Interrupt.Done():
				return
			}
		}
		if r.takeSlot(due) {
			r.dispatch(job{s.index, due})
		}
	}
}

// takeSlot waits for one of the calls that may be up at once to end, but not for ever.
func (r *scriptRun) takeSlot(due time.Time) bool {
	left := r.plan.giveUp - time.Since(due)
	if left > 0 && len(r.slots) < cap(r.slots) {
		r.slots <- struct{}{}
		return true
	}
	if left > 0 {
		select {
		case r.slots <- struct{}{}:
			return true
		case <-time.After(left):
		case <-r.Interrupt.Done():
			return false
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.attempt(due)
	r.tally.Failed++
	r.tally.note(Problem{Kind: Generator, Count: 1, Reason: fmt.Sprintf("the call could not be placed within %v of when it was due", r.plan.giveUp)})
	return false
}

// attempt counts a call. The caller holds the lock.
func (r *scriptRun) attempt(due time.Time) {
	r.tally.Attempted++
	r.tally.Lag.Record(time.Since(due))
	r.lastPlaced = time.Since(r.start)
}

func (r *scriptRun) dispatch(j job) {
	select {
	case r.jobs <- j:
	default:
		r.workers.Go(func() {
			for more := true; more; j, more = <-r.jobs {
				r.play(j)
			}
		})
	}
}

func (r *scriptRun) play(j job) {
	r.mu.Lock()
	r.attempt(j.due)
	r.mu.Unlock()
	c, own := r.Script.call(j.index)
	result := r.load.Call(r.Interrupt, c, own)
	result.Began, result.Elapsed = j.due, time.Since(j.due)
	r.Done(result)
}

// serve takes the device's calls for a time, or until their number is reached.
func (r *scriptRun) serve(length time.Duration) {
	taking, stop := context.WithCancel(r.Interrupt)
	defer stop()
	if r.plan.calls == 0 {
		defer time.AfterFunc(length, stop).Stop()
	}
	go func() {
		select {
		case <-r.enough:
			stop()
		case <-taking.Done():
		}
	}()
	r.load.Serve(r.Interrupt, taking.Done(), r.Script.Case(), r)
}

// Admit takes a call from the device, within the plan's limits.
func (r *scriptRun) Admit() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.plan.calls > 0 && r.admitted == r.plan.calls || len(r.slots) == cap(r.slots) {
		return false
	}
	r.slots <- struct{}{}
	r.attempt(time.Now())
	r.admitted++
	if r.admitted == r.plan.calls {
		close(r.enough)
	}
	return true
}

// Done counts a call that has ended.
func (r *scriptRun) Done(call scenario.Result) {
	r.mu.Lock()
	defer r.mu.Unlock()
	<-r.slots
	t := r.tally
	if call.Cause != 0 {
		t.Causes[call.Cause]++
	}
	switch {
	case call.Status == scenario.Passed:
		t.countPassed(&call)
	case r.Interrupt.Err() != nil:
		t.Cancelled++
	default:
		t.Failed++
		t.note(problemOf(&call))
		if call.Ladder != nil {
			r.failures = append(r.failures, call)
		}
	}
}

func (t *Tally) countPassed(call *scenario.Result) {
	t.Answered++
	t.Setup.Record(cmp.Or(call.Answered, call.Began.Add(call.Elapsed)).Sub(call.Began))
	if call.Codec != "" {
		t.Codecs[call.Codec]++
	}
	if !call.Released.IsZero() && !call.Cleared.IsZero() {
		t.Release.Record(call.Cleared.Sub(call.Released))
	}
}

func problemOf(call *scenario.Result) Problem {
	p := Problem{Kind: FailedStep, Count: 1, Reason: call.Reason}
	switch {
	case call.Starved:
		p.Kind = Generator
	case call.Step == nil:
		p.Kind = NoRLC
	default:
		p.Step = fmt.Sprintf("%s:%d, %v", call.File, call.Step.Line, call.Step)
	}
	return p
}
