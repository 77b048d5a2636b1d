package node

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/store"
)

const refusalFile = `
node: {name: a, point_code: 1, state_dir: %q}
media: {mode: none}
links: [{name: to-b, transport: tcp, connect: "%v"%s}]
trunks:
  - {name: b, links: [to-b], point_code: 2, cics: %s}
  - {name: s, protocol: sip, listen: "127.0.79.1:%d", peer: "127.0.79.2:5060"}
%s
routes: [{prefix: "1", to: b}]
`

// worldOf is all that a refusal must leave as it was.
func worldOf(t *rapid.T, n *testNode, dir string) string {
	status, err := n.Status(n.ctx)
	if err != nil {
		t.Fatal(err)
	}
	calls, _ := n.Calls(n.ctx, store.Query{})
	var world strings.Builder
	fmt.Fprintf(&world, "%s\n%+v %v\n", n.Config().JSON(), status.Trunks[0].CICsIdle, n.store.Blocked("b", store.Maintenance))
	for _, c := range calls.Calls {
		fmt.Fprintln(&world, c.ID, c.State, c.To.CIC)
	}
	for _, l := range status.Links {
		fmt.Fprintln(&world, l.Name, l.State, l.Since, l.Listening)
	}
	for port := 15100; port < 15104; port++ {
		address := fmt.Sprint("127.0.79.1:", port)
		tcp, tcpErr := net.Listen("tcp", address)
		udp, udpErr := net.ListenPacket("udp", address)
		fmt.Fprintln(&world, port, tcpErr != nil || tcp.Close() != nil, udpErr != nil || udp.Close() != nil)
	}
	disk, _ := os.ReadFile(filepath.Join(dir, "state.db"))
	fmt.Fprintf(&world, "%x", sha256.Sum256(disk))
	return world.String()
}

// Each change would end calls or take a port, and fails at one of its steps:
// the check, a link's port, a SIP port, a file, or the disk.
func TestARefusalChangesNothing(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "state")
	b := start(t, fmt.Sprintf(fileB, 10))
	peer, _ := b.Link("to-a")
	a := start(t, fmt.Sprintf(refusalFile, dir, peer.Listening, "", "1-10", 15100, ""))
	a.await("idle CICs", func(s Status) bool { return s.Trunks[0].CICsIdle == 10 })
	ringing := a.watch(callinfo.CallAlerting)
	a.dial("11")
	next(a, ringing)
	a.hold("10")
	a.hold("10")
	taken, err := net.Listen("tcp", "127.0.79.1:15103")
	must(t, err)
	defer taken.Close()
	trunk, _ := a.Trunks.Get("b")
	link, _ := a.Links.Get("to-b")

	rapid.Check(t, func(rt *rapid.T) {
		fault := rapid.SampledFrom([]string{"check", "link port", "SIP port", "file", "disk"}).Draw(rt, "fault")
		linkKey := rapid.SampledFrom([]string{"", ", heartbeat: 7s"}).Draw(rt, "link")
		cics := rapid.SampledFrom([]string{"1-10", "9-10"}).Draw(rt, "cics")
		sipPort := rapid.IntRange(15100, 15102).Draw(rt, "SIP port")
		reload := func(more string) func() error {
			return func() error {
				_, err := a.Reload(parse(t, fmt.Sprintf(refusalFile, dir, peer.Listening, linkKey, cics, sipPort, more)))
				return err
			}
		}
		changeLink := func(listen string) func() error {
			return func() error {
				moved := link
				moved.Connect, moved.Listen = "", listen
				_, err := a.Links.Change(moved)
				return err
			}
		}
		changeTrunk := func(links ...string) func() error {
			return func() error {
				shrunk := trunk
				shrunk.CICs, shrunk.Links = provision.CICs{{First: 9, Last: 10}}, links
				_, err := a.Trunks.Change(shrunk)
				return err
			}
		}
		changes := map[string][]func() error{
			"check":     {changeTrunk("nowhere"), func() error { return a.Links.Delete("to-b") }},
			"link port": {changeLink("127.0.79.1:15103")},
			"SIP port":  {reload(`  - {name: z, protocol: sip, transport: tcp, listen: "127.0.79.1:15103", peer: "127.0.79.2:5060"}`)},
			"file": {
				reload(`lines: [{name: l, play: /nowhere.wav}]`),
				reload(`  - {name: z, protocol: sip, listen: "127.0.79.1:15102", peer: "127.0.79.3:5060", username: u, password_file: /nowhere}`),
			},
			"disk": {
				changeTrunk("to-b"), changeLink("127.0.79.1:15101"),
				func() error { return a.Trunks.Delete("s") },
				func() error { return a.Routes.Delete("1") },
				func() error { return a.SetLinkUp("to-b", false) },
				func() error { return a.Supervise(a.ctx, "b", csf.BlockCICs, nil) },
			},
		}[fault]
		change := changes[rapid.IntRange(0, len(changes)-1).Draw(rt, "change")]

		before := worldOf(rt, a, dir)
		if fault == "disk" { // the directory vanishes, and cannot be made again
			must(t, errors.Join(os.Rename(dir, dir+".away"), os.WriteFile(dir, nil, 0o600)))
		}
		err := change()
		if fault == "disk" {
			must(t, errors.Join(os.Remove(dir), os.Rename(dir+".away", dir)))
		}
		if after := worldOf(rt, a, dir); err == nil || after != before {
			rt.Fatalf("%v changed:\n%s", err, cmp.Diff(before, after))
		}
	})
}

func TestAStoredChangeThatCannotWorkIsSetAsideUntilItCan(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := fmt.Sprintf("node: {name: a, point_code: 1, state_dir: %q}\nmedia: {mode: none}", dir)
	n := start(t, file)
	_, err := n.Links.Add(provision.Link{Name: "l", Transport: "tcp", Listen: "127.0.79.1:15110"})
	must(t, err)
	must(t, os.RemoveAll(dir)) // the next write makes it again, with all that it held
	_, err = n.Trunks.Add(provision.Trunk{Name: "t", SS7: provision.SS7{Links: []string{"l"}, PointCode: 2, CICs: provision.CICs{{First: 1, Last: 2}}}})
	must(t, errors.Join(err, n.Close()))

	taken, err := net.Listen("tcp", "127.0.79.1:15110")
	must(t, err)
	n = start(t, file)
	n.await("both set aside", func(s Status) bool {
		return len(s.Trunks) == 0 && len(s.Warnings) == 2 && strings.Contains(s.Warnings[0], `link "l" is set aside`)
	})
	must(t, taken.Close())
	n.await("both back", func(s Status) bool { return len(s.Trunks) == 1 && len(s.Warnings) == 0 })
}
