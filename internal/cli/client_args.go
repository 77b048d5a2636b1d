package cli

import (
	"context"
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// command makes a client command whose arguments are completed from the sources.
func (r *remote) command(use, short, example string, do clientFunc, sources ...names) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Example: example,
		Args: argsOfUse, ValidArgsFunction: r.completeArgs(sources...), RunE: r.run(do),
	}
}

// listByDefault makes a family's bare name do what its list command does.
func listByDefault(family, list *cobra.Command) {
	family.AddCommand(list)
	family.Flags().AddFlagSet(list.Flags())
	family.RunE, family.ValidArgsFunction = list.RunE, cobra.NoFileCompletions
	family.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		return needSubcommand(cmd, args)
	}
}

func parseCallID(text string) (uint64, error) {
	id, err := strconv.ParseUint(text, 10, 64)
	if err != nil || id == 0 {
		return 0, usagef("%s is not a call's id; `bicc-isn calls` lists them", setting.Quote(text))
	}
	return id, nil
}

// findLiveCall reads a call's id, or "last" for the newest live call.
func findLiveCall(ctx context.Context, in *invocation, word string) (uint64, error) {
	if word != "last" {
		return parseCallID(word)
	}
	list, err := in.ListCalls(ctx, &biccv1.ListCallsRequest{})
	switch calls := list.GetCalls(); {
	case err != nil:
		return 0, err
	case len(calls) == 0:
		return 0, errors.New("the node has no live call")
	case list.GetNextPageToken() != "":
		return 0, usagef("the node has too many live calls for \"last\" to be safe; give an id")
	default:
		return calls[len(calls)-1].GetId(), nil
	}
}

// onCall reads the first argument as a live call, and passes the others on.
func onCall(do func(ctx context.Context, in *invocation, id uint64, args []string) error) clientFunc {
	return func(ctx context.Context, in *invocation, args []string) error {
		id, err := findLiveCall(ctx, in, args[0])
		if err != nil {
			return err
		}
		return do(ctx, in, id, args[1:])
	}
}
