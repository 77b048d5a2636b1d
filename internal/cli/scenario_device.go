package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/suite"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/store"
)

// deviceOptions are the flags that say what a scenario is played against.
type deviceOptions struct {
	profiles                   []string
	config, trunk              string
	connect, listen, transport string
	opc, dpc, cics, media      string
	routingContext             uint32
	timeout                    time.Duration
	isup, noReset              bool
	sip                        sipOptions
	borrow                     borrowOptions
}

func (o *deviceOptions) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVarP(&o.profiles, "profile", "p", nil, "the `FILE` that describes the device; with several, a case uses the first that suits it")
	flags.StringVarP(&o.config, "config", "c", "", "take the place of the node that this `FILE` configures, on one of its trunks")
	flags.StringVar(&o.trunk, "trunk", "", "with --config or --admin, the trunk's `NAME` (default: its only BICC or ISUP trunk)")
	flags.StringVar(&o.connect, "connect", "", "connect to the device at `HOST:PORT`")
	flags.StringVar(&o.listen, "listen", "", "wait for the device at `HOST:PORT`")
	flags.StringVar(&o.transport, "transport", "", "sctp, sctp-udp or tcp (default sctp)")
	flags.Uint32Var(&o.routingContext, "routing-context", 0, "the M3UA routing `CONTEXT` (default none)")
	flags.StringVar(&o.opc, "opc", "", "the player's point `CODE` (default 1)")
	flags.StringVar(&o.dpc, "dpc", "", "the device's point `CODE` (default 2)")
	flags.StringVar(&o.cics, "cics", "", "the `CICS` that the player may use (default 1-31; with --admin, the highest that are idle)")
	flags.BoolVar(&o.isup, "isup", false, "speak ISUP (default: the scenario's protocol, or BICC)")
	flags.StringVar(&o.media, "media-address", "", "the player's `IP` address for media (default: the link's own)")
	flags.DurationVar(&o.timeout, "timeout", 0, "how long a step waits unless it says otherwise (default 5s)")
	flags.BoolVar(&o.noReset, "no-reset", false, "begin at once: send no RSC, and let the scenario see the device's resets")
	o.sip.addFlags(flags)
	o.borrow.addFlags(flags)
	for _, other := range []string{"config", "connect", "listen", "transport", "routing-context", "opc", "dpc", "isup", "no-reset"} {
		cmd.MarkFlagsMutuallyExclusive("admin", other)
	}
}

// devices are the profiles to play against, and the built-in nodes behind any of them.
type devices struct {
	profiles []*scenario.Profile
	builtIns []suite.BuiltIn
	notes    io.Writer
	borrow   *borrowOptions

	mu    sync.Mutex
	nodes map[*scenario.Profile]*node.Node
}

// resolve returns wrong flags and files as errors of usage.
func (o *deviceOptions) resolve(cmd *cobra.Command, all []*scenario.Scenario) (d *devices, err error) {
	d = &devices{notes: cmd.ErrOrStderr(), borrow: &o.borrow, nodes: map[*scenario.Profile]*node.Node{}}
	for _, path := range o.profiles {
		p, err := scenario.LoadProfile(path)
		if err != nil {
			return nil, usage(err)
		}
		d.profiles = append(d.profiles, p)
	}
	if len(d.profiles) == 0 && cmp.Or(o.config, o.connect, o.listen, o.sip.peer) == "" && !o.borrow.isAsked() {
		return d, usage(o.useBuiltIns(cmd, d))
	}
	if len(d.profiles) == 0 {
		d.profiles = []*scenario.Profile{{}}
		if len(all) > 0 && !slices.ContainsFunc(all, func(s *scenario.Scenario) bool { return s.Protocol != provision.ProtocolISUP }) {
			d.profiles[0].Trunk.Protocol = provision.ProtocolISUP
		}
		isPlainSIP := func(s *scenario.Scenario) bool { return !slices.Contains(s.Needs, "profile-c") }
		if o.sip.peer != "" && len(all) > 0 && !slices.ContainsFunc(all, isPlainSIP) {
			d.profiles[0].SIP = &scenario.SIPEnd{Profile: provision.ProfileC}
		}
	}
	for _, p := range d.profiles {
		if err := o.takeNodesPlace(cmd.Context(), p); err != nil {
			return nil, err
		}
		if err := cmp.Or(o.apply(cmd, p), o.sip.apply(p), p.Prepare()); err != nil {
			return nil, usage(err)
		}
	}
	return d, nil
}

func (d *devices) playerOptions() *player.Options {
	return &player.Options{Prepare: d.start, Borrow: d.borrow.link, Explain: d.explain}
}

func (o *deviceOptions) useBuiltIns(cmd *cobra.Command, d *devices) (err error) {
	for _, name := range []string{"trunk", "transport", "routing-context", "opc", "dpc", "cics", "media-address", "sip-listen", "sip-transport", "sip-trunk", "country-code", "take-calls"} {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s needs a device; add --connect, --listen, --sip, --admin, --config or --profile", name)
		}
	}
	d.builtIns, err = suite.BuiltIns()
	if err != nil {
		return err
	}
	for _, b := range d.builtIns {
		b.Profile.Operations = d.operations(b)
		hasProtocol := !o.isup || b.Profile.Trunk.Protocol == provision.ProtocolISUP
		hasSIPProfile := o.sip.profile == "" || b.Profile.SIP != nil && strings.EqualFold(b.Profile.SIP.Profile, o.sip.profile)
		if hasProtocol && hasSIPProfile {
			d.profiles = append(d.profiles, b.Profile)
			err = cmp.Or(err, o.apply(cmd, b.Profile), b.Profile.Prepare())
		}
	}
	if len(d.profiles) == 0 {
		return errors.New("--sip-profile is A, B or C")
	}
	return err
}

