package main

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/lab/bench"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
)

// held measures the heap of a held call, and what a short call costs beside many
// held ones. The two labs take turns, so that a change in the machine's speed touches both.
func (s settings) held(ctx context.Context) error {
	const turns = 4
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	sizes := [2]uint64{s.calls(1e5), s.calls(1e6)}
	var labs [2]*bench.Lab
	for i, size := range sizes {
		lab, err := s.start(ctx, bench.LabOptions{CICs: int(size) + 10*window})
		if err != nil {
			return err
		}
		defer lab.Close()
		if err := s.fill(ctx, lab, size); err != nil {
			return err
		}
		labs[i] = lab
	}
	// A turn takes the garbage collector through the larger heap about once.
	costs := [2]map[string]float64{{}, {}}
	for turn := range 2 * turns {
		_, cpu, err := closedLoop(ctx, labs[turn%2], sizes[1])
		if err != nil {
			return err
		}
		for name, cost := range cpu {
			costs[turn%2][name] += cost / turns
		}
	}
	for _, name := range labs[0].Names {
		few, many := costs[0][name], costs[1][name]
		fmt.Printf("%s: a call costs %.2f µs of CPU beside %s and %.2f beside %s, which is %.2f times as much\n",
			name, few, report.Count(sizes[0]), many, report.Count(sizes[1]), many/few)
	}
	return nil
}

// fill holds calls until ctx ends, and prints their heap.
func (s settings) fill(ctx context.Context, lab *bench.Lab, held uint64) error {
	// A first round fills the history of ended calls, which is no cost of holding.
	if _, _, err := closedLoop(ctx, lab, s.calls(2e4)); err != nil {
		return err
	}
	idle, err := lab.Usage(ctx)
	if err != nil {
		return err
	}
	if err := hold(ctx, lab, held); err != nil {
		return err
	}
	full, err := lab.Usage(ctx)
	if err != nil {
		return err
	}
	for i, name := range lab.Names {
		fmt.Printf("%s held, %s: %d bytes each, %d with the idle node's heap\n",
			report.Count(held), name, (max(full[i].Heap, idle[i].Heap)-idle[i].Heap)/held, full[i].Heap/held)
	}
	// The heap grows to its working size, which the kernel charges for once.
	_, _, err = closedLoop(ctx, lab, 3*held/2)
	return err
}

// hold returns when so many calls are answered. They stay until ctx ends. Those
// that a busy machine makes the nodes refuse are placed again, more slowly.
func hold(ctx context.Context, lab *bench.Lab, calls uint64) error {
	const slowest = 1000
	for rate := 20_000.0; calls > 0; rate /= 2 {
		if rate < slowest {
			return fmt.Errorf("%d calls could not be placed", calls)
		}
		plan, failed := lab.Plan(rate, calls), make(chan uint64, 2)
		plan.Hold = durationpb.New(time.Hour)
		var once sync.Once
		go func() {
			_, _ = load.Drive(ctx, load.Options{Plan: plan, Nodes: lab.Clients[:1], Progress: func(r *load.Result) {
				if r.Answered+r.Failed == r.Planned {
					once.Do(func() { failed <- r.Failed })
				}
			}})
			failed <- plan.GetCalls() // a run that ends holds none
		}()
		calls = <-failed
	}
	return nil
}

// soak shows the heap after each tenth of a long run, and that nothing is left.
func (s settings) soak(ctx context.Context) error {
	const rounds = 10
	lab, err := s.start(ctx, bench.LabOptions{})
	if err != nil {
		return err
	}
	defer lab.Close()
	fmt.Printf("%12s %9s %22s %22s\n", "calls", "a second", "caller KiB/goroutines", "called KiB/goroutines")
	for round := range uint64(rounds) {
		plan := mixed(lab, s.calls(1e7/rounds), round)
		result, _, err := lab.Drive(ctx, load.Options{Plan: plan})
		if err != nil {
			return err
		}
		if err := errors.Join(requireNoFailure(result), lab.Settle(ctx)); err != nil {
			return err
		}
		used, err := lab.Usage(ctx)
		if err != nil {
			return err
		}
		fmt.Printf("%12s %9s %18d/%3d %18d/%3d\n", report.Count((round+1)*plan.GetCalls()), report.Count(result.AnsweredPerSecond),
			used[0].Heap>>10, used[0].Goroutines, used[1].Heap>>10, used[1].Goroutines)
	}
	return lab.Await(ctx, func(s *biccv1.GetStatusResponse) string {
		if s.GetTimersRunning() > 0 {
			return fmt.Sprintf("has %d timers running", s.GetTimersRunning())
		}
		fmt.Printf("%s: %s answered, %d failed; left: %d calls, %d CICs, %d ports, %d timers\n", s.GetName(), report.Count(s.GetCallsAnswered()),
			s.GetCallsFailed(), s.GetCallsActive(), s.GetCicsBusy(), s.GetPortsInUse(), s.GetTimersRunning())
		return ""
	})
}

// mixed is a closed loop with every set-up, and both kinds of codec change.
func mixed(lab *bench.Lab, calls, seed uint64) *biccv1.LoadPlan {
	plan := closedPlan(lab, calls)
	plan.Seed, plan.ChangeShare, plan.ChangeBy = seed, 0.1, "both"
	for _, setup := range apiconv.Setups {
		plan.Setups = append(plan.Setups, &biccv1.LoadSetup{Setup: setup})
	}
	return plan
}
