package csf_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
)

var shortCall = csf.Placement{Called: "1001", Calling: "2079460123"}

func (c *chain) wholeCall(t testing.TB) {
	c.place(t, &shortCall)
	c.pass(time.Microsecond)
}

func (c *chain) mustHaveAnswered(t testing.TB, calls, held int) {
	t.Helper()
	for i, n := range c.nodes {
		if totals := n.Totals(); int(totals.CallsAnswered) != calls || totals.CallsActive != held {
			t.Fatalf("node %d: %+v; want %d answered and %d held", i, totals, calls, held)
		}
	}
}

// The transit node costs what three nodes cost beyond two, and each end less than both together.
func TestACallAllocatesAtMost60TimesANode(t *testing.T) {
	const runs, limit = 200, 60
	var allocations [4]float64
	for length := 2; length <= 3; length++ {
		c := newChain(t, length, 32)
		allocations[length] = testing.AllocsPerRun(runs, func() { c.wholeCall(t) })
		c.mustHaveAnswered(t, runs+1, 0)
	}
	ends, transit := allocations[2], allocations[3]-allocations[2]
	t.Logf("both ends together: %v; the transit node: %v", ends, transit)
	if ends > limit || transit > limit {
		t.Errorf("want at most %d", limit)
	}
}

func liveHeap() uint64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return m.HeapAlloc
}

func TestAHeldCallTakesUnder1KB(t *testing.T) {
	const calls, limit = 20_000, 1000
	before := liveHeap()
	c := newChain(t, 2, calls)
	for range calls {
		c.place(t, &csf.Placement{Called: "1001", Calling: "2079460123", Hold: time.Hour})
	}
	each := (liveHeap() - before) / calls / 2
	c.mustHaveAnswered(t, calls, calls)
	t.Logf("%d bytes a call and node", each)
	if each > limit {
		t.Errorf("want at most %d", limit)
	}
}

// BenchmarkCall is a whole delayed forward call with eight codecs, in all of its nodes.
func BenchmarkCall(b *testing.B) {
	for _, c := range []struct{ nodes, held int }{{2, 0}, {3, 0}, {2, 100_000}, {2, 1_000_000}} {
		b.Run(fmt.Sprintf("nodes=%d/held=%d", c.nodes, c.held), func(b *testing.B) {
			chain := newChain(b, c.nodes, uint32(c.held)+1000)
			for range c.held {
				chain.place(b, &csf.Placement{Called: "1001", Hold: time.Hour})
			}
			b.ReportAllocs()
			for b.Loop() {
				chain.wholeCall(b)
			}
			chain.mustHaveAnswered(b, c.held+b.N, c.held)
		})
	}
}
