package suite

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/testing/testss7"
)

// An ISUP that shares nothing with ours shows that the cases ask for what Q.784 does, and not for our habits.
func TestQ784AgainstLibss7(t *testing.T) {
	const (
		leastPassed = 120
		// Most cases need a trunk to themselves and mostly wait, so several exchanges share them.
		exchanges = 4
	)
	t.Parallel()
	driver := testss7.Build(t, testss7.Exchange)
	all := q784Cases(t, provision.ProtocolISUP)
	var shares [exchanges][]*scenario.Scenario
	for i, s := range all {
		shares[i%exchanges] = append(shares[i%exchanges], s)
	}
	var passed atomic.Int32
	var playing sync.WaitGroup
	for i, share := range shares {
		playing.Go(func() {
			t.Run(strconv.Itoa(i), func(t *testing.T) { passed.Add(int32(playAgainstLibss7(t, driver, share))) })
		})
	}
	playing.Wait()
	t.Logf("%d of %d cases passed", passed.Load(), len(all))
	if passed.Load() < leastPassed {
		t.Errorf("want at least %d", leastPassed)
	}
}

func TestLibss7ProfileSkipsOnlyCasesThatExist(t *testing.T) {
	all, _ := scenarios()
	skipped := libss7Profile(t).Skip
	if len(skipped) == 0 {
		t.Fatal("the profile lists nothing")
	}
	for _, pattern := range skipped {
		if !slices.ContainsFunc(all, func(s *scenario.Scenario) bool { return s.Named([]string{pattern}) }) {
			t.Errorf("no case is named %s", pattern)
		}
	}
}

func libss7Profile(t *testing.T) *scenario.Profile {
	t.Helper()
	p, err := scenario.LoadProfile("testdata/libss7.yaml")
	if err == nil {
		err = p.Prepare()
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func playAgainstLibss7(t *testing.T, driver string, cases []*scenario.Scenario) (passed int) {
	t.Helper()
	p := libss7Profile(t)
	peer := testss7.Start(t.Context(), t, testss7.Options{Driver: driver, Timers: p.Timers})
	p.Link.Connect, p.Operations = peer.Listening(), map[string]scenario.Operation{}
	for _, name := range []string{"block", "unblock", "hardware-block", "hardware-unblock", "reset", "call", "call-on-cic"} {
		p.Operations[name] = func(_ context.Context, given scenario.Variables) error {
			cic, _ := strconv.Atoi(given["cic"]) // "call" has none
			peer.Say(fmt.Sprintf("%s %d %s", name, cic, given["count"]))
			return nil
		}
	}
	plan, err := player.NewPlan(cases, []*scenario.Profile{p}, nil, true)
	if err != nil {
		t.Fatal(err)
	}
	results, err := plan.Play(t.Context(), player.Options{Jobs: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if r.Status != scenario.Passed {
			report.Case(t.Output(), r, false)
		}
		if r.Status == scenario.Failed {
			t.Errorf("%s failed", r.Name)
		}
	}
	return report.Count(results).Passed
}
