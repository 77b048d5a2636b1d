package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
)

func init() { register(statusCommand) }

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show a node's totals, and why a link or trunk is unusable",
		Example: `  bicc-isn status
  bicc-isn status --admin 127.0.0.1:7002 --json`,
		GroupID:           groupOperate,
		Args:              argsOfUse,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	cmd.RunE = newRemote(cmd).run(func(ctx context.Context, in *invocation, _ []string) error {
		status, err := in.GetStatus(ctx, &biccv1.GetStatusRequest{})
		if err != nil {
			return err
		}
		return in.report(status, func() { show.Status(in.out, status, time.Now()) })
	})
	return cmd
}
