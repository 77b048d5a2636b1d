package cli

import (
	"strings"
	"testing"
)

func TestBuiltInOperatorSaysWhatAStepLacks(t *testing.T) {
	t.Parallel()
	for step, want := range map[string]string{
		"{operate: block, with: {count: many}}":         "it needs a number in $count",
		"{operate: reset, cic: 2000}":                   "it does not have every CIC of 2000",
		"{operate: modify-codec, with: {codec: PCMU}}":  "has no call",
		"{operate: negotiate-codec, with: {codecs: X}}": "$codecs:",
	} {
		status, out, notes := execute(t, "scenario", "run", scenarioFile(t, "version: 1\nsteps: ["+step+"]"))
		if status != 1 || !strings.Contains(out, want) {
			t.Errorf("%s: status %d: %s%s", step, status, out, notes)
		}
	}
}