// takeNodesPlace gives a profile the trunk of --admin, or the trunks, link and media address of --config.
func (o *deviceOptions) takeNodesPlace(ctx context.Context, p *scenario.Profile) error {
	switch {
	case o.config != "":
		return usage(o.readConfig(p))
	case o.sip.trunk != "":
		return usagef("--sip-trunk needs --config")
	case o.borrow.isAsked():
		return o.borrow.describe(ctx, p, o.trunk)
	case o.trunk != "":
		return usagef("--trunk needs --config or --admin")
	case len(o.borrow.numbers) > 0:
		return usagef("--take-calls needs --admin")
	}
	return nil
}

func (o *deviceOptions) readConfig(p *scenario.Profile) error {
	cfg, err := config.Load(o.config)
	if err != nil {
		return err
	}
	p.PointCode, p.MediaAddress, p.CountryCode = cfg.Node.PointCode, cfg.Media.Address, cmp.Or(p.CountryCode, cfg.Node.CountryCode)
	if o.sip.trunk != "" {
		i := slices.IndexFunc(cfg.Trunks, func(t provision.Trunk) bool { return t.Name == o.sip.trunk && t.Protocol == provision.ProtocolSIP })
		if i < 0 {
			return fmt.Errorf("%s: --sip-trunk: it has no SIP trunk %s", o.config, setting.Quote(o.sip.trunk))
		}
		p.SIP = scenario.SIPEndOf(cfg.Trunks[i])
		if len(cfg.Links) == 0 {
			return nil
		}
	}
	p.Trunk, err = chooseTrunk(cfg.Trunks, o.trunk)
	if err != nil {
		return fmt.Errorf("%s: %w", o.config, err)
	}
	p.Link = cfg.Links[slices.IndexFunc(cfg.Links, func(l provision.Link) bool { return l.Name == p.Trunk.Links[0] })]
	return nil
}

// apply lays the flags over a profile.
func (o *deviceOptions) apply(cmd *cobra.Command, p *scenario.Profile) error {
	if o.connect != "" || o.listen != "" {
		p.Link.Connect, p.Link.Listen = o.connect, o.listen
	}
	if cmd.Flags().Changed("routing-context") {
		p.Link.RoutingContext = &o.routingContext
	}
	if o.isup {
		p.Trunk.Protocol = provision.ProtocolISUP
	}
	cics := o.cics
	if p.Borrowed {
		o.borrow.cics, cics = o.cics, ""
	}
	p.Link.Transport, p.Timeout, p.NoReset = cmp.Or(o.transport, p.Link.Transport), cmp.Or(o.timeout, p.Timeout), p.NoReset || o.noReset
	for _, flag := range []struct {
		name, text string
		read       func([]byte) error
	}{
		{"opc", o.opc, p.PointCode.UnmarshalText},
		{"dpc", o.dpc, p.Trunk.PointCode.UnmarshalText},
		{"cics", cics, p.Trunk.CICs.UnmarshalText},
		{"media-address", o.media, p.MediaAddress.UnmarshalText},
	} {
		if flag.text != "" {
			if err := flag.read([]byte(flag.text)); err != nil {
				return fmt.Errorf("--%s: %w", flag.name, err)
			}
		}
	}
	return nil
}

// start starts the built-in node behind a profile, if it has one.
func (d *devices) start(p *scenario.Profile) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	i := slices.IndexFunc(d.builtIns, func(b suite.BuiltIn) bool { return b.Profile == p })
	if i < 0 {
		if p.Link.Listen != "" {
			fmt.Fprintf(d.notes, "waiting up to %v for the device to connect to %s\n", p.LinkTimeout, p.Link.Listen)
		}
		return nil
	}
	if len(d.nodes) == 0 {
		fmt.Fprintln(d.notes, "no device was named, so this is played against a built-in node")
	}
	if err := d.builtIns[i].ChooseSIPPorts(); err != nil {
		return err
	}
	n, err := node.Start(node.Options{Config: d.builtIns[i].Node})
	if err != nil {
		return err
	}
	link, _ := n.Link(suite.LinkName)
	d.nodes[p] = n
	p.Link.Connect = link.Listening.String()
	return nil
}

// explain says why a built-in node ended the calls of a case, if it did so by itself.
func (d *devices) explain(ctx context.Context, p *scenario.Profile, r scenario.Result) (lines []string) {
	d.mu.Lock()
	n := d.nodes[p]
	d.mu.Unlock()
	if n == nil {
		return nil
	}
	// The player's RLC may still be on its way, so a call can be in either list, or in both.
	live, liveErr := n.Calls(ctx, store.Query{State: callinfo.Releasing})
	ended, endedErr := n.Calls(ctx, store.Query{Ended: true})
	if liveErr != nil || endedErr != nil {
		return nil // the failure stands without the node's account
	}
	for _, c := range slices.Concat(live.Calls, ended.Calls) {
		switch {
		case c.ReleasedBy != callinfo.ByNode || c.ReleasedAt.Before(r.Began):
		case c.From.Protocol == provision.ProtocolSIP && slices.Contains(r.CallIDs, c.From.CallID):
			lines = append(lines, "the built-in node ended the SIP call: "+c.Reason)
		case slices.Contains(r.CICs, c.From.CIC):
			lines = append(lines, fmt.Sprintf("the built-in node released CIC %d: %s", c.From.CIC, c.Reason))
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func (d *devices) stop() {
	d.borrow.close()
	for _, n := range d.nodes {
		n.Close()
	}
}
