package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
)

func init() { register(traceCommand) }

// tracer holds the flags of the trace command.
type tracer struct {
	request        *biccv1.WatchTraceRequest
	fields, ladder bool
	pcap           string
	count          countdown
}

func traceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trace",
		Short: "Print or capture BICC, ISUP and SIP messages as they pass, until Ctrl-C",
		Long: `Prints the messages that a node sends (->) and receives (<-), until Ctrl-C.
With --json each is an object on one line. With --pcap they are written as
pcapng, which Wireshark decodes with its default settings.`,
		Example: `  bicc-isn trace --number 1001 -v
  bicc-isn trace --trunk b --pcap b.pcapng
  bicc-isn trace --management --ladder
  bicc-isn trace --pcap - | wireshark -k -i -`,
		GroupID:           groupOperate,
		Args:              argsOfUse,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	t := &tracer{request: &biccv1.WatchTraceRequest{}}
	r, flags := newRemote(cmd), cmd.Flags()
	flags.Uint64Var(&t.request.CallId, "call", 0, "only the messages of the call with this `ID`")
	flags.StringVar(&t.request.Number, "number", "", "only calls with these `DIGITS` in their called or calling number")
	flags.StringVar(&t.request.Trunk, "trunk", "", "only the trunk of this `NAME`")
	flags.BoolVarP(&t.fields, "verbose", "v", false, "print every message's decoded fields")
	flags.StringVar(&t.pcap, "pcap", "", "write pcapng to this `FILE`, or to standard output for -")
	flags.BoolVar(&t.request.Management, "management", false, "add the links' M3UA management, such as ASP Up and its errors")
	flags.BoolVar(&t.request.Rtp, "rtp", false, "add the calls' RTP and RTCP packets")
	flags.BoolVar(&t.ladder, "ladder", false, "draw one ladder of it all at the end")
	cmd.MarkFlagsMutuallyExclusive("ladder", "pcap")
	cmd.MarkFlagsMutuallyExclusive("ladder", "verbose")
	t.count.addFlag(cmd)
	r.completeFlag(cmd, "call", liveCalls)
	r.completeFlag(cmd, "trunk", trunkNames)
	cmd.RunE = r.run(t.run)
	return cmd
}

func (t *tracer) run(ctx context.Context, in *invocation, _ []string) (err error) {
	t.request.SkipFields = !t.fields && !in.asJSON
	stream, err := in.WatchTrace(ctx, t.request)
	if err != nil {
		return err
	}
	write := func(m *biccv1.SignallingMessage) error { show.Message(in.out, m); return nil }
	if in.asJSON {
		write = func(m *biccv1.SignallingMessage) error { return apiconv.WriteJSONLine(in.out, m) }
	}
	if t.ladder && !in.asJSON {
		kept := &biccv1.GetCallResponse{Node: "this node"}
		defer func() { show.Ladder(in.out, kept) }()
		write = func(m *biccv1.SignallingMessage) error {
			if len(kept.GetMessages()) == maxKeptMessages {
				return fmt.Errorf("a ladder holds at most %d messages", maxKeptMessages)
			}
			kept.Messages = append(kept.Messages, m)
			return nil
		}
	}
	// A trace that does not start must not empty an earlier capture.
	if t.pcap != "" && adminclient.Watching(stream) {
		file, createErr := createCapture(in, t.pcap)
		if createErr != nil {
			return errors.Join(createErr, stream.Close())
		}
		defer func() { err = errors.Join(err, file.close()) }()
		write = file.write
	}
	return watch(ctx, in, stream, &t.count, func(r *biccv1.WatchTraceResponse) error { return write(r.GetMessage()) })
}

// captureFile is a pcapng file, or a pipe, on the client's side.
type captureFile struct {
	packets *capture.Writer
	close   func() error
}

func createCapture(in *invocation, path string) (*captureFile, error) {
	if in.asJSON {
		return nil, usagef("--pcap and --json exclude each other")
	}
	return openCapture(in, path)
}

func openCapture(in *invocation, path string) (*captureFile, error) {
	out, closeFile := in.out, func() error { return nil }
	switch file, isFile := fileOf(out); {
	case path == "-" && isFile && term.IsTerminal(int(file.Fd())):
		return nil, usagef("pcapng is not for a terminal; pipe it into Wireshark, or name a file")
	case path != "-":
		file, err := os.Create(path)
		if err != nil {
			return nil, err
		}
		out, closeFile = file, file.Close
	}
	packets, err := capture.NewWriter(out)
	if err != nil {
		return nil, errors.Join(err, closeFile())
	}
	return &captureFile{packets, closeFile}, nil
}

func (f *captureFile) write(m *biccv1.SignallingMessage) error { return apiconv.Capture(f.packets, m) }

func (f *captureFile) writeAll(messages []*biccv1.SignallingMessage) error {
	for _, m := range messages {
		if err := f.write(m); err != nil {
			return err
		}
	}
	return nil
}
