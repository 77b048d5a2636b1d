package cli

import (
	"encoding/json"
	"runtime"
	"strings"
	"testing"
)

// execute runs a command line in this process.
func execute(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, diagnostics strings.Builder
	status = Run(t.Context(), args, strings.NewReader(""), &out, &diagnostics)
	return status, out.String(), diagnostics.String()
}

func TestWrongUsageExitsWith2(t *testing.T) {
	for line, want := range map[string]string{
		"verzion":                      "Did you mean this?\n\tversion",
		"version --jsno":               "unknown flag: --jsno",
		"call 1 --codec PCMA":          `unknown flag: --codec (did you mean "--codecs"?)`,
		"call 1 --hold 5":              "--hold: 5 needs a unit, such as 5s or 5ms",
		"call 1 --hold 5sec":           `--hold: write "5sec" as 5s`,
		"call 1 --stay --detach":       "--detach and --stay do not go together",
		"call show last":               `did you mean "bicc-isn calls show"?`,
		"calls release 1 --cause busy": `--cause: "busy" is not a whole number`,
		"calls --limit 99999999999":    `--limit: "99999999999" is too large`,
		"decode --cic 1-5":             "is not a list of whole numbers",
		"decode --point-code-bits 15":  "--point-code-bits: give 14, 16 or 24",
		"run":                          "-c FILE is missing",
		"check a.yaml":                 "the file goes after -c: bicc-isn check -c a.yaml",
		"scenario run":                 "FILE is missing",
		"scenario suite --profile ../../configs/tsn.yaml": "this is a node's configuration",
		"status 127.0.0.1:7002":                           `unexpected argument "127.0.0.1:7002"`,
		"version now":                                     "Run 'bicc-isn version --help'",
	} {
		status, stdout, stderr := execute(t, strings.Fields(line)...)
		if status != exitUsage || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, output %q, errors %q; want 2, none, %q", line, status, stdout, stderr, want)
		}
	}
}

func TestVersionReportsTheBuild(t *testing.T) {
	status, stdout, _ := execute(t, "version", "--json")
	var got map[string]any
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || status != exitDone {
		t.Fatalf("status %d, output %q: %v", status, stdout, err)
	}
	if got["go"] != runtime.Version() || got["version"] == "" || got["modified"] == nil {
		t.Errorf("got %v", got)
	}
}
