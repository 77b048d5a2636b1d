// Package suite holds the built-in cases, and the settings with which they run
// against this program's own node.
//
// The expectations come from the standards, not from what the node does.
package suite

import (
	"embed"
	"io/fs"
	"path"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

//go:embed cases/*.yaml
var cases embed.FS

// Files returns the files of the cases.
func Files() fs.FS {
	files, _ := fs.Sub(cases, "cases") // the name is valid
	return files
}

// Scenarios returns every case.
func Scenarios() (all []*scenario.Scenario, err error) {
	names, err := fs.Glob(cases, "cases/*.yaml")
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		data, err := cases.ReadFile(name)
		if err != nil {
			return nil, err
		}
		some, err := scenario.Parse(path.Base(name), data)
		if err != nil {
			return nil, err
		}
		all = append(all, withBICCForms(some)...)
	}
	return all, nil
}
