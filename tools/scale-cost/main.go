// Command scale-cost measures what a node costs at scale, with nodes as processes
// on loopback and the calls of "bicc-isn bench".
//
//	go run ./tools/scale-cost [-scale 1] [-profile DIR] held overload soak observed varied saturate
//
// Each name is one measurement, and is bounded by its number of calls.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli"
	"github.com/bicc-isn/bicc-isn/internal/lab/bench"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
)

// settings hold for every measurement.
type settings struct {
	scale   float64
	profile string
}

var measurements = map[string]func(settings, context.Context) error{
	"held": settings.held, "overload": settings.overload, "soak": settings.soak, "observed": settings.observed,
	"varied": settings.varied, "saturate": settings.saturate,
}

func main() {
	if len(os.Args) > 1 && os.Args[1] == bench.ChildCommand {
		os.Exit(cli.Main())
	}
	var s settings
	flag.Float64Var(&s.scale, "scale", 1, "multiplies the numbers of calls, from 0.001 to 3")
	flag.StringVar(&s.profile, "profile", "", "write each node's CPU profile into this folder")
	flag.Parse()
	known := flag.NArg() > 0
	for _, name := range flag.Args() {
		known = known && measurements[name] != nil
	}
	inRange := s.scale >= 0.001 && s.scale <= 3
	if !known || !inRange {
		fmt.Fprintln(os.Stderr, "usage: scale-cost [flags] held|overload|soak|observed|varied|saturate ...")
		flag.PrintDefaults()
		os.Exit(2)
	}
	if err := s.measure(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "scale-cost:", err)
		os.Exit(1)
	}
}

func (s settings) measure(names []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	for _, name := range names {
		fmt.Printf("== %s\n", name)
		if err := measurements[name](s, ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s settings) calls(n float64) uint64 { return uint64(n * s.scale) }

func (s settings) start(ctx context.Context, o bench.LabOptions) (*bench.Lab, error) {
	o.Call, o.ProfileDir = bench.Standard, s.profile
	return bench.Start(ctx, o)
}

// window is the number of calls under way in a closed loop: enough to keep the nodes busy, and too few to overload them.
const window = 400

func closedPlan(lab *bench.Lab, calls uint64) *biccv1.LoadPlan {
	plan := lab.Plan(load.MaxRate, calls)
	plan.MaxActive, plan.GiveUp = window, durationpb.New(10*time.Minute)
	return plan
}

// closedLoop places calls as fast as they end, and returns their rate and each node's CPU time for one.
func closedLoop(ctx context.Context, lab *bench.Lab, calls uint64) (rate float64, cpu map[string]float64, err error) {
	result, cpu, err := lab.Drive(ctx, load.Options{Plan: closedPlan(lab, calls)})
	if err != nil {
		return 0, nil, err
	}
	return result.AnsweredPerSecond, cpu, requireNoFailure(result)
}

func requireNoFailure(r *load.Result) error {
	r.Judge(load.Thresholds{})
	if !r.Passed {
		report.Text(os.Stderr, r)
		return errors.New("calls failed")
	}
	return nil
}

// saturate is for profiles.
func (s settings) saturate(ctx context.Context) error {
	lab, err := s.start(ctx, bench.LabOptions{})
	if err != nil {
		return err
	}
	defer lab.Close()
	rate, cpu, err := closedLoop(ctx, lab, s.calls(1e6))
	fmt.Printf("%s calls a second; CPU µs a call: caller %.2f, called %.2f\n", report.Count(rate), cpu["caller"], cpu["called"])
	return err
}
