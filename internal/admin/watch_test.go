package admin

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
)

type eventStream = connect.ServerStreamForClient[biccv1.WatchEventsResponse]

func watchEvents(p *port, filter *biccv1.WatchEventsRequest) *eventStream {
	p.t.Helper()
	stream := must(p.WatchEvents(p.t.Context(), filter))
	p.t.Cleanup(func() { stream.Close() })
	if !adminclient.Watching(stream) {
		stream.Receive()
		p.t.Fatal(stream.Err())
	}
	return stream
}

// drain returns a stream's events as "kind/call", up to its end.
func drain(stream *eventStream) string {
	var events []string
	for stream.Receive() {
		e := stream.Msg().GetEvent()
		events = append(events, fmt.Sprintf("%s/%d", e.GetKind(), e.GetCall().GetId()))
	}
	return strings.Join(events, " ")
}

func (p *port) call(number string) {
	must(p.PlaceCall(p.t.Context(), &biccv1.PlaceCallRequest{Called: number, Hold: durationpb.New(0), Wait: biccv1.Wait_WAIT_END}))
}

func TestEventFilters(t *testing.T) {
	t.Parallel()
	p := start(t, lone)
	must(p.PlaceCall(t.Context(), &biccv1.PlaceCallRequest{Called: "2"}))
	ofCall := watchEvents(p, &biccv1.WatchEventsRequest{CallId: 1})
	streams := map[string]*eventStream{
		"call-answered/2 call-answered/1":             watchEvents(p, &biccv1.WatchEventsRequest{Kinds: []string{"call-answered"}}),
		"call-started/3 call-released/3 call-ended/3": watchEvents(p, &biccv1.WatchEventsRequest{Number: "87"}),
		"call-ended/2": watchEvents(p, &biccv1.WatchEventsRequest{Trunk: "echo", Kinds: []string{"CALL_ENDED"}}),
	}
	p.call("1")
	p.call("9876")
	must(p.AnswerCall(t.Context(), &biccv1.AnswerCallRequest{Id: 1}))
	must(p.ReleaseCall(t.Context(), &biccv1.ReleaseCallRequest{Id: 1}))
	if got := drain(ofCall); got != "call-answered/1 call-released/1 call-ended/1" || ofCall.Err() != nil {
		t.Errorf("one call's stream: %s, %v", got, ofCall.Err())
	}
	p.node.Close()
	for want, stream := range streams {
		if got := drain(stream); got != want {
			t.Errorf("got %s; want %s", got, want)
		}
		wantCode(t, stream.Err(), connect.CodeUnavailable, "stopped")
	}
}

func TestTraceOfANumberHasItsWholeCall(t *testing.T) {
	t.Parallel()
	a, b := startPair(t)
	stream := must(b.WatchTrace(t.Context(), &biccv1.WatchTraceRequest{Number: "101", Trunk: "near"}))
	defer stream.Close()
	adminclient.Watching(stream)
	a.call("100")
	a.call("101")
	var got []string
	for !slices.Contains(got, "RLC 1>2") && stream.Receive() {
		m := stream.Msg().GetMessage()
		if m.GetCallId() != 2 || m.GetSent() != (m.GetLabel().GetOpc() == 2) {
			t.Errorf("got %v", m)
		}
		got = append(got, fmt.Sprintf("%.3s %d>%d", m.GetSummary(), m.GetLabel().GetOpc(), m.GetLabel().GetDpc()))
	}
	if got[0] != "IAM 1>2" || !slices.Contains(got, "REL 2>1") {
		t.Errorf("got %v, %v", got, stream.Err())
	}
}
