// Package scenario owns the formats of scenario and profile files. It turns a
// scenario into checked steps and compares messages with them; it sends nothing.
//
// Below it, package player plays the steps over a link, media checks the speech
// path, report prints results, replay writes a scenario from a capture, and
// suite holds the built-in cases. None of them uses call control, which they judge.
package scenario

import (
	"cmp"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Version is that of both file formats.
const Version = 1

// The limits of a file.
const (
	maxFileSize = 4 << 20
	maxCases    = 2000
	maxSteps    = 10_000 // of a case, with repeats and fragments written out
	maxNesting  = 24
	maxWait     = 24 * time.Hour
)

// Header describes a scenario.
type Header struct {
	Name    string `yaml:"name"`
	Purpose string `yaml:"purpose"`
	Clause  string `yaml:"clause"`
	// Basis says what the expectations rest on.
	Basis    string             `yaml:"basis" oneof:"text second-hand recall"`
	Protocol provision.Protocol `yaml:"protocol" oneof:"bicc isup"`
	Needs    []string           `yaml:"needs"`
	// CICs is how many consecutive CICs group messages cover.
	CICs    int           `yaml:"cics" max:"256"`
	Timeout time.Duration `yaml:"timeout"`
	Ignore  []string      `yaml:"ignore"`
	// RawSegments shows segments of application data to the steps one by one.
	RawSegments bool `yaml:"raw_segments"`
}

type caseKeys struct {
	Header    `yaml:",inline"`
	Variables *tree.Field `yaml:"variables"`
	ForEach   *tree.Field `yaml:"for_each"`
	Steps     *tree.Field `yaml:"steps"`
}

type fileKeys struct {
	Version int         `yaml:"version"`
	Define  *tree.Field `yaml:"define"`
	Cases   *tree.Field `yaml:"cases"`
	Case    caseKeys    `yaml:",inline"`
}

// Scenario is one case of a file, before its variables have values.
type Scenario struct {
	Header
	File string
	Line int

	defaults  Variables
	fixed     Variables // by for_each
	steps     *tree.Field
	fragments map[string]fragment
}

// Load reads the scenarios of a file. The error is an *Error.
func Load(path string) ([]*Scenario, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is Load for a file in memory.
func Parse(name string, data []byte) ([]*Scenario, error) {
	src := source(name)
	var keys fileKeys
	if _, err := src.parse(data, &keys); err != nil {
		return nil, err
	}
	fragments, err := src.readFragments(keys.Define)
	if err != nil {
		return nil, err
	}
	whole := Scenario{File: name, Line: 1, fragments: fragments}
	if keys.Cases == nil {
		keys.Case.Name = cmp.Or(keys.Case.Name, name)
		return src.expand(whole, keys.Case)
	}
	isAlsoACase := keys.Case.Steps != nil || keys.Case.ForEach != nil
	if isAlsoACase || !isFilledList(keys.Cases) {
		return nil, src.errorf(keys.Cases.Line, "cases: needs a list of cases, each with its own name, steps and any for_each")
	}
	whole.defaults, err = src.variables(keys.Case.Variables)
	if err != nil {
		return nil, err
	}
	return src.cases(whole, keys.Case.Header, keys.Cases.Fields)
}

// cases reads a list of cases, to which the file's own keys are defaults.
func (src source) cases(whole Scenario, shared Header, list []*tree.Field) (all []*Scenario, err error) {
	seen := map[string]bool{}
	shared.Name = ""
	for _, n := range list {
		keys := caseKeys{Header: shared}
		if err := src.decode(n, &keys); err != nil {
			return nil, err
		}
		whole.Line = n.Line
		some, err := src.expand(whole, keys)
		if err != nil {
			return nil, err
		}
		for _, s := range some {
			if s.Name == "" || seen[s.Name] {
				return nil, src.errorf(n.Line, "the case needs a name that no other has")
			}
			seen[s.Name] = true
		}
		all = append(all, some...)
		if len(all) > maxCases {
			return nil, src.errorf(n.Line, "a file has at most %d cases; split it", maxCases)
		}
	}
	return all, nil
}

// expand returns a scenario for each value of for_each.
func (src source) expand(s Scenario, keys caseKeys) (all []*Scenario, err error) {
	own, err := src.variables(keys.Variables)
	if err != nil {
		return nil, err
	}
	s.Header, s.steps, s.defaults = keys.Header, keys.Steps, s.defaults.With(own)
	if s.steps == nil {
		return nil, src.errorf(s.Line, `there are no steps; add "steps:" and below it lines such as "- send: RSC"`)
	}
	each := keys.ForEach
	if each == nil {
		return []*Scenario{&s}, nil
	}
	hasOneVariable := each.Kind == tree.Group && len(each.Fields) == 1 && len(each.Fields[0].Fields) > 0
	if !hasOneVariable || len(each.Fields[0].Fields) > maxCases {
		return nil, src.errorf(each.Line, "for_each: needs one variable and its values, such as {setup: [fast-forward, fast-backward]}")
	}
	for _, value := range each.Fields[0].Fields {
		one := s
		one.fixed = Variables{setting.Fold(each.Fields[0].Name): strings.TrimSpace(value.Value)}
		one.Name, one.Purpose, one.Needs = one.fixed.fill(s.Name), one.fixed.fill(s.Purpose), nil
		for _, need := range s.Needs {
			one.Needs = append(one.Needs, one.fixed.fill(need))
		}
		all = append(all, &one)
	}
	return all, nil
}
