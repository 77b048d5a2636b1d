package load

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func dueTimes(p *plan, part, parts uint64) (all []time.Duration) {
	for s := newSchedule(p, part, parts, rand.New(rand.NewPCG(1, part))); !s.ended; s.advance() {
		all = append(all, s.due)
	}
	return all
}

func TestScheduleFollowsTheRate(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		plan plan
		want []time.Duration
	}{
		"constant":   {plan{stages: []stage{{10, 10, 0.3}}}, []time.Duration{0, 100 * ms, 200 * ms}},
		"count":      {plan{stages: []stage{{10, 10, 60}}, calls: 2}, []time.Duration{0, 100 * ms}},
		"steps":      {plan{stages: []stage{{1, 1, 2}, {4, 4, 0.5}}}, []time.Duration{0, 1000 * ms, 2000 * ms, 2250 * ms}},
		"pause":      {plan{stages: []stage{{1, 1, 1}, {0, 0, 5}, {1, 1, 1}}}, []time.Duration{0, 6000 * ms}},
		"ramp, t²":   {plan{stages: []stage{{0, 4, 2}}}, []time.Duration{0, 1000 * ms, 1414 * ms, 1732 * ms}},
		"ramp, down": {plan{stages: []stage{{4, 0, 2}}}, []time.Duration{0, 268 * ms, 586 * ms, 1000 * ms}},
	} {
		got := dueTimes(&c.plan, 0, 1)
		for i := range got {
			got[i] = got[i].Round(ms)
		}
		if calls, _ := c.plan.extent(); !slices.Equal(got, c.want) || int(calls) != len(c.want) {
			t.Errorf("%s: %v, announced as %d; want %v", name, got, calls, c.want)
		}
	}
}

func TestPartsMakeUpTheWholeSchedule(t *testing.T) {
	p := &plan{stages: []stage{{5, 100, 3}, {7, 7, 100}}, calls: 200}
	parts := slices.Concat(dueTimes(p, 0, 3), dueTimes(p, 1, 3), dueTimes(p, 2, 3))
	slices.Sort(parts)
	if !slices.Equal(parts, dueTimes(p, 0, 1)) || len(parts) != 200 {
		t.Errorf("%d calls: %v", len(parts), parts)
	}
}

// A Poisson process has exponential gaps, of which a share of 1/e is longer than the mean.
func TestPoissonGapsAreExponential(t *testing.T) {
	p := &plan{stages: []stage{{1000, 1000, 100}}, poisson: true}
	due, long := slices.Concat(dueTimes(p, 0, 2), dueTimes(p, 1, 2)), 0.0
	slices.Sort(due)
	for i := 1; i < len(due); i++ {
		if due[i]-due[i-1] > time.Millisecond {
			long++
		}
	}
	if share := long / float64(len(due)); math.Abs(float64(len(due))-100_000) > 1000 || math.Abs(share-1/math.E) > 0.01 {
		t.Errorf("%d calls, of which %.3f after a long gap", len(due), share)
	}
}

func TestNumberRanges(t *testing.T) {
	for text, want := range map[string][]string{
		"1000":          {"1000", "1000"},
		"7-7":           {"7", "7"},
		"0098-0100":     {"0098", "0099", "0100", "0098"},
		"+4419-4420":    {"+4419", "+4420", "+4419"},
		"*21#08-*21#09": {"*21#08", "*21#09", "*21#08"},
	} {
		n, err := parseNumbers(text)
		for i, number := range want {
			if got := n.at(uint64(i)); err != nil || got != number {
				t.Errorf("%s: call %d goes to %q (%v); want %s", text, i, got, err, number)
			}
		}
	}
	for _, text := range []string{"10x", "1000-99", "2000-1000", "1-", "-1", "1-2-3", "10-+1", "1000000000000000000000-2000000000000000000000"} {
		if _, err := parseNumbers(text); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func FuzzNumbers(f *testing.F) {
	f.Add("+1000-1999", uint64(7))
	f.Fuzz(func(t *testing.T, text string, i uint64) {
		n, err := parseNumbers(text)
		if err != nil {
			return
		}
		if one, err := parseNumbers(n.at(i)); err != nil || one.width != 0 || n.at(i) < n.at(0) {
			t.Errorf("%q gives %q (%v)", text, n.at(i), err)
		}
	})
}
