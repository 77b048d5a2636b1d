package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func writeFile(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func scenarioOf(t testing.TB, steps string) string {
	return writeFile(t, "s.yaml", "version: 1\ntimeout: 40s\nsteps:\n"+strings.TrimPrefix(steps, "\n"))
}

func mustRun(t testing.TB, args ...string) outcome {
	t.Helper()
	o := run(t, args...)
	if o.Status != 0 {
		t.Fatalf("%v: %v", args, o)
	}
	return o
}

// sippCall is the call of SIPp's own client.
const sippCall = `
- {send: INVITE, called: 1000, sdp: PCMU}
- {expect: 200, ignore: [18x]}
- send: ACK
- send: BYE
- expect: 200`

func TestScenarioCallsSIPpAndItsCaptureReplays(t *testing.T) {
	t.Parallel()
	l, pcap := newLab(t), filepath.Join(t.TempDir(), "call.pcapng")
	called := l.sipp("called", "-sn", "uas", "-m", "2")
	l.awaitBound(called, "called")
	device := []string{"--sip", l.Address("called"), "--sip-listen", l.Address("player")}
	mustRun(t, append([]string{"scenario", "run", scenarioOf(t, sippCall), "--pcap", pcap}, device...)...)
	replayed := writeFile(t, "replay.yaml", mustRun(t, "scenario", "from-pcap", pcap, "--exact").Stdout)
	mustRun(t, append([]string{"scenario", "run", replayed}, device...)...)
	wantSuccess(t, called)
	testpeer.WellFormed(t, pcap)
}

func TestScenarioAnswersSIPpsLoadOverUDPAndTCP(t *testing.T) {
	t.Parallel()
	for transport, flag := range map[string]string{"udp": "u1", "tcp": "t1"} {
		l := newLab(t)
		answering := spawn(t, binary(t), "scenario", "load", scenarioOf(t, "- do: sip_answer\n- do: sip_released"),
			"--sip", l.Address("caller"), "--sip-listen", l.Address("player"), "--sip-transport", transport, "--calls", "200")
		l.awaitBound(answering, "player")
		wantSuccess(t, l.sipp("caller", l.Address("player"), "-sn", "uac", "-t", flag, "-r", "500", "-m", "200"), answering)
		if !containsAll(answering.Output(), "200 of 200 calls passed", "PCMU: 200") {
			t.Error(answering.Output())
		}
	}
}

func TestSIPICaptureReplaysFromEitherSide(t *testing.T) {
	t.Parallel()
	pcap := filepath.Join(t.TempDir(), "call.pcapng")
	mustRun(t, "scenario", "suite", "sipi-in-suspend", "--pcap", pcap)
	if list := mustRun(t, "scenario", "from-pcap", pcap, "--list").Stdout; !containsAll(list, "sip-i", "bicc") {
		t.Fatal(list)
	}
	l := newLab(t)
	side := func(name, own, other string) []string {
		text := mustRun(t, "scenario", "from-pcap", pcap, "--call", "1", "--exact", "--side", name).Stdout
		if !containsAll(text, "isup", "SUS") || strings.Count(text, "127.0.0.1") > 2 { // the purpose names the two parties
			t.Error(text)
		}
		return []string{"scenario", "run", writeFile(t, "s.yaml", text), "--sip", l.Address(other), "--sip-listen", l.Address(own), "--timeout", "40s"}
	}
	called := spawn(t, binary(t), side("called", "b", "a")...)
	l.awaitBound(called, "b")
	mustRun(t, side("calling", "a", "b")...)
	wantSuccess(t, called)
}

// startMGCF returns a node between BICC and SIP, and the flags that name it to a player.
func startMGCF(t testing.TB, mode string) (*node, []string) {
	l := newLab(t)
	l.Values["mode"] = mode
	n := l.Start(`
node: {name: mgcf, point_code: 2, country_code: "49"}
media: {mode: {{.mode}}}
links: [{name: player, transport: tcp, listen: '{{address "link"}}'}]
trunks:
- {name: player, links: [player], point_code: 1, cics: 1-20000, codecs: [PCMA, PCMU, AMR]}
- {name: sip, protocol: sip, listen: '{{address "node"}}', peer: '{{address "player"}}', trusted: true}
lines: [{name: echo, media: echo}, {name: busy, release: 17}, {name: ring, manual: true}]
routes: [{prefix: "1", to: echo}, {prefix: "19", to: busy}, {prefix: "18", to: ring}, {prefix: "2", to: player}, {prefix: "3", to: sip}]`)
	return n, []string{"--connect", l.Address("link"), "--transport", "tcp", "--cics", "1-20000", "--sip", l.Address("node"), "--sip-listen", l.Address("player")}
}

func TestScenarioLoadCountsFailuresByStep(t *testing.T) {
	t.Parallel()
	n, device := startMGCF(t, "none")
	file := scenarioOf(t, "- {do: call, called: $called, with: {setup: $way}}\n- do: release")
	table := writeFile(t, "rows.csv", "called;way\n10;fast-forward\n11;delayed-forward\n12;fast-backward\n19;delayed-forward\n")
	o := run(t, append([]string{"scenario", "load", file, "--csv", table, "--rate", "1000", "--calls", "200", "--json"}, device...)...)
	got := decodeJSON[struct {
		Answered, Failed int
		Problems         []struct{ Kind, Step string }
	}](t, o)
	if o.Status != 1 || got.Answered != 150 || got.Failed != 50 || len(got.Problems) != 1 || !strings.Contains(got.Problems[0].Step, "s.yaml:4, expect") {
		t.Error(o)
	}
	if !strings.Contains(o.Stderr, "REL") || n.Status().CallsAnswered != 150 {
		t.Errorf("no ladder, or the node tells another story: %v", o)
	}
	awaitIdle(n)
}

func TestScenarioLoadPairsTheLegsOfEachCall(t *testing.T) {
	t.Parallel()
	n, device := startMGCF(t, "none")
	for numbers, steps := range map[string]string{
		"3000-3999": "- parallel: [{do: call, called: $called}, [{expect: INVITE, called: +49$called}, do: sip_accept]]\n- do: release\n- do: sip_released",
		"2000-2999": "- parallel: [{do: call, called: $called}, {do: answer, leg: b, called: $called}]\n- do: hang_up",
	} {
		mustRun(t, append([]string{"scenario", "load", scenarioOf(t, steps), numbers, "--rate", "1e6", "--max-active", "50", "--calls", "1000"}, device...)...)
	}
	awaitIdle(n)
}

func TestADraftedProfileRunsTheSuite(t *testing.T) {
	t.Parallel()
	_, device := startMGCF(t, "rtp")
	draft := mustRun(t, append([]string{"scenario", "profile", "10", "18", "19", "20", "30", "99", "--timeout", "3s"}, device...)...).Stdout
	want := []string{`echo: "10"`, `ring: "18"`, `busy: "19"`, `loop: "20"`, `to_sip: "30"`, `unallocated: "99"`, `country_code: "49"`, "codec-negotiation,", "#   echo-control:"}
	if !containsAll(draft, want...) {
		t.Fatal(draft)
	}
	o := mustRun(t, "scenario", "suite", "codec-selected-*", "transit-*", "iwu-in-cause-*", "--profile", writeFile(t, "p.yaml", draft), "--timeout", "40s", "--json")
	if totals := decodeJSON[struct{ Passed int }](t, o); totals.Passed < 35 {
		t.Error(o)
	}
}

// BenchmarkScenarioLoad gives the rates of closed loops with 200 calls under way, against one node.
// The player and SIPp take turns with the same call. Run it with -run '^$' -bench ScenarioLoad -benchtime 1x.
func BenchmarkScenarioLoad(b *testing.B) {
	const turns, calls = 5, 30000
	n, device := startMGCF(b, "none")
	closedLoop := []string{"--rate", "1e6", "--max-active", "200", "--calls", fmt.Sprint(calls), "--json"}
	play := func(args ...string) float64 {
		o := mustRun(b, slices.Concat([]string{"scenario", "load"}, args, closedLoop)...)
		return decodeJSON[struct{ Seconds float64 }](b, o).Seconds
	}
	var bicc, sip, sipp float64
	for range turns {
		bicc += play(append([]string{scenarioOf(b, "- {do: call, called: $called, with: {codecs: [AMR-WB, PCMA, PCMU]}}\n- do: release"), "100000-179999"}, device[:6]...)...)
		sip += play(append([]string{scenarioOf(b, sippCall)}, device[6:]...)...)
		began := time.Now()
		wantSuccess(b, n.lab.sipp("player", n.lab.Address("node"), "-sn", "uac", "-s", "1000", "-r", "100000", "-l", "200", "-m", fmt.Sprint(calls)))
		sipp += time.Since(began).Seconds()
	}
	b.ReportMetric(turns*calls/bicc, "bicc-calls/s")
	b.ReportMetric(turns*calls/sip, "sip-calls/s")
	b.ReportMetric(turns*calls/sipp, "sipp-calls/s")
	b.ReportMetric(0, "ns/op")
}

func TestScenarioLoadSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	held, many := scenarioOf(t, "- {do: call, called: 1000}\n- pause: $hold"), "hold\n"
	for i := range 300 {
		many += fmt.Sprintf("%dms\n", i+1)
	}
	answering := []string{scenarioOf(t, "- do: sip_answer"), "--sip", l.Address("caller"), "--sip-listen", l.Address("player"), "--duration", "100ms", "--calls", "5"}
	for want, args := range map[string][]string{
		"no call came":        answering,
		"cannot share CIC 90": {scenarioOf(t, "- {do: call, called: 1000, cic: 90}")},
		"256 combinations":    {held, "--csv", writeFile(t, "many.csv", many)},
		"row 2 of the table":  {held, "--csv", writeFile(t, "bad.csv", "hold\n1s\nlong\n")},
	} {
		if o := run(t, append([]string{"scenario", "load"}, args...)...); o.Status == 0 || !strings.Contains(o.Stdout+o.Stderr, want) {
			t.Errorf("no %q: %v", want, o)
		}
	}
}

func TestAnsweringFragmentsTakeThePRACK(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	answering := spawn(t, binary(t), "scenario", "run", scenarioOf(t, "- do: sip_answer\n- do: sip_released"), "--sip", l.Address("caller"), "--sip-listen", l.Address("player"))
	l.awaitBound(answering, "player")
	calling := "- {send: INVITE, called: 1, headers.Require: 100rel}\n- expect: 180\n- send: PRACK\n- any_order: [{expect: 200, method: PRACK}, {expect: 200, method: INVITE}]\n- send: ACK\n- do: sip_release"
	mustRun(t, "scenario", "run", scenarioOf(t, calling), "--sip", l.Address("player"), "--sip-listen", l.Address("caller"))
	wantSuccess(t, answering)
}
