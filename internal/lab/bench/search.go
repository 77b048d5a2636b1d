package bench

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/load"
)

// Trial is one rate that was tried.
type Trial struct {
	Rate    float64 `json:"rate"`
	Seconds float64 `json:"seconds"`
	// Long says that the trial could count as sustained. The short ones only show where to look.
	Long   bool    `json:"long"`
	Passed bool    `json:"passed"`
	P99    float64 `json:"p99_ms"`
	// Fault says why it did not pass.
	Fault string `json:"fault"`

	result *load.Result
	cpu    map[string]float64
}

// Search looks for the highest rate at which no call fails and the 99th
// percentile of the set-up time stays below maxP99. best is nil if there was none.
func (l *Lab) Search(ctx context.Context, maxP99, limit time.Duration, progress func(Trial)) (best *Trial, trials []Trial, err error) {
	end, s := time.Now().Add(limit), newStaircase()
	short, long := max(limit/60, l.options.Hold), max(limit/10, 3*l.options.Hold)
	for {
		left, length := time.Until(end), long
		if left < limit/2 {
			s.narrow()
		}
		if s.doubling {
			length = short
		}
		// Without a result it is worth going a little over the time.
		mayStop := best != nil || left < -long
		if left < length && mayStop {
			return best, trials, nil
		}
		t, err := l.try(ctx, s.rate, length, maxP99)
		if err != nil {
			return nil, nil, err
		}
		t.Long = !s.doubling
		sustained := t.Long && t.Passed
		faster := best == nil || t.Rate > best.Rate
		if sustained && faster {
			best = &t
		}
		trials = append(trials, t)
		if progress != nil {
			progress(t)
		}
		s.next(t.Passed)
	}
}

// try gives up as soon as the trial cannot pass any more.
func (l *Lab) try(ctx context.Context, rate float64, length, maxP99 time.Duration) (Trial, error) {
	stop := make(chan struct{})
	giveUp := sync.OnceFunc(func() { close(stop) })
	result, cpu, err := l.Drive(ctx, load.Options{
		Plan: l.Plan(rate, uint64(rate*length.Seconds())), Stop: stop,
		Progress: func(r *load.Result) {
			slowShare := float64(r.Planned) / float64(max(r.Answered, 1))
			tooSlow := slowShare < 100 && r.Setup.Percentile(100-slowShare) >= maxP99
			if r.Bad() > 0 || tooSlow {
				giveUp()
			}
		},
	})
	if err != nil {
		return Trial{}, err
	}
	t := Trial{Rate: rate, Seconds: result.Seconds, P99: result.Setup.Milliseconds(99), result: result, cpu: cpu}
	switch {
	case result.Nodes[0].Lost != "":
		return t, fmt.Errorf("the calling node was lost: %s", result.Nodes[0].Lost)
	case len(result.Problems) > 0:
		t.Fault = result.Problems[0].Reason
	case result.Setup.Percentile(99) >= maxP99 || result.Stopped != "":
		t.Fault = "set-up takes too long"
	}
	t.Passed = t.Fault == ""
	return t, l.Settle(ctx)
}

// staircase chooses the next rate. It never rules a rate out, since on a shared
// machine any one trial may fail by chance.
type staircase struct {
	rate float64
	// doubling lasts until the rate has failed twice in a row.
	doubling bool
	// step is the factor from one rate to the next. It shrinks at each turn and grows on a straight.
	step float64
	// run counts the latest trials with the same outcome, below zero for failures.
	run int
}

const firstRate, minStep, maxStep = 1000, 1.02, 2

func newStaircase() *staircase { return &staircase{rate: firstRate, doubling: true, step: maxStep} }

// narrow ends the doubling, half way between the latest rate and the one before.
func (s *staircase) narrow() {
	if s.doubling {
		s.doubling, s.run, s.step = false, 0, math.Pow(maxStep, 0.25)
		s.move(1 / math.Sqrt(maxStep))
	}
}

func (s *staircase) next(passed bool) {
	direction := -1
	if passed {
		direction = 1
	}
	turned := s.run*direction < 0
	if turned {
		s.run = 0
	}
	s.run += direction
	switch {
	case s.doubling && s.run == -1:
		return
	case s.doubling && !passed:
		s.narrow()
		return
	case s.doubling:
	case turned:
		s.step = max(math.Sqrt(s.step), minStep)
	case s.run*direction > 2:
		s.step = min(s.step*s.step, maxStep)
	}
	s.move(math.Pow(s.step, float64(direction)))
}

// move keeps three digits, which is more than a trial can tell.
func (s *staircase) move(factor float64) {
	rate := min(max(s.rate*factor, 10), load.MaxRate)
	unit := max(1, math.Pow(10, math.Floor(math.Log10(rate))-2))
	s.rate = math.Round(rate/unit) * unit
}
