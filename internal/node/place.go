package node

import (
	"context"
	"errors"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Wait says when Place returns. It always does once the call has ended.
type Wait uint8

// Place returns at once, at the answer, or at the end.
const (
	WaitNone Wait = iota
	WaitAnswer
	WaitEnd
)

// Place places a call and returns it as it is when the wait is over. A call
// that fails is no error: it has its cause and reason.
//
// each, unless nil, hears the call's events meanwhile, on the caller's
// goroutine. If it fails or ctx ends, the call is released. A peer that leaves
// a release unanswered delays the return by two seconds.
func (n *Node) Place(ctx context.Context, p csf.Placement, wait Wait, each func(*Event) error) (callinfo.Call, error) {
	if err := n.checkSound(p.Play); err != nil {
		return callinfo.Call{}, err
	}
	events := newStream[Event](nil)
	defer events.Close()
	id, err := ask(ctx, n, func(l *Loop) (uint64, error) {
		l.placing = events
		defer func() { l.placing = nil }()
		return l.CSF.Place(&p)
	})
	if err != nil {
		return callinfo.Call{}, err
	}
	call, err := followPlaced(ctx, events, wait, each)
	if err != nil {
		_ = n.Do(context.WithoutCancel(ctx), func(l *Loop) error { return l.CSF.Release(id, isup.CauseNormalClearing) }) // it may be over
	}
	return call, err
}

var errNoRLC = errors.New("the release was not acknowledged in time")

func followPlaced(ctx context.Context, events *Stream[Event], wait Wait, each func(*Event) error) (call callinfo.Call, err error) {
	next := events.Next
	if wait == WaitNone {
		next = func(context.Context) (*Event, error) { return events.pop() }
	}
	for {
		e, err := next(ctx)
		if e == nil {
			if errors.Is(context.Cause(ctx), errNoRLC) {
				err = nil
			}
			return call, err
		}
		call = *e.Call
		if each != nil {
			if err := each(e); err != nil {
				return call, err
			}
		}
		switch {
		case e.Kind == callinfo.CallEnded, e.Kind == callinfo.CallAnswered && wait == WaitAnswer:
			return call, nil
		case e.Kind == callinfo.CallReleased:
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeoutCause(ctx, releaseGrace, errNoRLC)
			defer cancel() // a call is released once
		}
	}
}
