// Package timer is call control's one timer queue. It reads no clock: its
// owner says what time it is.
package timer

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Unlisted labels a timer that is no row of the timer table, such as a line's ringing time.
const Unlisted = provision.TimerCount

// Owner is told when its timer runs out.
type Owner interface {
	Expired(*Timer)
}

// Timer is embedded in its owner, so that starting one allocates nothing. The
// zero value is stopped.
type Timer struct {
	slot int32 // place in the heap, plus one
	// ID is what the timer was last started as.
	ID provision.Timer
}

// Running reports whether the timer is started and has not run out.
func (t *Timer) Running() bool { return t.slot != 0 }

type entry struct {
	due   time.Duration
	order uint64 // keeps timers with one deadline in the order of their start
	timer *Timer
	owner Owner // here and not in the timer, since a held call has several and runs one at most
}

func (e *entry) before(o *entry) bool {
	return e.due < o.due || (e.due == o.due && e.order < o.order)
}

// fanOut keeps the heap shallow when a million calls hold a timer each.
// container/heap would allocate for each entry.
const fanOut = 4

// Queue orders timers. Its times count from the start of the node.
type Queue struct {
	heap    []entry
	now     time.Duration
	started uint64
}

// Now returns the queue's time.
func (q *Queue) Now() time.Duration { return q.now }

// Len returns the number of running timers.
func (q *Queue) Len() int { return len(q.heap) }

// Next returns the earliest deadline.
func (q *Queue) Next() (time.Duration, bool) {
	if len(q.heap) == 0 {
		return 0, false
	}
	return q.heap[0].due, true
}

// Start starts a timer, or starts it again.
func (q *Queue) Start(t *Timer, id provision.Timer, after time.Duration, owner Owner) {
	q.Stop(t)
	t.ID = id
	q.started++
	q.heap = append(q.heap, entry{})
	q.up(len(q.heap)-1, entry{q.now + after, q.started, t, owner})
}

// Stop stops a timer if it runs.
func (q *Queue) Stop(t *Timer) {
	if t.slot == 0 {
		return
	}
	i, end := int(t.slot)-1, len(q.heap)-1
	last := q.heap[end]
	q.heap[end] = entry{}
	q.heap = q.heap[:end]
	t.slot = 0
	switch {
	case i == end:
	case i > 0 && last.before(&q.heap[(i-1)/fanOut]):
		q.up(i, last)
	default:
		q.down(i, last)
	}
}

// Step moves time towards now and runs the first timer that is due, if any.
// It reports whether it ran one. Time never goes back.
func (q *Queue) Step(now time.Duration) bool {
	q.now = max(q.now, now)
	if len(q.heap) == 0 || q.heap[0].due > q.now {
		return false
	}
	first := q.heap[0]
	q.Stop(first.timer)
	first.owner.Expired(first.timer)
	return true
}

func (q *Queue) up(i int, e entry) {
	for i > 0 {
		parent := (i - 1) / fanOut
		if !e.before(&q.heap[parent]) {
			break
		}
		q.put(i, q.heap[parent])
		i = parent
	}
	q.put(i, e)
}

func (q *Queue) down(i int, e entry) {
	for first := i*fanOut + 1; first < len(q.heap); first = i*fanOut + 1 {
		least := first
		for c := first + 1; c < min(first+fanOut, len(q.heap)); c++ {
			if q.heap[c].before(&q.heap[least]) {
				least = c
			}
		}
		if !q.heap[least].before(&e) {
			break
		}
		q.put(i, q.heap[least])
		i = least
	}
	q.put(i, e)
}

func (q *Queue) put(i int, e entry) {
	q.heap[i] = e
	e.timer.slot = int32(i) + 1
}
