package cli

import (
	"context"
	"errors"
	"fmt"

	"connectrpc.com/connect"
	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
)

func init() { register(eventsCommand) }

func eventsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "events",
		Short: "Print what happens to calls, trunks and links, until Ctrl-C",
		Long: "Prints what happens to calls, trunks and links, until Ctrl-C. With --json each\nevent is an object on one line. The kinds of event are:\n\n" +
			wrapWords(apiconv.EventKinds),
		Example: `  bicc-isn events
  bicc-isn events --kind call-released --trunk b --json`,
		GroupID:           groupOperate,
		Args:              argsOfUse,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	request := &biccv1.WatchEventsRequest{}
	var count countdown
	r, flags := newRemote(cmd), cmd.Flags()
	flags.StringSliceVar(&request.Kinds, "kind", nil, "only events of these `KINDS`")
	flags.Uint64Var(&request.CallId, "call", 0, "only the events of the call with this `ID`, until it ends")
	flags.StringVar(&request.Number, "number", "", "only calls with these `DIGITS` in their called or calling number")
	flags.StringVar(&request.Trunk, "trunk", "", "only the trunk or line of this `NAME`, and its calls")
	count.addFlag(cmd)
	r.completeFlag(cmd, "kind", fixed(apiconv.EventKinds...))
	r.completeFlag(cmd, "call", liveCalls)
	r.completeFlag(cmd, "trunk", targetNames)
	cmd.RunE = r.run(func(ctx context.Context, in *invocation, _ []string) error {
		return watchEvents(ctx, in, request, &count)
	})
	return cmd
}

func watchEvents(ctx context.Context, in *invocation, request *biccv1.WatchEventsRequest, count *countdown) error {
	stream, err := in.WatchEvents(ctx, request)
	if err != nil {
		return err
	}
	return watch(ctx, in, stream, count, func(r *biccv1.WatchEventsResponse) error {
		if in.asJSON {
			return apiconv.WriteJSONLine(in.out, r.GetEvent())
		}
		show.Event(in.out, r.GetEvent())
		return nil
	})
}

// countdown is how many more messages of a stream are wanted; zero wants all.
type countdown uint64

func (c *countdown) addFlag(cmd *cobra.Command) {
	cmd.Flags().Uint64Var((*uint64)(c), "count", 0, "stop after `N` of them")
}

var errCounted = errors.New("the count is reached")

// watch prints a stream's messages until it ends, the count is reached, or Ctrl-C.
func watch[T any](ctx context.Context, in *invocation, stream *connect.ServerStreamForClient[T], left *countdown, write func(*T) error) error {
	if adminclient.Watching(stream) {
		fmt.Fprintln(in.errOut, "Watching; Ctrl-C stops.")
	}
	err := adminclient.Each(ctx, stream, func(message *T) error {
		if err := write(message); err != nil || *left == 0 {
			return err
		}
		*left--
		if *left == 0 {
			return errCounted
		}
		return nil
	})
	if errors.Is(err, errCounted) {
		return nil
	}
	return err
}
