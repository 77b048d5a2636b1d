package node

import (
	"context"
	"sync/atomic"
)

// maxRequests is how many requests one batch serves. Further callers wait.
const maxRequests = 256

type request struct {
	run func(*Loop) error
	// claimed goes to whoever is first: the loop to run it, or its caller to give up.
	claimed atomic.Bool
	done    chan error
}

// Do runs a function on the event loop, in the next batch, and returns its
// error. The function must not block. If Do gives up, because ctx has ended or
// the node has stopped, the function has not run and never will.
func (n *Node) Do(ctx context.Context, run func(*Loop) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	l, r := n.loop, &request{run: run, done: make(chan error, 1)}
	for queue := l.requests; ; queue = nil {
		select {
		case queue <- r:
			l.wake.Raise()
		case err := <-r.done:
			return err
		case <-ctx.Done():
			return r.giveUp(ctx.Err())
		case <-l.stopped:
			return r.giveUp(ErrStopped)
		}
	}
}

func (r *request) giveUp(why error) error {
	if r.claimed.CompareAndSwap(false, true) {
		return why
	}
	return <-r.done
}

func (l *Loop) serveRequests() {
	for range len(l.requests) {
		if r := <-l.requests; r.claimed.CompareAndSwap(false, true) {
			r.done <- r.run(l)
		}
	}
}

// ask is Do with a result.
func ask[T any](ctx context.Context, n *Node, run func(*Loop) (T, error)) (result T, err error) {
	err = n.Do(ctx, func(l *Loop) (err error) {
		result, err = run(l)
		return err
	})
	return result, err
}
