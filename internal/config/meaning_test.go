package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFileMeansWhatPeopleMeant(t *testing.T) {
	t.Setenv("HOME", "/home/lab")
	const start = "lines: [{name: l}]\n"
	for text, want := range map[string]string{
		"routes:\n  - prefix: #31\n    to: l":         `"#" begins a comment`,
		"routes:\n  - {prefix: #31, to: l}":           `"#" begins a comment`,
		"routes:\n  - prefix: &31\n    to: l":         `"&" begins an anchor`,
		"admin:\n  token: #k3j9":                      `"#" begins a comment`,
		"admin:\n  token:":                            "is empty, so it guards nothing",
		"admin: {token: ''}":                          "is empty, so it guards nothing",
		"trunks:\n  - name: t\n    cics: 1-1,000":     "a comma within a number",
		"node: {state_dir: ~/st}":                     "/home/lab/st",
		"node: {state_dir: $DATA/st}":                 "variables are not expanded",
		"x: [" + strings.Repeat("&a 1,", 30000) + "]": "anchors",
	} {
		path := filepath.Join(t.TempDir(), "node.yaml")
		if err := os.WriteFile(path, []byte(start+text), 0o600); err != nil {
			t.Fatal(err)
		}
		c, err := Load(path)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(c.Warnings, c.Node.StateDir)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%.60q: got %.200s, want %s", text, got, want)
		}
	}
}
