package cli

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const exampleScenarios = "../../configs/scenarios/"

// played runs a scenario command that must pass, and returns its totals.
func played(t *testing.T, args ...string) (totals report.Totals) {
	t.Helper()
	status, out, notes := execute(t, append([]string{"scenario", args[0], "--json", "--timeout", "20s"}, args[1:]...)...)
	var document struct {
		Cases []struct{ Name, Status, Reason string }
	}
	if json.Unmarshal([]byte(out), &totals) != nil || json.Unmarshal([]byte(out), &document) != nil || status != 0 {
		t.Errorf("%v: status %d: %s", args, status, notes)
	}
	for _, c := range document.Cases {
		if c.Status == "failed" {
			t.Errorf("%s: %s", c.Name, c.Reason)
		}
	}
	return totals
}

func scenarioFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSuitePassesOnOurNode(t *testing.T) {
	t.Parallel()
	var both sync.WaitGroup
	both.Go(func() {
		if totals := played(t, "suite", "--isup"); totals.Passed < 60 {
			t.Errorf("ISUP: %v", totals)
		}
	})
	if totals := played(t, "suite"); totals.Passed < 60 || totals.Skipped != 0 {
		t.Errorf("BICC: %v", totals)
	}
	both.Wait()
}

func TestExampleScenariosAndFormat1Play(t *testing.T) {
	t.Parallel()
	pcap := filepath.Join(t.TempDir(), "out.pcapng")
	if totals := played(t, "run", "--pcap", pcap, exampleScenarios+"basic-call.yaml", exampleScenarios+"transit-call.yaml", exampleScenarios+"isup-call.yaml"); totals.Passed != 3 {
		t.Error(totals)
	}
	if totals := played(t, "run", exampleScenarios+"invalid-input.yaml", "../lab/scenario/testdata/v1/scenario.yaml"); totals.Passed != 8 {
		t.Error(totals)
	}
	testpeer.WellFormed(t, pcap)
	if calls, packets := testpeer.Fields(t, pcap, "isup.message_type == 1", "frame.number"), testpeer.Fields(t, pcap, "rtp.p_type == 8", "frame.number"); len(calls) != 4 || len(packets) < 10 {
		t.Errorf("tshark sees %d IAMs and %d RTP packets", len(calls), len(packets))
	}
}

func TestExampleProfileDescribesItsDevice(t *testing.T) {
	t.Parallel()
	cfg, err := config.Load(exampleScenarios + "device.yaml")
	if err != nil {
		t.Fatal(err)
	}
	cfg.Links[0].Listen = "127.0.0.1:0"
	n, err := node.Start(node.Options{Config: cfg})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	link, _ := n.Link("player")
	address := link.Listening.String()
	if totals := played(t, "suite", "call-*", "codec-unsupported-first", "transit-refused", "-p", exampleScenarios+"profile.yaml", "--connect", address); totals.Passed != 11 || totals.Skipped != 2 {
		t.Errorf("by profile: %v", totals)
	}
	played(t, "run", exampleScenarios+"basic-call.yaml", "--transport", "TCP", "--connect", address)
	played(t, "run", exampleScenarios+"basic-call.yaml", "-c", scenarioFile(t, fmt.Sprintf(
		"{node: {name: a, point_code: 1}, links: [{name: l, transport: tcp, connect: '%s'}], trunks: [{name: t, links: [l], point_code: 2, cics: 1-9, codecs: [AMR, PCMA]}]}", address)))
	if status, err := n.Status(t.Context()); err != nil || status.CallsActive != 0 || status.CICsBusy != 0 {
		t.Errorf("left behind: %+v %v", status, err)
	}
}

func TestFailureShowsLineFieldsAndLadder(t *testing.T) {
	t.Parallel()
	junit := filepath.Join(t.TempDir(), "out.xml")
	file := scenarioFile(t, "version: 1\nname: \"<a>\\u202e\"\nsteps:\n  - {do: offer, called: 9}\n  - {expect: REL, cause: 17}\n")
	status, out, _ := execute(t, "scenario", "run", file, "--junit", junit)
	for _, want := range []string{"s.yaml:5: expect REL", "! cause   17         3 (no route to destination)", `released CIC 1: node "bench" has no route`, "─ IAM ──>", "─ RLC ──>", "0 passed, 1 failed"} {
		if status != 1 || !strings.Contains(out, want) || strings.Contains(out, "\u202e") {
			t.Errorf("status %d, and no %q in\n%s", status, want, out)
		}
	}
	var read struct {
		Suite struct {
			Failures int    `xml:"failures,attr"`
			Failure  string `xml:"testcase>failure"`
		} `xml:"testsuite"`
	}
	text, _ := os.ReadFile(junit)
	if err := xml.Unmarshal(text, &read); err != nil || read.Suite.Failures != 1 || !strings.Contains(read.Suite.Failure, "s.yaml:5") {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestScenarioUsage(t *testing.T) {
	good := exampleScenarios + "basic-call.yaml"
	for want, args := range map[string][]string{
		"s.yaml:2: send: unknown value": {"run", good, scenarioFile(t, "version: 1\nsteps: [send: X]")},
		"cannot read the file":          {"run", "missing.yaml"},
		"no step uses $numbr":           {"run", good, "--set", "numbr=1"},
		"--opc needs a device":          {"run", good, "--opc", "5"},
		"--trunk must name one":         {"run", good, "-c", "../../configs/tsn.yaml"},
		"it is for ISUP":                {"run", exampleScenarios + "isup-call.yaml", "-p", exampleScenarios + "profile.yaml"},
		`(did you mean "call-busy"?)`:   {"suite", "call-bsy"},
		"--side is calling or called":   {"from-pcap", good, "--side", "x"},
	} {
		if status, out, notes := execute(t, append([]string{"scenario"}, args...)...); status != 2 || out != "" || !strings.Contains(notes, want) {
			t.Errorf("%v: status %d: %s%s", args, status, out, notes)
		}
	}
}
