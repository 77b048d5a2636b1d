package load

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

// Result is what a run came to, on all of its nodes together.
type Result struct {
	Tally
	// Scenario names the one that made the calls, if any. A call of it counts as answered if every step passed.
	Scenario  string    `json:"scenario,omitempty"`
	StartedAt time.Time `json:"started_at"`
	Seed      uint64    `json:"seed"`
	// Planned is the number of calls in the plan; the average, for a Poisson process that only time ends.
	Planned uint64 `json:"planned"`
	// Seconds last until every call had ended.
	Seconds float64 `json:"seconds"`
	// The rates are over the time in which calls were placed.
	AttemptedPerSecond float64 `json:"attempted_per_second"`
	AnsweredPerSecond  float64 `json:"answered_per_second"`
	// PeakActive is the most calls that were up at the end of an interval.
	PeakActive int `json:"peak_active"`
	// Stopped says why the run ended before its plan did.
	Stopped string `json:"stopped"`
	// GeneratorLimits say how the generator, and not the far end, held the run back.
	GeneratorLimited bool     `json:"generator_limited"`
	GeneratorLimits  []string `json:"generator_limits"`
	// Passed and Violations are set by Judge.
	Passed     bool          `json:"passed"`
	Violations []string      `json:"violations"`
	Nodes      []*NodeResult `json:"nodes"`
	Timeline   []Point       `json:"timeline"`

	length   time.Duration
	timeline timeline
}

// NodeResult is one node's share.
type NodeResult struct {
	Name  string `json:"name"`
	Admin string `json:"admin"`
	// Lost says why the node's figures end early.
	Lost string `json:"lost"`
	Tally

	elapsed, placing time.Duration
	active           int
}

func newResult(p *plan) *Result {
	r := &Result{Tally: *newTally(), Seed: p.seed, GeneratorLimits: []string{}, Violations: []string{}}
	r.Planned, r.length = p.extent()
	const points = 60
	r.timeline.width = min(max((r.length+p.maxHold)/points, minInterval), time.Second).Round(minInterval)
	return r
}

// Active returns the number of calls that are up.
func (r *Result) Active() (active int) {
	for _, n := range r.Nodes {
		active += n.active
	}
	return active
}

func (r *Result) add(n *NodeResult, m *biccv1.RunLoadResponse) error {
	latest, err := tallyOf(m.GetInterval(), n.Name)
	if err != nil {
		return err
	}
	n.placing, n.active = m.GetPlacing().AsDuration(), int(m.GetActive())
	r.Stopped = cmp.Or(r.Stopped, m.GetStopped())
	r.addInterval(n, latest, m.GetElapsed().AsDuration())
	return nil
}

// addInterval takes what has happened on a node since its last.
func (r *Result) addInterval(n *NodeResult, latest *Tally, elapsed time.Duration) {
	from := n.elapsed
	n.elapsed = max(from, elapsed)
	n.add(latest)
	r.Tally.add(latest)
	r.timeline.add(from, n.elapsed, latest, n.active)
	r.Seconds, r.PeakActive = max(r.Seconds, n.elapsed.Seconds()), max(r.PeakActive, r.Active())
}

func (r *Result) finish() {
	var placing time.Duration
	for _, n := range r.Nodes {
		placing = max(placing, n.placing)
		r.noteLimits(n)
	}
	if r.Stopped == "" {
		placing = max(placing, r.length)
	}
	if placing > 0 {
		r.AttemptedPerSecond, r.AnsweredPerSecond = float64(r.Attempted)/placing.Seconds(), float64(r.Answered)/placing.Seconds()
	}
	slices.SortStableFunc(r.Problems, func(a, b Problem) int { return cmp.Compare(b.Count, a.Count) })
	r.GeneratorLimited, r.Timeline = len(r.GeneratorLimits) > 0, r.timeline.points()
}

// noteLimits blames a node for lag that is both noticeable and a good part of the set-up time.
func (r *Result) noteLimits(n *NodeResult) {
	const noticeable, share = 10 * time.Millisecond, 10
	if lag := n.Lag.Percentile(99); lag >= noticeable && lag >= n.Setup.Percentile(99)/share {
		r.GeneratorLimits = append(r.GeneratorLimits,
			fmt.Sprintf("%s placed 1%% of its calls %v or more behind their schedule, which counts in their set-up time", r.source(n), lag.Round(time.Millisecond)))
	}
	for _, p := range n.Problems {
		if p.Kind == Generator {
			r.GeneratorLimits = append(r.GeneratorLimits, fmt.Sprintf("%s could not send %d of its calls: %s", r.source(n), p.Count, p.Reason))
		}
	}
}

func (r *Result) source(n *NodeResult) string {
	if r.Scenario != "" {
		return "the player"
	}
	return "node " + n.Name
}

// Thresholds say what a run must achieve.
type Thresholds struct {
	// So many calls, or this share of them, may fail or be faulty.
	MaxBad      uint64
	MaxBadShare float64
	// MaxP99 bounds the set-up time, and MinRate the answers a second, unless they are zero.
	MaxP99  time.Duration
	MinRate float64
}

// Judge sets Passed and Violations.
func (r *Result) Judge(t Thresholds) {
	r.Violations = []string{}
	violated := func(format string, args ...any) { r.Violations = append(r.Violations, fmt.Sprintf(format, args...)) }
	if allowed := max(t.MaxBad, uint64(t.MaxBadShare*float64(r.Attempted)+1e-9)); r.Bad() > allowed {
		violated("%d of %d calls failed or were faulty, and %d may", r.Bad(), r.Attempted, allowed)
	}
	if p99 := r.Setup.Percentile(99); t.MaxP99 > 0 && (p99 > t.MaxP99 || r.Answered == 0) {
		violated("the 99th percentile of the set-up time is %v over %d answered calls, and may be %v", p99.Round(10*time.Microsecond), r.Answered, t.MaxP99)
	}
	if r.AnsweredPerSecond < t.MinRate {
		violated("%.1f calls were answered a second, and %g must be", r.AnsweredPerSecond, t.MinRate)
	}
	for _, n := range r.Nodes {
		if n.Lost != "" {
			violated("node %s was lost: %s", n.Name, n.Lost)
		}
	}
	if r.Stopped != "" && r.Stopped != interrupted {
		violated("the run was cut short: %s", r.Stopped)
	}
	r.Passed = len(r.Violations) == 0
}
