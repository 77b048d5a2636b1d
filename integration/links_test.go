package integration

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

// nodeWithRoguePeer runs node 2 with a sound link to node 1, and returns the test's own link to it as point code 3.
func nodeWithRoguePeer(t *testing.T) (one, two *node, rogue net.Conn) {
	l := newLab(t)
	two = l.Start(`
node: {name: node-2, point_code: 2}
media: {mode: none}
links:
  - {name: link, transport: tcp, listen: "127.0.0.1:0"}
  - {name: rogue, transport: tcp, listen: "127.0.0.1:0"}
trunks:
  - {name: peer, protocol: bicc, links: [link], point_code: 1, cics: 1-64}
  - {name: rogue, protocol: bicc, links: [rogue], point_code: 3, cics: 1-64}
lines: [{name: echo, media: echo}]
routes: [{prefix: "200", to: echo}]
`)
	one = startLinked(l, 1, 2, "transport: tcp, connect: '"+two.Listening["link"]+"'")
	awaitReady(one)

	rogue, err := net.Dial("tcp", two.Listening["rogue"])
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = rogue.Close() })
	_ = rogue.SetDeadline(time.Now().Add(waitLimit))
	if _, err := rogue.Write((&m3ua.Message{Type: m3ua.ASPActive}).Append((&m3ua.Message{Type: m3ua.ASPUp}).Append(nil))); err != nil {
		t.Fatal(err)
	}
	two.AwaitStatus("the rogue's trunk", func(s nodeStatus) bool { return s.Trunk("rogue").Reachable })
	return one, two, rogue
}

// checkPeakMemory fails if the node has ever held far more than its queues may.
func checkPeakMemory(t *testing.T, n *node) {
	t.Helper()
	const limit = 150 << 10
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", n.cmd.Process.Pid))
	if err != nil {
		t.Skip("this system does not report peak memory")
	}
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int
	if _, err := fmt.Sscan(line, &kibibytes); err != nil || kibibytes > limit {
		t.Errorf("the node's peak is %d KiB, and the limit %d (%v)", kibibytes, limit, err)
	}
	t.Logf("peak memory: %d KiB", kibibytes)
}

func TestPeerThatAnnouncesFourGigabytes(t *testing.T) {
	t.Parallel()
	one, two, rogue := nodeWithRoguePeer(t)
	if _, err := rogue.Write([]byte{1, 0, 1, 1, 0xff, 0xff, 0xff, 0xff}); err != nil {
		t.Fatal(err)
	}
	protocolError := []byte{0, 0x0c, 0, 8, 0, 0, 0, 7}
	if answer, err := io.ReadAll(rogue); err != nil || !bytes.Contains(answer, protocolError) {
		t.Errorf("want ERR and the end of the connection, got %x, %v", answer, err)
	}
	two.AwaitLog("announced a message of 4294967295 octets")
	one.MustCall("200")
	checkPeakMemory(t, two)
}

func TestPeerThatStopsReading(t *testing.T) {
	t.Parallel()
	one, two, rogue := nodeWithRoguePeer(t)
	// Call control answers each query for 32 CICs, and M3UA each heartbeat.
	query := m3ua.Message{Type: m3ua.DATA, Label: m3ua.Label{OPC: 3, DPC: 2, SI: 13, NI: 2}, Payload: []byte{1, 0, 0, 0, 0x2a, 1, 1, 31}}
	beat := m3ua.Message{Type: m3ua.BEAT, Heartbeat: make([]byte, 60000)}
	burst := bytes.Repeat(beat.Append(bytes.Repeat(query.Append(nil), 50)), 100)
	for range 50 { // they ask for twice the memory that the node may take
		if _, err := rogue.Write(burst); err != nil {
			break // on a slow machine the node has given up already
		}
	}
	one.MustCall("200")
	two.AwaitLog("the peer has read nothing for")
	one.MustCall("200")
	checkPeakMemory(t, two)
}
