package load

import (
	"container/heap"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
)

// phase is how far a call has come. It never goes back.
type phase uint8

const (
	free phase = iota
	settingUp
	holding
	changing
	changed
	releasing
)

// call is what the generator knows of one call. It holds no pointer, so a
// million of them cost the garbage collector nothing.
type call struct {
	id uint64
	// since is the scheduled start, and later the start of the change or of the release.
	since, hold time.Duration
	// wanted is the codec that a modification asked for, and zero for a negotiation.
	wanted codec.Codec
	phase  phase

	changes, answered, faulty bool
	// hungUp says that the generator released it, and givenUp that it did so for want of an answer.
	hungUp, givenUp bool
}

// calls keeps calls in numbered slots, which it uses again.
type calls struct {
	slots  []call
	vacant []int
}

func (t *calls) active() int       { return len(t.slots) - len(t.vacant) }
func (t *calls) at(slot int) *call { return &t.slots[slot] }

func (t *calls) add() (int, *call) {
	slot := len(t.slots)
	if n := len(t.vacant); n > 0 {
		slot, t.vacant = t.vacant[n-1], t.vacant[:n-1]
	} else {
		t.slots = append(t.slots, call{})
	}
	return slot, t.at(slot)
}

func (t *calls) remove(slot int) {
	t.slots[slot] = call{}
	t.vacant = append(t.vacant, slot)
}

// step is something to do for a call, unless it has left the phase by then.
type step struct {
	due   time.Duration
	id    uint64
	slot  int
	phase phase
}

func (t *calls) step(slot int, due time.Duration) step {
	return step{due, t.slots[slot].id, slot, t.slots[slot].phase}
}

func (t *calls) stands(s *step) bool {
	c := t.at(s.slot)
	return c.id == s.id && c.phase == s.phase
}

// waits are all equally long, so they are in order as they come.
type waits struct {
	steps []step
	head  int
}

func (w *waits) push(s step) {
	if w.head > len(w.steps)/2 {
		w.steps, w.head = w.steps[:copy(w.steps, w.steps[w.head:])], 0
	}
	w.steps = append(w.steps, s)
}

func (w *waits) pop() { w.head++ }

// first drops the waits that are over, and returns the oldest that is not.
func (w *waits) first(t *calls) (step, bool) {
	for ; w.head < len(w.steps); w.pop() {
		if s := &w.steps[w.head]; t.stands(s) {
			return *s, true
		}
	}
	return step{}, false
}

// agenda is a heap of the codec changes that are to come, and of the releases after them.
type agenda []step

func (a *agenda) add(s step) { heap.Push(a, s) }
func (a *agenda) take() step { return heap.Pop(a).(step) }

func (a *agenda) Len() int           { return len(*a) }
func (a *agenda) Less(i, j int) bool { return (*a)[i].due < (*a)[j].due }
func (a *agenda) Swap(i, j int)      { (*a)[i], (*a)[j] = (*a)[j], (*a)[i] }
func (a *agenda) Push(s any)         { *a = append(*a, s.(step)) }

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
