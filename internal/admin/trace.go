package admin

import (
	"context"
	"slices"
	"sync"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

// maxTracedCalls bounds the calls whose media one filtered trace follows.
const maxTracedCalls = 10_000

type traceFilter struct {
	request *biccv1.WatchTraceRequest
	number  string
	links   []string

	mu sync.Mutex
	// calls are those whose signalling has passed, in two generations so that old ones are forgotten.
	calls, olderCalls map[uint64]bool
}

func (f *traceFilter) passesSignalling(m *node.Message) bool {
	id, trunk := f.request.GetCallId(), f.request.GetTrunk()
	inScope := (id == 0 || m.Call == id) && (trunk == "" || m.Trunk == trunk)
	passes := inScope && anyHas(f.number, m.Called, m.Routed, m.Calling)
	if passes && f.request.GetRtp() {
		f.follow(m.Call)
	}
	return passes
}

func (f *traceFilter) follow(call uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.calls == nil || len(f.calls) >= maxTracedCalls {
		f.calls, f.olderCalls = map[uint64]bool{}, f.calls
	}
	f.calls[call] = true
}

func (f *traceFilter) passesWire(m *callinfo.Message) bool {
	r := f.request
	switch {
	case m.Protocol == callinfo.M3UA:
		return r.GetManagement() && (r.GetTrunk() == "" || slices.Contains(f.links, m.Trunk))
	case !r.GetRtp():
		return false
	case r.GetCallId() != 0:
		return m.Call == r.GetCallId()
	case r.GetTrunk() == "" && f.number == "":
		return true
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.calls[m.Call] || f.olderCalls[m.Call]
}

func (s *service) WatchTrace(ctx context.Context, r *biccv1.WatchTraceRequest, out *connect.ServerStream[biccv1.WatchTraceResponse]) error {
	filter := &traceFilter{request: r, number: provision.RouteKey(r.GetNumber())}
	if r.GetTrunk() != "" {
		trunk, err := s.node.Trunks.Get(r.GetTrunk())
		if err != nil {
			return err
		}
		filter.links = trunk.Links
	}
	messages, err := s.node.WatchMessages(ctx, filter.passesSignalling)
	if err != nil {
		return err
	}
	if r.GetManagement() || r.GetRtp() {
		stop := s.node.WatchWire(messages, filter.passesWire)
		defer stop()
	}
	converter := apiconv.Messages{SkipFields: r.GetSkipFields()}
	return relay(ctx, messages, out, func(m *node.Message) *biccv1.WatchTraceResponse {
		return &biccv1.WatchTraceResponse{Message: converter.Convert(&m.Message.Message, m.Label)}
	})
}
