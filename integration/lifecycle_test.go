package integration

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// A thousand calls would need more sockets than a test may count on.
var withoutSockets = []string{"\nmedia:\n", "\nmedia:\n  mode: none\n"}

var withState = []string{"\nnode:\n", "\nnode:\n  state_dir: state\n"}

func TestKillingTheTransitNodeUnderAThousandCallsLeavesNothingHeld(t *testing.T) {
	t.Parallel()
	a, tsn, b := startExampleLab(t, withoutSockets...)
	a.Hold("1000", 600)
	b.Hold("2000", 400)
	if s := tsn.Status(); s.CallsActive != 1000 || s.CICsBusy != 2000 {
		t.Fatalf("the transit node has %+v", s)
	}
	tsn.Kill()
	a.AwaitStatus("an unreachable trunk", func(s nodeStatus) bool { return !s.Trunk("tsn").Reachable })
	tsn.Restart()
	awaitIdle(a, tsn, b)
	for _, n := range []*node{a, tsn, b} {
		n.AwaitStatus("every CIC to be back", func(s nodeStatus) bool {
			return s.Trunks[0].CICsIdle == 1000 && s.Trunks[len(s.Trunks)-1].CICsIdle == 1000
		})
	}
	a.MustCall("1000")
	b.MustCall("2000")
	if lines := strings.Count(a.Log(), "\n"); lines > 300 {
		t.Errorf("losing its calls made isn-a write %d lines", lines)
	}
}

func TestSIGTERMWaitsForCallsAndRefusesNewOnes(t *testing.T) {
	t.Parallel()
	a, tsn, b := startExampleLab(t, "\nroutes:", "\ntimers: {drain: 10m}\nroutes:")
	held := a.Hold("1000", 1)
	tsn.Signal(syscall.SIGTERM)
	tsn.AwaitStatus("draining", func(s nodeStatus) bool { return s.Draining && s.CallsActive == 1 })
	wantFailure(t, tsn.Call("1000"), 41, "shutting down")
	wantFailure(t, a.Call("1000"), 41)
	a.Release(held...)
	if status := tsn.Wait(); status != 0 {
		t.Errorf("status %d", status)
	}
	awaitIdle(a, b)
}

func TestCallsThatOutlastTheDrainAreReleasedAndRecorded(t *testing.T) {
	t.Parallel()
	for name, drain := range map[string]string{"the timer runs out": "1s", "a second signal hurries": "10m"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a, tsn, b := startExampleLab(t, append([]string{"\nroutes:", "\ntimers: {drain: " + drain + ", outage: 10m}\nroutes:"}, withState...)...)
			a.Hold("1000", 20)
			tsn.Signal(syscall.SIGTERM)
			tsn.AwaitLog("draining")
			if drain == "10m" {
				tsn.Signal(syscall.SIGINT)
			}
			if status := tsn.Wait(); status != 0 {
				t.Errorf("status %d", status)
			}
			awaitIdle(a, b) // only a REL can have done that, since they would wait out an outage
			o := run(t, "records", "-c", tsn.File, "--columns", "cause,reason")
			if got := strings.Count(o.Stdout, "41,the node is shutting down"); got != 20 {
				t.Errorf("%d of 20 records: %v", got, o)
			}
		})
	}
}

func TestSIGHUPTakesAGoodFileAndLeavesABadOne(t *testing.T) {
	t.Parallel()
	a, tsn, b := startExampleLab(t)
	a.Hold("1000", 3)
	const lastRoute, newRoute = `{prefix: "2", to: a}`, `{prefix: "2", to: a}` + "\n" + `  - {prefix: "9", to: b, strip: 1}`

	tsn.Rewrite(exampleFile(t, "tsn", lastRoute, newRoute, "links: [to-b]", "links: [to-bb]"))
	tsn.Signal(syscall.SIGHUP)
	tsn.AwaitLog("reload refused", "node.yaml:", "to-bb")
	wantFailure(t, a.Call("91000"), 3)

	if err := os.Remove(tsn.File); err != nil {
		t.Fatal(err)
	}
	tsn.Signal(syscall.SIGHUP)
	tsn.AwaitLog("reload refused", "cannot read")

	tsn.Rewrite(exampleFile(t, "tsn", lastRoute, newRoute, "[PCMA, AMR]", "[AMR]", "\nadmin:", "\nlog: {level: debug}\nadmin:", "27999", "27997"))
	tsn.Signal(syscall.SIGHUP)
	tsn.AwaitLog("configuration reloaded", "2 trunks changed, 1 route added, log level changed")
	tsn.AwaitLog("only after a restart", "media.ports")
	if call := a.MustCall("91000"); call.Codec != "AMR" {
		t.Errorf("got %+v", call)
	}
	tsn.AwaitLog("debug", `"call": `, "IAM")
	for _, n := range []*node{a, tsn, b} {
		n.AwaitStatus("the three calls", func(s nodeStatus) bool { return s.CallsActive == 3 })
	}
}

