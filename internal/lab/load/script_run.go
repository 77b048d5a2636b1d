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
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
)

// MaxScriptedActive bounds the calls of a scenario that are up at once. Each has a stack.
const MaxScriptedActive = 200_000

// scriptBurst is how many calls start at once, so that the answers get their turn.
const scriptBurst = 32

// PlayOptions say how a script is played.
type PlayOptions struct {
	// Plan gives the arrivals. For a case that the device begins, it gives only the time or the number of calls.
	Plan *biccv1.LoadPlan
	// Patience, unless zero, is how long a case that the device begins waits for the plan's number of calls.
	Patience time.Duration
	Script   *Script
	Player   *player.Player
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
	// idle is raised whenever no call is left.
	idle queue.Signal

	mu                sync.Mutex
	tally             *Tally
	schedule          schedule
	active, maxActive int
	admitted          uint64
	lastPlaced        time.Duration
	failures          []scenario.Result
	// enough is closed when a case that the device begins has had its number of calls.
	enough chan struct{}
}

// Play plays a script to the end of its plan, or to that of ctx. It also returns the first failure of each step.
func Play(ctx context.Context, o PlayOptions) (*Result, []scenario.Result, error) {
	p, err := parsePlan(o.Plan)
	if err != nil {
		return nil, nil, err
	}
	r := &scriptRun{
		PlayOptions: o, plan: p, start: time.Now(), tally: newTally(),
		idle: queue.NewSignal(), maxActive: min(p.maxActive, MaxScriptedActive), enough: make(chan struct{}),
	}
	r.schedule = newSchedule(p, 0, 1, rand.New(rand.NewPCG(p.seed, 0)))
	r.schedule.ended = r.schedule.ended || o.Script.Case().IsBegunByDevice()
	r.load = o.Player.Load(o.Interrupt, r)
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
		for r.up() > 0 {
			<-r.idle
		}
		r.load.Close()
	}()
	r.report(ctx, done, result)
	if o.Interrupt.Err() != nil {
		result.Stopped = interrupted
	}
	if o.Script.Case().IsBegunByDevice() {
		result.Planned, result.length = p.calls, 0
		result.noteMissingCalls()
	}
	result.finish()
	r.mu.Lock()
	defer r.mu.Unlock()
	return result, r.failures, nil
}

func (r *Result) noteMissingCalls() {
	switch {
	case r.Attempted == 0:
		r.Stopped = "no call came from the device"
	case r.Attempted < r.Planned && r.Stopped == "":
		r.Stopped = fmt.Sprintf("only %d of %d calls came from the device", r.Attempted, r.Planned)
	}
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
		self.placing, self.active = r.lastPlaced, r.active
		r.mu.Unlock()
		result.addInterval(self, latest, time.Since(r.start))
		if r.Progress != nil {
			r.Progress(result)
		}
	}
}

func (r *scriptRun) up() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.active
}

// place returns when the last call has begun. A busy player asks for the due calls by itself, so this only wakes an idle one.
func (r *scriptRun) place() {
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for {
		select {
		case <-alarm.C:
		case <-r.Interrupt.Done():
		}
		r.load.Poll()
		wait, ended := r.untilNextDue()
		if ended {
			return
		}
		alarm.Reset(wait)
	}
}

func (r *scriptRun) untilNextDue() (wait time.Duration, ended bool) {
	const whileFull = 50 * time.Millisecond
	r.mu.Lock()
	defer r.mu.Unlock()
	wait = r.schedule.due - time.Since(r.start)
	if r.active == r.maxActive {
		wait = max(wait, whileFull)
	}
	return wait, r.schedule.ended
}

// Due gives the next calls to start, and fails those that are too late.
func (r *scriptRun) Due(due []player.Call) []player.Call {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.schedule
	s.ended = s.ended || r.Interrupt.Err() != nil
	now := time.Since(r.start)
	for ; !s.ended && now-s.due > r.plan.giveUp; s.advance() {
		r.attempt(s.due, now)
		r.tally.Failed++
		r.tally.note(Problem{Kind: Generator, Count: 1, Reason: "the call could not be placed in time"})
	}
	for ; !s.ended && s.due <= now && r.active < r.maxActive && len(due) < scriptBurst; s.advance() {
		r.attempt(s.due, now)
		r.active++
		c, own := r.Script.call(s.index)
		due = append(due, player.Call{Case: c, Own: own, Due: r.start.Add(s.due)})
	}
	return due
}

// attempt counts a call. The caller holds the lock.
func (r *scriptRun) attempt(due, now time.Duration) {
	r.tally.Attempted++
	r.tally.Lag.Record(now - due)
	r.lastPlaced = now
}

// serve takes the device's calls for a time, or until their number is reached.
func (r *scriptRun) serve(length time.Duration) {
	if r.plan.calls > 0 {
		length = cmp.Or(r.Patience, MaxDuration)
	}
	r.load.Serve(r.Script.Case())
	defer r.load.Serve(nil)
	select {
	case <-time.After(length):
	case <-r.enough:
	case <-r.Interrupt.Done():
	}
}

// Admit takes a call from the device, within the plan's limits.
func (r *scriptRun) Admit() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.plan.calls > 0 && r.admitted == r.plan.calls || r.active == r.maxActive {
		return false
	}
	now := time.Since(r.start)
	r.attempt(now, now)
	r.active++
	r.admitted++
	if r.admitted == r.plan.calls {
		close(r.enough)
	}
	return true
}

// Done counts a call that has ended.
func (r *scriptRun) Done(call *scenario.Result) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.active--
	if r.active == 0 {
		r.idle.Raise()
	}
	t := r.tally
	if call.Cause != 0 {
		t.Causes[call.Cause]++
	}
	switch {
	case call.Status == scenario.Passed:
		t.countPassed(call)
	case r.Interrupt.Err() != nil:
		t.Cancelled++
	default:
		t.Failed++
		t.note(problemOf(call))
		if call.Ladder != nil {
			r.failures = append(r.failures, *call)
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
