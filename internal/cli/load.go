package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
)

func init() { register(loadCommand) }

// loader holds the flags of the load command.
type loader struct {
	*remote
	planFlags
	verdictFlags
	nodes    []string
	planFile string
}

func loadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "load [NUMBER]",
		Short: "Generate calls from running nodes, and judge how they went",
		Long: `Has a running node place calls to a number, or to a range such as 1000-1999.
Calls start on schedule whether or not earlier ones were answered, and their
set-up time counts from that schedule. Every selected codec is checked against
the offer.

Ctrl-C releases the calls and reports; if the command is killed, the node
releases them. The exit status is 1 if a threshold is missed, which by default
is if any call fails.`,
		Example: `  bicc-isn load 1000 --rate 100 --calls 1000
  bicc-isn load 1000-1999 --rate 10-500 --duration 1m --hold 1s-3s --html ramp.html
  bicc-isn load 1000 --rate 50,100,200 --duration 30s --poisson --max-p99 50ms --max-failed 0.1%
  bicc-isn load 1000 --codecs 3:AMR,PCMA --codecs 1:PCMA --setup 4:delayed-forward,1:fast-forward
  bicc-isn load 1000 --hold 2s --change 25% --media tone
  bicc-isn load --csv numbers.csv --set calling_category=payphone
  bicc-isn load --plan ramp.yaml
  bicc-isn load 1000 --rate 2000 --nodes 127.0.0.1:7001,127.0.0.1:7002`,
		GroupID:           groupTest,
		Args:              argsOfUse,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	l, flags := &loader{remote: newRemote(cmd)}, cmd.Flags()
	flags.SortFlags = false
	l.addTo(flags)
	l.shape.addTo(cmd, l.remote)
	flags.StringVar(&l.planFile, "plan", "", "take the number and these flags from a YAML `FILE`")
	l.addVerdictFlags(flags)
	flags.StringSliceVar(&l.nodes, "nodes", nil, "share the calls among the nodes at these admin `ADDRESSES`")
	cmd.MarkFlagsMutuallyExclusive("admin", "nodes")
	l.completeFlag(cmd, "codecs", codecNames())
	l.completeFlag(cmd, "expect", codecNames())
	l.completeFlag(cmd, "setup", fixed(apiconv.Setups...))
	l.completeFlag(cmd, "media", fixed(apiconv.Sounds...))
	l.completeFlag(cmd, "change-by", fixed(load.ChangeWays...))
	cmd.RunE = l.run
	cmd.AddCommand(loadRateCommand(l.remote))
	return cmd
}

func (l *loader) run(cmd *cobra.Command, args []string) error {
	plan, err := l.readPlan(cmd, args)
	if err = cmp.Or(err, l.readThresholds()); err != nil {
		return usage(err)
	}
	clients, err := l.connectAll()
	for _, client := range clients {
		defer client.Close()
	}
	if err = cmp.Or(err, checkWritable("--html", l.page)); err != nil {
		return usage(err)
	}
	progress := newLoadProgress(cmd.ErrOrStderr(), l.quiet)
	defer context.AfterFunc(cmd.Context(), progress.stopping)()
	result, err := load.Drive(hurried(cmd.Context()), load.Options{
		Plan: plan, Nodes: clients, Silence: l.options.Timeout, Stop: cmd.Context().Done(), Progress: progress.show,
	})
	progress.end()
	if err != nil {
		return err
	}
	return l.judge(cmd, args, result, l.asJSON)
}

func (l *loader) readPlan(cmd *cobra.Command, args []string) (plan *biccv1.LoadPlan, err error) {
	var number string
	if l.planFile != "" {
		number, err = readPlanFile(l.planFile, cmd)
	}
	if len(args) > 0 {
		number = args[0]
	}
	switch {
	case err != nil:
		return nil, err
	case len(args) == 0 && number == "" && l.table == "":
		return nil, errors.New("the NUMBER to call is missing")
	}
	return l.plan(number, cmd)
}

func (l *loader) connectAll() (clients []*adminclient.Client, err error) {
	addresses := l.nodes
	if len(addresses) == 0 {
		addresses = []string{l.options.Address}
	}
	if len(addresses) > load.MaxNodes {
		return nil, fmt.Errorf("--nodes: at most %d nodes share a run", load.MaxNodes)
	}
	for _, address := range addresses {
		one := *l.remote
		one.options.Address = address
		client, err := one.connect()
		if err != nil {
			return clients, err
		}
		clients = append(clients, client)
	}
	return clients, nil
}
