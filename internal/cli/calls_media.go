package cli

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

func towardFlag(r *remote, cmd *cobra.Command, toward *string) {
	cmd.Flags().StringVar(toward, "toward", "", "the `SIDE` to send to: caller or called (default: called, unless that is a line of this node)")
	r.completeFlag(cmd, "toward", fixed(apiconv.Sides...))
}

// signaller holds the flags of the commands that send digits and tones.
type signaller struct {
	toward            string
	duration, gap     time.Duration
	notify, startStop bool
}

func (s *signaller) addFlags(r *remote, cmd *cobra.Command) {
	towardFlag(r, cmd, &s.toward)
	cmd.Flags().BoolVar(&s.notify, "notify", true, "ask the far end to acknowledge; --notify=false does not")
}

func (s *signaller) send(ctx context.Context, in *invocation, id uint64, signal *biccv1.Signal) (*biccv1.SendSignalResponse, error) {
	return in.SendSignal(ctx, &biccv1.SendSignalRequest{Id: id, Signal: signal, Toward: s.toward, Notify: s.notify})
}

func (s *signaller) refused(outcome *biccv1.SendSignalResponse) bool {
	return s.notify && !outcome.GetAcknowledged()
}

func (s *signaller) conclude(in *invocation, what string, outcome *biccv1.SendSignalResponse) error {
	return failUnless(!s.refused(outcome), in.report(outcome, func() {
		switch {
		case s.refused(outcome):
			show.Line(in.out, "Sent %s, which was refused: %s.", what, outcome.GetReason())
		case s.notify:
			show.Line(in.out, "Sent %s, which the far end acknowledged.", what)
		default:
			show.Line(in.out, "Sent %s.", what)
		}
	}))
}

func callsDTMFCommand(r *remote) *cobra.Command {
	s := &signaller{}
	cmd := r.command("dtmf ID DIGITS", "Send DTMF digits on an answered call",
		"  bicc-isn calls dtmf 12 '1234#'\n  bicc-isn calls dtmf 12 5 --duration 2s --start-stop --notify=false", onCall(s.dial), liveCalls)
	s.addFlags(r, cmd)
	cmd.Flags().DurationVar(&s.duration, "duration", 100*time.Millisecond, "the length of each digit")
	cmd.Flags().DurationVar(&s.gap, "gap", 80*time.Millisecond, "the pause between digits")
	cmd.Flags().BoolVar(&s.startStop, "start-stop", false, "signal no duration, but start and stop each digit")
	return cmd
}

func (s *signaller) dial(ctx context.Context, in *invocation, id uint64, args []string) error {
	digits := args[0]
	if digits == "" || strings.ContainsFunc(digits, func(r rune) bool { _, ok := batase.DTMF(r); return !ok }) {
		return usagef("%s is not DTMF; the digits are 0-9, *, # and A-D", setting.Quote(digits))
	}
	if s.duration < time.Millisecond {
		return usagef("--duration must be 1ms or more; --start-stop keeps it out of the signalling")
	}
	for i := 0; ; i++ {
		next := time.Now().Add(s.duration + s.gap)
		outcome, err := s.press(ctx, in, id, digits[i:i+1])
		switch {
		case err != nil:
			return err
		case s.refused(outcome):
			return s.conclude(in, fmt.Sprintf("DTMF %c, digit %d of %d", digits[i], i+1, len(digits)), outcome)
		case i == len(digits)-1:
			return s.conclude(in, "DTMF "+digits, outcome)
		}
		pause(ctx, time.Until(next))
	}
}

