package media

import (
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
)

// maxDigitsWaiting bounds the one kind of event that a peer can cause at will.
// The others come at most once for each Connect, and none may be lost.
const maxDigitsWaiting = 4096

// Events passes events to call control from a goroutine of its own, so that
// the callback holds up no media and never runs inside a call of bearer.Control.
type Events struct {
	waiting *queue.Queue[bearer.Event]
	wake    queue.Signal
	done    chan struct{}
}

// StartEvents starts passing events to deliver.
func StartEvents(deliver func(bearer.Event)) *Events {
	q := &Events{
		waiting: queue.New(queue.Options[bearer.Event]{MaxItems: maxDigitsWaiting}),
		wake:    queue.NewSignal(), done: make(chan struct{}),
	}
	go func() {
		defer close(q.done)
		for range q.wake {
			for _, e := range q.waiting.Take() {
				deliver(e)
			}
		}
	}()
	return q
}

// Post queues an event.
func (q *Events) Post(e bearer.Event) {
	if e.Kind == bearer.Digit {
		q.waiting.Offer(e)
	} else {
		q.waiting.Put(e)
	}
	q.wake.Raise()
}

// Stop delivers what is queued. Nothing is posted any more.
func (q *Events) Stop() {
	close(q.wake)
	<-q.done
}
