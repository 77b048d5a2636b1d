package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
	"github.com/bicc-isn/bicc-isn/store"
)

func TestACallIsFollowedToItsEndAndKeepsItsLadder(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	var kinds []callinfo.EventKind
	call, err := a.Place(a.ctx, csf.Placement{Called: "10"}, WaitEnd, func(e *Event) error { kinds = append(kinds, e.Kind); return nil })
	must(t, err)
	if got := fmt.Sprint(kinds); got != "[call-started call-alerting call-answered call-released call-ended]" || call.Cause != 16 {
		t.Errorf("events %s, cause %d", got, call.Cause)
	}
	b.awaitIdle()
	for n, first := range map[*testNode]bool{a: true, b: false} {
		page, err := n.Calls(n.ctx, store.Query{Ended: true})
		must(t, err)
		messages, err := n.Messages(n.ctx, page.Calls[0].ID)
		must(t, err)
		var types []string
		for _, m := range messages {
			types = append(types, isup.Type(m.Data[4]).String())
		}
		if got := fmt.Sprint(types); got != "[IAM APM APM APM ACM ANM REL RLC]" {
			t.Errorf("%s kept %s", n.Name(), got)
		}
		if want := (capture.Label{OPC: 1, DPC: 2, NI: 2, SLS: uint8(call.To.CIC)}); messages[0].Label != want || messages[0].Sent != first {
			t.Errorf("%s's IAM: %+v", n.Name(), messages[0])
		}
	}
	if lines := a.logs.FilterFieldKey("call").All(); len(lines) > 0 {
		t.Errorf("a good call was logged: %v", lines)
	}
}

func TestAFailedCallIsLoggedWithItsCause(t *testing.T) {
	t.Parallel()
	a, _ := startPair(t, 10, "")
	call := a.call("12")
	lines := a.logs.FilterMessage("call failed").All()
	if len(lines) != 1 {
		t.Fatalf("logged %v", lines)
	}
	if f := lines[0].ContextMap(); f["call"] != call.ID || f["cause"] != uint8(17) || f["reason"] != call.Reason || f["to"] != "b" {
		t.Errorf("logged %v", f)
	}
	_, err := a.Place(a.ctx, csf.Placement{Called: "x"}, WaitEnd, nil)
	wantKind(t, "a number that is none", err, Invalid)
}

