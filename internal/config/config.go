// Package config loads a node's configuration file, says where and how it is
// wrong, and exports the effective configuration and its JSON Schema. What each
// setting may be is decided in package provision, which the API shares.
package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Version is that of the file format.
const Version = 1

// Config is a whole configuration.
type Config struct {
	Version        int               `yaml:"version"`
	Node           provision.Node    `yaml:"node"`
	Admin          provision.Admin   `yaml:"admin"`
	Log            provision.Log     `yaml:"log"`
	Media          provision.Media   `yaml:"media"`
	Limits         provision.Limits  `yaml:"limits"`
	Records        provision.Records `yaml:"records"`
	Trace          provision.Trace   `yaml:"trace"`
	provision.Plan `yaml:",inline"`
	Timers         provision.Timers `yaml:"timers"`

	// Warnings name what is allowed but unusual, one a line.
	Warnings []string `yaml:"-"`
}

// Prepare fills in the defaults of a configuration that was built in Go, and
// checks it as Parse would. The error is an *Error.
func (c *Config) Prepare() error { return c.finish(&report{}) }

func (c *Config) finish(r *report) error {
	c.Version = cmp.Or(c.Version, Version)
	prepare(r, "node", &c.Node)
	prepare(r, "admin", &c.Admin)
	prepare(r, "log", &c.Log)
	prepare(r, "media", &c.Media)
	prepare(r, "limits", &c.Limits)
	prepare(r, "records", &c.Records)
	prepare(r, "trace", &c.Trace)
	prepare(r, "timers", &c.Timers)
	var problems provision.Problems
	c.Plan, problems = c.Plan.Prepare()
	r.add(problems)
	r.add(provision.UncarriedTrunks(&c.Media, c.Trunks))
	if err := r.err(); err != nil {
		return err
	}
	c.Warnings = r.lines(slices.Concat(
		within("admin", c.Admin.Warnings()), r.emptyCredentials(), c.Plan.Warnings(c.Node), missingLibraries(c.Trunks),
		within("timers", c.Timers.Warnings())))
	return nil
}

func prepare[T provision.Settings[T]](r *report, key string, section *T) {
	var problems provision.Problems
	*section, problems = provision.Prepare(*section)
	r.add(within(key, problems))
}

func within(section string, problems provision.Problems) provision.Problems {
	for i := range problems {
		problems[i].Path = append([]string{section}, problems[i].Path...)
	}
	return problems
}

// YAML returns the configuration as a file that loads again. Secrets and empty
// settings are left out.
func (c *Config) YAML() []byte {
	// An empty prefix, and zero where it differs from no value, must be seen.
	keep := []string{"prefix"}
	withoutRoutes := *c
	withoutRoutes.Routes = nil
	setting.Walk(&withoutRoutes, func(_ []string, f *setting.Field, v reflect.Value) {
		if v.Kind() == reflect.Pointer && !v.IsNil() {
			keep = append(keep, f.Key)
		}
	})
	return yamlfile.Encode(c).Prune(keep...).YAML()
}

// JSON returns the configuration with every key present. It loads again, and
// holds no secret.
func (c *Config) JSON() []byte { return indented(yamlfile.Encode(c).JSON()) }

func indented(compact []byte) []byte {
	var out bytes.Buffer
	if err := json.Indent(&out, compact, "", "  "); err != nil {
		panic(fmt.Sprintf("config: the encoder wrote bad JSON: %v", err))
	}
	return append(out.Bytes(), '\n')
}

// NeedsRestart returns the changed keys that a running node cannot take over.
func NeedsRestart(running, loaded *Config) (keys []string) {
	before, after := reflect.ValueOf(running).Elem(), reflect.ValueOf(loaded).Elem()
	for _, section := range setting.Fields(before.Type()) {
		if !slices.Contains([]string{"node", "admin", "log", "media", "records", "trace"}, section.Key) {
			continue
		}
		for _, f := range setting.Fields(section.Type) {
			key := section.Key + "." + f.Key
			if key != "log.level" && !reflect.DeepEqual(f.In(section.In(before)).Interface(), f.In(section.In(after)).Interface()) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}
