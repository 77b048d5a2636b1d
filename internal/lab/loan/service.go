// Package loan lets a scenario player use CICs and links of a running node.
// Service is the node's end, and Link the player's.
package loan

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"time"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
	"github.com/bicc-isn/bicc-isn/internal/model/lending"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

const (
	// lease is how long a loan outlasts its client's last word. A client that hangs breaks no stream.
	lease = 10 * time.Second
	// maxWaiting bounds the events that wait for a slow client, whose loan then ends.
	maxWaiting = 1 << 16
	// mostInResponse keeps a response within the 4 MiB that gRPC clients usually take.
	mostInResponse = 512
)

// service is LoanService. Only the node's event loop touches its loans.
type service struct {
	node  *node.Node
	loans map[uint64]*open
}

// open is a loan with its way to the client.
type open struct {
	lending.Loan
	events *queue.Queue[lending.Event]
	ready  queue.Signal
	// heard is raised by each of the client's requests.
	heard queue.Signal
}

// Service returns a node's LoanService, to be mounted on its admin port.
func Service(n *node.Node) func(...connect.HandlerOption) (string, http.Handler) {
	return func(options ...connect.HandlerOption) (string, http.Handler) {
		return biccv1connect.NewLoanServiceHandler(&service{node: n, loans: map[uint64]*open{}}, options...)
	}
}

func (o *open) tell(e lending.Event) {
	if !o.events.Offer(e) && o.events.Len() == maxWaiting {
		o.events.Put(lending.Event{Ended: true, Reason: "its client has fallen behind"})
	}
	o.ready.Raise()
}

func (s *service) Borrow(ctx context.Context, r *biccv1.BorrowRequest, stream *connect.ServerStream[biccv1.BorrowResponse]) (err error) {
	o := &open{ready: queue.NewSignal(), heard: queue.NewSignal()}
	o.events = queue.New(queue.Options[lending.Event]{MaxItems: maxWaiting, Data: func(e *lending.Event) *[]byte { return &e.Message }})
	terms := lending.Terms{Count: int(r.GetCount()), Numbers: r.GetNumbers(), Tell: o.tell}
	if r.GetCics() != "" {
		terms.CICs, err = provision.ParseCICs(r.GetCics())
		if err != nil {
			return connect.NewError(connect.CodeInvalidArgument, fmt.Errorf("cics: %w", err))
		}
	}
	id := rand.Uint64() // so that no client can take another's loan for its own
	err = s.node.Do(ctx, func(l *node.Loop) (err error) {
		o.Loan, err = l.Lend(r.GetTrunk(), terms)
		if err == nil {
			s.loans[id] = o
		}
		return err
	})
	if err != nil {
		return err
	}
	// The loan must end on time even while a write to the client is stuck.
	ctx, lapse := context.WithCancelCause(ctx)
	defer lapse(nil)
	ended := make(chan struct{})
	go s.supervise(ctx, id, o, lapse, ended)
	err = o.stream(ctx, id, stream.Send)
	lapse(err)
	<-ended
	return err
}

// supervise ends a loan with its stream, its lease or its node.
func (s *service) supervise(ctx context.Context, id uint64, o *open, lapse context.CancelCauseFunc, ended chan<- struct{}) {
	defer close(ended)
	watchdog := time.NewTimer(lease)
	defer watchdog.Stop()
	for ctx.Err() == nil {
		select {
		case <-o.heard:
			watchdog.Reset(lease)
		case <-watchdog.C:
			lapse(connect.NewError(connect.CodeAborted, fmt.Errorf("the loan has ended: its client said nothing for %v", lease)))
		case <-s.node.Done():
			lapse(node.ErrStopped)
		case <-ctx.Done():
		}
	}
	// Do fails only once the node has stopped, and its next start resets every CIC.
	_ = s.node.Do(context.WithoutCancel(ctx), func(*node.Loop) error {
		o.End()
		delete(s.loans, id)
		return nil
	})
}

func (o *open) stream(ctx context.Context, id uint64, send func(*biccv1.BorrowResponse) error) error {
	for {
		select {
		case <-o.ready:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		for some := range slices.Chunk(o.events.Take(), mostInResponse) {
			response := &biccv1.BorrowResponse{Id: id}
			for _, e := range some {
				if e.Ended {
					return connect.NewError(connect.CodeAborted, errors.New("the loan has ended: "+e.Reason))
				}
				response.Events = append(response.Events, eventMessage(e))
			}
			if err := send(response); err != nil {
				return err
			}
		}
	}
}

func eventMessage(e lending.Event) *biccv1.LoanEvent {
	m := &biccv1.LoanEvent{Reason: e.Reason}
	switch {
	case e.Message != nil:
		m.What = &biccv1.LoanEvent_Message{Message: e.Message}
	case e.Lent != nil:
		m.What = &biccv1.LoanEvent_Lent{Lent: e.Lent.String()}
	case e.Recalled != nil:
		m.What = &biccv1.LoanEvent_Recalled{Recalled: e.Recalled.String()}
	default:
		m.What = &biccv1.LoanEvent_Reachable{Reachable: e.Reach == lending.Reachable}
	}
	return m
}

func (s *service) SendOnLoan(ctx context.Context, r *biccv1.SendOnLoanRequest) (*biccv1.SendOnLoanResponse, error) {
	response := new(biccv1.SendOnLoanResponse)
	return response, s.node.Do(ctx, func(*node.Loop) error {
		o := s.loans[r.GetId()]
		if o == nil {
			return connect.NewError(connect.CodeNotFound, errors.New("there is no such loan; it may have ended"))
		}
		o.heard.Raise()
		for _, message := range r.GetMessages() {
			if err := o.Send(message); err != nil {
				response.Refusals = append(response.Refusals, err.Error())
			}
		}
		o.Renew()
		return nil
	})
}
