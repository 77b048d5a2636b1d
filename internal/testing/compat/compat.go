// Package compat holds the names that programs rely on to the baselines in its
// folder of that name. Only tests import it.
//
// A baseline is a sorted list of facts, one a line. A new fact passes. One that
// has gone, or reads differently, fails. tools/record-baselines rewrites them.
package compat

import (
	"embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// recordVariable names the folder that Check writes to, in place of comparing.
const recordVariable = "BICC_RECORD_BASELINES"

//go:embed baseline/*.txt
var baselines embed.FS

// Check fails the test for each fact of the named baseline that no longer holds.
func Check(t *testing.T, name string, facts []string) {
	t.Helper()
	facts = slices.Compact(slices.Sorted(slices.Values(facts)))
	if folder := os.Getenv(recordVariable); folder != "" {
		if err := os.WriteFile(filepath.Join(folder, name+".txt"), []byte(strings.Join(facts, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	baseline, err := baselines.ReadFile("baseline/" + name + ".txt")
	if err != nil || len(baseline) == 0 {
		t.Fatalf("there is no baseline %q; run tools/record-baselines", name)
	}
	if lost := broken(string(baseline), facts); len(lost) > 0 {
		t.Errorf("programs rely on these, which were removed or changed (see docs/compatibility.md):\n%s", strings.Join(lost, "\n"))
	}
}

// broken returns the lines of a baseline that the sorted facts lack.
func broken(baseline string, facts []string) (lost []string) {
	for line := range strings.Lines(baseline) {
		line = strings.TrimRight(line, "\r\n")
		if _, found := slices.BinarySearch(facts, line); !found {
			lost = append(lost, line)
		}
	}
	return lost
}

// Fields returns a fact for each value in a JSON text: its path after prefix, and its type.
func Fields(t *testing.T, prefix string, text []byte) []string {
	t.Helper()
	var value any
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%s: %v in %s", prefix, err, text)
	}
	return appendFields(nil, prefix+" ", value)
}

func appendFields(facts []string, path string, value any) []string {
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			facts = appendFields(facts, path+"."+key, inner)
		}
	case []any:
		for _, inner := range value {
			facts = appendFields(facts, path+"[]", inner)
		}
	case float64:
		facts = append(facts, path+" number")
	case string, bool:
		facts = append(facts, fmt.Sprintf("%s %T", path, value))
	}
	return facts
}
