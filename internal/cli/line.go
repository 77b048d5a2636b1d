package cli

import (
	"context"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func init() { register(lineCommand) }

func lineCommand() *cobra.Command {
	lines := objects[provision.Line, *biccv1.Line]{
		key: "name", names: lineNames, offers: map[string]names{"codecs": codecNames()},
		addExamples:   []string{"slow --ring 5s --media tone", "desk --manual", "rejecting --release 21"},
		updateExample: "slow --ring 20s",
		add: func(ctx context.Context, in *invocation, m *biccv1.Line) (proto.Message, error) {
			return in.AddLine(ctx, &biccv1.AddLineRequest{Line: m})
		},
		update: func(ctx context.Context, in *invocation, m *biccv1.Line, keys []string) (proto.Message, error) {
			return in.UpdateLine(ctx, &biccv1.UpdateLineRequest{Line: m, Keys: keys})
		},
		remove: func(ctx context.Context, in *invocation, name string) (proto.Message, error) {
			return in.DeleteLine(ctx, &biccv1.DeleteLineRequest{Name: name})
		},
		show: showLine, list: listLines,
	}
	cmd, _ := lines.command("Add, change and list lines, the built-in subscribers")
	return cmd
}

func showLine(ctx context.Context, in *invocation, args []string) error {
	found, err := in.GetLine(ctx, &biccv1.GetLineRequest{Name: args[0]})
	if err != nil {
		return err
	}
	return in.report(found, func() { show.Settings(in.out, found.GetLine()) })
}

func listLines(ctx context.Context, in *invocation, _ []string) error {
	list, err := allPages(func(token string) (*biccv1.ListLinesResponse, error) {
		return in.ListLines(ctx, &biccv1.ListLinesRequest{PageSize: listPageSize, PageToken: token})
	}, nil)
	if err != nil {
		return err
	}
	return in.reportList(list, provision.KindLine, len(list.GetLines()), func() { show.Lines(in.out, list.GetLines()) })
}
