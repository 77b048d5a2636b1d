package node

import (
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// caller is an agent that keeps a window of calls under way until it has placed them all.
type caller struct {
	attachment              *Attachment
	total, window           int
	placed, ended, answered int
	numberSum               uint64
	causes                  map[uint8]int
	done                    chan struct{}
}

func (c *caller) Event(number uint64, e *callinfo.Event) {
	if e.Kind != callinfo.CallEnded {
		return
	}
	c.ended, c.numberSum = c.ended+1, c.numberSum+number
	if e.Call.AnsweredAt.IsZero() {
		c.causes[uint8(e.Call.Cause)]++
	} else {
		c.answered++
	}
	c.attachment.WakeAt(e.Time)
}

func (c *caller) Wake(l *Loop) {
	for range min(c.window-(c.placed-c.ended), c.total-c.placed) {
		c.placed++
		_, _ = l.CSF.Place(&csf.Placement{Called: "10", Tag: c.attachment.Tag(uint64(c.placed))})
	}
	if c.ended == c.total {
		c.attachment.Detach()
		close(c.done)
	}
}

func (n *testNode) startCaller(total, window int) *caller {
	c := &caller{total: total, window: window, causes: map[uint8]int{}, done: make(chan struct{})}
	must(n.t, n.Do(n.ctx, func(l *Loop) error {
		c.attachment = l.Attach(c)
		c.attachment.WakeAt(l.Now().Add(time.Millisecond))
		return nil
	}))
	return c
}

func (n *testNode) finish(c *caller) {
	n.t.Helper()
	select {
	case <-c.done:
	case <-n.ctx.Done():
		n.t.Fatal("the agent has not finished")
	}
}

func TestEachAgentHearsOnlyItsOwnCalls(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 100, "")
	for _, c := range []*caller{a.startCaller(100, 7), a.startCaller(100, 20)} {
		a.finish(c)
		if c.answered != 100 || c.numberSum != 5050 {
			t.Errorf("got %+v", c)
		}
	}
	b.awaitIdle()
}

// The called node is slowed down by a filter, so that its queue stands on any machine.
func TestOverloadShedsNewCallsButNoRelease(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 5000, "")
	held := a.hold("10")
	noticed := false
	_, err := b.WatchEvents(b.ctx, func(e *Event) bool {
		noticed = noticed || b.loop.overload.episode
		if e.Kind == callinfo.CallStarted && !noticed {
			time.Sleep(time.Millisecond)
		}
		return false
	})
	must(t, err)
	c := a.startCaller(3000, 3000)
	b.await("shedding", func(s Status) bool { return s.CallsShed > 0 })
	_, err = a.Release(a.ctx, held.ID, 0)
	must(t, err)
	a.finish(c)
	if c.causes[42] == 0 || c.causes[42]+c.answered != c.total {
		t.Errorf("%d calls were answered, and the others had the causes %v", c.answered, c.causes)
	}
	a.awaitIdle()
	b.awaitIdle()
	b.await("the end of the overload", func(s Status) bool { return s.Overload == 0 })
	if b.logs.FilterMessageSnippet("overload:").Len() == 0 {
		t.Error("the overload was not logged")
	}
}

// BenchmarkCall measures whole calls between two nodes over TCP, both in this
// process, with traces and metrics and without media.
func BenchmarkCall(b *testing.B) {
	a, _ := startPair(b, 1000, "")
	b.ReportAllocs()
	b.ResetTimer()
	c := a.startCaller(b.N, 200)
	a.finish(c)
	if c.answered != b.N {
		b.Fatalf("calls failed with the causes %v", c.causes)
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "calls/s")
}
