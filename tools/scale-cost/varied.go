package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/bench"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
)

// varied measures calls that differ from each other, in turns with calls that do not.
func (s settings) varied(ctx context.Context) error {
	lab, err := s.start(ctx, bench.LabOptions{})
	if err != nil {
		return err
	}
	defer lab.Close()
	if err := s.mixedLists(ctx, lab); err != nil {
		return err
	}
	flooder, err := lab.Flooder(ctx)
	if err != nil {
		return err
	}
	defer flooder.Close()
	return s.variedSDP(ctx, lab, flooder)
}

const variedTurns = 5

func (s settings) mixedLists(ctx context.Context, lab *bench.Lab) error {
	var rates [2]float64
	for turn := range 2 * variedTurns {
		plan := closedPlan(lab, s.calls(1e5))
		if turn%2 == 1 {
			plan.Offers = lab.MixedOffers()
		}
		result, _, err := lab.Drive(ctx, load.Options{Plan: plan})
		if err != nil {
			return err
		}
		if err := requireNoFailure(result); err != nil {
			return err
		}
		rates[turn%2] += result.AnsweredPerSecond / variedTurns
	}
	fmt.Printf("%s calls a second with one codec list, and %s with %d lists, which is %.2f\n",
		report.Count(rates[0]), report.Count(rates[1]), len(lab.MixedOffers()), rates[1]/rates[0])
	return nil
}

// sdpKinds overwrite lines of an IPBCP Request with others of the same length, in which each # is a digit of the call's number.
var sdpKinds = []struct{ name, origin, connection string }{
	{"the same SDP", "o=- 100 1 IN IP4 example", "c=IN IP4 127.0.0.1"},
	{"another session identifier", "o=- ### 1 IN IP4 example", "c=IN IP4 127.0.0.1"},
	{"another session identifier and address", "o=- ### 1 IN IP4 example", "c=IN IP4 127.#.#.#"},
}

func overwrite(message []byte, line string, call uint64) {
	at := bytes.Index(message, []byte("\n"+line[:2])) + 1
	for i := 0; at > 0 && i < len(line); i++ {
		message[at+i] = line[i]
		if line[i] == '#' {
			message[at+i] = '0' + byte(call%10)
			call /= 10
		}
	}
}

func (s settings) variedSDP(ctx context.Context, lab *bench.Lab, flooder *bench.Flooder) error {
	costs := make([]float64, len(sdpKinds))
	for turn := range variedTurns * len(sdpKinds) {
		kind := sdpKinds[turn%len(sdpKinds)]
		flooder.Vary = func(message []byte, call uint64) {
			overwrite(message, kind.origin, call)
			overwrite(message, kind.connection, call)
		}
		cpu, err := lab.CPUPerCall(ctx, func() (uint64, error) {
			r, err := flooder.Run(ctx, load.MaxRate, window, time.Duration(s.scale*float64(time.Second)))
			if err != nil || r.Answered < r.Offered {
				return 0, cmp.Or(err, fmt.Errorf("calls with %s failed", kind.name))
			}
			return r.Answered, nil
		})
		if err != nil {
			return err
		}
		costs[turn%len(sdpKinds)] += cpu["called"] / variedTurns
	}
	for i, kind := range sdpKinds {
		fmt.Printf("%.1f µs of the called node's CPU for a call with %s\n", costs[i], kind.name)
	}
	return nil
}
