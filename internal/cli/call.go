package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

func init() { register(callCommand) }

// hangUpTimeout is how long an interrupted call may take to end.
const hangUpTimeout = 5 * time.Second

// caller holds the flags of the call command.
type caller struct {
	request              *biccv1.PlaceCallRequest
	hold, giveUp         time.Duration
	stay, detach, noWait bool
	shape                shapeFlags
	witness              witness
}

func callCommand() *cobra.Command {
	c := &caller{request: &biccv1.PlaceCallRequest{}}
	cmd := &cobra.Command{
		Use:   "call NUMBER",
		Short: "Place a call, send a tone, release it, and say how it went",
		Long: `Places a call from a built-in subscriber of a running node, sends a tone once
it is answered, and releases it. Ctrl-C releases it early. The exit status is 1
unless the call was answered.`,
		Example: `  bicc-isn call 1001
  bicc-isn call +441632960001 --from 2001 --codecs AMR-WB,PCMA --hold 10s
  bicc-isn call 1001 --setup fast-backward --json
  bicc-isn call 1001 --trunk b --cic 7 --set redirecting_number.digits=2005 --pcap call.pcapng
  bicc-isn call 1001 --detach    # leaves it up, for "bicc-isn calls dtmf" and the like`,
		GroupID:           groupOperate,
		Args:              callArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	r, flags := newRemote(cmd), cmd.Flags()
	flags.DurationVar(&c.hold, "hold", time.Second, "how long after the answer to hang up")
	flags.BoolVar(&c.stay, "stay", false, "hold the call until Ctrl-C, or until the far end hangs up")
	flags.BoolVar(&c.detach, "detach", false, "return at the answer and leave the call up, for --hold if that is given")
	flags.BoolVar(&c.noWait, "no-wait", false, "like --detach, but return at once")
	flags.DurationVar(&c.giveUp, "give-up", 0, "release the call with cause 19 if it is not answered in this time")
	flags.StringSliceVar(&c.request.Codecs, "codecs", nil, "the `CODECS` to offer, best first (default: the trunk's)")
	flags.StringVar(&c.request.Setup, "setup", "", "the bearer `SETUP`, such as fast-forward (default: the trunk's)")
	flags.StringVar(&c.request.Calling, "from", "", "the calling `NUMBER`")
	flags.BoolVar(&c.request.Restricted, "restricted", false, "withhold the calling number from the called party")
	flags.StringVar(&c.request.TransmissionMedium, "transmission-medium", "", "the `MEDIUM` to require, as decode prints it or by its code (default speech)")
	flags.StringVar(&c.request.Media, "media", "", "the `SOUND` to send: tone (the default), echo, silence or none")
	flags.StringVar(&c.request.Play, "play", "", "send this WAV `FILE` from the node's media.play_dir")
	flags.BoolVar(&c.request.Record, "record", false, "record what comes back, in the node's media.record_dir")
	c.shape.addTo(cmd, r)
	flags.StringVar(&c.witness.pcap, "pcap", "", "write the call's messages and RTP to this pcapng `FILE`")
	flags.BoolVar(&c.witness.ladder, "ladder", false, "draw the call's ladder, with its RTP")
	cmd.MarkFlagsMutuallyExclusive("stay", "detach", "no-wait")
	cmd.MarkFlagsMutuallyExclusive("stay", "hold")
	cmd.MarkFlagsMutuallyExclusive("no-wait", "give-up")
	r.completeFlag(cmd, "codecs", codecNames())
	r.completeFlag(cmd, "setup", fixed(apiconv.Setups...))
	r.completeFlag(cmd, "transmission-medium", fixed("speech", "3.1khz-audio", "64k-unrestricted"))
	r.completeFlag(cmd, "media", fixed(apiconv.Sounds...))
	cmd.RunE = r.run(c.run)
	return cmd
}

// callArgs catches "call show" and its kin, typed for "calls show".
func callArgs(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		if meant, _, _ := cmd.Root().Find([]string{"calls", args[0]}); meant.Name() == args[0] {
			return fmt.Errorf("%q is no number (did you mean %q?)", args[0], meant.CommandPath())
		}
	}
	return argsOfUse(cmd, args)
}

