package sigtran

import (
	"context"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport/kernelsctp"
	"github.com/bicc-isn/bicc-isn/internal/testing/testguest"
)

func TestKernelSCTP(t *testing.T) {
	t.Parallel()
	if !testguest.Enter(t, testguest.Options{Programs: []string{"osmo-stp", "nft", "echo_server", "client"}}) {
		return
	}
	t.Run("M3UA", func(t *testing.T) { testTransport(t, provision.Link{Transport: "sctp"}) })
	t.Run("bare", func(t *testing.T) { newPair(t, provision.Link{Transport: "sctp", Adaptation: "none"}).sendBothWays() })
	t.Run("streams", testKernelStreams)
	t.Run("oversized message", testKernelOversized)
	t.Run("osmo-stp", testThroughSTP)
	t.Run("multi-homing", testMultiHoming)
	t.Run("restart", testKernelRestart)
	t.Run("against SCTP in UDP", testKernelInUDP)
	// usrsctp's examples listen on every address, so they too stay in the guest.
	t.Run("usrsctp listens", testUsrsctpServer)
	t.Run("usrsctp connects", testUsrsctpClient)
}

func TestKernelWithoutSCTPNamesTheAlternatives(t *testing.T) {
	if (kernelsctp.Network{}).Check() == nil {
		t.Skip("this kernel has SCTP")
	}
	err := newUser(t).SetLink(provision.Link{Name: "l", Connect: "127.0.0.1:2905"})
	for _, word := range []string{`link "l"`, "no SCTP", "modprobe", "sctp-udp", "tcp"} {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("the error %q lacks %q", err, word)
		}
	}
}

func testKernelStreams(t *testing.T) {
	p := newPair(t, provision.Link{Transport: "sctp", Streams: 5})
	if got := p.a.status("l").Streams; got != 5 {
		t.Errorf("%d streams, want 5", got)
	}
	p.a.set(provision.Link{Name: "nobody", Connect: "127.0.0.1:9"})
	p.a.eventually("a refusal", func() bool { return strings.Contains(p.a.status("nobody").Reason, "connection refused") })
}

func testKernelOversized(t *testing.T) {
	u := newUser(t)
	u.trunk(2, 1, "l")
	address := u.set(provision.Link{Name: "l", Listen: "127.0.0.1:0", Adaptation: "none"})
	conn, err := kernelsctp.Network{}.Dial(context.Background(), transport.Config{Address: address, Streams: 2, PPID: ppidBICC})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	const size = 3 * transport.MaxMessage
	if err := conn.Write(append(make([]byte, size), "next"...), []transport.Frame{{Size: size}, {Size: 4}}); err != nil {
		t.Fatal(err)
	}
	if got := u.await(Message, ""); string(got.Payload) != "next" || u.status("l").Malformed != 1 {
		t.Errorf("got %d octets; %+v", len(got.Payload), u.status("l"))
	}
}

func stpLink(pointCode uint32) provision.Link {
	return provision.Link{
		Name: "l", Connect: testguest.STPAddress, Local: testguest.ASPAddress(pointCode),
		Role: "asp", RoutingContext: &pointCode, TrafficMode: "override",
	}
}

func testThroughSTP(t *testing.T) {
	kill := testguest.StartSTP(t, 1, 2)
	p := pair{a: newUser(t), b: newUser(t)}
	p.toB, p.toA = p.a.trunk(1, 2, "l"), p.b.trunk(2, 1, "l")

	wrong := stpLink(1)
	wrong.RoutingContext = new(uint32(99))
	p.a.set(wrong)
	p.a.await(Unreachable, "check routing_context")

	p.a.SetDestination(Relation{Name: "nowhere", Links: []string{"l"}, Local: 1, Remote: 3, ServiceIndicator: ServiceBICC})
	p.a.set(stpLink(1))
	p.a.await(Unreachable, "cannot reach point code 3 (DUNA)")
	p.a.RemoveDestination("nowhere")
	p.b.set(stpLink(2))
	p.b.await(Reachable, "")
	p.b.send(p.toA, 0, "hello")
	p.a.await(Message, "hello")
	p.sendBothWays()

	p.b.enable("l", false)
	p.a.await(Unreachable, "DUNA")
	p.b.enable("l", true)
	p.awaitReachable()

	kill()
	p.a.await(Unreachable, "cannot connect")
	p.b.await(Unreachable, "cannot connect")
	testguest.StartSTP(t, 1, 2)
	p.awaitReachable()
	p.sendBothWays()
	for _, u := range []*user{p.a, p.b} {
		if status := u.status("l"); status.Malformed+status.ErrorsReceived > 0 {
			t.Errorf("%+v", status)
		}
	}
}

