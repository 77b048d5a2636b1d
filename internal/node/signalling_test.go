package node

import (
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

// report gives the loop an event as if the links of trunk b had reported it.
func (n *testNode) report(in sigtran.Input) {
	n.t.Helper()
	must(n.t, n.Do(n.ctx, func(l *Loop) error {
		in.Destination = l.relations["b"].destination
		l.receive(&in)
		return nil
	}))
}

func TestARingingCallOutlastsARestartOfTheAssociation(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	ringing, changes := a.watch(callinfo.CallAlerting), a.watch(callinfo.TrunkChanged)
	a.dial("11")
	next(a, ringing)
	a.report(sigtran.Input{Kind: sigtran.PeerRestarted, Reason: "it restarted"})
	if down := next(a, changes); !strings.Contains(down.Detail, "it restarted") {
		t.Errorf("got %+v", down)
	}
	a.hold("10")
	b.await("both calls", func(s Status) bool { return s.CallsActive == 2 })
}

func TestAnUnavailableUserPartIsLeftAloneUntilItSpeaks(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	changes := a.watch(callinfo.TrunkChanged)
	a.report(sigtran.Input{Kind: sigtran.UserPartUnavailable, Reason: "DUPU"})
	must(t, b.Supervise(b.ctx, "a", csf.ResetCICs, nil))
	down, up := next(a, changes), next(a, changes)
	if down.Detail != "unreachable: DUPU" || up.Detail != "reachable" {
		t.Errorf("got %q, then %q", down.Detail, up.Detail)
	}

	a.report(sigtran.Input{Kind: sigtran.UserPartUnavailable, Reason: "DUPU"})
	must(t, a.Do(a.ctx, func(l *Loop) error { l.now = l.now.Add(2 * userPartRetry); l.superviseRelations(); return nil }))
	if s, _ := a.Status(a.ctx); !s.Trunks[0].Reachable {
		t.Error("a silent user part is not tried again")
	}
}

func TestCongestionOfTheNetworkHoldsUntilItIsLifted(t *testing.T) {
	t.Parallel()
	a, _ := startPair(t, 10, "")
	_, err := a.Reload(parse(t, a.file+"timers: {congestion: 1ms}"))
	must(t, err)
	a.report(sigtran.Input{Kind: sigtran.Congestion, Level: 3})
	a.await("the level to wear off", func(s Status) bool { return s.Trunks[0].Congestion == 0 })
	must(t, a.Do(a.ctx, func(l *Loop) error {
		l.superviseRelations()
		if l.CSF.Trunks()[0].Congestion != 2 {
			t.Error("the level is not renewed")
		}
		return nil
	}))
	a.report(sigtran.Input{Kind: sigtran.Congestion})
	a.await("the end of the congestion", func(s Status) bool { return s.Trunks[0].Congestion == 0 })
	a.hold("10")
}

func TestObservingACallDoesNotAllocate(t *testing.T) {
	a, _ := startPair(t, 10, "")
	_, err := a.WatchEvents(a.ctx, func(*Event) bool { return false })
	must(t, err)
	call := a.call("10")
	m := callinfo.Message{Call: call.ID, Trunk: "b", Protocol: provision.ProtocolBICC, Data: make([]byte, 100)}
	e := callinfo.Event{Kind: callinfo.CallReleased, Call: &call}
	must(t, a.Do(a.ctx, func(l *Loop) error {
		if n := testing.AllocsPerRun(1000, func() { observer{l}.Message(&m); observer{l}.Event(&e); l.pace() }); n != 0 {
			t.Errorf("%v allocations", n)
		}
		return nil
	}))
}
