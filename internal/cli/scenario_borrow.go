package cli

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/pflag"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/lab/loan"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// borrowOptions are the flags of a player that goes through a running node.
type borrowOptions struct {
	remote
	numbers []string
	// count is how many CICs to ask for, unless cics names them.
	count  uint32
	cics   string
	client *adminclient.Client
}

func (o *borrowOptions) addFlags(flags *pflag.FlagSet) {
	o.count, o.options.Timeout = 64, 30*time.Second
	flags.StringVar(&o.options.Address, "admin", "", "borrow idle CICs and the links of a trunk from the running node at `HOST:PORT`")
	o.addCredentialFlags(flags)
	flags.StringSliceVar(&o.numbers, "take-calls", nil, "with --admin, the `NUMBERS` whose calls from the device are the player's (default: the profile's loop and to_trunk)")
}

func (o *borrowOptions) isAsked() bool { return o.options.Address != "" }

// describe gives a profile the point code and the trunk of the node.
func (o *borrowOptions) describe(ctx context.Context, p *scenario.Profile, trunk string) (err error) {
	if o.client == nil {
		o.client, err = o.connect()
		if err != nil {
			return usage(err)
		}
	}
	status, err := o.client.GetStatus(ctx, &biccv1.GetStatusRequest{})
	if err != nil {
		return o.client.Explained(err)
	}
	trunks, err := o.listTrunks(ctx)
	if err != nil {
		return o.client.Explained(err)
	}
	p.Trunk, err = chooseTrunk(trunks, trunk)
	p.PointCode, p.Borrowed = provision.PointCode(status.GetPointCode()), true
	if err != nil {
		return usagef("node %s: %v", status.GetName(), err)
	}
	return nil
}

func (o *borrowOptions) listTrunks(ctx context.Context) (trunks []provision.Trunk, err error) {
	for request := new(biccv1.ListTrunksRequest); ; {
		page, err := o.client.ListTrunks(ctx, request)
		if err != nil {
			return nil, err
		}
		for _, m := range page.GetTrunks() {
			var t provision.Trunk
			if err := apiconv.ToSettings(m, &t); err != nil {
				return nil, err
			}
			trunks = append(trunks, t)
		}
		request.PageToken = page.GetNextPageToken()
		if request.GetPageToken() == "" {
			return trunks, nil
		}
	}
}

// chooseTrunk returns the BICC or ISUP trunk of a name, or without one the only such trunk.
func chooseTrunk(all []provision.Trunk, name string) (provision.Trunk, error) {
	var names []string
	chosen := slices.DeleteFunc(slices.Clone(all), func(t provision.Trunk) bool {
		if t.Protocol != provision.ProtocolSIP {
			names = append(names, t.Name)
		}
		return t.Protocol == provision.ProtocolSIP || name != "" && t.Name != name
	})
	if len(chosen) != 1 {
		return provision.Trunk{}, fmt.Errorf("--trunk must name one of its BICC and ISUP trunks, %v%s", names, setting.DidYouMean(name, names))
	}
	return chosen[0], nil
}

func (o *borrowOptions) link(ctx context.Context, p *scenario.Profile) (player.Link, error) {
	request := &biccv1.BorrowRequest{Trunk: p.Trunk.Name, Cics: o.cics, Count: o.count, Numbers: o.numbers}
	if len(o.numbers) == 0 {
		request.Numbers = slices.DeleteFunc([]string{p.Numbers.Loop, p.Numbers.ToTrunk}, func(number string) bool { return number == "" })
	}
	return loan.Borrow(ctx, o.client, p.Variant(), request)
}

func (o *borrowOptions) close() {
	if o.client != nil {
		o.client.Close()
	}
}
