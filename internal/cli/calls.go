package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

func init() { register(callsCommand) }

// How many calls are listed unless --limit says otherwise.
const (
	liveCallsListed  = 10_000
	endedCallsListed = 50
)

func callsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "calls",
		Short: "List, inspect and act on calls",
		Example: `  bicc-isn calls
  bicc-isn calls --failed --trunk b
  bicc-isn calls show last`,
		GroupID: groupOperate,
	}
	r := newRemote(cmd)
	listByDefault(cmd, callsListCommand(r))
	cmd.AddCommand(callsShowCommand(r), callsAnswerCommand(r), callsRejectCommand(r), callsReleaseCommand(r),
		callsDTMFCommand(r), callsToneCommand(r), callsCodecCommand(r), callsDataCommand(r), callsSendCommand(r), callsRecordCommand(r))
	cmd.AddCommand(callsServiceCommands(r)...)
	return cmd
}

func callsListCommand(r *remote) *cobra.Command {
	request := &biccv1.ListCallsRequest{}
	var limit uint32
	cmd := r.command("list", "List live calls, oldest first, or ended ones, newest first",
		"  bicc-isn calls list --state alerting\n  bicc-isn calls list --ended --number 1001 --limit 5",
		func(ctx context.Context, in *invocation, _ []string) error { return listCalls(ctx, in, request, limit) })
	flags := cmd.Flags()
	flags.BoolVar(&request.Ended, "ended", false, "list the ended calls that the node remembers")
	flags.BoolVar(&request.Failed, "failed", false, "list those of them that were never answered")
	flags.StringVar(&request.Number, "number", "", "only calls with these `DIGITS` in their called or calling number")
	flags.StringVar(&request.Trunk, "trunk", "", "only calls on the trunk or line of this `NAME`")
	flags.StringVar(&request.State, "state", "", "only calls in this `STATE`: setting-up, alerting, answered, releasing or ended")
	flags.Uint32Var(&limit, "limit", 0, fmt.Sprintf("list at most `N` calls (default %d live or %d ended ones)", liveCallsListed, endedCallsListed))
	r.completeFlag(cmd, "trunk", targetNames)
	r.completeFlag(cmd, "state", fixed(apiconv.CallStates...))
	return cmd
}

func listCalls(ctx context.Context, in *invocation, request *biccv1.ListCallsRequest, left uint32) error {
	ended := request.GetEnded() || request.GetFailed() || request.GetState() == string(callinfo.Ended)
	if left == 0 {
		left = liveCallsListed
		if ended {
			left = endedCallsListed
		}
	}
	list, err := allPages(func(token string) (*biccv1.ListCallsResponse, error) {
		request.PageToken, request.PageSize = token, min(left, listPageSize)
		next, err := in.ListCalls(ctx, request)
		left -= min(left, uint32(len(next.GetCalls())))
		return next, err
	}, func(*biccv1.ListCallsResponse) bool { return left == 0 })
	if err != nil {
		return err
	}
	err = in.report(list, func() { show.Calls(in.out, list.GetCalls(), time.Now()) })
	switch {
	case list.GetStale():
		fmt.Fprintln(in.errOut, "The node is too busy to look; these calls are as they were last read.")
	case list.GetNextPageToken() != "":
		fmt.Fprintf(in.errOut, "There are more than these %d; raise --limit to see them.\n", len(list.GetCalls()))
	case len(list.GetCalls()) > 0 || in.asJSON:
	case ended:
		fmt.Fprintln(in.errOut, "No such ended calls.")
	case request.GetNumber()+request.GetTrunk()+request.GetState() != "":
		fmt.Fprintln(in.errOut, "No such live calls. --ended looks among those that have ended.")
	default:
		fmt.Fprintln(in.errOut, "No live calls. `bicc-isn calls --ended` lists those that have ended.")
	}
	return err
}

func callsShowCommand(r *remote) *cobra.Command {
	var brief bool
	var pcap string
	cmd := r.command("show ID", "Show a call: why it ended, its media, its ladder and every message's fields",
		"  bicc-isn calls show 12\n  bicc-isn calls show last --brief    # the call that ended last\n  bicc-isn calls show 12 --pcap call.pcapng",
		func(ctx context.Context, in *invocation, args []string) error {
			id, err := findCall(ctx, in, args[0])
			if err != nil {
				return err
			}
			found, err := in.GetCall(ctx, &biccv1.GetCallRequest{Id: id})
			if err != nil {
				return err
			}
			if pcap != "" {
				return saveCall(in, pcap, found)
			}
			return in.report(found, func() { showCall(in, found, brief) })
		}, knownCalls)
	cmd.Flags().BoolVar(&brief, "brief", false, "leave out the messages' fields")
	cmd.Flags().StringVar(&pcap, "pcap", "", "write the call's messages to this pcapng `FILE`, or to standard output for -")
	return cmd
}

