package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/admin"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/lab/demo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/internal/node/logging"
)

func init() { register(demoCommand) }

type demoRun struct {
	transcode                  bool
	setup, bearer, pcap, admin string
	hold                       time.Duration
	serve                      bool
	asJSON                     *bool

	// prose is where words go: standard error, if standard output has JSON.
	out, prose io.Writer
	log        *zap.Logger
}

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "demo",
		GroupID: groupNode,
		Short:   "Place a call through a lab of three nodes, and show it",
		Long: `Demo starts an ISN, a transit node and a second ISN on loopback, joined by real
M3UA links. It places a call whose codec list the transit node must narrow,
sends a tone through to an echo line and back, releases, and prints the ladder
and the packet counts from the nodes' own traces. It needs no root, no kernel
SCTP and no configuration, and fails unless the call is answered.`,
		Example: `  bicc-isn demo
  bicc-isn demo --setup fast-backward --bearer nb --pcap call.pcapng
  bicc-isn demo --serve`,
		Args: argsOfUse,
	}
	d, flags := &demoRun{asJSON: jsonFlag(cmd)}, cmd.Flags()
	flags.StringVar(&d.setup, "setup", demo.Setups[0], "the bearer `set-up`: "+strings.Join(demo.Setups, ", "))
	flags.StringVar(&d.bearer, "bearer", demo.Bearers[0], "the `BEARER`: "+strings.Join(demo.Bearers, ", "))
	flags.BoolVar(&d.transcode, "transcode", false, "have the transit node convert between G.711 and AMR, which needs libopencore-amrnb0")
	flags.DurationVar(&d.hold, "hold", time.Second, "how long the call lasts, a minute at most")
	flags.StringVar(&d.pcap, "pcap", "", "write the call's signalling and media to a `FILE` for Wireshark")
	flags.BoolVar(&d.serve, "serve", false, "keep the lab running with a trickle of calls, and serve its consoles")
	flags.StringVar(&d.admin, "admin", "", "with --serve, the `HOST:PORT` of the first node (default "+provision.DefaultAdminAddress+", or a free port if that is taken)")
	_ = cmd.RegisterFlagCompletionFunc("setup", cobra.FixedCompletions(demo.Setups, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("bearer", cobra.FixedCompletions(demo.Bearers, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := d.check(); err != nil {
			return usage(err)
		}
		d.out, d.prose = cmd.OutOrStdout(), cmd.OutOrStdout()
		if *d.asJSON {
			d.prose = cmd.ErrOrStderr()
		}
		log := logging.New(provision.Log{Level: "error"}, cmd.ErrOrStderr())
		defer log.Close()
		d.log = log.Logger
		err := d.run(cmd.Context())
		if errors.Is(err, context.Canceled) {
			return errors.New("the demo was interrupted")
		}
		return err
	}
	return cmd
}

func (d *demoRun) check() error {
	d.setup, d.bearer = strings.ToLower(d.setup), strings.ToLower(d.bearer)
	switch {
	case !slices.Contains(demo.Setups, d.setup):
		return fmt.Errorf("--setup: %q is not one of %s", d.setup, strings.Join(demo.Setups, ", "))
	case !slices.Contains(demo.Bearers, d.bearer):
		return fmt.Errorf("--bearer: %q is not one of %s", d.bearer, strings.Join(demo.Bearers, ", "))
	case d.hold < 0 || d.hold > demo.MaxHold:
		return fmt.Errorf("--hold: %v is not from 0s to %v", d.hold, demo.MaxHold)
	case d.admin != "" && !d.serve:
		return errors.New("--admin needs --serve")
	case provision.Admin{Listen: d.admin}.WithDefaults().Validate() != nil:
		return fmt.Errorf("--admin: %q is not a loopback address with a port, such as %s", d.admin, provision.DefaultAdminAddress)
	}
	return nil
}

func (d *demoRun) run(ctx context.Context) (err error) {
	lab, err := demo.Start(ctx, demo.Options{Setup: provision.Setup(d.setup), Bearer: d.bearer, Transcode: d.transcode, Log: d.log})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lab.Close()) }()
	result, err := d.call(ctx, lab)
	if err != nil {
		return err
	}
	if err := d.report(result); err != nil {
		return err
	}
	switch {
	case !result.Answered():
		return errReported
	case d.serve:
		return d.keepServing(ctx, lab)
	case !*d.asJSON && d.pcap == "":
		fmt.Fprintln(d.prose, "Next: --serve keeps the lab running with a web console; --pcap FILE is for Wireshark.")
	}
	return nil
}

func (d *demoRun) call(ctx context.Context, lab *demo.Lab) (result *demo.Result, err error) {
	var pcap io.Writer
	if d.pcap != "" {
		file, createErr := os.Create(d.pcap)
		if createErr != nil {
			return nil, fmt.Errorf("--pcap: %w", createErr)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		pcap = file
	}
	if !*d.asJSON {
		lab.Introduce(d.out)
	}
	return lab.Call(ctx, d.hold, pcap)
}

func (d *demoRun) report(result *demo.Result) (err error) {
	if *d.asJSON {
		err = apiconv.WriteJSON(d.out, apiconv.Call(&result.A.Call))
	} else {
		result.Report(d.out)
	}
	if d.pcap != "" {
		fmt.Fprintf(d.prose, "Wrote %d packets to %s.\n", result.Captured, d.pcap)
	}
	return err
}

func (d *demoRun) keepServing(ctx context.Context, lab *demo.Lab) error {
	var servers []*admin.Server
	for _, n := range lab.Nodes() {
		server, err := d.listen(n, n == lab.A)
		if err != nil {
			return err
		}
		defer server.Close()
		servers = append(servers, server)
	}
	fmt.Fprintf(d.prose, "\nThe lab keeps running, with a trickle of calls of which some fail. Open a console:\n\n")
	table := tabwriter.NewWriter(d.prose, 0, 0, 3, ' ', 0)
	for i, n := range lab.Nodes() {
		fmt.Fprintf(table, "  %s\t%s\n", n.Name(), servers[i].URL())
	}
	_ = table.Flush()
	flag := ""
	if addr := servers[0].Addr(); addr != provision.DefaultAdminAddress {
		flag = " --admin " + addr
	}
	fmt.Fprintf(d.prose, "\nOr try \"bicc-isn status%[1]s\" and \"bicc-isn call 1000%[1]s\". Ctrl-C stops the lab.\n", flag)
	lab.Trickle(ctx)
	return nil
}

// listen gives the first node the address where client commands look, if it is free.
func (d *demoRun) listen(n *node.Node, first bool) (server *admin.Server, err error) {
	const anyPort = "127.0.0.1:0"
	addresses := []string{anyPort}
	if first && d.admin != "" {
		addresses = []string{d.admin}
	} else if first {
		addresses = []string{provision.DefaultAdminAddress, anyPort}
	}
	for _, address := range addresses {
		server, err = openAdmin(n, provision.Admin{Listen: address}, d.log, nil)
		if err == nil {
			break
		}
	}
	return server, err
}
