package node

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

func TestBlocksHoldAfterARestart(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, t.TempDir())
	must(t, a.Supervise(a.ctx, "b", csf.BlockCICs, nil))
	must(t, a.Supervise(a.ctx, "b", csf.UnblockCICs, provision.CICs{{First: 4, Last: 4}}))
	wantKind(t, "a CIC that the trunk lacks", a.Supervise(a.ctx, "b", csf.BlockCICs, provision.CICs{{First: 4, Last: 11}}), Invalid)
	wantKind(t, "hardware blocking in BICC", a.Supervise(a.ctx, "b", csf.HardwareBlockCICs, nil), Invalid)
	wantKind(t, "no such trunk", a.Supervise(a.ctx, "c", csf.ResetCICs, nil), NotFound)
	must(t, a.Close())

	a = start(t, a.file)
	a.await("one idle CIC", func(s Status) bool { return s.Trunks[0].CICsIdle == 1 && s.Trunks[0].CICsBlockedLocally == 9 })
	b.await("the peer to know", func(s Status) bool { return s.Trunks[0].CICsIdle == 1 && s.Trunks[0].CICsBlockedRemotely == 9 })
	if call := a.call("10"); call.To.CIC != 4 {
		t.Errorf("the call took CIC %d", call.To.CIC)
	}
}

func TestCICsArePaged(t *testing.T) {
	t.Parallel()
	a, _ := startPair(t, 100, "")
	must(t, a.Supervise(a.ctx, "b", csf.BlockCICs, provision.CICs{{First: 2, Last: 3}, {First: 50, Last: 52}, {First: 99, Last: 100}}))
	q := CICQuery{Trunk: "b", SkipIdle: true, Limit: 2, CICs: provision.CICs{{First: 3, Last: 51}, {First: 90, Last: 500}}}
	var pages [][]uint32
	for more := true; more; {
		page, err := a.CICs(a.ctx, q)
		must(t, err)
		var cics []uint32
		for _, c := range page.CICs {
			cics = append(cics, c.CIC)
		}
		pages, q.From, more = append(pages, cics), page.Next, page.More
	}
	if got := fmt.Sprint(pages); got != "[[3 50] [51 99] [100]]" {
		t.Errorf("got %s", got)
	}
}

func TestALinkTakenDownStaysDownAndSaysSo(t *testing.T) {
	t.Parallel()
	a, _ := startPair(t, 10, t.TempDir())
	changes := a.watch(LinkChanged)
	must(t, a.SetLinkUp("to-b", false))
	if e := next(a, changes); e.Link != "to-b" || !strings.HasPrefix(e.Detail, "disabled") {
		t.Errorf("got %+v", e)
	}
	must(t, a.Close())

	a = start(t, a.file)
	a.await("the reason", func(s Status) bool {
		return s.Links[0].State == sigtran.StateDisabled && strings.Contains(s.Trunks[0].Reason, "operator")
	})
	if link, _ := a.Link("to-b"); link.Connections > 0 {
		t.Error("the link connected although it is down")
	}
	must(t, a.SetLinkUp("to-b", true))
	a.await("a usable trunk", func(s Status) bool { return s.Trunks[0].Usable })
	wantKind(t, "no such link", a.SetLinkUp("to-c", true), NotFound)
}

func TestAReloadIsAllOrNothingAndDropsNoCall(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	held := a.hold("10")
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()

	good := strings.NewReplacer("cics: 1-10", "cics: 1-10, codecs: [PCMU]", `"12"`, `"13"`, "name: b,", "name: c,").Replace(b.file) + "limits: {max_calls: 9}"
	bad := strings.Replace(good, "links: [{", fmt.Sprintf(`links: [{name: free, transport: tcp, listen: "127.0.0.1:0"}, {name: taken, transport: tcp, listen: "%v"}, {`, taken.Addr()), 1)
	before := string(b.Config().YAML())
	_, err = b.Reload(parse(t, bad))
	wantKind(t, "a link on an address in use", err, NotNow)
	if s, _ := b.Status(b.ctx); string(b.Config().YAML()) != before || len(s.Links) != 1 || a.call("12").Cause != 17 {
		t.Errorf("the refused file left its mark: %+v\n%s", s.Links, b.Config().YAML())
	}

	result, err := b.Reload(parse(t, good))
	must(t, err)
	if result.Changes != "1 trunk changed, 1 route added, 1 route removed, limits changed" || fmt.Sprint(result.NeedsRestart) != "[node.name]" {
		t.Errorf("got %+v", result)
	}
	if a.call("13").Cause != 17 || a.call("10").Codec.Name() != "PCMU" || b.Name() != "b" {
		t.Error("the new file is not in force as it should be")
	}
	if call, err := a.Call(a.ctx, held.ID); err != nil || call.State != callinfo.Answered {
		t.Errorf("the held call: %v: %+v", err, call)
	}
}

