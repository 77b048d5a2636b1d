package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/replay"
)

type fromPcapOptions struct {
	replay.Options
	side, number, output string
	call                 int
	pointCodeBits        pointCodeBits
	cics                 []uint
	list                 bool
	asJSON               *bool
}

func scenarioFromPcapCommand() *cobra.Command {
	var o fromPcapOptions
	cmd := &cobra.Command{
		Use:   "from-pcap FILE",
		Short: "Turn a call in a capture into a scenario",
		Long: `From-pcap writes a scenario that plays one side of a captured call and expects the
other, in BICC, ISUP, SIP or SIP-I. The CIC, the tags and the addresses become the
player's own, and the called number becomes the variable "called". It takes the first call that fits the flags.`,
		Example: `  bicc-isn scenario from-pcap field.pcap --list
  bicc-isn scenario from-pcap field.pcap --call 7 -o fault.yaml
  bicc-isn scenario run fault.yaml --profile msc.yaml --set called=1001`,
		Args: argsOfUse,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&o.side, "side", "calling", "the `SIDE` to play: calling or called")
	flags.BoolVar(&o.list, "list", false, "list the calls, each hop on a line")
	flags.IntVar(&o.call, "call", 0, "the call with this `NUMBER` in the list")
	flags.UintSliceVar(&o.cics, "cic", nil, "a call on one of these `CICS`")
	flags.StringVar(&o.number, "number", "", "a call whose called or calling number contains these `DIGITS`")
	flags.BoolVar(&o.Exact, "exact", false, "expect every field as captured, not only those that steer the call")
	flags.DurationVar(&o.MaxPause, "max-pause", replay.UsualMaxPause, "shorten the side's own pauses to this")
	o.pointCodeBits.addFlag(cmd)
	flags.StringVarP(&o.output, "output", "o", "", "write to this `FILE` in place of standard output")
	o.asJSON = jsonFlag(cmd)
	return cmd
}

func (o *fromPcapOptions) wants(c *replay.Call) bool {
	return (o.call == 0 || c.Index == o.call) && (len(o.cics) == 0 || !c.IsSIP() && slices.Contains(o.cics, uint(c.CIC))) &&
		(strings.Contains(c.Called, o.number) || strings.Contains(c.Calling, o.number))
}

func (o *fromPcapOptions) run(cmd *cobra.Command, args []string) error {
	o.Called = strings.EqualFold(o.side, "called")
	switch {
	case !o.Called && !strings.EqualFold(o.side, "calling"):
		return usagef("--side is calling or called")
	case *o.asJSON && !o.list:
		return usagef("--json goes with --list; a scenario is written as YAML")
	}
	var calls []*replay.Call
	var chosen *replay.Call
	err := withInput(cmd, args[0], bufio.NewWriter(io.Discard), func(r io.Reader) (err error) {
		calls, chosen, err = replay.Find(r, capture.Options{PointCodeBits: int(o.pointCodeBits)}, o.wants)
		return err
	})
	switch {
	case err != nil && chosen == nil:
		return placed(args[0], err)
	case err != nil: // a capture that was cut off still has its calls
		fmt.Fprintln(cmd.ErrOrStderr(), placed(args[0], err))
	case chosen == nil:
		return fmt.Errorf("%s: none of its %d calls fits; --list shows them", args[0], len(calls))
	}
	calls = slices.DeleteFunc(calls, func(c *replay.Call) bool { return !o.wants(c) })
	if o.list {
		return o.printCalls(cmd.OutOrStdout(), calls)
	}
	text, warnings := chosen.Scenario(o.Options)
	if len(calls) > 1 {
		warnings = append(warnings, fmt.Sprintf("this is call %d, the first of %d that fit; --list shows them, and --call chooses", chosen.Index, len(calls)))
	}
	for _, w := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), w)
	}
	if o.output != "" {
		return os.WriteFile(o.output, text, 0o644)
	}
	_, err = cmd.OutOrStdout().Write(text)
	return err
}

func (o *fromPcapOptions) printCalls(w io.Writer, calls []*replay.Call) error {
	if *o.asJSON {
		return printJSON(w, map[string]any{"calls": calls})
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "CALL\tFRAME\tPROTOCOL\tCIC\tFROM\tTO\tCALLING\tCALLED\tMESSAGES")
	for _, c := range calls {
		cic := strconv.FormatUint(uint64(c.CIC), 10)
		if c.IsSIP() {
			cic = "-"
		}
		fmt.Fprintf(table, "%d\t%d\t%s\t%s\t%s\t%s\t%s\t%s\t%d\n", c.Index, c.Frame, c.Protocol, cic, c.From, c.To, c.Calling, c.Called, c.Messages)
	}
	return table.Flush()
}
