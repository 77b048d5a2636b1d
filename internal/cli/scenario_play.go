package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
)

// playOptions are the flags that run and suite share.
type playOptions struct {
	device            deviceOptions
	set               []string
	jobs              int
	files             resultPaths
	ladders, listOnly bool
	asJSON            *bool
}

func (o *playOptions) addFlags(cmd *cobra.Command, jobs int) {
	o.device.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&o.set, "set", nil, "give a variable a value, as `NAME=VALUE`; may be repeated")
	flags.IntVar(&o.jobs, "jobs", jobs, "how many `CASES` may run at a time, each on its own CICs")
	flags.StringVar(&o.files.pcap, "pcap", "", "write the messages and media to this `FILE`")
	flags.StringVar(&o.files.junit, "junit", "", "write the results to this `FILE` as JUnit XML")
	flags.StringVar(&o.files.html, "html", "", "write a report to this `FILE`, as one page with the ladders and the capture")
	flags.BoolVarP(&o.ladders, "verbose", "v", false, "draw the ladders of cases that pass too")
	o.asJSON = jsonFlag(cmd)
}

func (o *playOptions) play(cmd *cobra.Command, all []*scenario.Scenario, maySkip bool) error {
	const maxJobs = 256
	if o.jobs < 1 || o.jobs > maxJobs {
		return usagef("--jobs is from 1 to %d", maxJobs)
	}
	set, err := readSet(o.set, all)
	if err != nil {
		return usage(err)
	}
	devices, err := o.device.resolve(cmd, all)
	if err != nil {
		return err
	}
	defer devices.stop()
	plan, err := player.NewPlan(all, devices.profiles, set, maySkip)
	if err != nil {
		return usage(err)
	}
	switch preview := plan.Preview(); {
	case o.listOnly && *o.asJSON:
		return printJSON(cmd.OutOrStdout(), report.JSON(preview, 0))
	case o.listOnly:
		report.List(cmd.OutOrStdout(), preview)
		fmt.Fprintf(cmd.ErrOrStderr(), "valid cases: %d; nothing was sent\n", len(preview))
		return nil
	case report.Count(preview).Skipped == len(all):
		return usagef("no case can run: %s: %s", preview[0].Name, preview[0].Reason)
	}
	return o.playPlan(cmd, plan, devices)
}

func readSet(pairs []string, all []*scenario.Scenario) (scenario.Variables, error) {
	set, err := scenario.ParseVariables(pairs)
	if err != nil {
		return nil, fmt.Errorf("--set: %w", err)
	}
	for name := range set {
		if !slices.ContainsFunc(all, func(s *scenario.Scenario) bool { return s.Mentions(name) }) {
			return nil, fmt.Errorf("--set: no step uses $%s", name)
		}
	}
	return set, nil
}

func (o *playOptions) playPlan(cmd *cobra.Command, plan *player.Plan, devices *devices) (err error) {
	options, out := devices.playerOptions(), cmd.OutOrStdout()
	options.Jobs = o.jobs
	if !*o.asJSON {
		options.Done = func(r scenario.Result) { report.Case(out, r, o.ladders) }
	}
	// The files are opened first, so that a wrong path does not cost a long run.
	files, err := o.files.create()
	if err != nil {
		return err
	}
	options.Recorder = files.recorder

	began := time.Now()
	results, err := plan.Play(cmd.Context(), *options)
	elapsed, totals := time.Since(began), report.Count(results)
	if *o.asJSON {
		err = errors.Join(err, printJSON(out, report.JSON(results, elapsed)))
	} else {
		fmt.Fprintf(out, "%v in %v\n", totals, elapsed.Round(100*time.Millisecond))
		if hasNoProfile := len(o.device.profiles)+len(devices.builtIns) == 0; hasNoProfile && totals.Skipped > totals.Passed {
			fmt.Fprintln(cmd.ErrOrStderr(), `most cases need a profile; "bicc-isn scenario profile" with the same flags drafts one`)
		}
	}
	err = errors.Join(err, files.finish(results, began, elapsed))
	if totals.Failed > 0 {
		return cmp.Or(err, errReported)
	}
	return err
}
