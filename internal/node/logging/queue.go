package logging

import (
	"io"
	"sync/atomic"

	"github.com/bicc-isn/bicc-isn/internal/model/queue"
)

// maxQueued is how many octets may wait for a slow terminal, pipe or disk.
const maxQueued = 1 << 20

// lineQueue takes lines at once, and drops those that find it full.
type lineQueue struct {
	out     io.Writer
	dropped *atomic.Uint64
	waiting *queue.Queue[byte]
	filled  queue.Signal
}

func newLineQueue(out io.Writer, dropped *atomic.Uint64) *lineQueue {
	return &lineQueue{out: out, dropped: dropped, waiting: queue.New(queue.Options[byte]{MaxItems: maxQueued}), filled: queue.NewSignal()}
}

func (q *lineQueue) Write(line []byte) (int, error) {
	if q.waiting.Offer(line...) {
		q.filled.Raise()
	} else {
		q.dropped.Add(1)
	}
	return len(line), nil
}

func (q *lineQueue) drain() {
	if lines := q.waiting.Take(); len(lines) > 0 {
		_, _ = q.out.Write(lines) // there is nowhere to report that the log fails
	}
}
