package integration

import (
	"strings"
	"syscall"
	"testing"
)

// startLender returns a node with 8 CICs to a device.
func startLender(t *testing.T) (lender, device *node) {
	l := newLab(t)
	device = l.Start(`
node: {name: device, point_code: 2}
links: [{name: a, transport: tcp, listen: '{{address "link"}}'}]
trunks: [{name: a, links: [a], point_code: 1, cics: 1-8}]
lines: [{name: echo, media: echo}]
routes: [{prefix: "1", to: echo}, {prefix: "2", to: a}]`)
	lender = l.Start(`
node: {name: lender, point_code: 1}
links: [{name: b, transport: tcp, connect: '{{address "link"}}'}]
trunks: [{name: b, links: [b], point_code: 2, cics: 1-8}]
lines: [{name: echo, media: echo}]
routes: [{prefix: "1", to: b}, {prefix: "2", to: echo}]`)
	awaitReady(lender, device)
	return lender, device
}

func allCICsIdle(s nodeStatus) bool {
	return s.Trunks[0].CICsIdle == 8 && s.Trunks[0].BlockedRemotely == 0
}

func TestScenarioRunsBesideANodesCalls(t *testing.T) {
	t.Parallel()
	lender, device := startLender(t)
	held := lender.Hold("1000", 2)
	lender.Do("scenario", "run", scenarioOf(t, "- {do: call, called: 1000}\n- media: echo\n- do: release"))
	lender.Do("scenario", "run", scenarioOf(t, "- {do: transit, with: {loop: 2777}}\n- {media: through, to: b}\n- do: hang_up"), "--take-calls", "2777")
	reset := scenarioOf(t, "- {send: GRS, cic: 1, range_and_status.range: 7}")
	if o := lender.Try("scenario", "run", reset); o.Status != 1 || !strings.Contains(o.Stdout, "which the node has not lent") {
		t.Error(o)
	}
	if lender.Status().CallsActive != 2 {
		t.Error("the node's own calls have not gone on")
	}
	lender.Release(held...)
	awaitIdle(lender, device)
	lender.AwaitStatus("all CICs back", allCICsIdle)
}

func TestCICsComeBackCleanFromAClientThatDiesOrHangs(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP} {
		lender, device := startLender(t)
		file := scenarioOf(t, "- {do: call, called: 1000}\n- {do: block, leg: b}\n- pause: 1h")
		client := spawn(t, binary(t), "scenario", "run", file, "--admin", lender.Admin)
		device.AwaitStatus("a call and a blocking", func(s nodeStatus) bool { return s.CallsActive == 1 && s.Trunks[0].BlockedRemotely == 1 })
		if list := lender.Do("cic", "list", "b").Stdout; !strings.Contains(list, "lent to a scenario player") {
			t.Error(list)
		}
		client.Signal(signal)
		device.AwaitStatus("all CICs clean", allCICsIdle)
		lender.AwaitStatus("all CICs back", allCICsIdle)
		client.Kill()
	}
}

func TestADevicesCallTakesALentCICBack(t *testing.T) {
	t.Parallel()
	lender, device := startLender(t)
	client := spawn(t, binary(t), "scenario", "run", scenarioOf(t, "- pause: 1h"), "--admin", lender.Admin, "--cics", "1-8")
	allLent := func(s nodeStatus) bool { return s.Trunks[0].CICsIdle == 0 && s.CallsActive == 0 }
	lender.AwaitStatus("all CICs lent", allLent)
	device.MustCall("2000")
	lender.AwaitStatus("the CIC lent again", allLent)
	client.Kill()
}

func TestACICThatCameWithTheDevicesCallGoesBackClean(t *testing.T) {
	t.Parallel()
	lender, device := startLender(t)
	for _, steps := range []string{
		"- {send: CGB, leg: b, range_and_status.range: 0}\n- {expect: CGBA, leg: b}\n- do: hang_up",
		"- do: hang_up\n- {send: RSC, leg: b}\n- {expect: RLC, leg: b}",
		"- {send: REL}\n- {expect: REL, leg: b}\n- {send: REL, leg: b}\n- {expect: RLC, leg: b}\n- {send: RLC, leg: b}\n- expect: RLC",
	} {
		lender.Do("scenario", "run", scenarioOf(t, "- {do: transit, with: {loop: 2777}}\n"+steps), "--take-calls", "2777")
		device.AwaitStatus("all CICs clean", allCICsIdle)
		lender.AwaitStatus("all CICs back", allCICsIdle)
	}
}

func TestALoanLeavesLongerNumbersToTheNode(t *testing.T) {
	t.Parallel()
	lender, device := startLender(t)
	client := spawn(t, binary(t), "scenario", "run", scenarioOf(t, "- pause: 1h"), "--admin", lender.Admin, "--take-calls", "2777")
	lender.AwaitStatus("CICs lent", func(s nodeStatus) bool { return !allCICsIdle(s) })
	device.MustCall("2992777")
	client.Kill()
}
