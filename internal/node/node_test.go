package node

import (
	"context"
	"fmt"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"
	logobserver "go.uber.org/zap/zaptest/observer"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// Every test stops its nodes, so a goroutine that is left is a node's leak.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const testTimeout = time.Minute

type testNode struct {
	*Node
	t    testing.TB
	ctx  context.Context
	file string
	logs *logobserver.ObservedLogs
}

func parse(t testing.TB, file string) *config.Config {
	t.Helper()
	cfg, err := config.Parse("node.yaml", []byte(file))
	must(t, err)
	return cfg
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t testing.TB, file string) *testNode {
	t.Helper()
	core, logs := logobserver.New(zap.InfoLevel)
	n, err := Start(Options{Config: parse(t, file), Log: zap.New(core)})
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), testTimeout)
	t.Cleanup(func() {
		cancel()
		must(t, n.Close())
	})
	return &testNode{n, t, ctx, file, logs}
}

const fileB = `
node: {name: b, point_code: 2}
media: {mode: none}
links: [{name: to-a, transport: tcp, listen: "127.0.0.1:0"}]
trunks: [{name: a, links: [to-a], point_code: 1, cics: 1-%d}]
lines: [{name: echo}, {name: desk, manual: true}, {name: busy, release: 17}]
routes: [{prefix: "10", to: echo}, {prefix: "11", to: desk}, {prefix: "12", to: busy}]
`

const fileA = `
node: {name: a, point_code: 1, state_dir: %q}
media: {mode: none}
links: [{name: to-b, transport: tcp, connect: "%v"}]
trunks: [{name: b, links: [to-b], point_code: 2, cics: 1-%d}]
routes: [{prefix: "1", to: b}]
`

// startPair starts two nodes, of which a calls b.
func startPair(t testing.TB, cics int, stateDir string) (a, b *testNode) {
	t.Helper()
	b = start(t, fmt.Sprintf(fileB, cics))
	link, _ := b.Link("to-a")
	a = start(t, fmt.Sprintf(fileA, stateDir, link.Listening, cics))
	for _, n := range []*testNode{a, b} {
		n.await("idle CICs", func(s Status) bool { return s.Trunks[0].CICsIdle == cics })
	}
	return a, b
}

func (n *testNode) await(what string, ok func(Status) bool) {
	n.t.Helper()
	for last := (Status{}); ; time.Sleep(time.Millisecond) {
		s, err := n.Status(n.ctx)
		if err != nil {
			n.t.Fatalf("waiting for %s: %v\n%+v", what, err, last)
		}
		last = s
		if ok(s) {
			return
		}
	}
}

func (n *testNode) awaitIdle() {
	n.t.Helper()
	n.await("nothing held", func(s Status) bool { return s.CallsActive+s.CICsBusy+s.PortsInUse == 0 })
}

// hold places a call that stays up.
func (n *testNode) hold(number string) callinfo.Call {
	n.t.Helper()
	call, err := n.Place(n.ctx, csf.Placement{Called: number, UntilReleased: true}, WaitAnswer, nil)
	if err != nil || call.State != callinfo.Answered {
		n.t.Fatalf("%v: %+v", err, call)
	}
	return call
}

// call places a call that ends by itself.
func (n *testNode) call(number string) callinfo.Call {
	n.t.Helper()
	call, err := n.Place(n.ctx, csf.Placement{Called: number}, WaitEnd, nil)
	must(n.t, err)
	return call
}

func (n *testNode) watch(kind callinfo.EventKind) *Stream[Event] {
	n.t.Helper()
	events, err := n.WatchEvents(n.ctx, func(e *Event) bool { return e.Kind == kind })
	must(n.t, err)
	return events
}

func next[T any](n *testNode, s *Stream[T]) *T {
	n.t.Helper()
	item, err := s.Next(n.ctx)
	must(n.t, err)
	return item
}

// freeze stops the loop until the result is called, as a peer that hangs.
func (n *testNode) freeze() (thaw func()) {
	frozen, thawed := make(chan struct{}), make(chan struct{})
	go func() {
		_ = n.Do(context.Background(), func(*Loop) error { close(frozen); <-thawed; return nil })
	}()
	<-frozen
	return func() { close(thawed) }
}

func wantKind(t *testing.T, what string, err error, want ErrorKind) {
	t.Helper()
	if err == nil || KindOf(err) != want {
		t.Errorf("%s: the error %v is of kind %d, want %d", what, err, KindOf(err), want)
	}
}

func (n *testNode) dial(number string) uint64 {
	n.t.Helper()
	call, err := n.Place(n.ctx, csf.Placement{Called: number, UntilReleased: true}, WaitNone, nil)
	must(n.t, err)
	return call.ID
}
