package node

import (
	"context"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/model/queue"
)

// What may wait for the reader of one stream.
const (
	maxStreamItems  = 4096
	maxStreamOctets = 8 << 20
)

// Stream is a queue from the event loop to one reader. The loop never waits for
// it: a stream that is full ends with ErrFellBehind.
type Stream[T any] struct {
	// wants is the loop's, and may be nil.
	wants func(*T) bool
	ready queue.Signal

	mu     sync.Mutex
	queue  []queued[T]
	octets int
	err    error
}

type queued[T any] struct {
	item   *T
	octets int
}

func newStream[T any](wants func(*T) bool) *Stream[T] {
	return &Stream[T]{wants: wants, ready: queue.NewSignal()}
}

// Next waits for an item, which other streams may share and nobody may change.
// After the last it returns why the stream ended: io.EOF, ErrFellBehind or ErrStopped.
func (s *Stream[T]) Next(ctx context.Context) (*T, error) {
	for {
		if item, err := s.pop(); item != nil || err != nil {
			return item, err
		}
		select {
		case <-s.ready:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (s *Stream[T]) pop() (*T, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queue) == 0 {
		return nil, s.err
	}
	first := s.queue[0]
	s.queue[0], s.queue, s.octets = queued[T]{}, s.queue[1:], s.octets-first.octets
	return first.item, nil
}

// Close says that the reader wants no more. Every stream needs it.
func (s *Stream[T]) Close() {
	s.end(context.Canceled)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue, s.octets = nil, 0
}

func (s *Stream[T]) end(why error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = why
	}
	s.ready.Raise()
}

func (s *Stream[T]) ended() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err != nil
}

// push reports whether this item was the one too many.
func (s *Stream[T]) push(item *T, octets int) (overflowed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.err != nil:
	case len(s.queue) >= maxStreamItems || s.octets >= maxStreamOctets:
		s.err, overflowed = ErrFellBehind, true
	default:
		s.queue, s.octets = append(s.queue, queued[T]{item, octets}), s.octets+octets
	}
	s.ready.Raise()
	return overflowed
}
