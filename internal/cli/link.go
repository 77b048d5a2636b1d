package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func init() { register(linkCommand) }

func linkCommand() *cobra.Command {
	links := objects[provision.Link, *biccv1.Link]{
		key: "name", names: linkNames,
		addExamples:   []string{"to-c --transport tcp --connect 127.0.0.1:2907", "stp --connect 127.0.0.1:2905 --role asp --routing-context 1"},
		updateExample: "to-c --heartbeat 2s",
		add: func(ctx context.Context, in *invocation, m *biccv1.Link) (proto.Message, error) {
			return in.AddLink(ctx, &biccv1.AddLinkRequest{Link: m})
		},
		update: func(ctx context.Context, in *invocation, m *biccv1.Link, keys []string) (proto.Message, error) {
			return in.UpdateLink(ctx, &biccv1.UpdateLinkRequest{Link: m, Keys: keys})
		},
		remove: func(ctx context.Context, in *invocation, name string) (proto.Message, error) {
			return in.DeleteLink(ctx, &biccv1.DeleteLinkRequest{Name: name})
		},
		show: showLink, list: listLinks,
	}
	cmd, r := links.command("Add, change and list links, and take them up and down")
	cmd.AddCommand(
		r.command("up NAME", "Let a link that was taken down come up again", "  bicc-isn link up to-c",
			func(ctx context.Context, in *invocation, args []string) error {
				done, err := in.EnableLink(ctx, &biccv1.EnableLinkRequest{Name: args[0]})
				return links.confirm(in, "Enabled", args[0], done, err)
			}, linkNames),
		r.command("down NAME", "Take a link down, and keep it down", "  bicc-isn link down to-c",
			func(ctx context.Context, in *invocation, args []string) error {
				done, err := in.DisableLink(ctx, &biccv1.DisableLinkRequest{Name: args[0]})
				return links.confirm(in, "Disabled", args[0], done, err)
			}, linkNames))
	return cmd
}

func showLink(ctx context.Context, in *invocation, args []string) error {
	found, err := in.GetLink(ctx, &biccv1.GetLinkRequest{Name: args[0]})
	if err != nil {
		return err
	}
	return in.report(found, func() {
		show.Settings(in.out, found.GetLink())
		fmt.Fprintln(in.out)
		show.LinkStates(in.out, []*biccv1.LinkStatus{found.GetStatus()}, time.Now())
	})
}

func listLinks(ctx context.Context, in *invocation, _ []string) error {
	list, err := allPages(func(token string) (*biccv1.ListLinksResponse, error) {
		return in.ListLinks(ctx, &biccv1.ListLinksRequest{PageSize: listPageSize, PageToken: token})
	}, nil)
	if err != nil {
		return err
	}
	status, err := in.GetStatus(ctx, &biccv1.GetStatusRequest{})
	if err != nil {
		return err
	}
	return in.reportList(list, provision.KindLink, len(list.GetLinks()), func() { show.Links(in.out, list.GetLinks(), status) })
}
