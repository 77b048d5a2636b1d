package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
)

// maxKeptMessages bounds what a command keeps for a ladder or a capture: an hour of one call's RTP.
const maxKeptMessages = 400_000

// witness gathers a placed call's media packets, which the node does not keep.
type witness struct {
	pcap   string
	ladder bool

	mu      sync.Mutex
	packets []*biccv1.SignallingMessage
	// missed says why some packets may be missing.
	missed error
}

func (w *witness) wanted() bool { return w.pcap != "" || w.ladder }

func (w *witness) begin(ctx context.Context, in *invocation, call *biccv1.PlaceCallRequest) (stop func(), err error) {
	switch {
	case !w.wanted():
		return func() {}, nil
	case w.pcap == "-":
		return nil, usagef("--pcap needs a file, since the call's report goes to standard output")
	}
	if err := checkWritable("--pcap", w.pcap); err != nil {
		return nil, usage(err)
	}
	request := &biccv1.WatchTraceRequest{Rtp: true, SkipFields: true}
	if !strings.Contains(strings.Join(call.GetSet(), " "), "called") {
		request.Number = call.GetCalled()
	}
	ctx, stop = context.WithCancel(context.WithoutCancel(ctx))
	stream, err := in.WatchTrace(ctx, request)
	if err != nil {
		stop()
		return nil, err
	}
	adminclient.Watching(stream)
	go func() {
		err := adminclient.Each(ctx, stream, w.keep)
		w.mu.Lock()
		defer w.mu.Unlock()
		w.missed = err
	}()
	return stop, nil
}

func (w *witness) keep(r *biccv1.WatchTraceResponse) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.packets) == maxKeptMessages {
		return fmt.Errorf("only %d are kept", maxKeptMessages)
	}
	if show.IsMedia(r.GetMessage()) {
		w.packets = append(w.packets, r.GetMessage())
	}
	return nil
}

// testify writes the capture and the ladder.
func (w *witness) testify(ctx context.Context, in *invocation, call *biccv1.Call) error {
	if !w.wanted() {
		return nil
	}
	found, err := in.GetCall(ctx, &biccv1.GetCallRequest{Id: call.GetId()})
	if err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.missed != nil {
		show.Line(in.errOut, "Some of the call's RTP is missing: %v.", w.missed)
	}
	for _, p := range w.packets {
		if p.GetCallId() == call.GetId() {
			found.Messages = append(found.Messages, p)
		}
	}
	slices.SortStableFunc(found.Messages, func(a, b *biccv1.SignallingMessage) int { return a.GetTime().AsTime().Compare(b.GetTime().AsTime()) })
	if w.ladder && !in.asJSON {
		show.Ladder(in.out, found)
		fmt.Fprintln(in.out)
	}
	if w.pcap == "" {
		return nil
	}
	file, err := openCapture(in, w.pcap)
	if err != nil {
		return err
	}
	return errors.Join(file.writeAll(found.GetMessages()), file.close())
}