func TestOperatorsChangesSurviveAKill(t *testing.T) {
	t.Parallel()
	a, tsn, _ := startExampleLab(t, withState...)
	a.Do("line", "add", "refusing", "--release", "21")
	a.Do("route", "add", "77", "--to", "refusing")
	a.Do("route", "delete", "2000")
	a.Do("cic", "block", "tsn", "1-6,8-1000")
	before := a.MustCall("1000")
	a.Kill()
	tsn.Kill() // so that it can learn of the blocks only from the restarted node
	a.Restart()
	tsn.Restart()
	tsn.AwaitStatus("the blocks", func(s nodeStatus) bool { return s.Trunk("a").BlockedRemotely == 999 })
	awaitReady(a, tsn)
	wantFailure(t, a.Call("77"), 21, "refusing")
	wantFailure(t, a.Call("2000"), 1)
	if call := a.MustCall("1000"); call.To.CIC != 7 || call.ID <= before.ID+2 {
		t.Errorf("after call %d came %+v", before.ID, call)
	}
}

func TestRunSaysWhyItCannotStart(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	running := newLab(t).Start("node: {name: first, point_code: 1, state_dir: state}")
	const start, freeAdmin = "node: {name: n, point_code: 1}\n", "admin: {listen: '127.0.0.1:0'}\n"
	for _, c := range []struct {
		file   string
		status int
		words  string
	}{
		{start + freeAdmin + "trunk: []", 2, "node.yaml:3: "},
		{start + freeAdmin + "lines: [{name: music, play: missing.wav}]", 2, "missing.wav"},
		{start + freeAdmin + "links: [{name: l, transport: tcp, listen: '" + taken.Addr().String() + "'}]", 1, "address already in use"},
		{start + "admin: {listen: '" + taken.Addr().String() + "'}", 1, "address already in use"},
		{freeAdmin + "node: {name: n, point_code: 1, state_dir: '" + filepath.Dir(running.File) + "/state'}", 1, "another"},
	} {
		file := filepath.Join(t.TempDir(), "node.yaml")
		if err := os.WriteFile(file, []byte(c.file), 0o600); err != nil {
			t.Fatal(err)
		}
		if o := run(t, "run", "-c", file); o.Status != c.status || o.Stdout != "" || !strings.Contains(o.Stderr, c.words) {
			t.Errorf("%s\nwant status %d and %q; got %v", c.file, c.status, c.words, o)
		}
	}
}

func TestACallThatIsUpAtAKillIsRecordedAsCutOff(t *testing.T) {
	t.Parallel()
	n := newLab(t).Start(`
node: {name: lone, point_code: 1, state_dir: state}
lines: [{name: echo, media: echo}]
routes: [{prefix: "", to: echo}]
`)
	n.MustCall("1001", "--hold", "0s")
	n.Hold("1002", 1)
	folder := filepath.Join(filepath.Dir(n.File), "state", "records")
	n.Await(func() error {
		if journal, _ := os.ReadFile(filepath.Join(folder, "open-calls.journal")); !bytes.Contains(journal, []byte(`"called":"1002"`)) {
			return errors.New("the journal lacks the held call")
		}
		return nil
	})
	n.Kill()
	n.Restart()
	var got []string
	for line := range bytes.Lines(must(os.ReadFile(filepath.Join(folder, "calls.jsonl")))) {
		r := decodeJSON[map[string]any](t, outcome{Stdout: string(line)})
		got = append(got, fmt.Sprint(r["called"], " ", r["cause"], " ", r["cut_off"], " ", r["released_at"] != nil))
	}
	if want := []string{"1001 16 false true", "1002 41 true false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
