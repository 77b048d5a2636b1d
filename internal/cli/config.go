package cli

import (
	"context"
	"io"
	"strings"

	"connectrpc.com/connect"
	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
)

func init() { register(configCommand) }

func configCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "config",
		Short:   "Export or reload a running node's configuration",
		Example: "  bicc-isn config export > lab.yaml\n  bicc-isn config reload",
		GroupID: groupOperate,
	}
	r := newRemote(cmd)
	cmd.AddCommand(
		r.command("export", "Print the configuration in force, with changes made since the start and without secrets",
			"  bicc-isn config export > lab.yaml\n  bicc-isn config export --json", exportConfig),
		r.command("reload", "Make the node read its file again; a bad file changes nothing",
			"  bicc-isn check -c isn-a.yaml && bicc-isn config reload", reloadConfig))
	return cmd
}

func exportConfig(ctx context.Context, in *invocation, _ []string) error {
	request := &biccv1.ExportConfigRequest{}
	if in.asJSON {
		request.Format = "json"
	}
	exported, err := in.ExportConfig(ctx, request)
	if err == nil {
		_, err = io.WriteString(in.out, exported.GetText())
	}
	return err
}

func reloadConfig(ctx context.Context, in *invocation, _ []string) error {
	done, err := in.ReloadConfig(ctx, &biccv1.ReloadConfigRequest{})
	if connect.CodeOf(err) == connect.CodeFailedPrecondition {
		return usage(err) // the file is wrong, as check would say
	}
	if err != nil {
		return err
	}
	return in.report(done, func() {
		show.Line(in.out, "Reloaded: %s.", done.GetChanges())
		for _, warning := range done.GetWarnings() {
			show.Line(in.out, "Warning: %s", warning)
		}
		if keys := done.GetNeedsRestart(); len(keys) > 0 {
			show.Line(in.out, "Only a restart applies the changes to %s.", strings.Join(keys, ", "))
		}
	})
}
