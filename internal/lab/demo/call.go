package demo

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/internal/node/trace"
	"github.com/bicc-isn/bicc-isn/store"
)

// Result is one call as each node saw it.
type Result struct {
	// A call that did not get as far as a node is zero there.
	A, Transit, B Sighting
	// Captured is the number of packets that went into the capture.
	Captured int

	bearerControl []ladder.Arrow
}

// Sighting is a call at one node.
type Sighting struct {
	callinfo.Call
	Messages []trace.Message
}

// Answered reports whether the call was answered.
func (r *Result) Answered() bool { return answered(&r.A.Call) }

// Call places the lab's first call, from A to B's echo line, and returns when
// no node holds anything of it. Unless pcap is nil, it gets the signalling and the media.
func (l *Lab) Call(ctx context.Context, hold time.Duration, pcap io.Writer) (*Result, error) {
	l.recorder.on.Store(pcap != nil)
	defer l.recorder.on.Store(false)
	if _, err := l.A.Place(ctx, csf.Placement{Called: numberEcho, Calling: numberCaller, Hold: hold}, node.WaitEnd, nil); err != nil {
		return nil, err
	}
	if err := l.await(ctx, holdings); err != nil {
		return nil, err
	}
	r := Result{bearerControl: l.recorder.arrows()}
	for n, s := range map[*node.Node]*Sighting{l.A: &r.A, l.Transit: &r.Transit, l.B: &r.B} {
		if err := s.read(ctx, n); err != nil {
			return nil, err
		}
	}
	var err error
	if pcap != nil {
		r.Captured, err = l.recorder.write(pcap, r.A.Messages, r.Transit.Messages, r.B.Messages)
	}
	return &r, err
}

func holdings(s *node.Status) string {
	if s.CallsActive+s.CICsBusy+s.PortsInUse == 0 {
		return ""
	}
	return fmt.Sprintf("%d calls, %d CICs and %d ports are still held", s.CallsActive, s.CICsBusy, s.PortsInUse)
}

func (s *Sighting) read(ctx context.Context, n *node.Node) error {
	page, err := n.Calls(ctx, store.Query{Ended: true, Limit: 1})
	if err != nil || len(page.Calls) == 0 {
		return err
	}
	s.Call = page.Calls[0]
	s.Messages, err = n.Messages(ctx, s.ID)
	return err
}
