package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
)

// scenarioLoader holds the flags of scenario load.
type scenarioLoader struct {
	device deviceOptions
	planFlags
	verdictFlags
	set           []string
	csv, caseName string
	asJSON        *bool
}

func scenarioLoadCommand() *cobra.Command {
	l := &scenarioLoader{planFlags: planFlags{hold: "0s", change: "0%", giveUp: 10 * time.Second}}
	cmd := &cobra.Command{
		Use:   "load FILE [NUMBER]",
		Short: "Play a scenario as many calls, and count its failures by step",
		Long: `Load plays one scenario for each call, with the rates, thresholds and report of
"bicc-isn load". NUMBER, which may be a range, is the variable $called. A scenario
that begins with expect takes the device's calls, for --duration or --calls.` + deviceHelp,
		Example: `  bicc-isn scenario load configs/scenarios/sip-call.yaml --rate 500 --calls 5000
  bicc-isn scenario load call.yaml 1000-1999 --profile msc.yaml --rate 10-500 --duration 1m --html ramp.html
  bicc-isn scenario load call.yaml --csv numbers.csv --profile mgcf.yaml --max-failed 0.1%`,
		Args: argsOfUse,
		RunE: l.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	l.addArrivals(flags)
	flags.StringVar(&l.from, "from", "", "the `NUMBER` or range of $calling")
	flags.StringVar(&l.csv, "csv", "", "take each call's variables from a row of this `FILE`, in turn")
	flags.StringArrayVar(&l.set, "set", nil, "give a variable a value, as `NAME=VALUE`; may be repeated")
	flags.StringVar(&l.caseName, "case", "", "the `NAME` of the case to play, if the file has several")
	flags.Uint32Var(&l.maxActive, "max-active", 0, "let further calls wait while this `NUMBER` are up")
	flags.Uint64Var(&l.seed, "seed", 0, "repeat the random choices of the run with this `SEED`")
	l.addVerdictFlags(flags)
	l.device.addFlags(cmd)
	l.device.borrow.count = 1000
	l.asJSON = jsonFlag(cmd)
	return cmd
}

func (l *scenarioLoader) run(cmd *cobra.Command, args []string) error {
	const anyNumber = "0" // the script has the numbers; the plan has only the times
	plan, err := l.plan(anyNumber, cmd)
	if err = cmp.Or(err, l.readThresholds(), checkWritable("--html", l.page)); err != nil {
		return usage(err)
	}
	options, err := l.scriptOptions(args)
	if err != nil {
		return usage(err)
	}
	devices, err := l.device.resolve(cmd, []*scenario.Scenario{options.Scenario})
	if err != nil {
		return err
	}
	defer devices.stop()
	script, profile, err := l.script(options, devices.profiles)
	if err != nil {
		return usage(err)
	}
	p, err := devices.playerOptions().Connect(cmd.Context(), profile)
	if err != nil {
		return fmt.Errorf("%s: %w", profile.Name, err)
	}
	defer p.Close()

	if os.Getenv("GOGC") == "" { // the heap is small and short-lived, and each collection scans every call's stack
		defer debug.SetGCPercent(debug.SetGCPercent(400))
	}
	progress := newLoadProgress(cmd.ErrOrStderr(), l.quiet)
	defer context.AfterFunc(cmd.Context(), progress.stopping)()
	play := load.PlayOptions{Plan: plan, Script: script, Player: p, Interrupt: cmd.Context(), Progress: progress.show}
	if cmd.Flags().Changed("duration") {
		play.Patience = l.duration
	}
	result, failures, err := load.Play(hurried(cmd.Context()), play)
	progress.end()
	if err != nil {
		return err
	}
	const mostShown = 5
	for _, failure := range failures[:min(len(failures), mostShown)] {
		report.Case(cmd.ErrOrStderr(), failure, false)
	}
	return l.judge(cmd, args, result, *l.asJSON)
}

func (l *scenarioLoader) scriptOptions(args []string) (o load.ScriptOptions, err error) {
	all, err := scenario.Load(args[0])
	if err != nil {
		return o, err
	}
	chosen := slices.DeleteFunc(slices.Clone(all), func(s *scenario.Scenario) bool { return l.caseName != "" && !s.Named([]string{l.caseName}) })
	if len(chosen) != 1 {
		return o, fmt.Errorf("%s has %d cases, and --case must name one; scenario run --check lists them", args[0], len(all))
	}
	o.Scenario, o.Calling = chosen[0], l.from
	if len(args) > 1 {
		o.Called = args[1]
	}
	o.Set, err = readSet(l.set, chosen)
	if err == nil && l.csv != "" {
		o.Table, err = yamlfile.ReadFile(l.csv)
	}
	return o, err
}

// script compiles the scenario for the first profile that suits it.
func (l *scenarioLoader) script(o load.ScriptOptions, profiles []*scenario.Profile) (*load.Script, *scenario.Profile, error) {
	var fault, excluded error
	for _, o.Profile = range profiles {
		if reason := o.Profile.Excludes(o.Scenario); reason != "" {
			excluded = cmp.Or(excluded, fmt.Errorf("%s cannot run: %s", o.Scenario.Name, reason))
			continue
		}
		script, err := load.NewScript(o)
		if err == nil {
			return script, o.Profile, nil
		}
		if errors.As(err, new(load.TableError)) {
			return nil, nil, fmt.Errorf("%s: %w", l.csv, err)
		}
		fault = scenario.Likelier(fault, err)
	}
	return nil, nil, cmp.Or(fault, excluded)
}
