package integration

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// loadResult is the JSON of "load".
type loadResult struct {
	Status                                       int `json:"-"`
	Attempted, Answered, Failed, Faulty, Changes int
	Codecs, Setups, Causes                       map[string]int
	PacketsReceived                              int `json:"packets_received"`
	Setup                                        struct{ Count int }
	Stopped                                      string
	GeneratorLimits                              []string `json:"generator_limits"`
	Problems                                     []struct{ Kind, Reason string }
	Nodes                                        []struct {
		Name, Lost string
		Answered   int
	}
}

// Load runs "load", whatever its verdict.
func (n *node) Load(args ...string) loadResult {
	n.t.Helper()
	o := n.Try(append([]string{"load", "--json", "--give-up", "50s"}, args...)...)
	result := decodeJSON[loadResult](n.t, o)
	result.Status = o.Status
	return result
}

// startLoadLab starts callers, each with a trunk of its own to one far node.
func startLoadLab(t *testing.T, mode string, count int) (callers []*node, far *node) {
	l := newLab(t)
	var links, trunks string
	for i := 1; i <= count; i++ {
		links += fmt.Sprintf("{name: l%d, transport: tcp, listen: '127.0.0.1:0'},", i)
		trunks += fmt.Sprintf("{name: t%[1]d, links: [l%[1]d], point_code: %[1]d, cics: 1-400, codecs: [AMR, G729, PCMA]},", i)
	}
	far = l.Start(fmt.Sprintf(`
node: {name: far, point_code: 9}
media: {mode: %s}
links: [%s]
trunks: [%s]
lines: [{name: echo, media: echo}, {name: busy, release: 17}]
routes: [{prefix: "1", to: echo}, {prefix: "19", to: busy}]`, mode, links, trunks))
	for i := 1; i <= count; i++ {
		callers = append(callers, l.Start(fmt.Sprintf(`
node: {name: caller-%[1]d, point_code: %[1]d}
media: {mode: %s}
links: [{name: far, transport: tcp, connect: '%s'}]
trunks: [{name: far, links: [far], point_code: 9, cics: 1-400, codecs: [AMR-WB, AMR, G729, PCMA]}]
routes: [{prefix: "", to: far}]`, i, mode, far.Listening[fmt.Sprint("l", i)])))
	}
	awaitReady(append(callers, far)...)
	return callers, far
}

func TestLoadNegotiatesAndJudges(t *testing.T) {
	t.Parallel()
	callers, far := startLoadLab(t, "none", 1)
	a, page := callers[0], filepath.Join(t.TempDir(), "report.html")
	got := a.Load("1000-1099", "--rate", "1000", "--calls", "300", "--codecs", "AMR-WB,AMR,PCMA", "--codecs", "G729,PCMA", "--expect", "AMR,G729,PCMA",
		"--setup", "delayed-forward,fast-forward,fast-backward,delayed-backward", "--change", "100%", "--change-by", "both", "--seed", "1", "--html", page)
	if got.Status != 0 || got.Answered != 300 || got.Changes != 300 || len(got.Setups) != 4 || len(got.Codecs) != 2 || got.Codecs["AMR"]+got.Codecs["G729"] != 300 {
		t.Errorf("%+v", got)
	}
	if far.Status().CallsAnswered != 300 || !containsAll(string(must(os.ReadFile(page))), "Passed", "<svg", "G729") {
		t.Error("the far node or the page tells another story")
	}
	if got := a.Load("18-19", "--rate", "1000", "--calls", "20"); got.Status != 1 || got.Failed != 10 || got.Causes["17"] != 10 {
		t.Errorf("half of them busy: %+v", got)
	}
	if got := a.Load("18-19", "--rate", "1000", "--calls", "20", "--max-failed", "50%"); got.Status != 0 {
		t.Errorf("half of them may fail: %+v", got)
	}
	if got := a.Load("10", "--calls", "1", "--expect", "PCMA"); got.Status != 1 || got.Faulty != 1 || got.Problems[0].Kind != "wrong-codec" {
		t.Errorf("an unexpected codec: %+v", got)
	}
	if got := a.Load("10", "--rate", "1e6", "--calls", "410", "--hold", "1s"); !strings.Contains(fmt.Sprint(got.GeneratorLimits), "no free CIC") {
		t.Errorf("too few CICs: %+v", got)
	}
	if o := a.Try("load", "1x"); o.Status != 2 {
		t.Error(o)
	}
	awaitIdle(a, far)
}

