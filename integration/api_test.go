package integration

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// TestTheAPIPagesExamples runs the shell examples of docs/api.md against the example lab.
func TestTheAPIPagesExamples(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../docs/api.md")
	if err != nil {
		t.Fatal(err)
	}
	for tool, want := range map[string][]string{
		"curl":    {`"calls_active":0,"cics_busy":0,"ports_in_use":0`, `"answered":true,"cause":16`, `"cics":"1-1000"`, `"setup":"fast-forward"`},
		"grpcurl": {".google.protobuf.Duration hold = 7;", `"mode": "relay"`, `"kind": "call-started"`, `"cause": 17`},
	} {
		t.Run(tool, func(t *testing.T) {
			t.Parallel()
			testpeer.Need(t, tool)
			block := regexp.MustCompile("```sh\n(" + tool + " [^`]+)```").FindSubmatch(page)
			if block == nil {
				t.Fatal("the page has no example")
			}
			a, _, _ := startExampleLab(t)
			shell := spawn(t, "sh", "-ec", strings.ReplaceAll(string(block[1]), "127.0.0.1:7001", a.Admin))
			if status := shell.Wait(); status != 0 || !containsAll(shell.Output(), want...) {
				t.Errorf("status %d; want 0 and %q", status, want)
			}
		})
	}
}