// The loop is held while the link opens, which would otherwise lose the peer's first GRS.
func TestANewLinkWaitsForItsTrunk(t *testing.T) {
	t.Parallel()
	b := start(t, fmt.Sprintf(fileB, 10))
	a := start(t, "node: {name: a, point_code: 1}\nmedia: {mode: none}")
	peer, _ := b.Link("to-a")
	_, err := a.Reload(parse(t, fmt.Sprintf(fileA, "", peer.Listening, 10)))
	must(t, err)
	b.await("the answer to its reset", func(s Status) bool { return s.Trunks[0].Usable })
	if after, _ := a.Link("to-b"); after.Unrouted > 0 {
		t.Errorf("the link lost %d messages before its trunk came", after.Unrouted)
	}
}

func TestATrunkComesAndGoesAtRunTime(t *testing.T) {
	t.Parallel()
	a, b := startPair(t, 10, "")
	a.hold("10")
	trunk, err := a.Trunks.Get("b")
	must(t, err)
	wantKind(t, "a trunk that a route names", a.Trunks.Delete("b"), NotNow)
	must(t, a.Routes.Delete("1"))
	must(t, a.Trunks.Delete("b"))
	a.awaitIdle()
	b.awaitIdle()

	right := trunk.PointCode
	trunk.PointCode = 9
	_, err = a.Trunks.Add(trunk)
	must(t, err)
	_, err = a.Trunks.Add(trunk)
	wantKind(t, "a trunk twice", err, Exists)
	b.await("messages for nobody", func(s Status) bool { return s.Links[0].Unrouted > 0 })
	trunk.PointCode = right
	_, err = a.Trunks.Change(trunk)
	must(t, err)
	_, err = a.Routes.Add(provision.Route{To: "b"})
	must(t, err)
	a.await("a usable trunk", func(s Status) bool { return s.Trunks[0].Usable })
	a.hold("10")

	_, err = a.Lines.Add(provision.Line{Name: "music", Play: "missing.wav"})
	wantKind(t, "a line whose file is missing", err, Invalid)
}

func TestRoutingIsExplained(t *testing.T) {
	t.Parallel()
	n := start(t, `
node: {name: n, point_code: 1}
media: {mode: none}
links: [{name: l, transport: tcp, listen: "127.0.0.1:0"}]
trunks: [{name: dead, links: [l], point_code: 2}]
lines: [{name: x}, {name: z}]
routes:
  - {prefix: "1", to: dead}
  - {prefix: "12", to: dead, alternatives: [{to: x}], strip: 1, prepend: "00"}
  - {prefix: "13", to: x, weight: 1, alternatives: [{to: z, weight: 3}], min_digits: 4}
`)
	for number, want := range map[string]string{
		"9":     `no route's prefix begins "9", so the call would fail with cause 3`,
		"10":    `route "1" is the longest match, but trunk "dead" is unusable (`,
		"+123":  `); the call would go to line "x" as "0023"`,
		"130":   `it needs 4 digits`,
		"13000": `the call would go to line "x" or line "z"`,
	} {
		r, err := n.ExplainRoute(n.ctx, TrialCall{Called: number})
		must(t, err)
		if answered := !n.call(number).AnsweredAt.IsZero(); !strings.Contains(r.Reason, want) || r.Routable != answered {
			t.Errorf("%s: %+v, and a real call was answered: %v", number, r, answered)
		}
	}
	if r, _ := n.ExplainRoute(n.ctx, TrialCall{Called: "1300"}); r.Candidates[1].Share != 0.75 || len(r.Shadowed) != 1 {
		t.Errorf("got %+v", r)
	}
	_, err := n.ExplainRoute(n.ctx, TrialCall{Called: "1 x"})
	wantKind(t, "a number that is none", err, Invalid)
}
