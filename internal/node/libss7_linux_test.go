package node

import (
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/testing/testss7"
	"github.com/bicc-isn/bicc-isn/isup"
)

const libss7File = `
node: {name: a, point_code: 1}
timers: {t24: 300ms, t25: 50ms, t26: 50ms}
links: [{name: l, transport: tcp, listen: "127.0.0.1:0"}]
trunks: [{name: libss7, protocol: isup, links: [l], point_code: 2, %s}]
lines: [{name: echo}]
routes: [{prefix: "1", to: echo}, {prefix: "2", to: libss7}]
`

func TestLibss7(t *testing.T) {
	t.Parallel()
	driver := testss7.Build(t, testss7.Reporter)
	for name, test := range map[string]func(*testNode, *testss7.Peer){
		"it calls": libss7Calls, "it is called, and suspends": libss7IsCalled,
		"supervision": libss7Supervises, "dual seizure": libss7SeizesToo,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := start(t, fmt.Sprintf(libss7File, "cics: 1-4"))
			s := startLibss7(t, n, driver)
			s.Want("GRS 1")
			n.awaitIdleCICs(4)
			test(n, s)
			n.awaitIdleCICs(4)
		})
	}
	t.Run("continuity", func(t *testing.T) {
		t.Parallel()
		libss7ChecksContinuity(t, driver)
	})
}

// startLibss7 connects libss7 to a node's link "l".
func startLibss7(t *testing.T, n *testNode, driver string) *testss7.Peer {
	t.Helper()
	link, _ := n.Link("l")
	return testss7.Start(n.ctx, t, testss7.Options{Driver: driver, Connect: link.Listening.String()})
}

func (n *testNode) awaitIdleCICs(count int) {
	n.t.Helper()
	n.await("idle CICs", func(s Status) bool { return s.Trunks[0].CICsIdle == count })
}

func libss7Calls(_ *testNode, s *testss7.Peer) {
	s.Say("IAM 2 1234")
	s.Want("ACM 2", "ANM 2 1234")
	s.Say("REL 2")
	s.Want("RLC 2")
	s.Say("IAM 4 9")
	s.Want("REL 4 3")
}

func libss7IsCalled(n *testNode, s *testss7.Peer) {
	answered, released := n.watch(callinfo.CallAnswered), n.watch(callinfo.CallReleased)
	n.dial("2345")
	s.Want("IAM 1 2345# check=0")
	for _, command := range []string{"ACM 1", "ANM 1", "SUS 1", "RES 1", "REL 1"} {
		s.Say(command)
	}
	s.Want("RLC 1")
	next(n, answered)
	if call := next(n, released).Call; call.Cause != isup.CauseNormalClearing {
		n.t.Errorf("got %+v", call)
	}
}

func libss7Supervises(n *testNode, s *testss7.Peer) {
	s.Say("BLO 3")
	s.Want("BLA 3")
	n.awaitIdleCICs(3)
	for _, step := range [][2]string{{"UBL 3", "UBA 3"}, {"RSC 2", "RLC 2"}, {"GRS 1 4", "GRA 1"}} {
		s.Say(step[0])
		s.Want(step[1])
	}
	one, three := provision.CICs{{First: 2, Last: 2}}, provision.CICs{{First: 2, Last: 4}}
	for _, step := range []struct {
		action csf.CICAction
		cics   provision.CICs
		want   string
	}{
		{csf.BlockCICs, one, "BLO 2"}, {csf.UnblockCICs, one, "UBL 2"}, {csf.ResetCICs, one, "RSC 2"},
		{csf.BlockCICs, three, "CGB 2"}, {csf.UnblockCICs, three, "CGU 2"},
	} {
		must(n.t, n.Supervise(n.ctx, "libss7", step.action, step.cics))
		s.Want(step.want)
		n.await("the end of resets", func(s Status) bool { return s.Trunks[0].CICsResetting == 0 })
	}
}

// The lower point code controls the odd CICs, so libss7 must give way on CIC 1.
func libss7SeizesToo(n *testNode, s *testss7.Peer) {
	s.Crossing.Lock()
	s.Say("IAM 1 1234")
	s.Say("BLO 4") // the bridge holds at most one message, so this one shows that the IAM has left
	n.dial("2345")
	n.await("libss7's IAM", func(Status) bool { return s.Queued() })
	s.Crossing.Unlock()
	s.WantAll("yields 1", "IAM 1 2345# check=0", "BLA 4")
	for _, command := range []string{"ACM 1", "ANM 1", "REL 1", "UBL 4"} {
		s.Say(command)
	}
	s.Want("RLC 1", "UBA 4")
	n.await("one dual seizure", func(s Status) bool { return s.Trunks[0].DualSeizures == 1 })
}

func libss7ChecksContinuity(t *testing.T, driver string) {
	t.Helper()
	far, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.MustParseAddrPort("127.0.77.2:17000")))
	must(t, err)
	var looped atomic.Bool
	var loop sync.WaitGroup
	defer loop.Wait()
	defer far.Close()
	loop.Go(func() {
		for packet := make([]byte, 1500); ; {
			size, from, err := far.ReadFromUDP(packet)
			if err != nil {
				return
			}
			if looped.Load() {
				_, _ = far.WriteToUDP(packet[:size], from)
			}
		}
	})
	n := start(t, fmt.Sprintf(libss7File, `cics: 1, continuity_check: true, speech_local: "127.0.77.1:17000", speech_remote: "127.0.77.2:17000"`))
	s := startLibss7(t, n, driver)
	s.Want("RSC 1")
	n.awaitIdleCICs(1)

	n.dial("2345")
	s.Want("IAM 1 2345# check=1", "COT 1 passed=0")
	looped.Store(true)
	s.Want("CCR 1", "REL 1 31")
	n.awaitIdleCICs(1)

	n.dial("2345")
	s.Want("IAM 1 2345# check=1", "COT 1 passed=1")
	for _, command := range []string{"ACM 1", "ANM 1", "REL 1"} {
		s.Say(command)
	}
	s.Want("RLC 1")
}
