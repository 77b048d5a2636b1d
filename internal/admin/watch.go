package admin

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func event(e *node.Event) *biccv1.Event {
	if e == nil {
		return nil
	}
	converted := apiconv.Event(&e.Event)
	converted.Link = e.Link
	return converted
}

// eventFilter passes what matches each of its parts that is set.
type eventFilter struct {
	kinds         []string
	number, trunk string
}

func (f *eventFilter) passes(e *node.Event) bool {
	c := e.Call
	return (len(f.kinds) == 0 || slices.Contains(f.kinds, string(e.Kind))) &&
		(f.number == "" || c != nil && anyHas(f.number, c.Called, c.Routed, c.Calling)) &&
		(f.trunk == "" || e.Trunk == f.trunk || c != nil && (c.From.Name == f.trunk || c.To.Name == f.trunk))
}

func anyHas(digits string, numbers ...string) bool {
	return slices.ContainsFunc(numbers, func(number string) bool { return strings.Contains(number, digits) })
}

func (s *service) WatchEvents(ctx context.Context, r *biccv1.WatchEventsRequest, out *connect.ServerStream[biccv1.WatchEventsResponse]) error {
	filter := &eventFilter{number: provision.RouteKey(r.GetNumber()), trunk: r.GetTrunk()}
	for _, name := range r.GetKinds() {
		kind, err := choose("kinds", name, apiconv.EventKinds...)
		if err != nil {
			return err
		}
		if kind != "" && !slices.Contains(filter.kinds, kind) {
			filter.kinds = append(filter.kinds, kind)
		}
	}
	if _, notLine := s.node.Lines.Get(r.GetTrunk()); notLine != nil {
		if err := s.checkTrunk(r.GetTrunk()); err != nil {
			return err
		}
	}
	events, err := s.openEvents(ctx, r.GetCallId(), filter)
	if err != nil {
		return err
	}
	return relay(ctx, events, out, func(e *node.Event) *biccv1.WatchEventsResponse {
		if !filter.passes(e) {
			return nil
		}
		return &biccv1.WatchEventsResponse{Event: event(e)}
	})
}

func (s *service) openEvents(ctx context.Context, id uint64, filter *eventFilter) (*node.Stream[node.Event], error) {
	if id == 0 {
		return s.node.WatchEvents(ctx, filter.passes)
	}
	events, err := s.node.WatchCall(ctx, id)
	return events, s.aboutCall(ctx, id, err)
}

// checkTrunk refuses a filter that, being misspelt, would only stay silent.
func (s *service) checkTrunk(name string) (err error) {
	if name != "" {
		_, err = s.node.Trunks.Get(name)
	}
	return err
}

// relay sends the headers, which tell the client that it misses nothing from
// now on, and then each item that convert does not turn into nil.
func relay[T, R any](ctx context.Context, in *node.Stream[T], out *connect.ServerStream[R], convert func(*T) *R) error {
	defer in.Close()
	out.ResponseHeader().Set(adminclient.WatchingHeader, "true")
	err := out.Send(nil)
	for err == nil {
		var item *T
		item, err = in.Next(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if item == nil {
			continue
		}
		if response := convert(item); response != nil {
			err = out.Send(response)
		}
	}
	return err
}