func (s *signaller) press(ctx context.Context, in *invocation, id uint64, digit string) (*biccv1.SendSignalResponse, error) {
	if !s.startStop {
		return s.send(ctx, in, id, &biccv1.Signal{Name: digit, Duration: durationpb.New(s.duration)})
	}
	if outcome, err := s.send(ctx, in, id, &biccv1.Signal{Name: digit}); err != nil || s.refused(outcome) {
		return outcome, err
	}
	pause(ctx, s.duration)
	return s.send(context.WithoutCancel(ctx), in, id, &biccv1.Signal{Stop: true}) // Ctrl-C must not leave the key down
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

func callsToneCommand(r *remote) *cobra.Command {
	s := &signaller{}
	cmd := r.command("tone ID TONE", "Start or stop a tone on an answered call",
		"  bicc-isn calls tone 12 call-waiting --duration 2s\n  bicc-isn calls tone 12 busy\n  bicc-isn calls tone 12 stop",
		onCall(func(ctx context.Context, in *invocation, id uint64, args []string) error {
			signal, what := &biccv1.Signal{Name: args[0], Duration: durationpb.New(s.duration)}, "the tone "+args[0]
			if args[0] == "stop" {
				signal, what = &biccv1.Signal{Stop: true}, "the stop"
			}
			outcome, err := s.send(ctx, in, id, signal)
			if err != nil {
				return err
			}
			return s.conclude(in, what, outcome)
		}), liveCalls, fixed(append([]string{"stop"}, apiconv.Tones...)...))
	cmd.Long = cmd.Short + ". TONE is stop, or one of these:\n\n" + wrapWords(apiconv.Tones)
	s.addFlags(r, cmd)
	cmd.Flags().DurationVar(&s.duration, "duration", 0, "how long the tone lasts (default: until it is stopped)")
	return cmd
}

// wrapWords lays a list out for a help page.
func wrapWords(words []string) string {
	const width = 76
	lines := []string{" "}
	for _, word := range words {
		if len(lines[len(lines)-1])+len(word) > width {
			lines = append(lines, " ")
		}
		lines[len(lines)-1] += " " + word
	}
	return strings.Join(lines, "\n")
}

func callsCodecCommand(r *remote) *cobra.Command {
	var keep, offer []string
	cmd := r.command("codec ID [CODEC]", "Change the codec of an answered call",
		"  bicc-isn calls codec 12 PCMA\n  bicc-isn calls codec 12 --keep AMR,PCMA\n  bicc-isn calls codec 12 --negotiate G722,PCMU",
		onCall(func(ctx context.Context, in *invocation, id uint64, args []string) error {
			request := &biccv1.ChangeCodecRequest{Id: id, Codec: strings.Join(args, ""), Codecs: append(keep, offer...), Negotiate: len(offer) > 0}
			if request.GetCodec() == "" && len(request.GetCodecs()) == 0 {
				return usagef("name a CODEC, or give --keep or --negotiate")
			}
			return changeCodec(ctx, in, request)
		}), liveCalls, codecNames())
	cmd.Long = `Modifies an answered call to use CODEC, which must be among its available
codecs, or to keep fewer available. With --negotiate it offers a new list, from
which the far end selects. If that fails, the call keeps its codec.`
	cmd.Flags().StringSliceVar(&keep, "keep", nil, "keep only these `CODECS` available")
	cmd.Flags().StringSliceVar(&offer, "negotiate", nil, "offer these `CODECS` in a mid-call negotiation")
	cmd.MarkFlagsMutuallyExclusive("keep", "negotiate")
	r.completeFlag(cmd, "keep", codecNames())
	r.completeFlag(cmd, "negotiate", codecNames())
	return cmd
}

func changeCodec(ctx context.Context, in *invocation, request *biccv1.ChangeCodecRequest) error {
	outcome, err := in.ChangeCodec(ctx, request)
	if err != nil {
		return err
	}
	call := outcome.GetCall()
	return failUnless(outcome.GetChanged(), in.report(outcome, func() {
		if outcome.GetChanged() {
			show.Line(in.out, "Call %d now uses %s; available: %s.", call.GetId(), call.GetCodec(), show.Codecs(call.GetAvailableCodecs()))
		} else {
			show.Line(in.out, "Call %d did not change from %s: %s.", call.GetId(), call.GetCodec(), outcome.GetReason())
		}
	}))
}
