package config

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

var update = flag.Bool("update", false, "rewrite the schema and the manual's timer table")

const manualPath = "../../docs/configuration.md"

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func keepCurrent(t *testing.T, path, want string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if readFile(t, path) != want {
		t.Errorf("%s is out of date; run: go test ./internal/config -update", path)
	}
}

// example returns the manual's first file.
func example(t testing.TB) string {
	t.Helper()
	_, text, _ := strings.Cut(readFile(t, manualPath), "```yaml\n")
	text, _, _ = strings.Cut(text, "```")
	return text
}

// row is what the manual says of a key.
type row struct{ byDefault, meaning string }

var code = regexp.MustCompile("`([^`]+)`")

// manualRows returns the rows of the manual's tables, by paths such as trunks.cics.
func manualRows(t *testing.T) map[string]row {
	t.Helper()
	rows, section := map[string]row{}, ""
	for line := range strings.Lines(readFile(t, manualPath)) {
		if heading, ok := strings.CutPrefix(line, "## "); ok {
			section = strings.TrimSpace(heading)
		}
		if !strings.HasPrefix(line, "| `") {
			continue
		}
		cells := strings.Split(strings.Trim(line, "| \n"), " | ")
		for _, key := range code.FindAllStringSubmatch(cells[0], -1) {
			rows[strings.TrimPrefix(section+"."+key[1], "version.")] = row{cells[1], cells[len(cells)-1]}
		}
	}
	return rows
}

func TestManualHasTheTimerTable(t *testing.T) {
	const head = "| Key | Default | Usual range | Meaning |\n|---|---|---|---|\n"
	manual, _, _ := strings.Cut(readFile(t, manualPath), head)
	manual += head
	for _, s := range provision.TimerTable {
		manual += fmt.Sprintf("| `%s` | `%s` | %s | %s |\n", s.Name, setting.FormatDuration(s.Default), s.Range(), s.Description)
	}
	keepCurrent(t, manualPath, manual)
}

func TestManualHasEveryKeyAndNoOther(t *testing.T) {
	rows := manualRows(t)
	var visit func(prefix string, group reflect.Type)
	visit = func(prefix string, group reflect.Type) {
		for _, f := range setting.Fields(group) {
			path, inner := prefix+f.Key, f.Type
			if inner.Kind() == reflect.Slice || inner.Kind() == reflect.Pointer {
				inner = inner.Elem()
			}
			r, described := rows[path]
			delete(rows, path)
			if !described && setting.Fields(inner) == nil {
				t.Errorf("%s has no row for %s", manualPath, path)
			}
			for _, choice := range f.OneOf {
				if described && !strings.Contains(r.meaning, "`"+choice+"`") {
					t.Errorf("the row for %s does not name the choice %s", path, choice)
				}
			}
			visit(path+".", inner)
		}
	}
	visit("", reflect.TypeFor[Config]())
	for path := range rows {
		t.Errorf("%s describes %s, which is no key", manualPath, path)
	}
}

func TestManualHasTheTrueDefaults(t *testing.T) {
	c := parse(t, `
links: [{name: l, listen: "127.0.0.1:0"}]
trunks:
  - {name: b, links: l, point_code: 2}
  - {name: i, links: l, point_code: 2, protocol: isup}
  - {name: s, protocol: sip, peer: "127.0.0.1:5070"}
lines: [{name: e}]
routes: [{to: e, alternatives: [{to: b}]}]`)
	defaults := map[string][]string{}
	var collect func(path string, n *tree.Field)
	collect = func(path string, n *tree.Field) {
		defaults[path] = append(defaults[path], n.Value)
		for _, item := range n.Fields {
			collect(strings.Trim(path+"."+item.Name, "."), item)
		}
	}
	collect("", yamlfile.Encode(c))
	for path, r := range manualRows(t) {
		for _, stated := range code.FindAllStringSubmatch(r.byDefault, -1) {
			if !slices.Contains(defaults[path], stated[1]) {
				t.Errorf("%s: the manual says %s, but the default is %q", path, stated[1], defaults[path])
			}
		}
	}
}
