package load

import (
	"math"
	"time"
)

// maxPoints bounds a timeline, which halves its resolution whenever it is full.
const maxPoints = 512

// Point is a stretch of a run. The set-up times are of the calls answered in it, and zero if none was.
type Point struct {
	// Seconds is its middle.
	Seconds            float64 `json:"seconds"`
	AttemptedPerSecond float64 `json:"attempted_per_second"`
	AnsweredPerSecond  float64 `json:"answered_per_second"`
	FailedPerSecond    float64 `json:"failed_per_second"`
	Active             float64 `json:"active"`
	SetupP50           float64 `json:"setup_p50_ms"`
	SetupP99           float64 `json:"setup_p99_ms"`
	SetupMax           float64 `json:"setup_max_ms"`
}

// timeline puts the intervals of all nodes, which begin and end at slightly different times, on one grid.
type timeline struct {
	width, end time.Duration
	buckets    []bucket
}

type bucket struct {
	attempted, answered, failed, callSeconds float64
	setup                                    Histogram
}

func (b *bucket) addSetup(h Histogram) {
	if b.setup.hdr == nil && h.hdr != nil {
		b.setup.hdr = newHDR(2) // a plot shows no more
	}
	b.setup.add(h)
}

func (t *timeline) add(from, to time.Duration, latest *Tally, active int) {
	if to <= from {
		return
	}
	for to > maxPoints*t.width {
		t.coarsen()
	}
	t.end = max(t.end, to)
	for start := from.Truncate(t.width); start < to; start += t.width {
		i := int(start / t.width)
		for len(t.buckets) <= i {
			t.buckets = append(t.buckets, bucket{})
		}
		overlap := min(to, start+t.width) - max(from, start)
		b, share := &t.buckets[i], float64(overlap)/float64(to-from)
		b.attempted += share * float64(latest.Attempted)
		b.answered += share * float64(latest.Answered)
		b.failed += share * float64(latest.Failed)
		b.callSeconds += overlap.Seconds() * float64(active)
	}
	t.buckets[(from+to)/2/t.width].addSetup(latest.Setup)
}

func (t *timeline) coarsen() {
	wider := make([]bucket, (len(t.buckets)+1)/2)
	for i, narrow := range t.buckets {
		b := &wider[i/2]
		b.attempted += narrow.attempted
		b.answered += narrow.answered
		b.failed += narrow.failed
		b.callSeconds += narrow.callSeconds
		b.addSetup(narrow.setup)
	}
	t.buckets, t.width = wider, 2*t.width
}

func (t *timeline) points() []Point {
	points := make([]Point, 0, len(t.buckets))
	for i, b := range t.buckets {
		start := time.Duration(i) * t.width
		covered := min(t.width, t.end-start)
		if i > 0 && covered < t.width/4 {
			break // a sliver at the end would give a wild rate
		}
		perSecond := func(n float64) float64 { return math.Round(n/covered.Seconds()*10) / 10 }
		points = append(points, Point{
			Seconds:            (start + covered/2).Round(time.Millisecond).Seconds(),
			AttemptedPerSecond: perSecond(b.attempted), AnsweredPerSecond: perSecond(b.answered), FailedPerSecond: perSecond(b.failed),
			Active:   perSecond(b.callSeconds),
			SetupP50: b.setup.Milliseconds(50), SetupP99: b.setup.Milliseconds(99), SetupMax: b.setup.Milliseconds(100),
		})
	}
	return points
}
