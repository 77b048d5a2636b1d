package integration

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testguest"
)

// startLinked runs a node whose link has the keys given. Node 1 answers number 100, node 2 number 200.
func startLinked(l *lab, own, peer int, link string) *node {
	l.t.Helper()
	return l.Start(fmt.Sprintf(`
node: {name: node-%[1]d, point_code: %[1]d}
media: {mode: none}
links: [{name: link, %[3]s}]
trunks: [{name: peer, protocol: bicc, links: [link], point_code: %[2]d, cics: 1-64}]
lines: [{name: echo, media: echo}]
routes: [{prefix: "%[1]d00", to: echo}, {prefix: "", to: peer}]
`, own, peer, link))
}

// awaitTrunk and placeCall use the API, since each command takes a second to start in the guest.
func awaitTrunk(n *node, ok func(trunkStatus) bool) {
	n.t.Helper()
	n.Await(func() error {
		var s nodeStatus
		if err := n.Post("GetStatus", struct{}{}, &s); err != nil || !ok(s.Trunk("peer")) {
			return errors.Join(err, fmt.Errorf("%+v", s))
		}
		return nil
	})
}

func placeCall(n *node, number string) callResult {
	n.t.Helper()
	var response struct{ Call callResult }
	if err := n.Post("PlaceCall", map[string]string{"called": number, "media": "none", "hold": "0.01s", "wait": "WAIT_END"}, &response); err != nil {
		n.t.Fatal(err)
	}
	return response.Call
}

// callBothWays has nodes 1 and 2 call each other across their trunk, which is idle before and after.
func callBothWays(one, two *node) {
	one.t.Helper()
	awaitIdleTrunks := func() {
		for _, n := range []*node{one, two} {
			awaitTrunk(n, func(s trunkStatus) bool { return s.Usable && s.CICsIdle == 64 })
		}
	}
	awaitIdleTrunks()
	for _, call := range []callResult{placeCall(one, "200"), placeCall(two, "100")} {
		if !call.Answered || call.Cause != 16 || call.To.Name != "peer" {
			one.t.Fatalf("%+v", call)
		}
	}
	awaitIdleTrunks()
}

func callsOverDirectLink(t *testing.T, keys string) {
	l := newLab(t)
	two := startLinked(l, 2, 1, keys+", listen: '127.0.0.1:0'")
	one := startLinked(l, 1, 2, keys+", connect: '"+two.Listening["link"]+"'")
	callBothWays(one, two)
}

func TestCallsOverSCTPInUDP(t *testing.T) {
	t.Parallel()
	t.Run("M3UA", func(t *testing.T) { callsOverDirectLink(t, "transport: sctp-udp") })
	t.Run("bare", func(t *testing.T) { callsOverDirectLink(t, "transport: sctp-udp, adaptation: none") })
}

func TestCallsOverKernelSCTP(t *testing.T) {
	t.Parallel()
	if !testguest.Enter(t, testguest.Options{Programs: []string{binary(t), "osmo-stp"}, Env: []string{"BICC_ISN=" + binary(t)}}) {
		return
	}
	t.Run("M3UA", func(t *testing.T) { callsOverDirectLink(t, "transport: sctp") })
	t.Run("bare", func(t *testing.T) { callsOverDirectLink(t, "transport: sctp, adaptation: none") })
	t.Run("osmo-stp", callsThroughSTP)
}

// The guest is emulated, so only the ratio means anything.
func TestBenchOverKernelSCTP(t *testing.T) {
	if os.Getenv("BICC_BENCH_GUEST") == "" && !testguest.Inside() {
		t.Skip("it measures for minutes; set BICC_BENCH_GUEST=1")
	}
	if !testguest.Enter(t, testguest.Options{Programs: []string{binary(t)}, Env: []string{"BICC_ISN=" + binary(t)}}) {
		return
	}
	t.Log(mustRun(t, "bench", "--transport", "sctp", "--duration", "30s", "--max-p99", "1s").Stdout)
}

func callsThroughSTP(t *testing.T) {
	link := func(pointCode uint32) string {
		return fmt.Sprintf("role: asp, routing_context: %d, local: '%s', connect: '%s'", pointCode, testguest.ASPAddress(pointCode), testguest.STPAddress)
	}
	kill := testguest.StartSTP(t, 1, 2)
	l := newLab(t)
	one, two := startLinked(l, 1, 2, link(1)), startLinked(l, 2, 1, link(2))
	callBothWays(one, two)

	kill()
	for _, n := range []*node{one, two} {
		awaitTrunk(n, func(s trunkStatus) bool { return !s.Reachable })
	}
	if call := placeCall(one, "200"); call.Answered || call.Cause == 0 {
		t.Errorf("without the STP: %+v", call)
	}
	testguest.StartSTP(t, 1, 2)
	callBothWays(one, two)
}