func (c *caller) run(ctx context.Context, in *invocation, args []string) error {
	c.request.Called = args[0]
	c.request.Set, c.request.Trunk, c.request.Cic = c.shape.set, c.shape.trunk, c.shape.chosenCIC(in.cmd)
	if _, err := message.ParseEdit(isup.IAM, c.shape.set); err != nil {
		return usagef("--set: %v", err)
	}
	stop, err := c.witness.begin(ctx, in, c.request)
	if err != nil {
		return err
	}
	defer stop()
	if in.cmd.Flags().Changed("hold") || !c.stay && !c.detach && !c.noWait {
		c.request.Hold = durationpb.New(c.hold)
	}
	place := c.follow
	if c.noWait {
		place = c.start
	}
	call, err := place(ctx, in)
	if err != nil {
		return err
	}
	if err := c.witness.testify(context.WithoutCancel(ctx), in, call); err != nil {
		return err
	}
	underWay := c.noWait && call.GetReleasedAt() == nil
	return failUnless(call.GetAnswered() || underWay, in.report(call, func() { show.CallResult(in.out, call) }))
}

func (c *caller) start(ctx context.Context, in *invocation) (*biccv1.Call, error) {
	placed, err := in.PlaceCall(ctx, c.request)
	return placed.GetCall(), err
}

// follow returns the call as it last was. The stream outlives ctx, to report
// the end of an interrupted call; if this process dies, the node releases the call.
func (c *caller) follow(ctx context.Context, in *invocation) (call *biccv1.Call, err error) {
	if c.detach {
		c.request.Wait = biccv1.Wait_WAIT_ANSWER
	}
	streaming, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(hangUpTimeout, cancel) })()
	stream, err := in.RunCall(streaming, &biccv1.RunCallRequest{Call: c.request})
	if err != nil {
		return nil, err
	}
	answered := make(chan struct{})
	err = adminclient.Each(streaming, stream, func(r *biccv1.RunCallResponse) error {
		before := call
		call = r.GetEvent().GetCall()
		if before == nil {
			go c.hangUpWhenDue(streaming, in, call.GetId(), ctx.Done(), answered)
		}
		if call.GetAnswered() && !before.GetAnswered() {
			close(answered)
		}
		c.progress(in, r.GetEvent())
		return nil
	})
	if err == nil && (call == nil || streaming.Err() != nil) {
		err = errors.New("interrupted; the node releases the call")
	}
	return call, err
}

func (c *caller) hangUpWhenDue(ctx context.Context, in *invocation, id uint64, interrupted, answered <-chan struct{}) {
	var unanswered <-chan time.Time
	if c.giveUp > 0 {
		unanswered = time.After(c.giveUp)
	}
	for request := (&biccv1.ReleaseCallRequest{Id: id}); ; {
		select {
		case <-ctx.Done():
			return
		case <-answered:
			answered, unanswered = nil, nil
			continue
		case <-unanswered:
			request.Cause, request.GiveUp = uint32(isup.CauseNoAnswer), durationpb.New(c.giveUp)
		case <-interrupted:
		}
		done, err := in.ReleaseCall(ctx, request) // the stream tells how the call ends
		if answeredJustThen := err == nil && done.GetCall().GetReleasedAt() == nil; !answeredJustThen {
			return
		}
		request.Cause, request.GiveUp = 0, nil
	}
}

func (c *caller) progress(in *invocation, e *biccv1.Event) {
	switch call := e.GetCall(); callinfo.EventKind(e.GetKind()) {
	case callinfo.CallStarted, callinfo.CallReleased, callinfo.CallEnded:
	case callinfo.CallAlerting:
		show.Line(in.errOut, "Call %d is ringing.", call.GetId())
	case callinfo.CallAnswered:
		if c.stay {
			show.Line(in.errOut, "Call %d is answered; Ctrl-C hangs up.", call.GetId())
		} else if !c.detach {
			show.Line(in.errOut, "Call %d is answered; holding it for %v.", call.GetId(), c.hold)
		}
	default:
		show.Event(in.errOut, e)
	}
}
