package cli

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/lab/bench"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/internal/node/logging"
)

func init() { register(benchCommand, benchChildCommand) }

// mediaHold gives a call with media the time to send some.
const mediaHold = 200 * time.Millisecond

func benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure how many calls with codec negotiation this machine sustains",
		Long: `Starts nodes as processes on loopback, and finds the highest rate of calls that
they sustain with no failure and with 99% set up within --max-p99. It also
measures the transport's ceiling: the same messages over the same links, between
processes that do no call control. It needs no configuration.`,
		Example: `  bicc-isn bench
  bicc-isn bench --transport sctp-udp --transit --json
  bicc-isn bench --setup fast-forward --list-length 2 --media`,
		GroupID: groupTest,
		Args:    argsOfUse,
	}
	o, flags, asJSON := bench.Options{Call: bench.Standard}, cmd.Flags(), jsonFlag(cmd)
	flags.StringVar(&o.Transport, "transport", o.Transport, "the links' `TRANSPORT`: "+strings.Join(bench.Transports, ", "))
	flags.StringVar(&o.Setup, "setup", o.Setup, "the bearer `SETUP`")
	flags.IntVar(&o.Codecs, "list-length", o.Codecs, fmt.Sprintf("the `NUMBER` of codecs offered, up to %d", bench.MaxCodecs))
	flags.BoolVar(&o.Ports, "ports", false, "open RTP and RTCP ports for every call, but send no audio")
	flags.BoolVar(&o.Media, "media", false, "open RTP ports, and send a tone that is echoed")
	flags.BoolVar(&o.Transit, "transit", false, "put a transit node between the two")
	flags.DurationVar(&o.Hold, "hold", 0, fmt.Sprintf("how long each call lasts (default 0s, or %v with --media)", mediaHold))
	flags.DurationVar(&o.MaxP99, "max-p99", 50*time.Millisecond, "the bound on the 99th percentile of the set-up time")
	flags.DurationVar(&o.Time, "duration", 36*time.Second, "about how long to take in all; each long trial gets a tenth")
	_ = cmd.RegisterFlagCompletionFunc("transport", cobra.FixedCompletions(bench.Transports, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("setup", cobra.FixedCompletions(apiconv.Setups, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if o.Media && !flags.Changed("hold") {
			o.Hold = mediaHold
		}
		if err := o.Check(); err != nil {
			return usage(err)
		}
		o.Progress = func(t bench.Trial) { printTrial(cmd.ErrOrStderr(), t) }
		result, err := bench.Run(cmd.Context(), o)
		switch {
		case cmd.Context().Err() != nil:
			return errors.New("interrupted")
		case err != nil:
			return err
		case *asJSON:
			err = printJSON(cmd.OutOrStdout(), result)
		default:
			printBench(cmd.OutOrStdout(), result)
		}
		if err == nil && result.CallsPerSecond == 0 {
			err = errors.New("no rate was sustained; if the machine is busy, give it a longer --duration or a higher --max-p99")
		}
		return err
	}
	return cmd
}

func printTrial(w io.Writer, t bench.Trial) {
	verdict := "failed: " + t.Fault
	if t.Passed && t.Long {
		verdict = "sustained"
	} else if t.Passed {
		verdict = "passed"
	}
	show.Line(w, "%9s a second for %4.1f s, p99 %6.1f ms, %s", report.Count(t.Rate), t.Seconds, t.P99, verdict)
}

func printBench(w io.Writer, r *bench.Result) {
	perNode := func(cpu map[string]float64) string {
		var parts []string
		for _, name := range slices.Sorted(maps.Keys(cpu)) {
			parts = append(parts, fmt.Sprintf("%s %.1f µs", name, cpu[name]))
		}
		return strings.Join(parts, ", ")
	}
	media := "no media"
	if r.Media {
		media = "RTP"
	} else if r.Ports {
		media = "RTP ports without audio"
	}
	fmt.Fprintf(w, "%s calls a second, which is %.2f of the transport's ceiling.\n", report.Count(r.CallsPerSecond), r.Ratio)
	fmt.Fprintf(w, "  Call     %s, %d codecs, %s, held for %v; %d messages of %d octets in all\n", r.Setup, r.Codecs, media, r.Hold, r.Messages, r.Octets)
	fmt.Fprintf(w, "  Lab      %d nodes over %s, on %d cores\n", len(r.CeilingCPU), r.Transport, r.Cores)
	if r.CallsPerSecond > 0 {
		fmt.Fprintf(w, "  Set-up   p50 %.1f ms, p99 %.1f ms, max %.1f ms\n", r.SetupTime.Milliseconds(50), r.SetupTime.Milliseconds(99), r.SetupTime.Milliseconds(100))
		fmt.Fprintf(w, "  CPU      for each call: %s\n", perNode(r.CPU))
	}
	fmt.Fprintf(w, "  Ceiling  %s a second; CPU for each: %s\n", report.Count(r.Ceiling), perNode(r.CeilingCPU))
}

// benchChildCommand is one of the processes that bench starts.
func benchChildCommand() *cobra.Command {
	return &cobra.Command{
		Use: bench.ChildCommand, Hidden: true, Args: argsOfUse,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return bench.Serve(cmd.InOrStdin(), cmd.OutOrStdout(), func(cfg *config.Config) (*node.Node, string, error) {
				log := logging.New(cfg.Log, io.Discard)
				d := &daemon{log: log.Named(cfg.Node.Name)}
				if err := d.start(cfg, &log.Level); err != nil {
					return nil, "", err
				}
				return d.node, d.admin.Addr(), nil
			})
		},
	}
}
