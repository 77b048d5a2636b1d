package media

import (
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// maxDigitsWaiting bounds the one kind of event that a peer can cause at will.
// The others come at most once for each Connect, and none may be lost.
const maxDigitsWaiting = 4096

// Events passes events to call control from a goroutine of its own, so that
// the callback holds up no media and never runs inside a call of bearer.Control.
type Events struct {
	mu      sync.Mutex
	waiting []bearer.Event
	wake    chan struct{}
	done    chan struct{}
}

// StartEvents starts passing events to deliver.
func StartEvents(deliver func(bearer.Event)) *Events {
	q := &Events{wake: make(chan struct{}, 1), done: make(chan struct{})}
	go func() {
		defer close(q.done)
		var batch []bearer.Event
		for range q.wake {
			q.mu.Lock()
			batch, q.waiting = q.waiting, batch[:0]
			q.mu.Unlock()
			for _, e := range batch {
				deliver(e)
			}
		}
	}()
	return q
}

// Post queues an event.
func (q *Events) Post(e bearer.Event) {
	q.mu.Lock()
	if e.Kind != bearer.Digit || len(q.waiting) < maxDigitsWaiting {
		q.waiting = append(q.waiting, e)
	}
	q.mu.Unlock()
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// Stop delivers what is queued. Nothing is posted any more.
func (q *Events) Stop() {
	close(q.wake)
	<-q.done
}
