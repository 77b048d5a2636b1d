package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"sync"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/lab/bench"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
)

// every repeats a request on each node until the returned function is called, which gives the longest that one took.
func every(ctx context.Context, lab *bench.Lab, period time.Duration, request func(context.Context, *adminclient.Client) error) (stop func() (time.Duration, error)) {
	var running sync.WaitGroup
	done, longest, failures := make(chan struct{}), make([]time.Duration, len(lab.Clients)), make([]error, len(lab.Clients))
	for i, client := range lab.Clients {
		running.Go(func() {
			for failures[i] == nil {
				began := time.Now()
				failures[i] = request(ctx, client)
				longest[i] = max(longest[i], time.Since(began))
				select {
				case <-done:
					return
				case <-time.After(period):
				}
			}
		})
	}
	return func() (time.Duration, error) {
		close(done)
		running.Wait()
		return slices.Max(longest), errors.Join(failures...)
	}
}

func askStatus(ctx context.Context, c *adminclient.Client) error {
	_, err := c.GetStatus(ctx, &biccv1.GetStatusRequest{})
	return err
}

// observe asks what a console asks while it shows the calls, and scrapes the metrics.
func observe(ctx context.Context, c *adminclient.Client) error {
	_, errLive := c.ListCalls(ctx, &biccv1.ListCallsRequest{PageSize: 50})
	_, errEnded := c.ListCalls(ctx, &biccv1.ListCallsRequest{PageSize: 50, Ended: true})
	page, err := c.HTTP.Get(c.URL + "/metrics")
	if err != nil {
		return err
	}
	defer page.Body.Close()
	if _, err = io.Copy(io.Discard, page.Body); page.StatusCode != http.StatusOK {
		err = errors.New("/metrics: " + page.Status)
	}
	return errors.Join(err, errLive, errEnded, askStatus(ctx, c))
}

// observed compares a bare lab with one that writes call records and is watched.
// They take turns, so that a change in the machine's speed touches both.
func (s settings) observed(ctx context.Context) error {
	const turns = 9
	dir, err := os.MkdirTemp("", "bicc-isn-records")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	bare, err := settings{}.start(ctx, bench.LabOptions{}) // a profile is of the other
	if err != nil {
		return err
	}
	defer bare.Close()
	watched, err := s.start(ctx, bench.LabOptions{StateDir: dir})
	if err != nil {
		return err
	}
	defer watched.Close()
	var losses []float64
	for range turns {
		without, bareCPU, errBare := closedLoop(ctx, bare, s.calls(3e5))
		stop := every(ctx, watched, time.Second, observe)
		with, watchedCPU, errWatched := closedLoop(ctx, watched, s.calls(3e5))
		if _, err := stop(); errors.Join(errBare, errWatched, err) != nil {
			return errors.Join(errBare, errWatched, err)
		}
		losses = append(losses, 100*(1-with/without))
		fmt.Printf("%s calls a second bare, %s observed; the caller's CPU µs a call: %.2f and %.2f\n",
			report.Count(without), report.Count(with), bareCPU["caller"], watchedCPU["caller"])
	}
	slices.Sort(losses)
	fmt.Printf("observing costs %.1f%% of the rate in the median turn (%.1f%% to %.1f%%)\n", losses[turns/2], losses[0], losses[turns-1])
	return watched.Await(ctx, func(s *biccv1.GetStatusResponse) string {
		fmt.Printf("%s warns of: %q\n", s.GetName(), s.GetWarnings())
		return ""
	})
}