func TestLoadWithMedia(t *testing.T) {
	t.Parallel()
	callers, far := startLoadLab(t, "rtp", 1)
	eventually(t, func() error {
		if got := callers[0].Load("10", "--rate", "100", "--calls", "10", "--hold", "300ms", "--media", "tone"); got.Status != 0 || got.PacketsReceived < 50 {
			return fmt.Errorf("%+v", got)
		}
		return nil
	})
	awaitIdle(callers[0], far)
}

func TestLoadEndsWithItsCommand(t *testing.T) {
	t.Parallel()
	callers, far := startLoadLab(t, "none", 1)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		command := spawn(t, binary(t), "load", "10", "--rate", "1000", "--calls", "200", "--hold", "1h", "--json", "--admin", callers[0].Admin)
		command.AwaitLog("200 answered")
		command.Signal(signal)
		if status := command.Wait(); signal == syscall.SIGINT {
			if got := decodeJSON[loadResult](t, outcome{Stdout: command.Output()}); status != 0 || got.Causes["16"] != 200 || got.Stopped == "" {
				t.Errorf("status %d: %+v", status, got)
			}
		}
		awaitIdle(callers[0], far)
	}
}

func TestLoadFromSeveralNodes(t *testing.T) {
	t.Parallel()
	callers, far := startLoadLab(t, "none", 2)
	args := []string{"load", "10", "--json", "--give-up", "50s", "--rate", "1000", "--calls", "201", "--nodes", callers[0].Admin + "," + callers[1].Admin}
	got := decodeJSON[loadResult](t, run(t, args...))
	if got.Answered != 201 || got.Setup.Count != 201 || got.Nodes[0].Answered != 101 || got.Nodes[1].Answered != 100 || far.Status().CallsAnswered != 201 {
		t.Errorf("%+v", got)
	}

	command := spawn(t, binary(t), append(args, "--hold", "1h")...)
	command.AwaitLog("201 answered")
	callers[0].Kill()
	command.Signal(syscall.SIGINT)
	status := command.Wait()
	got = decodeJSON[loadResult](t, outcome{Stdout: command.Output()})
	if status != 1 || got.Nodes[0].Lost == "" || got.Nodes[1].Lost != "" || got.Causes["16"] != 100 {
		t.Errorf("status %d: %+v", status, got)
	}
	if o := run(t, args...); o.Status != 1 || !strings.Contains(o.Stderr, "no node is listening on "+callers[0].Admin) {
		t.Error(o)
	}
}

func TestLoadsAndLoansAreClosedToTheReadOnlyRole(t *testing.T) {
	t.Parallel()
	const reader = "reader-0123456789abcdef"
	n := newLab(t).Start(`
node: {name: a, point_code: 1}
admin: {listen: '127.0.0.1:0', token: writer-0123456789abcdef, read_only_token: ` + reader + `}
links: [{name: b, transport: tcp, listen: '127.0.0.1:0'}]
trunks: [{name: b, links: [b], point_code: 2}]`)
	token := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(token, []byte(reader), 0o600); err != nil {
		t.Fatal(err)
	}
	if o := n.Try("load", "1", "--calls", "1", "--token-file", token); o.Status != 1 || !strings.Contains(o.Stderr, "read-only") {
		t.Error(o)
	}
	if o := n.Try("scenario", "run", scenarioOf(t, "- pause: 1ms"), "--token-file", token); o.Status == 0 || !strings.Contains(o.Stderr, "read-only") {
		t.Error(o)
	}
	reply := must(http.Post("http://"+n.Admin+"/bicc.v1.LoadService/StopLoad", "application/json", strings.NewReader("{}")))
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusUnauthorized {
		t.Error(reply.Status)
	}
}

// The figures themselves depend on the machine, so the bound on the set-up time is one that any meets.
func TestBench(t *testing.T) {
	t.Parallel()
	o := run(t, "bench", "--json", "--duration", "2s", "--max-p99", "30s", "--transit", "--setup", "fast-forward", "--list-length", "12")
	got := decodeJSON[struct {
		Rate     float64 `json:"calls_per_second"`
		Ceiling  float64 `json:"transport_ceiling_per_second"`
		Messages int     `json:"messages_per_call"`
		Trials   []any
	}](t, o)
	if got.Ceiling <= 0 || got.Messages < 12 || len(got.Trials) == 0 || (got.Rate > 0) != (o.Status == 0) {
		t.Error(o)
	}
	if o := run(t, "bench", "--list-length", "99"); o.Status != 2 {
		t.Error(o)
	}
}
