package slots

import (
	"math/rand/v2"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

func TestHandlesAreNeverConfused(t *testing.T) {
	var table Table[int]
	random := rand.New(rand.NewPCG(5, 6))
	var live []bearer.Handle
	values, ids := map[bearer.Handle]int{}, map[uint32]bool{0: true}
	for n := 1; n < 30000; n++ {
		if len(live) > 0 && random.IntN(100) < 47 {
			i := random.IntN(len(live))
			table.Remove(live[i])
			values[live[i]] = 0
			live[i], live = live[len(live)-1], live[:len(live)-1]
			continue
		}
		h, value := table.Add()
		if ids[BNCID(h)] || *value != 0 {
			t.Fatalf("handle %x with value %d has been given before", h, *value)
		}
		*value, values[h], ids[BNCID(h)], live = n, n, true, append(live, h)
	}
	for h, want := range values {
		if got := table.Get(h); (got == nil) != (want == 0) || got != nil && *got != want {
			t.Fatalf("handle %x finds %v, want %d", h, got, want)
		}
	}
	count := 0
	for range table.All {
		count++
	}
	if count != len(live) || table.Get(0) != nil || table.Get(Max) != nil {
		t.Errorf("%d values for %d handles, or one that was never given is found", count, len(live))
	}
}
