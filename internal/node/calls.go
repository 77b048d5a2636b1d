package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node/trace"
	"github.com/bicc-isn/bicc-isn/isup"
	"github.com/bicc-isn/bicc-isn/store"
)

// Call returns a live call, or one that ended recently.
func (n *Node) Call(ctx context.Context, id uint64) (callinfo.Call, error) {
	return n.calls.Get(ctx, id)
}

// Calls returns a page of live or of ended calls.
func (n *Node) Calls(ctx context.Context, q store.Query) (store.Page, error) {
	return n.calls.List(ctx, q)
}

// Messages returns those of a call's messages that the node still keeps, oldest first.
func (n *Node) Messages(ctx context.Context, id uint64) ([]trace.Message, error) {
	return ask(ctx, n, func(l *Loop) ([]trace.Message, error) { return l.traces.Call(id), nil })
}

// Answer answers a call that rings on a line, and returns it as it then is.
func (n *Node) Answer(ctx context.Context, id uint64) (callinfo.Call, error) {
	e, err := n.actOn(ctx, id, func(l *Loop) error { return l.CSF.Answer(id) }, nil)
	return *e.Call, err
}

// Release releases a call, and returns it as it then is. Cause 0 stands for 16.
func (n *Node) Release(ctx context.Context, id uint64, cause isup.CauseValue) (callinfo.Call, error) {
	e, err := n.actOn(ctx, id, func(l *Loop) error { return l.CSF.Release(id, cause) }, nil)
	return *e.Call, err
}

// Reject is Release for a call that is not answered. Cause 0 stands for 21.
func (n *Node) Reject(ctx context.Context, id uint64, cause isup.CauseValue) (callinfo.Call, error) {
	e, err := n.actOn(ctx, id, func(l *Loop) error {
		l.CSF.Describe(id, &l.described)
		if !l.described.AnsweredAt.IsZero() {
			return fmt.Errorf("%w: call %d is answered; release it instead", csf.ErrState, id)
		}
		return l.CSF.Release(id, cmp.Or(cause, isup.CauseCallRejected))
	}, nil)
	return *e.Call, err
}

// Outcome is the result of a request that a peer may refuse.
type Outcome struct {
	Done bool
	// Reason says why it was not done.
	Reason string
	Call   callinfo.Call
}

func outcomeOf(e *Event, success callinfo.EventKind) Outcome {
	o := Outcome{Done: e.Kind == success, Reason: e.Detail, Call: *e.Call}
	if e.Kind == callinfo.CallReleased {
		o.Reason = "the call was released: " + e.Call.Reason
	}
	return o
}

// ChangeCodec changes a call's codec and waits for the result.
func (n *Node) ChangeCodec(ctx context.Context, id uint64, change csf.CodecChange) (Outcome, error) {
	e, err := n.actOn(ctx, id, func(l *Loop) error { return l.CSF.ChangeCodec(id, change) },
		func(e *Event) bool { return e.Kind == callinfo.CodecChanged || e.Kind == callinfo.CodecChangeFailed })
	return outcomeOf(e, callinfo.CodecChanged), err
}

// SendSignal sends a digit or a tone. With Notify it waits for the far end,
// and Done says that it acknowledged.
func (n *Node) SendSignal(ctx context.Context, id uint64, r csf.SignalRequest) (Outcome, error) {
	var isResult func(*Event) bool
	if r.Notify {
		isResult = func(e *Event) bool {
			return (e.Kind == callinfo.SignalAcknowledged || e.Kind == callinfo.SignalRefused) &&
				e.Signal.Stop == r.Signal.Stop && (r.Signal.Stop || e.Signal.Type == r.Signal.Type)
		}
	}
	e, err := n.actOn(ctx, id, func(l *Loop) error { return l.CSF.SendSignal(id, r) }, isResult)
	return outcomeOf(e, callinfo.SignalAcknowledged), err
}

var errNoReply = errors.New("no reply came in time")

// SendApplication sends the data of an APM user. Q.765 acknowledges none, so it
// waits only as long as timeout says for data of that context, an error or the
// call's release, and returns nil if none came.
func (n *Node) SendApplication(ctx context.Context, id uint64, toward callinfo.Party, app callinfo.Application, timeout time.Duration) (*Event, error) {
	send := func(l *Loop) error { return l.CSF.SendApplication(id, toward, app) }
	if timeout <= 0 {
		return nil, n.Do(ctx, send)
	}
	events, _, err := n.startAction(ctx, id, send)
	if err != nil {
		return nil, err
	}
	defer events.Close()
	ctx, cancel := context.WithTimeoutCause(ctx, timeout, errNoReply)
	defer cancel()
	e, err := awaitResult(ctx, events, func(e *Event) bool {
		return (e.Kind == callinfo.ApplicationReceived || e.Kind == callinfo.ApplicationFailed) && e.Application.Context == app.Context
	})
	if err != nil && errors.Is(context.Cause(ctx), errNoReply) {
		return nil, nil
	}
	return e, err
}

// actOn acts on a live call and waits for the event that isResult accepts, or
// for the call's release. Without isResult it returns an event of no kind, with
// the call as the action left it. Even with an error, the event has a Call.
func (n *Node) actOn(ctx context.Context, id uint64, act func(*Loop) error, isResult func(*Event) bool) (*Event, error) {
	events, call, err := n.startAction(ctx, id, act)
	plain := &Event{Event: callinfo.Event{Call: &call}}
	if err != nil {
		return plain, err
	}
	defer events.Close()
	if isResult != nil {
		e, err := awaitResult(ctx, events, isResult)
		return cmp.Or(e, plain), err
	}
	for e, _ := events.pop(); e != nil && call.ID == 0; e, _ = events.pop() {
		plain.Call = e.Call // the action has ended the call, so only its events describe it
	}
	return plain, nil
}

// startAction watches a call from just before an action, whose result may come at once.
func (n *Node) startAction(ctx context.Context, id uint64, act func(*Loop) error) (events *Stream[Event], after callinfo.Call, err error) {
	err = n.Do(ctx, func(l *Loop) (err error) {
		events, err = l.follow(id)
		if err != nil {
			return err
		}
		if err = act(l); err != nil {
			events.Close()
		} else if l.CSF.Describe(id, &l.described) {
			after = l.described.Clone()
		}
		return err
	})
	return events, after, err
}

func awaitResult(ctx context.Context, events *Stream[Event], isResult func(*Event) bool) (*Event, error) {
	for {
		e, err := events.Next(ctx)
		if err != nil {
			return nil, err
		}
		if e.Kind == callinfo.CallReleased || isResult(e) {
			return e, nil
		}
	}
}
