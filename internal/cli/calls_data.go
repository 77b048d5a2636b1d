package cli

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// maxApplicationData is the limit of Q.765 §10.2.4.
const maxApplicationData = 2048

func callsDataCommand(r *remote) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "data",
		Short:   "Send and watch application data (Q.765) on live calls",
		Example: "  bicc-isn calls data send 12 100 c0ffee\n  bicc-isn calls data watch",
	}
	cmd.AddCommand(dataSendCommand(r), dataWatchCommand(r))
	return cmd
}

func dataSendCommand(r *remote) *cobra.Command {
	app := &biccv1.ApplicationData{}
	request := &biccv1.SendApplicationDataRequest{Application: app}
	var file string
	var wait time.Duration
	cmd := r.command("send ID CONTEXT [HEX]", "Send up to 2048 octets of an application context on a call",
		"  bicc-isn calls data send 12 100 'c0 ff ee'\n  bicc-isn calls data send 12 4 --file gat.bin --notify --wait 2s",
		onCall(func(ctx context.Context, in *invocation, id uint64, args []string) error {
			number, err := strconv.ParseUint(args[0], 10, 32)
			if err != nil {
				return usagef("%s is not the number of an application context", setting.Quote(args[0]))
			}
			app.Data, err = readApplicationData(args[1:], file)
			if err != nil {
				return usage(err)
			}
			request.Id, request.ReplyWait, app.Context = id, durationpb.New(wait), uint32(number)
			done, err := in.SendApplicationData(ctx, request)
			if err != nil {
				return err
			}
			return failUnless(done.GetReply().GetKind() != string(callinfo.ApplicationFailed), in.report(done, func() {
				show.Line(in.out, "Sent data of context %d, length %d, on call %d.", number, len(app.GetData()), id)
				if done.GetReply() != nil {
					show.Event(in.out, done.GetReply())
				}
			}))
		}), liveCalls)
	flags := cmd.Flags()
	flags.StringVar(&file, "file", "", "send the octets of this `FILE` in place of HEX")
	flags.BoolVar(&app.ReleaseCall, "release-call", false, "tell a node that cannot handle the data to release the call")
	flags.BoolVar(&app.SendNotification, "notify", false, "tell a node that cannot handle the data to say so")
	flags.StringVar(&app.Origin, "origin", "", "the `DIGITS` of the originating address")
	flags.StringVar(&app.Destination, "destination", "", "the `DIGITS` of the destination address")
	flags.BoolVar(&app.PreRelease, "pre-release", false, "send the data in a PRI, and then release the call")
	flags.DurationVar(&wait, "wait", 0, "wait this long for data of that context or an error, and print it")
	towardFlag(r, cmd, &request.Toward)
	return cmd
}

func readApplicationData(args []string, path string) ([]byte, error) {
	if (len(args) == 0) == (path == "") {
		return nil, errors.New("give the data either as HEX or with --file")
	}
	if path == "" {
		data, err := hex.DecodeString(strings.NewReplacer(" ", "", ":", "", "\n", "", "0x", "").Replace(strings.ToLower(args[0])))
		if err != nil {
			return nil, fmt.Errorf("%s is not hex; write two digits for each octet, like c0ffee", setting.Quote(args[0]))
		}
		return data, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxApplicationData+1))
	if len(data) > maxApplicationData {
		return nil, fmt.Errorf("%s is longer than the %d octets that can be sent at once", path, maxApplicationData)
	}
	return data, err
}

func dataWatchCommand(r *remote) *cobra.Command {
	request := &biccv1.WatchEventsRequest{Kinds: []string{string(callinfo.ApplicationReceived), string(callinfo.ApplicationFailed)}}
	var count countdown
	cmd := r.command("watch [ID]", "Print the application data, and its errors, that reach this node",
		"  bicc-isn calls data watch\n  bicc-isn calls data watch 12 --count 1 --json",
		func(ctx context.Context, in *invocation, args []string) (err error) {
			if len(args) > 0 {
				request.CallId, err = parseCallID(args[0])
				if err != nil {
					return err
				}
			}
			return watchEvents(ctx, in, request, &count)
		}, liveCalls)
	cmd.Long = cmd.Short + `.
A context ends here if node.apm_contexts lists it, or once data of it has been
sent on the call from here. Other data is marked as not served here.`
	count.addFlag(cmd)
	return cmd
}
