package cli

import (
	"context"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func init() { register(routeCommand) }

func routeCommand() *cobra.Command {
	routes := objects[provision.Route, *biccv1.Route]{
		key: "prefix", names: routePrefixes, offers: map[string]names{"to": targetNames, "alternatives": targetNames, "from": trunkNames},
		addExamples:   []string{"200 --to b", `"" --to b    # every number`, "0044 --to b --strip 4 --prepend 0", "3 --to b --weight 3 --alternatives c:1,busy", "0 --from b --to c --calling-prepend 44 --calling-nature international"},
		updateExample: "200 --to echo",
		add: func(ctx context.Context, in *invocation, m *biccv1.Route) (proto.Message, error) {
			return in.AddRoute(ctx, &biccv1.AddRouteRequest{Route: m})
		},
		update: func(ctx context.Context, in *invocation, m *biccv1.Route, keys []string) (proto.Message, error) {
			return in.UpdateRoute(ctx, &biccv1.UpdateRouteRequest{Route: m, Keys: keys})
		},
		remove: func(ctx context.Context, in *invocation, prefix string) (proto.Message, error) {
			return in.DeleteRoute(ctx, &biccv1.DeleteRouteRequest{Prefix: prefix})
		},
		show: showRoute, list: listRoutes,
	}
	cmd, r := routes.command("Add, change, list and test routes")
	cmd.AddCommand(routeTestCommand(r))
	return cmd
}

func showRoute(ctx context.Context, in *invocation, args []string) error {
	found, err := in.GetRoute(ctx, &biccv1.GetRouteRequest{Prefix: args[0]})
	if err != nil {
		return err
	}
	return in.report(found, func() { show.Settings(in.out, found.GetRoute()) })
}

func listRoutes(ctx context.Context, in *invocation, _ []string) error {
	list, err := allPages(func(token string) (*biccv1.ListRoutesResponse, error) {
		return in.ListRoutes(ctx, &biccv1.ListRoutesRequest{PageSize: listPageSize, PageToken: token})
	}, nil)
	if err != nil {
		return err
	}
	return in.reportList(list, provision.KindRoute, len(list.GetRoutes()), func() { show.Routes(in.out, list.GetRoutes()) })
}

func routeTestCommand(r *remote) *cobra.Command {
	request := &biccv1.TestRouteRequest{}
	cmd := r.command("test NUMBER", "Explain where a call would go now; the status is 1 if nowhere",
		"  bicc-isn route test 1001\n  bicc-isn route test 1001 --from b --calling 02079460001",
		func(ctx context.Context, in *invocation, args []string) error {
			request.Number = args[0]
			verdict, err := in.TestRoute(ctx, request)
			if err != nil {
				return err
			}
			return failUnless(verdict.GetRoutable(), in.report(verdict, func() { show.RouteTest(in.out, verdict) }))
		})
	cmd.Flags().StringVar(&request.From, "from", "", "the `TRUNK` on which the call comes in")
	cmd.Flags().StringVar(&request.Calling, "calling", "", "the calling `NUMBER`")
	addSetFlag(cmd, &request.Set, "of the IAM that comes")
	r.completeFlag(cmd, "from", trunkNames)
	return cmd
}
