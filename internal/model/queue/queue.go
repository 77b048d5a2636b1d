// Package queue carries items from any number of goroutines to one, in batches.
package queue

import (
	"cmp"
	"math"
	"sync"
)

// Options describe a queue.
type Options[T any] struct {
	// A queue is full once it holds MaxItems, or MaxOctets of data. Zero is no limit.
	MaxItems, MaxOctets int
	// Data, if set, finds the field of an item whose octets the queue must copy.
	Data func(*T) *[]byte
}

// Queue has two sets of buffers: producers fill one while the consumer holds
// the other, so it allocates only while it grows. It wakes nobody, since only
// a producer knows when its burst has ended.
type Queue[T any] struct {
	options Options[T]

	mu            sync.Mutex
	filling, lent buffers[T]
	// taken is closed by the next Take. It exists only while a producer waits.
	taken chan struct{}
}

type buffers[T any] struct {
	items  []T
	octets []byte
}

// New returns an empty queue.
func New[T any](o Options[T]) *Queue[T] {
	o.MaxItems = cmp.Or(o.MaxItems, math.MaxInt)
	o.MaxOctets = cmp.Or(o.MaxOctets, math.MaxInt)
	return &Queue[T]{options: o}
}

// Put adds items even to a full queue. It is for those that something else
// bounds, and for producers that wait for Room.
func (q *Queue[T]) Put(items ...T) {
	q.mu.Lock()
	q.add(items)
	q.mu.Unlock()
}

// Offer adds items unless the queue is full, and reports whether it did.
func (q *Queue[T]) Offer(items ...T) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.full() {
		return false
	}
	q.add(items)
	return true
}

func (q *Queue[T]) add(items []T) {
	b := &q.filling
	first := len(b.items)
	b.items = append(b.items, items...)
	if q.options.Data == nil {
		return
	}
	for i := first; i < len(b.items); i++ {
		data, start := q.options.Data(&b.items[i]), len(b.octets)
		if len(*data) > 0 {
			b.octets = append(b.octets, *data...)
			*data = b.octets[start:len(b.octets):len(b.octets)]
		}
	}
}

func (q *Queue[T]) full() bool {
	return len(q.filling.items) >= q.options.MaxItems || len(q.filling.octets) >= q.options.MaxOctets
}

// Len is the number of items that wait.
func (q *Queue[T]) Len() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.filling.items)
}

// Room returns nil if the queue has room, and otherwise a channel that the next Take
// closes. All who waited then go on together, so a busy producer cannot starve another.
func (q *Queue[T]) Room() <-chan struct{} {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.full() {
		return nil
	}
	if q.taken == nil {
		q.taken = make(chan struct{})
	}
	return q.taken
}

// Take returns what waits, in order, without blocking. The items and their data
// are valid until the next Take.
func (q *Queue[T]) Take() []T {
	q.mu.Lock()
	defer q.mu.Unlock()
	clear(q.lent.items)
	q.lent, q.filling = q.filling, buffers[T]{q.lent.items[:0], q.lent.octets[:0]}
	if q.taken != nil {
		close(q.taken)
		q.taken = nil
	}
	return q.lent.items
}

// Signal wakes a consumer, which receives from it. It remembers one Raise.
type Signal chan struct{}

// NewSignal returns a signal that has not been raised.
func NewSignal() Signal { return make(Signal, 1) }

// Raise never blocks.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
