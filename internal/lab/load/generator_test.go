package load

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/encoding/prototext"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func planOf(text string) *biccv1.LoadPlan {
	p := &biccv1.LoadPlan{}
	return must(p, prototext.Unmarshal([]byte(text), p))
}

// rig is a node that calls its own lines, on simulated time.
type rig struct {
	*testing.T
	*service
}

func simulate(t *testing.T, test func(rig)) {
	cfg := must(config.Parse("node.yaml", []byte(`
node: {name: a, point_code: 1}
media: {mode: none}
limits: {max_calls: 1000}
lines:
  - {name: echo, codecs: [AMR, G722, PCMA]}
  - {name: slow, ring: 2s}
  - {name: desk, manual: true}
  - {name: busy, release: 17}
routes: [{prefix: "10", to: echo}, {prefix: "11", to: slow}, {prefix: "12", to: desk}, {prefix: "13", to: busy}]`)))
	synctest.Test(t, func(t *testing.T) {
		n := must(node.Start(node.Options{Config: cfg}))
		defer n.Close()
		test(rig{t, newService(n)})
		if status := must(n.Status(t.Context())); status.CallsActive != 0 {
			t.Errorf("%d calls are left", status.CallsActive)
		}
	})
}

func (r rig) load(text string) *Result {
	r.Helper()
	plan := planOf(text)
	result := newResult(must(parsePlan(plan)))
	result.Nodes = []*NodeResult{{Name: "a", Tally: *newTally()}}
	err := r.run(r.Context(), &biccv1.RunLoadRequest{Plan: plan}, func(m *biccv1.RunLoadResponse) error {
		err := result.add(result.Nodes[0], m)
		if total := m.GetTotal(); total != nil && (total.GetAttempted() != result.Attempted || total.GetSetup().GetCount() != result.Answered) {
			r.Errorf("the total %v is not the sum of the intervals, %+v", total, result.Tally)
		}
		return err
	})
	if err != nil {
		r.Fatal(err)
	}
	result.finish()
	if result.Attempted != result.Answered+result.Failed+result.Cancelled {
		r.Errorf("calls are unaccounted for: %+v", result.Tally)
	}
	return result
}

func (r rig) wantProblem(result *Result, kind Kind, cause uint32, count uint64, reason string) {
	r.Helper()
	for _, p := range result.Problems {
		if p.Kind == kind && p.Cause == cause && p.Count == count && strings.Contains(p.Reason, reason) {
			return
		}
	}
	r.Errorf("want %d %s with cause %d (%s) in %+v", count, kind, cause, reason, result.Problems)
}

func near(got, want time.Duration) bool { return (got - want).Abs() <= want/100 }

func TestCallsDoNotWaitForEachOther(t *testing.T) {
	simulate(t, func(r rig) {
		got := r.load(`called: "11" stages {rate: 100} calls: 1000 hold {seconds: 3}`)
		if got.Answered != 1000 || got.AnsweredPerSecond != 100 || got.Seconds != 14.99 || got.Causes[16] != 1000 || got.GeneratorLimited {
			r.Errorf("%+v", got)
		}
		if got.PeakActive < 499 || got.PeakActive > 501 || !near(got.Setup.Percentile(1), 2*time.Second) || !near(got.Setup.Percentile(100), 2*time.Second) {
			r.Errorf("%d at once, set up in %v at most", got.PeakActive, got.Setup.Percentile(100))
		}
	})
}

func TestAStalledNodeShowsInTheSetupTime(t *testing.T) {
	simulate(t, func(r rig) {
		time.AfterFunc(time.Second, func() {
			_ = r.node.Do(r.Context(), func(*node.Loop) error { time.Sleep(time.Second); return nil })
		})
		// A fifth of the calls are due during the stall, so the slowest tenth waited half of it or more.
		got := r.load(`called: "10" stages {rate: 200 duration {seconds: 5}}`)
		if p90 := got.Setup.Percentile(90); got.Answered != 1000 || (p90-time.Second/2).Abs() > 20*time.Millisecond || !got.GeneratorLimited {
			r.Errorf("p90 is %v: %+v", p90, got)
		}
	})
}

func TestMixesAndChanges(t *testing.T) {
	simulate(t, func(r rig) {
		got := r.load(`called: "1000-1099" stages {rate: 100} calls: 2000 hold {seconds: 1} max_hold {seconds: 3} poisson: true
			offers {codecs: ["G729", "AMR", "PCMA"] weight: 3} offers {codecs: ["G722"]} expect: ["AMR", "G722"] change_share: 0.5 change_by: "both"`)
		about := func(n, want uint64) bool { return n > want*85/100 && n < want*115/100 }
		if got.Bad() > 0 || got.Answered != 2000 || !about(got.Codecs["AMR"], 1500) || !about(got.Codecs["G722"], 500) ||
			!about(got.Changes, 750) || !about(got.ChangesSkipped, 250) || got.Change.Count() != got.Changes {
			r.Errorf("%+v", got.Tally)
		}
		if got.PeakActive < 190 || got.PeakActive > 260 {
			r.Errorf("%d calls at once; 100 a second for 2 s make 200", got.PeakActive)
		}
	})
}

