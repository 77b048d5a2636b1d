package admin

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"connectrpc.com/connect"
	"google.golang.org/grpc"
	grpccodes "google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func TestLargeRequestsAreRefused(t *testing.T) {
	t.Parallel()
	p := start(t, lone)
	large := `{"called":"` + strings.Repeat("1", defaultLimits.requestBytes) + `"}`
	if _, err := invoke(t, dialGRPC(p), "PlaceCall", large); status.Code(err) != grpccodes.ResourceExhausted {
		t.Errorf("gRPC: %v", err)
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(io.WriteString(w, large))
	w.Close()
	for encoding, body := range map[string]string{"identity": large, "gzip": packed.String()} {
		if _, got := fetch(t.Context(), p.Client, "POST", methods+"PlaceCall", body, "Content-Encoding", encoding); !strings.Contains(got, "resource_exhausted") {
			t.Errorf("%s: %.200s", encoding, got)
		}
	}
	if got, _ := fetch(t.Context(), p.Client, "GET", "/metrics", "", "Padding", large[:2*defaultLimits.headerBytes]); got != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("large headers: %d", got)
	}
}

// connect inflates all of a body that is too large, only to say by how much.
func TestStrangersCannotHaveMuchInflated(t *testing.T) {
	t.Parallel()
	p := start(t, lone+withTokens)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write(make([]byte, 8<<20)))
	w.Close()
	_, got := fetch(t.Context(), p.Client, "POST", "/grpc.health.v1.Health/Check", packed.String(), "Content-Encoding", "gzip")
	if !strings.Contains(got, "resource_exhausted") || strings.Contains(got, fmt.Sprint(8<<20)) {
		t.Errorf("got %s", got)
	}
}

func TestWatchersAreCounted(t *testing.T) {
	t.Parallel()
	p := start(t, lone, func(o *Options) { o.limits.watchers = 2 })
	first := watchEvents(p, &biccv1.WatchEventsRequest{})
	watchEvents(p, &biccv1.WatchEventsRequest{})
	_, err := invoke(t, dialGRPC(p), "WatchTrace", `{}`)
	if status.Code(err) != grpccodes.ResourceExhausted || !strings.Contains(err.Error(), "2 watchers") {
		t.Errorf("a third watcher: %v", err)
	}
	p.awaitCalls(0) // other requests go on
	first.Close()
	eventually(t, "a watcher's place is free again", func() bool {
		stream := must(p.WatchTrace(t.Context(), &biccv1.WatchTraceRequest{}))
		defer stream.Close()
		return adminclient.Watching(stream)
	})
}

func TestWaitingCallsAreCountedAndEndWithTheirClients(t *testing.T) {
	t.Parallel()
	p := start(t, lone, func(o *Options) { o.limits.waitingCalls = 2 })
	ringing := &biccv1.PlaceCallRequest{Called: "2", Wait: biccv1.Wait_WAIT_ANSWER}
	ctx, vanish := context.WithCancel(t.Context())
	defer vanish()
	go func() { _, _ = p.PlaceCall(ctx, ringing) }()
	defer must(p.RunCall(ctx, &biccv1.RunCallRequest{Call: ringing})).Close()
	p.awaitCalls(2)
	_, err := p.PlaceCall(t.Context(), ringing)
	wantCode(t, err, connect.CodeResourceExhausted, "wait for a call")
	vanish()
	p.awaitCalls(0)
}

func dial(p *port, text string) net.Conn {
	conn := must(net.Dial("tcp", p.server.Addr()))
	p.t.Cleanup(func() { conn.Close() })
	must(io.WriteString(conn, text))
	return conn
}

const unfinishedRequest = "POST " + methods + "GetStatus HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 2\r\n\r\n{"

func TestRequestsAreCounted(t *testing.T) {
	t.Parallel()
	p := start(t, lone, withConsole, func(o *Options) { o.limits.requests = 1 })
	eventually(t, "an unfinished request holds the only place", func() bool {
		dial(p, unfinishedRequest)
		got, _ := fetch(t.Context(), p.Client, "GET", "/metrics", "")
		return got == http.StatusTooManyRequests
	})
	if got, _ := fetch(t.Context(), p.Client, "GET", "/", ""); got != 200 {
		t.Errorf("a request of another quota: %d", got)
	}
}

