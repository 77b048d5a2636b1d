package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func init() { register(trunkCommand) }

func trunkCommand() *cobra.Command {
	trunks := objects[provision.Trunk, *biccv1.Trunk]{
		key: "name", names: trunkNames, offers: map[string]names{"links": linkNames, "codecs": codecNames()},
		addExamples:   []string{"c --links to-c --point-code 3 --cics 1-100 --codecs AMR,PCMA", "pbx --protocol sip --peer 127.0.0.1:5070 --mapping '{hop_factor: 3}'"},
		updateExample: "c --setup fast-forward --notify-connected=false",
		add: func(ctx context.Context, in *invocation, m *biccv1.Trunk) (proto.Message, error) {
			return in.AddTrunk(ctx, &biccv1.AddTrunkRequest{Trunk: m})
		},
		update: func(ctx context.Context, in *invocation, m *biccv1.Trunk, keys []string) (proto.Message, error) {
			return in.UpdateTrunk(ctx, &biccv1.UpdateTrunkRequest{Trunk: m, Keys: keys})
		},
		remove: func(ctx context.Context, in *invocation, name string) (proto.Message, error) {
			return in.DeleteTrunk(ctx, &biccv1.DeleteTrunkRequest{Name: name})
		},
		show: showTrunk, list: listTrunks,
	}
	cmd, _ := trunks.command("Add, change and list trunks")
	return cmd
}

func showTrunk(ctx context.Context, in *invocation, args []string) error {
	found, err := in.GetTrunk(ctx, &biccv1.GetTrunkRequest{Name: args[0]})
	if err != nil {
		return err
	}
	return in.report(found, func() {
		show.Settings(in.out, found.GetTrunk())
		fmt.Fprintln(in.out)
		show.TrunkStates(in.out, []*biccv1.TrunkStatus{found.GetStatus()})
	})
}

func listTrunks(ctx context.Context, in *invocation, _ []string) error {
	list, err := allPages(func(token string) (*biccv1.ListTrunksResponse, error) {
		return in.ListTrunks(ctx, &biccv1.ListTrunksRequest{PageSize: listPageSize, PageToken: token})
	}, nil)
	if err != nil {
		return err
	}
	status, err := in.GetStatus(ctx, &biccv1.GetStatusRequest{})
	if err != nil {
		return err
	}
	return in.reportList(list, provision.KindTrunk, len(list.GetTrunks()), func() { show.Trunks(in.out, list.GetTrunks(), status) })
}
