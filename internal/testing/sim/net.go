// Package sim runs the real call control of several nodes on simulated time,
// links and bearers. Ladder scripts (script.go) and the random simulation
// (random.go) are its two users; both end with the checks of check.go.
package sim

import (
	"container/heap"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// epoch is when every simulation starts.
var epoch = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// Net is a network of nodes.
type Net struct {
	nodes   []*Node
	links   []*link
	now     time.Time
	pending agenda
	rand    *rand.Rand

	// faults apply to every link.
	faults faults
	// lines tell what happened. They are worded only when read, and kept only if recording.
	lines     []line
	recording bool
	// violations are broken rules, noticed as they happen.
	violations []string
	// revealed are the beginnings of the SIP and SDP lines that ladders show.
	revealed []string
}

type line struct {
	at   time.Time
	text func() string
}

// NewNet returns an empty network whose chance follows the seed.
func NewNet(seed uint64) *Net {
	return &Net{now: epoch, rand: rand.New(rand.NewPCG(seed, 0))}
}

func (n *Net) record(text func() string) {
	if n.recording {
		n.lines = append(n.lines, line{n.now, text})
	}
}

func (n *Net) recordf(format string, args ...any) {
	n.record(func() string { return fmt.Sprintf(format, args...) })
}

func (n *Net) violate(format string, args ...any) {
	n.violations = append(n.violations, fmt.Sprintf(format, args...))
	n.recordf("VIOLATION: "+format, args...)
}

// takeLadder returns what has been recorded, with the time wherever it has moved on, and forgets it.
func (n *Net) takeLadder(since time.Time) string {
	var b strings.Builder
	shown := since
	for _, l := range n.lines {
		if l.at != shown {
			fmt.Fprintf(&b, "[+%v]\n", l.at.Sub(since))
			shown = l.at
		}
		b.WriteString(l.text() + "\n")
	}
	n.lines = n.lines[:0]
	return b.String()
}

// after runs do later. Actions due at one time run in the order of their asking.
func (n *Net) after(d time.Duration, do func()) {
	n.pending.asked++
	heap.Push(&n.pending, action{n.now.Add(d), n.pending.asked, do})
}

// Run lets some time pass, and delivers all that is due until then.
func (n *Net) Run(d time.Duration) {
	end := n.now.Add(d)
	for {
		due, found := end, false
		if len(n.pending.actions) > 0 && !n.pending.actions[0].due.After(end) {
			due, found = n.pending.actions[0].due, true
		}
		timerFirst := false
		for _, node := range n.nodes {
			if t, ok := node.csf.NextDeadline(); ok && (t.Before(due) || (!found && t.Equal(due))) {
				due, found, timerFirst = t, true, true
			}
		}
		if due.After(n.now) {
			n.now = due
			n.advance()
		} else if timerFirst {
			n.advance()
		}
		if !found {
			return
		}
		if !timerFirst {
			heap.Pop(&n.pending).(action).do()
		}
	}
}

func (n *Net) advance() {
	for _, node := range n.nodes {
		node.csf.Advance(n.now)
	}
}

type action struct {
	due   time.Time
	order uint64
	do    func()
}

type agenda struct {
	actions []action
	asked   uint64
}

func (a *agenda) Len() int      { return len(a.actions) }
func (a *agenda) Swap(i, j int) { a.actions[i], a.actions[j] = a.actions[j], a.actions[i] }
func (a *agenda) Push(x any)    { a.actions = append(a.actions, x.(action)) }

func (a *agenda) Less(i, j int) bool {
	x, y := &a.actions[i], &a.actions[j]
	return x.due.Before(y.due) || (x.due.Equal(y.due) && x.order < y.order)
}

func (a *agenda) Pop() any {
	last := a.actions[len(a.actions)-1]
	a.actions = a.actions[:len(a.actions)-1]
	return last
}