func TestAnIdleConnectionGivesWayToAnOperator(t *testing.T) {
	t.Parallel()
	p := start(t, lone, func(o *Options) { o.limits.connections = 1 })
	idle, operator := dial(p, ""), dial(p, unfinishedRequest+"}")
	_ = errors.Join(idle.SetReadDeadline(time.Now().Add(30*time.Second)), operator.SetReadDeadline(time.Now().Add(30*time.Second)))
	if _, err := operator.Read(make([]byte, 1)); err != nil {
		t.Errorf("the operator got no answer: %v", err)
	}
	if _, err := idle.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the idle connection stayed: %v", err)
	}
}

func TestSlowRequestsAreCutButQuietStreamsAreNot(t *testing.T) {
	t.Parallel()
	p := start(t, lone, func(o *Options) { o.limits.read, o.limits.write, o.limits.idle = time.Second, time.Second, time.Second })
	overHTTP1, overGRPC := watchEvents(p, &biccv1.WatchEventsRequest{}), watchOverGRPC(p)
	for _, text := range []string{"GET /metrics HTT", unfinishedRequest} {
		conn := dial(p, text)
		_ = conn.SetReadDeadline(time.Now().Add(15 * time.Second))
		if _, err := io.ReadAll(conn); err != nil {
			t.Errorf("%q was not cut: %v", text, err)
		}
	}
	must(p.PlaceCall(t.Context(), &biccv1.PlaceCallRequest{Called: "1"}))
	if err := overGRPC.RecvMsg(new(biccv1.WatchEventsResponse)); err != nil || !overHTTP1.Receive() {
		t.Errorf("streams that were quiet for two time-outs: %v, %v", err, overHTTP1.Err())
	}
}

// watchOverGRPC has a fixed window, so a reader that stalls soon stops the sender.
func watchOverGRPC(p *port) grpc.ClientStream {
	conn := dialGRPC(p, grpc.WithStaticStreamWindowSize(64<<10))
	stream := must(conn.NewStream(p.t.Context(), &grpc.StreamDesc{ServerStreams: true}, methods+"WatchEvents"))
	if err := errors.Join(stream.SendMsg(&biccv1.WatchEventsRequest{}), stream.CloseSend()); err != nil {
		p.t.Fatal(err)
	}
	must(stream.Header())
	return stream
}

// flood makes three events for each call, since none has a route.
func flood(p *port, calls int) {
	for range calls {
		must(p.node.Place(p.t.Context(), csf.Placement{Called: "9"}, node.WaitNone, nil))
	}
}

func TestAStalledWatcherIsDroppedWithNotice(t *testing.T) {
	t.Parallel()
	p := start(t, lone)
	stream := watchOverGRPC(p)
	const calls = 3000
	flood(p, calls)
	received := -1
	var err error
	for ; err == nil; received++ {
		err = stream.RecvMsg(new(biccv1.WatchEventsResponse))
	}
	if status.Code(err) != grpccodes.ResourceExhausted || !strings.Contains(err.Error(), "fell behind") || received >= 3*calls {
		t.Errorf("after %d events: %v", received, err)
	}
}

func TestAWatcherThatNeverReadsLosesItsPlace(t *testing.T) {
	t.Parallel()
	p := start(t, lone, func(o *Options) { o.limits.watchers, o.limits.write = 1, 500*time.Millisecond })
	watchOverGRPC(p)
	flood(p, 500)
	eventually(t, "its place is free", func() bool {
		_, body := fetch(t.Context(), p.Client, "POST", methods+"WatchTrace", fmt.Sprintf("\x00\x00\x00\x00\x0d%s", `{"trunk":"x"}`), "Content-Type", "application/connect+json")
		return strings.Contains(body, "not_found")
	})
}
