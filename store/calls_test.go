package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// callControl has the live calls first to last. Like call control, it reuses what it describes them in.
type callControl struct {
	first, last        uint64
	visits, mostInTurn int
	stuck              bool
	list               [1]codec.Codec
}

func (e *callControl) Describe(id uint64, c *Call) bool {
	e.list[0] = codec.All()[id%2]
	*c = Call{ID: id, State: callinfo.Answered, Called: fmt.Sprint("44", id, "F"), Offered: e.list[:], To: callinfo.Side{Name: fmt.Sprint("t", id%3)}}
	if id%10 == 0 {
		c.State = callinfo.Alerting
	}
	return id >= e.first && id <= e.last
}

func (e *callControl) Calls(after uint64, visit func(*Call) bool) {
	var c Call
	before := e.visits
	for id := max(after+1, e.first); e.Describe(id, &c); id++ {
		e.visits++
		if !visit(&c) {
			break
		}
	}
	e.mostInTurn = max(e.mostInTurn, e.visits-before)
}

func (e *callControl) view(history int) *Calls {
	return NewCalls(CallsOptions{History: history, Read: func(ctx context.Context, f func(CallSource)) error {
		if e.stuck {
			<-ctx.Done()
			return ctx.Err()
		}
		f(e)
		return nil
	}})
}

func allPages(t *testing.T, v *Calls, q Query) (ids []uint64) {
	t.Helper()
	for {
		page, err := v.List(t.Context(), q)
		succeed(t, err)
		for _, c := range page.Calls {
			ids = append(ids, c.ID)
			if c.Offered[0] != codec.All()[c.ID%2] {
				t.Fatalf("call %d shares its codecs", c.ID)
			}
		}
		q.Cursor = page.Next
		if page.Next == 0 {
			return ids
		}
	}
}

func wantIDs(t *testing.T, got []uint64, want ...uint64) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got calls %v, want %v", got, want)
	}
}

func TestLiveCallsAreFilteredAndPaged(t *testing.T) {
	e := &callControl{first: 1, last: 100}
	v := e.view(0)
	wantIDs(t, allPages(t, v, Query{State: callinfo.Alerting, Trunk: "t0", Limit: 1}), 30, 60, 90)
	wantIDs(t, allPages(t, v, Query{Number: "+4410"}), 10, 100)
	e.first, e.last = 97, 102
	wantIDs(t, allPages(t, v, Query{Limit: 3}), 97, 98, 99, 100, 101, 102)
	e.first = 103
	wantIDs(t, allPages(t, v, Query{}))
}

func TestReadingHoldsCallControlUpOnlyBriefly(t *testing.T) {
	e := &callControl{first: 1, last: 1_000_000}
	v := e.view(0)
	if page, err := v.List(t.Context(), Query{Cursor: 500_000}); err != nil || len(page.Calls) != DefaultPageSize || e.visits != DefaultPageSize+1 {
		t.Errorf("%d calls for %d visits, %v", len(page.Calls), e.visits, err)
	}
	e.last = 10_000
	wantIDs(t, allPages(t, v, Query{Number: "449999F"}), 9999)
	if n := len(allPages(t, v, Query{Limit: 1 << 20})); n != 10_000 || e.mostInTurn > batchSize {
		t.Errorf("%d calls, up to %d in a turn", n, e.mostInTurn)
	}
	if kept := pageOf(v.live.Txn(false), &Query{Limit: 1 << 20}); len(kept.Calls) > maxViewed {
		t.Errorf("the view keeps %d calls", len(kept.Calls))
	}
}

func TestBusyCallControlGivesTheLastView(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := &callControl{first: 1, last: 3}
		v := e.view(0)
		allPages(t, v, Query{})
		e.stuck = true
		if page, err := v.List(t.Context(), Query{}); err != nil || !page.Stale || len(page.Calls) != 3 {
			t.Errorf("got %+v, %v", page, err)
		}
	})
}

func TestHistoryKeepsTheNewest(t *testing.T) {
	e := &callControl{first: 20, last: 20}
	v := e.view(5)
	var c Call
	for id := range uint64(12) {
		e.Describe(id+1, &c)
		c.State = callinfo.Ended
		v.Ended(&c)
	}
	wantIDs(t, allPages(t, v, Query{Ended: true, Limit: 2}), 12, 11, 10, 9, 8)
	wantIDs(t, allPages(t, v, Query{State: callinfo.Ended, Trunk: "t0"}), 12, 9)
	for id, want := range map[uint64]error{7: ErrNotFound, 8: nil, 20: nil} {
		if got, err := v.Get(t.Context(), id); !errors.Is(err, want) || err == nil && got.ID != id {
			t.Errorf("call %d: got %d, %v", id, got.ID, err)
		}
	}
	if n := testing.AllocsPerRun(10, func() { v.Ended(&c) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkEnded(b *testing.B) {
	v := NewCalls(CallsOptions{History: 10_000})
	c := Call{Offered: codec.All()[:8]}
	b.ReportAllocs()
	for b.Loop() {
		v.Ended(&c)
	}
}