func TestAVanishedClientsCallIsReleased(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	ctx, vanish := context.WithCancel(a.ctx)
	defer vanish()
	_, err := a.Place(ctx, csf.Placement{Called: "10", UntilReleased: true}, WaitEnd, func(e *Event) error {
		if e.Kind == callinfo.CallAnswered {
			vanish()
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	a.awaitIdle()
	b.awaitIdle()
}

func TestAMissingRLCDelaysTheCallerOnlyBriefly(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	thaw := b.freeze()
	call, err := a.Place(a.ctx, csf.Placement{Called: "10"}, WaitEnd, func(e *Event) (err error) {
		if e.Kind == callinfo.CallStarted {
			_, err = a.Release(a.ctx, e.Call.ID, 31)
		}
		return err
	})
	thaw()
	if err != nil || call.State != callinfo.Releasing || call.Cause != 31 {
		t.Errorf("%v: %+v", err, call)
	}
	a.awaitIdle()
}

func TestAnOperatorAnswersAndRejects(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	ringing, released := b.watch(callinfo.CallAlerting), a.watch(callinfo.CallReleased)
	ring := func() uint64 {
		_, err := a.Place(a.ctx, csf.Placement{Called: "11", UntilReleased: true}, WaitNone, nil)
		must(t, err)
		return next(b, ringing).Call.ID
	}
	id := ring()
	if call, err := b.Answer(b.ctx, id); err != nil || call.State != callinfo.Answered {
		t.Errorf("%v: %+v", err, call)
	}
	_, err := b.Reject(b.ctx, id, 0)
	wantKind(t, "rejecting an answered call", err, NotNow)
	_, err = b.Answer(b.ctx, id+100)
	wantKind(t, "answering no call", err, NotFound)

	_, err = b.Reject(b.ctx, ring(), 0)
	must(t, err)
	if cause := next(a, released).Call.Cause; cause != 21 {
		t.Errorf("the caller got cause %d", cause)
	}
}

func TestReleasingACallThatEndsAtOnceStillDescribesIt(t *testing.T) {
	t.Parallel()
	n := start(t, fmt.Sprintf(fileB, 1))
	id := n.hold("10").ID
	events, err := n.WatchCall(n.ctx, id)
	must(t, err)
	if call, err := n.Release(n.ctx, id, 0); err != nil || call.State != callinfo.Ended || call.Cause != 16 {
		t.Errorf("%v: %+v", err, call)
	}
	kinds := []callinfo.EventKind{next(n, events).Kind, next(n, events).Kind}
	if _, err := events.Next(n.ctx); !errors.Is(err, io.EOF) || kinds[1] != callinfo.CallEnded {
		t.Errorf("events %v, then %v", kinds, err)
	}
}

func TestMidCallRequestsWaitForTheirResults(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	id := a.hold("10").ID
	if o, err := a.ChangeCodec(a.ctx, id, csf.CodecChange{Codec: codec.PCMU}); err != nil || !o.Done || o.Call.Codec != codec.PCMU {
		t.Errorf("to PCMU: %v: %+v", err, o)
	}
	if o, err := a.ChangeCodec(a.ctx, id, csf.CodecChange{Codec: codec.GSMFR}); err != nil || o.Done || o.Reason == "" || o.Call.Codec != codec.PCMU {
		t.Errorf("to a codec that is not available: %v: %+v", err, o)
	}
	digits := b.watch(callinfo.SignalPassed)
	o, err := a.SendSignal(a.ctx, id, csf.SignalRequest{Signal: bearer.Signal{Type: 5, Duration: 80 * time.Millisecond}, Notify: true})
	if err != nil || !o.Done || next(b, digits).Call.Digits != "5" {
		t.Errorf("a digit: %v: %+v", err, o)
	}
	e, err := a.SendApplication(a.ctx, id, "", callinfo.Application{Context: 100, SendNotification: true, Data: []byte{1}}, testTimeout)
	if err != nil || e.Kind != callinfo.ApplicationFailed {
		t.Errorf("a context that the peer lacks: %v: %+v", err, e)
	}
	if e, err := a.SendApplication(a.ctx, id, "", callinfo.Application{Context: 101, Data: []byte{1}}, time.Millisecond); e != nil || err != nil {
		t.Errorf("data that gets no reply: %v: %+v", err, e)
	}
}

func TestAMessageFilterSeesTheNumbersFromIAMToRLC(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	messages, err := b.WatchMessages(b.ctx, func(m *Message) bool { return m.Called == "109" })
	must(t, err)
	a.call("101")
	a.call("109")
	var types []string
	for !slices.Contains(types, "RLC") {
		types = append(types, isup.Type(next(b, messages).Data[4]).String())
	}
	if got := fmt.Sprint(types); got != "[IAM APM APM APM ACM ANM REL RLC]" {
		t.Errorf("got %s", got)
	}
}

func TestAStalledWatcherIsDroppedWithNotice(t *testing.T) {
	t.Parallel()
	n := start(t, fmt.Sprintf(fileB, 1))
	stalled, err := n.WatchEvents(n.ctx, nil)
	must(t, err)
	for range maxStreamItems / 4 {
		n.call("10")
	}
	for range maxStreamItems {
		next(n, stalled)
	}
	if _, err := stalled.Next(n.ctx); !errors.Is(err, ErrFellBehind) {
		t.Errorf("got %v", err)
	}

	var last *Stream[Event]
	for range MaxWatchers {
		last = n.watch(LinkChanged)
	}
	_, err = n.WatchMessages(n.ctx, nil)
	wantKind(t, "one watcher too many", err, Exhausted)
	must(t, n.Close())
	_, err = last.Next(n.ctx)
	wantKind(t, "a stream of a stopped node", err, Stopped)
}

func TestARequestThatWasGivenUpNeverRuns(t *testing.T) {
	t.Parallel()
	n := start(t, fmt.Sprintf(fileB, 1))
	thaw := n.freeze()
	ctx, cancel := context.WithTimeout(n.ctx, time.Millisecond)
	defer cancel()
	_, err := n.Place(ctx, csf.Placement{Called: "10"}, WaitEnd, nil)
	thaw()
	if s, _ := n.Status(n.ctx); !errors.Is(err, context.DeadlineExceeded) || s.CallsStarted != 0 {
		t.Errorf("%v, and %d calls started", err, s.CallsStarted)
	}
}

func TestShutdownDrainsThenReleasesWhatIsLeft(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	finishing, _ := a.hold("10"), a.hold("10")
	released := a.watch(callinfo.CallReleased)
	ctx, hurry := context.WithCancel(b.ctx)
	defer hurry()
	_, err := b.Reload(parse(t, b.file+"timers: {drain: 1h}"))
	must(t, err)
	stopped := make(chan error)
	go func() { stopped <- b.Shutdown(ctx) }()
	b.await("draining", func(s Status) bool { return s.Draining })
	if refused := a.call("10"); refused.Cause != 41 || !refused.AnsweredAt.IsZero() {
		t.Errorf("a new call: %+v", refused)
	}
	_, err = a.Release(a.ctx, finishing.ID, 0)
	must(t, err)
	b.await("one call", func(s Status) bool { return s.CallsActive == 1 })
	hurry()
	must(t, <-stopped)
	next(a, released)
	next(a, released)
	if last := next(a, released).Call; last.Cause != 41 || !strings.Contains(last.Reason, "the peer") {
		t.Errorf("the call that was left: %+v", last)
	}
	_, err = b.Status(a.ctx)
	wantKind(t, "status of a stopped node", err, Stopped)
}