func TestEachFailureIsNamed(t *testing.T) {
	simulate(t, func(r rig) {
		got := r.load(`called: "10-14" stages {rate: 10} calls: 50 give_up {seconds: 5} offers {codecs: ["AMR", "PCMA"]} expect: "PCMA"`)
		r.wantProblem(got, WrongCodec, 0, 20, "AMR was selected from AMR,PCMA, where PCMA was expected")
		r.wantProblem(got, Unanswered, 19, 10, "within 5s: the call was ringing")
		r.wantProblem(got, Refused, 17, 10, "refuse every call")
		r.wantProblem(got, NotSent, 3, 10, "no route")
		got.Judge(Thresholds{MaxBadShare: 0.99})
		if got.Failed != 30 || got.Faulty != 20 || got.Passed || got.GeneratorLimited {
			r.Errorf("%+v", got)
		}
	})
}

func TestACallThatIsCutOffIsFaulty(t *testing.T) {
	simulate(t, func(r rig) {
		time.AfterFunc(5*time.Second, func() { must(r.node.Release(r.Context(), 2, 41)) })
		r.wantProblem(r.load(`called: "10" stages {rate: 10} calls: 3 hold {seconds: 10} change_share: 1`), CutOff, 41, 1, "operator")
	})
}

func TestTheGeneratorOwnsUpToItsLimits(t *testing.T) {
	simulate(t, func(r rig) {
		got := r.load(`called: "10" stages {rate: 1000} calls: 1200 hold {seconds: 10}`)
		r.wantProblem(got, Generator, 42, 200, "limits.max_calls")
		waited := r.load(`called: "10" stages {rate: 10} calls: 4 hold {seconds: 2} max_active: 1 give_up {seconds: 3}`)
		r.wantProblem(waited, Generator, 0, 2, "waited in vain")
		if !got.GeneratorLimited || !waited.GeneratorLimited || !near(waited.Setup.Percentile(100), 1900*time.Millisecond) {
			r.Errorf("%+v\n%+v", got, waited)
		}
	})
}

func TestStoppingReleasesEveryCall(t *testing.T) {
	simulate(t, func(r rig) {
		time.AfterFunc(4995*time.Millisecond, func() { must(r.StopLoad(r.Context(), &biccv1.StopLoadRequest{Id: 1})) })
		got := r.load(`called: "11" stages {rate: 100 duration {seconds: 60}} hold {seconds: 600}`)
		got.Judge(Thresholds{})
		if got.Answered != 300 || got.Cancelled != 200 || got.Seconds != 4.995 || got.Stopped == "" || !got.Passed {
			r.Errorf("%+v", got)
		}
		if _, err := r.StopLoad(r.Context(), &biccv1.StopLoadRequest{Id: 1}); connect.CodeOf(err) != connect.CodeNotFound {
			r.Errorf("stopping it again: %v", err)
		}
	})
}

func TestRunsAreLimitedAndEndWithTheirClients(t *testing.T) {
	simulate(t, func(r rig) {
		ctx, cancel := context.WithTimeout(r.Context(), 3*time.Second)
		defer cancel()
		request, ends := &biccv1.RunLoadRequest{Plan: planOf(`called: "10" stages {rate: 10} calls: 9999 hold {seconds: 600}`)}, make(chan error)
		for range maxRuns + 1 {
			go func() { ends <- r.run(ctx, request, func(*biccv1.RunLoadResponse) error { return nil }) }()
		}
		if err := <-ends; connect.CodeOf(err) != connect.CodeResourceExhausted {
			r.Errorf("one run too many: %v", err)
		}
		for range maxRuns {
			if err := <-ends; !errors.Is(err, context.DeadlineExceeded) {
				r.Error(err)
			}
		}
		if len(r.runs) > 0 {
			r.Errorf("%d runs are left", len(r.runs))
		}
	})
}

func TestWrongPlans(t *testing.T) {
	const good = `called: "1" stages {rate: 1} calls: 1 `
	for text, want := range map[string]string{
		`stages {rate: 1} calls: 1`:                                    "called number is empty",
		`called: "1"`:                                                  "1 to 1000 stages",
		`called: "1" stages {rate: 1}`:                                 "needs a duration",
		`called: "1" stages {rate: nan} calls: 1`:                      "a rate is",
		`called: "1" stages {rate: 0} calls: 1`:                        "zero throughout",
		`called: "1" stages {rate: 1 duration {seconds: 99999999999}}`: "at most 30 days",
		good + `calling: "x"`:                                          "calling number",
		good + `offers {}`:                                             "1 to 32 codecs",
		good + `expect: "opus"`:                                        "unknown name",
		good + `setups {setup: "fast-froward"}`:                        `did you mean "fast-forward"`,
		good + `hold {seconds: 2} max_hold {seconds: 1}`:               "below the shortest",
		good + `change_share: 2`:                                       "0 to 100%",
	} {
		if err := Check(planOf(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", text, err, want)
		}
	}
}
