package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/bench"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
)

// overload offers twice the capacity: to one node from a peer that ignores
// congestion, and then to a pair of nodes. Capacity is the rate of a closed loop.
func (s settings) overload(ctx context.Context) error {
	length := time.Duration(s.scale * float64(10*time.Second))
	for _, offer := range []func(context.Context, *bench.Lab, time.Duration) error{floodOne, overloadPair} {
		lab, err := s.start(ctx, bench.LabOptions{})
		if err != nil {
			return err
		}
		err = offer(ctx, lab, length)
		lab.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

func floodOne(ctx context.Context, lab *bench.Lab, length time.Duration) error {
	flooder, err := lab.Flooder(ctx)
	if err != nil {
		return err
	}
	defer flooder.Close()
	closed, err := flooder.Run(ctx, load.MaxRate, window, length/2)
	if err != nil {
		return err
	}
	capacity := float64(closed.Answered) / closed.Elapsed.Seconds()
	return whileAskingStatus(ctx, lab, func() error {
		r, err := flooder.Run(ctx, 2*capacity, math.MaxInt, length)
		if err == nil {
			printOverload("one node", capacity, float64(r.Offered)/length.Seconds(), float64(r.Answered)/r.Elapsed.Seconds(), r.Setup)
			fmt.Printf("  of %d calls %d were answered, and refused: %v\n", r.Offered, r.Answered, r.Refused)
		}
		return err
	})
}

func overloadPair(ctx context.Context, lab *bench.Lab, length time.Duration) error {
	capacity, _, err := closedLoop(ctx, lab, uint64(3e4*length.Seconds()))
	if err != nil {
		return err
	}
	return whileAskingStatus(ctx, lab, func() error {
		r, _, err := lab.Drive(ctx, load.Options{Plan: lab.Plan(2*capacity, uint64(2*capacity*length.Seconds()))})
		if err != nil {
			return err
		}
		printOverload("two nodes", capacity, r.AttemptedPerSecond, float64(r.Answered)/r.Seconds, r.Setup)
		for _, p := range r.Problems {
			fmt.Printf("  %d %s with cause %d: %s\n", p.Count, p.Kind, p.Cause, p.Reason)
		}
		return nil
	})
}

func printOverload(what string, capacity, offered, completed float64, setup load.Histogram) {
	fmt.Printf("%s: capacity %s a second; offered %s, completed %s, which is %.2f; set-up p50 %.0f ms, p99 %.0f ms\n",
		what, report.Count(capacity), report.Count(offered), report.Count(completed), completed/capacity, setup.Milliseconds(50), setup.Milliseconds(99))
}

func whileAskingStatus(ctx context.Context, lab *bench.Lab, work func() error) error {
	stop := every(ctx, lab, 100*time.Millisecond, askStatus)
	errWork := work()
	slowest, errStatus := stop()
	if err := errors.Join(errWork, errStatus, lab.Settle(ctx)); err != nil {
		return err
	}
	fmt.Printf("  status took at most %v, and nothing is left\n", slowest.Round(time.Millisecond))
	return nil
}
