package load

import (
	"math"
	"math/rand/v2"
	"time"
)

// stage is a time in which the rate moves evenly from one value to another.
type stage struct{ from, to, seconds float64 }

func (s stage) calls() float64 { return (s.from + s.to) / 2 * s.seconds }

// timeOf solves from·t + slope·t²/2 = calls, in the form that also holds without a slope.
func (s stage) timeOf(calls float64) float64 {
	if calls <= 0 {
		return 0
	}
	slope := (s.to - s.from) / s.seconds
	return 2 * calls / (s.from + math.Sqrt(max(0, s.from*s.from+2*slope*calls)))
}

// schedule says when one node's calls are due. It walks along the number of
// calls that the rate has added up to, in even or in exponential steps, so every
// shape of rate goes with either spacing.
type schedule struct {
	stages []stage
	// passed is the seconds of the stages that are over, and position the calls since then.
	passed, position float64
	// random is nil for even spacing.
	random       *rand.Rand
	limit, parts uint64

	// index counts the calls of all nodes. It and due describe the next call, unless ended is set.
	index uint64
	due   time.Duration
	ended bool
}

func newSchedule(p *plan, part, parts uint64, random *rand.Rand) schedule {
	s := schedule{stages: p.stages, limit: p.calls, parts: parts, index: part, position: float64(part)}
	if p.poisson {
		s.random = random
		s.position = s.step()
	}
	s.locate()
	return s
}

func (s *schedule) step() float64 {
	if s.random == nil {
		return float64(s.parts)
	}
	return s.random.ExpFloat64() * float64(s.parts)
}

func (s *schedule) advance() {
	s.index += s.parts
	s.position += s.step()
	s.locate()
}

// setRate replaces what is left of the stages by one with a constant rate. Calls that are overdue count from now.
func (s *schedule) setRate(rate float64, now time.Duration) {
	left := s.passed - now.Seconds()
	for _, stage := range s.stages {
		left += stage.seconds
	}
	s.stages, s.passed, s.position = []stage{{from: rate, to: rate, seconds: max(left, 0)}}, now.Seconds(), s.step()
	s.locate()
}

func (s *schedule) locate() {
	const rounding = 1e-6 // keeps 0.3 s at 10 a second from making four calls
	for len(s.stages) > 0 && s.position >= s.stages[0].calls()-rounding {
		s.position -= s.stages[0].calls()
		s.passed += s.stages[0].seconds
		s.stages = s.stages[1:]
	}
	s.ended = len(s.stages) == 0 || s.limit > 0 && s.index >= s.limit
	if !s.ended {
		s.due = duration(s.passed + s.stages[0].timeOf(s.position))
	}
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}

// extent returns how many calls a plan has and for how long they arrive; on average, if they do so at random.
func (p *plan) extent() (calls uint64, length time.Duration) {
	var sum, seconds float64
	for _, s := range p.stages {
		if left := float64(p.calls) - sum; p.calls > 0 && left <= s.calls() {
			return p.calls, duration(seconds + s.timeOf(left))
		}
		sum, seconds = sum+s.calls(), seconds+s.seconds
	}
	return uint64(math.Round(sum)), duration(seconds)
}
