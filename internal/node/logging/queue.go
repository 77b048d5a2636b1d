package logging

import (
	"io"
	"sync"
	"sync/atomic"
)

// maxQueued is how many octets may wait for a slow terminal, pipe or disk.
const maxQueued = 1 << 20

// queue takes lines at once, and drops those that find it full.
type queue struct {
	out     io.Writer
	dropped *atomic.Uint64
	filled  chan struct{}
	writing []byte

	mu      sync.Mutex
	waiting []byte
}

func newQueue(out io.Writer, dropped *atomic.Uint64) *queue {
	return &queue{out: out, dropped: dropped, filled: make(chan struct{}, 1)}
}

func (q *queue) Write(line []byte) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) >= maxQueued {
		q.dropped.Add(1)
		return len(line), nil
	}
	q.waiting = append(q.waiting, line...)
	select {
	case q.filled <- struct{}{}:
	default:
	}
	return len(line), nil
}

func (q *queue) drain() {
	q.mu.Lock()
	q.writing, q.waiting = q.waiting, q.writing[:0]
	q.mu.Unlock()
	if len(q.writing) > 0 {
		_, _ = q.out.Write(q.writing) // there is nowhere to report that the log fails
	}
}