func run(t *testing.T, command string) {
	t.Helper()
	if output, err := exec.Command("sh", "-c", command).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", command, err, output)
	}
}

// dropPackets has the guest lose the packets that match, until restore.
func dropPackets(t *testing.T, match string) (restore func()) {
	run(t, `nft "add table ip faults; add chain ip faults in { type filter hook input priority 0; }; add rule ip faults in `+match+` drop"`)
	restore = func() { run(t, "nft flush ruleset") }
	t.Cleanup(restore)
	return restore
}

func testMultiHoming(t *testing.T) {
	p := pair{a: newUser(t), b: newUser(t)}
	p.toB, p.toA = p.a.trunk(1, 2, "l"), p.b.trunk(2, 1, "l")
	address := p.b.set(provision.Link{Name: "l", Listen: "127.0.1.2:0", ExtraLocal: []string{"127.0.2.2"}})
	p.a.set(provision.Link{
		Name: "l", Connect: address, ExtraRemote: []string{"127.0.2.2"}, Local: "127.0.1.1:4001", ExtraLocal: []string{"127.0.2.1"},
	})
	p.awaitReachable()
	if port := p.b.status("l").Remote.Port(); port != 4001 {
		t.Errorf("the peer came from port %d, want 4001", port)
	}

	restore := dropPackets(t, "ip daddr 127.0.1.2")
	p.sendBothWays()
	primary := []netip.Addr{netip.MustParseAddr("127.0.1.2")}
	p.a.eventually("the failed path", func() bool { return slices.Equal(p.a.status("l").FailedPaths, primary) })
	restore()
	p.a.eventually("the path's return", func() bool { return len(p.a.status("l").FailedPaths) == 0 })
	if status := p.a.status("l"); status.Connections != 1 {
		t.Errorf("the association did not survive: %+v", status)
	}
}

// testKernelRestart hides one end's departure, as a power cut would, and has it return from the same port.
func testKernelRestart(t *testing.T) {
	p := pair{a: newUser(t), b: newUser(t)}
	p.toB, p.toA = p.a.trunk(1, 2, "l"), p.b.trunk(2, 1, "l")
	address := p.b.set(provision.Link{Name: "l", Listen: "127.0.0.1:0"})
	p.a.set(provision.Link{Name: "l", Connect: address, Local: "127.0.0.1:4002"})
	p.awaitReachable()

	dropPackets(t, "sctp chunk abort exists")
	p.a.association("l").abort()
	p.b.await(PeerRestarted, "SCTP reported a restart")
	p.awaitReachable()
	p.sendBothWays()
	if status := p.b.status("l"); status.Connections != 1 || status.Restarts != 1 {
		t.Errorf("%+v", status)
	}
}

// testKernelInUDP has Linux's own RFC 6951 encapsulation talk to ours, as client and as server.
func testKernelInUDP(t *testing.T) {
	const kernelPort, ownPort = 9899, 9900
	for name, value := range map[string]int{"udp_port": kernelPort, "encap_port": ownPort} {
		path := "/proc/sys/net/sctp/" + name
		if err := os.WriteFile(path, []byte(strconv.Itoa(value)), 0); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = os.WriteFile(path, []byte("0"), 0) })
	}
	for name, links := range map[string][2]provision.Link{
		"Linux connects": {{Connect: "127.0.0.1:2906"}, {Transport: "sctp-udp", Listen: "127.0.0.1:9900", SCTPPort: 2906}},
		"Linux listens":  {{Transport: "sctp-udp", Connect: "127.0.0.1:9899", SCTPPort: 2907, Local: "127.0.0.1:9900"}, {Listen: "127.0.0.1:2907"}},
	} {
		t.Run(name, func(t *testing.T) {
			p := pair{a: newUser(t), b: newUser(t)}
			p.toB, p.toA = p.a.trunk(1, 2, "l"), p.b.trunk(2, 1, "l")
			links[0].Name, links[1].Name = "l", "l"
			p.b.set(links[1])
			p.a.set(links[0])
			p.awaitReachable()
			p.sendBothWays()
			testOrder(t, p)
		})
	}
}
