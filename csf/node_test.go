package csf_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// The procedures themselves are tested as ladders, in internal/testing/sim.

func TestWrongRequestsAreRefusedByKind(t *testing.T) {
	c := newChain(t, 2, 32)
	n := c.nodes[0]
	answered := c.place(t, &csf.Placement{Called: "1001", UntilReleased: true})
	unanswered, _ := n.Place(&shortCall)
	place := func(p csf.Placement) error { _, err := n.Place(&p); return err }
	for name, c := range map[string]struct{ got, want error }{
		"no number":         {place(csf.Placement{}), csf.ErrInvalid},
		"letters":           {place(csf.Placement{Called: "help"}), csf.ErrInvalid},
		"a long number":     {place(csf.Placement{Called: strings.Repeat("1", 65)}), csf.ErrInvalid},
		"an unknown set-up": {place(csf.Placement{Called: "1", Setup: "sideways"}), csf.ErrInvalid},
		"a spare medium":    {place(csf.Placement{Called: "1", TMR: 1}), csf.ErrInvalid},
		"no such call":      {n.Release(99, 0), csf.ErrNotFound},
		"call zero":         {n.Release(0, 0), csf.ErrNotFound},
		"a wide cause":      {n.Release(answered, 128), csf.ErrInvalid},
		"not our line":      {n.Answer(answered), csf.ErrState},
		"an empty change":   {n.ChangeCodec(answered, csf.CodecChange{}), csf.ErrInvalid},
		"an early change":   {n.ChangeCodec(unanswered, csf.CodecChange{Codec: codec.PCMU}), csf.ErrState},
		"a long signal":     {n.SendSignal(answered, csf.SignalRequest{Signal: bearer.Signal{Duration: time.Hour}}), csf.ErrInvalid},
		"too much data":     {n.SendApplication(answered, "", callinfo.Application{Context: 70, Data: make([]byte, 2049)}), csf.ErrInvalid},
		"data for a line":   {n.SendApplication(answered, callinfo.ByCaller, callinfo.Application{Context: 70}), csf.ErrState},
		"no such trunk":     {n.Supervise("none", csf.BlockCICs, nil), csf.ErrNotFound},
		"a line's CICs":     {n.Supervise("echo", csf.BlockCICs, nil), csf.ErrInvalid},
		"no such CIC":       {n.Supervise("on", csf.BlockCICs, provision.CICs{{First: 32, Last: 33}}), csf.ErrInvalid},
		"BICC hardware":     {n.Supervise("on", csf.HardwareBlockCICs, nil), csf.ErrInvalid},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestCallsArePagedInOrderAcrossEndedOnes(t *testing.T) {
	c := newChain(t, 2, 1000)
	var want []uint64
	for i := range 600 {
		if id := c.place(t, &csf.Placement{Called: "1001", UntilReleased: i%7 == 0}); i%7 == 0 && id > 300 {
			want = append(want, id)
		}
		c.pass(time.Millisecond)
	}
	var got []uint64
	c.nodes[0].Calls(300, func(call *csf.Call) bool { got = append(got, call.ID); return true })
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestManyCICsAreResetInWindows(t *testing.T) {
	c := newChain(t, 2, 100_000)
	if got := c.nodes[0].Trunks()[0]; got.CICsIdle != 100_000 {
		t.Fatalf("after the start: %+v", got)
	}
	if err := c.nodes[0].Supervise("on", csf.ResetCICs, nil); err != nil || len(c.queue) != 128 {
		t.Fatalf("%d messages before any answer (%v), want 128", len(c.queue), err)
	}
}

// Whatever a peer sends to a transit node, on an idle CIC or during a call, all is free again in the end.
func FuzzReceive(f *testing.F) {
	for _, v := range testpeer.Vectors(f) {
		f.Add(v[4:], []byte{0x0c, 2, 0, 2, 0x80, 0x90}, uint8(0))
		f.Add([]byte{0x09, 0}, v[4:], uint8(7))
	}
	f.Fuzz(func(t *testing.T, first, second []byte, how uint8) {
		c := newChain(t, 3, 4)
		if how&1 != 0 {
			c.place(t, &csf.Placement{Called: "1001", Hold: time.Minute})
		}
		for i, body := range [][]byte{first, second} {
			c.nodes[1].Receive([]string{"back", "on"}[how>>(i+1)&1], append([]byte{1, 0, 0, 0}, body...))
			if how&8 == 0 {
				c.deliver()
			}
		}
		c.deliver()
		for _, n := range c.nodes {
			n.ReleaseSome(0, 100)
		}
		for range 30 {
			c.pass(time.Minute)
		}
		for i, n := range c.nodes {
			if totals := n.Totals(); totals.CallsActive+totals.CICsBusy+totals.ReassemblyBytes > 0 {
				t.Errorf("node %d holds %+v", i, totals)
			}
		}
	})
}
