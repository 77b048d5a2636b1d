package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Load reads a configuration file, and tries the token, TLS and WAV files that
// it names. Relative paths in it count from its folder. The error is an *Error.
func Load(path string) (*Config, error) {
	r := &report{file: path}
	data, err := yamlfile.ReadFile(path)
	if err != nil {
		return nil, r.fatal(0, fmt.Sprintf("cannot read the configuration: %v", setting.WithoutPath(err)))
	}
	c, err := decode(r, data)
	if err != nil {
		return nil, err
	}
	r.add(c.resolvePaths(filepath.Dir(path)))
	if err := c.finish(r); err != nil {
		return nil, err
	}
	r.add(c.tryFiles())
	if err := r.err(); err != nil {
		return nil, err
	}
	return c, nil
}

// Parse reads a configuration without touching any file. The name stands in its
// errors and warnings. The error is an *Error.
func Parse(name string, data []byte) (*Config, error) {
	r := &report{file: name}
	c, err := decode(r, data)
	if err == nil {
		err = c.finish(r)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

// decode fails only if it cannot go on. Other faults wait in the report.
func decode(r *report, data []byte) (*Config, error) {
	root, err := readTree(data)
	if fault, ok := errors.AsType[*yamlfile.Fault](err); ok {
		return nil, r.fatal(fault.Line, fault.Text)
	}
	if root.Kind == tree.Null {
		return nil, r.fatal(0, `the file is empty; begin with "node:" and its name and point_code`)
	}
	c := &Config{Version: Version, Node: provision.Node{}.WithDefaults(), Timers: provision.Timers{}.WithDefaults()}
	r.root = root
	faults := yamlfile.Decode(root, c)
	if c.Version > Version {
		text := fmt.Sprintf("version: the file has format %d, and this release reads format %d; upgrade bicc-isn", c.Version, Version)
		return nil, r.fatal(root.Nearest("version").Line, text)
	}
	r.addUnread(faults)
	r.add(c.writtenZeros())
	r.isJSON = json.Valid(data)
	return c, nil
}

// readTree stops at the head of a large file that is plainly no configuration.
func readTree(data []byte) (*tree.Field, error) {
	head := yamlfile.Head(data)
	known := func(f setting.Field) bool { return head.Key(f.Key) != nil }
	hasNoKnownKey := head != nil && !slices.ContainsFunc(setting.Fields(reflect.TypeFor[Config]()), known)
	if hasNoKnownKey && yamlfile.Decode(head, &Config{}) != nil {
		return head, nil
	}
	return yamlfile.Parse(data)
}

// writtenZeros finds the zeros that would silently turn into another value.
func (c *Config) writtenZeros() (problems provision.Problems) {
	if c.Node.PointCode == 0 {
		problems = append(problems, provision.Problem{Path: []string{"node", "point_code"}, Text: "0 cannot be used; give 1 or more"})
	}
	for id, d := range c.Timers {
		if d == 0 {
			problems = append(problems, provision.Problem{
				Path: []string{"timers", provision.TimerTable[id].Name},
				Text: "a timer cannot be 0; give a long time in its place, or remove the key for the default",
			})
		}
	}
	return problems
}