func findCall(ctx context.Context, in *invocation, word string) (uint64, error) {
	if word != "last" {
		return parseCallID(word)
	}
	list, err := in.ListCalls(ctx, &biccv1.ListCallsRequest{Ended: true, PageSize: 1})
	if err != nil {
		return 0, err
	}
	if len(list.GetCalls()) == 0 {
		return 0, errors.New("the node remembers no ended call")
	}
	return list.GetCalls()[0].GetId(), nil
}

func showCall(in *invocation, found *biccv1.GetCallResponse, brief bool) {
	show.CallDetails(in.out, found.GetCall())
	fmt.Fprintln(in.out)
	if len(found.GetMessages()) == 0 {
		fmt.Fprintln(in.out, "No messages: the call used no trunk, or the node no longer keeps them (see trace.memory).")
		return
	}
	show.Ladder(in.out, found)
	if brief {
		return
	}
	for _, m := range found.GetMessages() {
		fmt.Fprintln(in.out)
		show.Message(in.out, m)
	}
}

func saveCall(in *invocation, path string, found *biccv1.GetCallResponse) error {
	file, err := createCapture(in, path)
	if err != nil {
		return err
	}
	return errors.Join(file.writeAll(found.GetMessages()), file.close())
}

func callsAnswerCommand(r *remote) *cobra.Command {
	return r.command("answer ID", "Answer a call that rings on one of the node's lines",
		"  bicc-isn line add desk --manual\n  bicc-isn calls answer 12",
		onCall(func(ctx context.Context, in *invocation, id uint64, _ []string) error {
			done, err := in.AnswerCall(ctx, &biccv1.AnswerCallRequest{Id: id})
			if err != nil {
				return err
			}
			return in.report(done, func() { show.Line(in.out, "Answered call %d.", id) })
		}), liveCalls)
}

func callsRejectCommand(r *remote) *cobra.Command {
	var cause uint32
	cmd := r.command("reject ID", "Refuse a call that is not yet answered", "  bicc-isn calls reject 12 --cause 17",
		onCall(func(ctx context.Context, in *invocation, id uint64, _ []string) error {
			done, err := in.RejectCall(ctx, &biccv1.RejectCallRequest{Id: id, Cause: cause})
			if err != nil {
				return err
			}
			return in.report(done, func() { sayReleased(in, "Rejected", done.GetCall()) })
		}), liveCalls)
	cmd.Flags().Uint32Var(&cause, "cause", 21, "the Q.850 `CAUSE`")
	return cmd
}

func callsReleaseCommand(r *remote) *cobra.Command {
	var cause uint32
	var all bool
	var trunk string
	releaseOne := onCall(func(ctx context.Context, in *invocation, id uint64, _ []string) error {
		done, err := in.ReleaseCall(ctx, &biccv1.ReleaseCallRequest{Id: id, Cause: cause})
		if err != nil {
			return err
		}
		return in.report(done, func() { sayReleased(in, "Released", done.GetCall()) })
	})
	cmd := r.command("release [ID]", "Release a call in any state, or many",
		"  bicc-isn calls release 12\n  bicc-isn calls release --trunk b --cause 31\n  bicc-isn calls release --all",
		func(ctx context.Context, in *invocation, args []string) error {
			switch many := all || trunk != ""; {
			case many == (len(args) > 0):
				return usagef("give either the ID of a call, or --all or --trunk")
			case many:
				return releaseCalls(ctx, in, trunk, cause)
			}
			return releaseOne(ctx, in, args)
		}, liveCalls)
	cmd.Flags().Uint32Var(&cause, "cause", 16, "the Q.850 `CAUSE`")
	cmd.Flags().BoolVar(&all, "all", false, "release every call")
	cmd.Flags().StringVar(&trunk, "trunk", "", "release the calls on the trunk or line of this `NAME`")
	r.completeFlag(cmd, "trunk", targetNames)
	return cmd
}

func sayReleased(in *invocation, verb string, c *biccv1.Call) {
	show.Line(in.out, "%s call %d with cause %d, %s.", verb, c.GetId(), c.GetCause(), c.GetCauseText())
}
