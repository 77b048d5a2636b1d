package cli

import (
	"context"
	"encoding/hex"
	"strings"

	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
)

func callsServiceCommands(r *remote) []*cobra.Command {
	return []*cobra.Command{
		callsServiceCommand(r, "hold", "Put an answered call on hold, with a CPG or a new SIP offer", "Call %d is on hold."),
		callsServiceCommand(r, "retrieve", "Take a call off hold", "Call %d is retrieved."),
		callsServiceCommand(r, "suspend", "Suspend an answered call, with a SUS", "Call %d is suspended."),
		callsServiceCommand(r, "resume", "Resume a call, with a RES", "Call %d is resumed."),
	}
}

func callsServiceCommand(r *remote, service, short, done string) *cobra.Command {
	request := &biccv1.InvokeServiceRequest{Service: service}
	cmd := r.command(service+" ID", short, "  bicc-isn calls "+service+" 12",
		onCall(func(ctx context.Context, in *invocation, id uint64, _ []string) error {
			request.Id = id
			reply, err := in.InvokeService(ctx, request)
			if err != nil {
				return err
			}
			return in.report(reply, func() { show.Line(in.out, done, id) })
		}), liveCalls)
	towardFlag(r, cmd, &request.Toward)
	return cmd
}

func callsSendCommand(r *remote) *cobra.Command {
	request := &biccv1.SendMessageRequest{}
	var raw bool
	cmd := r.command("send ID TYPE", "Send any message on a call's CIC; the call's state takes no notice of it",
		"  bicc-isn calls send 12 CPG --set event_information.event=progress\n  bicc-isn calls send 12 --raw 'f1 00'",
		onCall(func(ctx context.Context, in *invocation, id uint64, args []string) (err error) {
			request.Id, request.Type = id, args[len(args)-1]
			if raw {
				request.Raw, err = hex.DecodeString(strings.NewReplacer(" ", "", ":", "").Replace(request.GetType()))
				request.Type = ""
			}
			if err != nil {
				return usagef("with --raw, give the message's octets from its type on, in hexadecimal")
			}
			reply, err := in.SendMessage(ctx, request)
			if err != nil {
				return err
			}
			return in.report(reply, func() { show.Line(in.out, "Sent it on the CIC of call %d.", id) })
		}), liveCalls)
	addSetFlag(cmd, &request.Set, "of the message")
	cmd.Flags().BoolVar(&raw, "raw", false, "in place of TYPE stand the message's octets from its type on, in hexadecimal")
	towardFlag(r, cmd, &request.Toward)
	return cmd
}

func releaseCalls(ctx context.Context, in *invocation, trunk string, cause uint32) error {
	done, err := in.ReleaseCalls(ctx, &biccv1.ReleaseCallsRequest{Trunk: trunk, Cause: cause})
	if err != nil {
		return err
	}
	return in.report(done, func() { show.Line(in.out, "Calls released with cause %d: %d.", cause, done.GetReleased()) })
}

func callsRecordCommand(r *remote) *cobra.Command {
	return r.command("record ID", "Record both directions of a call until it ends", "  bicc-isn calls record 12",
		onCall(func(ctx context.Context, in *invocation, id uint64, _ []string) error {
			reply, err := in.RecordCall(ctx, &biccv1.RecordCallRequest{Id: id})
			if err != nil {
				return err
			}
			return in.report(reply, func() { show.Line(in.out, "Recording call %d; `bicc-isn calls show %d` names the file.", id, id) })
		}), liveCalls)
}
