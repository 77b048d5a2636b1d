package load

import (
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

func interval(elapsed time.Duration, calls uint64, setup time.Duration) *biccv1.RunLoadResponse {
	t := newTally()
	t.Attempted, t.Answered, t.Codecs["AMR"] = calls, calls, calls
	for range calls {
		t.Setup.Record(setup)
	}
	return &biccv1.RunLoadResponse{Elapsed: durationpb.New(elapsed), Placing: durationpb.New(elapsed), Interval: t.message()}
}

func twoNodes(plan string) *Result {
	r := newResult(must(parsePlan(planOf(plan))))
	r.Nodes = []*NodeResult{{Name: "a", Tally: *newTally()}, {Name: "b", Tally: *newTally()}}
	return r
}

// Averaging the nodes' percentiles would give 50 ms for both.
func TestPercentilesAreOfAllNodesCalls(t *testing.T) {
	r := twoNodes(`called: "1" stages {rate: 1000 duration {seconds: 1}}`)
	must(0, r.add(r.Nodes[0], interval(time.Second, 980, time.Millisecond)))
	must(0, r.add(r.Nodes[1], interval(time.Second, 20, 99*time.Millisecond)))
	r.finish()
	if !near(r.Setup.Percentile(90), time.Millisecond) || !near(r.Setup.Percentile(99), 99*time.Millisecond) || r.Codecs["AMR"] != 1000 {
		t.Errorf("p90 %v, p99 %v, %v", r.Setup.Percentile(90), r.Setup.Percentile(99), r.Codecs)
	}
	for thresholds, passes := range map[Thresholds]bool{
		{}: true, {MaxP99: 100 * time.Millisecond, MinRate: 1000}: true, {MaxP99: 98 * time.Millisecond}: false, {MinRate: 1001}: false,
	} {
		r.Judge(thresholds)
		if r.Passed != passes {
			t.Errorf("%+v: %v", thresholds, r.Violations)
		}
	}
}

func TestALongTimelineStaysSmallAndTrue(t *testing.T) {
	r := twoNodes(`called: "1" stages {rate: 20 duration {seconds: 600}}`)
	for i := range 600 {
		must(0, r.add(r.Nodes[0], interval(time.Duration(i+1)*time.Second, 10, time.Millisecond)))
	}
	must(0, r.add(r.Nodes[1], interval(600*time.Second, 6000, time.Millisecond)))
	r.finish()
	if len(r.Timeline) != 300 {
		t.Fatalf("%d points", len(r.Timeline))
	}
	for _, p := range r.Timeline {
		if p.AnsweredPerSecond != 20 || p.SetupP99 < 0.99 || p.SetupP99 > 1.01 {
			t.Fatalf("%+v", p)
		}
	}
}
