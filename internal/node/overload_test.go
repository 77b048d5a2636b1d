package node

import (
	"testing"
	"time"
)

// batches feeds an overload detector with simulated time.
type batches struct {
	overload
	now time.Time
}

func (b *batches) run(count, depth int, each time.Duration) {
	for range count {
		b.begin(b.now, depth)
		end := b.now.Add(each)
		for i := stride; i <= depth && depth >= shallowBatch; i += stride {
			b.look(b.now.Add(each * time.Duration(i) / time.Duration(depth)))
		}
		b.now = end
	}
}

func TestOverloadNeedsAStandingQueue(t *testing.T) {
	const ms = time.Millisecond
	b := &batches{now: time.Unix(1, 0)}
	for _, step := range []struct {
		what         string
		count, depth int
		each         time.Duration
		want         uint8
	}{
		{"steady traffic", 5000, 256, ms, 0},
		{"a burst", 200, 1024, 2 * ms, 0},
		{"its end", 1, 10, ms, 0},
		{"a pause of the whole process", 1, 128, 5000 * ms, 0},
		{"what queued up meanwhile", 20, 1024, 2 * ms, 0},
		{"its end", 1, 10, ms, 0},
		{"a queue that stands", 251, 1024, 2 * ms, 1},
		{"less of it", 10, 256, ms, 1},
		{"caught up", 1, 10, ms, 0},
		{"the load is still there", 6, 1024, 2 * ms, 1},
		{"shedding does not help", 250, 1024, 2 * ms, 2},
		{"calm", 1100, 10, ms, 0},
		{"a burst again", 200, 1024, 2 * ms, 0},
		{"its end", 1, 10, ms, 0},
		{"few but slow inputs", 9, 256, 60 * ms, 1},
		{"calm", 1100, 10, ms, 0},
		{"one batch of very slow inputs", 1, 1024, 700 * ms, 1},
	} {
		b.run(step.count, step.depth, step.each)
		if b.level != step.want {
			t.Fatalf("%s: level %d, want %d", step.what, b.level, step.want)
		}
	}
}
