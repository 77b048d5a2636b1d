package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Error lists what is wrong with a configuration, in the order of the file.
type Error struct {
	Faults []Fault
	// More says that the list is cut short.
	More bool
}

// Fault is one mistake.
type Fault struct {
	File string
	// Line is zero if the mistake has no place.
	Line int
	// Key is a path such as trunks.0.cics, or empty.
	Key     string
	Message string
}

func (f Fault) String() string {
	switch {
	case f.File == "":
		return f.Message
	case f.Line == 0:
		return f.File + ": " + f.Message
	}
	return fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Message)
}

func (e *Error) Error() string {
	var lines []string
	for _, f := range e.Faults {
		lines = append(lines, f.String())
	}
	if e.More {
		lines = append(lines, fmt.Sprintf("only the first %d faults are shown", len(e.Faults)))
	}
	return strings.Join(lines, "\n")
}

// report collects problems and finds their lines.
type report struct {
	// isJSON marks a file that may be an export, which has every key.
	isJSON bool
	file   string
	// root is nil for a configuration that was built in Go.
	root   *tree.Field
	faults []Fault
	// unread holds the keys whose values could not be read, about which nothing more is said.
	unread []string
}

func (r *report) fatal(line int, text string) error {
	return &Error{Faults: []Fault{{File: r.file, Line: line, Message: text}}}
}

func (r *report) addUnread(faults []*yamlfile.Fault) {
	for _, f := range faults {
		fault := r.place(r.problemAt(f.Path, f.Text))
		fault.Line = f.Line
		r.faults = append(r.faults, fault)
		if len(f.Path) > 0 && !f.InKey {
			r.unread = append(r.unread, fault.Key)
		}
	}
}

// problemAt names the link, trunk, line or route that a path leads into.
func (r *report) problemAt(path []string, text string) provision.Problem {
	p := provision.Problem{Path: path, Text: text}
	for kind, nameKey := range map[provision.Kind]string{
		provision.KindLink: "name", provision.KindTrunk: "name", provision.KindLine: "name", provision.KindRoute: "prefix",
	} {
		if len(path) < 2 || path[0] != kind.Section() {
			continue
		}
		if name := r.root.Nearest(path[:2]...).Key(nameKey); name != nil {
			p.Of, p.Path = provision.Ref{Kind: kind, Name: name.Value}, path[2:]
			p.Index, _ = strconv.Atoi(path[1])
		}
	}
	return p
}

func (r *report) add(problems provision.Problems) {
	for _, p := range problems {
		fault := r.place(p)
		if !slices.ContainsFunc(r.unread, func(key string) bool { return related(key, fault.Key) }) {
			r.faults = append(r.faults, fault)
		}
	}
}

// related reports whether one key is the other, or lies within it.
func related(a, b string) bool {
	return strings.HasPrefix(a+".", b+".") || strings.HasPrefix(b+".", a+".")
}

func (r *report) place(p provision.Problem) Fault {
	path := p.Path
	if p.Of.Kind != "" {
		path = slices.Concat([]string{p.Of.Kind.Section(), strconv.Itoa(p.Index)}, path)
	}
	fault := Fault{File: r.file, Key: strings.Join(path, "."), Message: p.Error()}
	if r.root != nil {
		fault.Line = r.root.Nearest(path...).Line
	}
	return fault
}

func (r *report) lines(warnings provision.Problems) (lines []string) {
	for _, w := range warnings {
		lines = append(lines, r.place(w).String())
	}
	return lines
}

func (r *report) err() error {
	if len(r.faults) == 0 {
		return nil
	}
	slices.SortStableFunc(r.faults, func(a, b Fault) int { return cmp.Compare(a.Line, b.Line) })
	return &Error{Faults: r.faults[:min(len(r.faults), provision.MaxProblems)], More: len(r.faults) >= provision.MaxProblems}
}

// emptyCredentials finds keys that were meant to guard the admin port, and do not.
func (r *report) emptyCredentials() (warnings provision.Problems) {
	if r.root == nil {
		return nil
	}
	for _, key := range []string{"token", "token_file", "read_only_token", "read_only_token_file"} {
		n := r.root.Nearest("admin", key)
		empty := n.Kind == tree.Null || (n.IsScalar() && strings.TrimSpace(n.Value) == "" && !r.isJSON)
		if n.Name == key && empty {
			warnings = append(warnings, provision.Problem{Path: []string{"admin", key}, Text: "is empty, so it guards nothing; give it a value, or remove the key"})
		}
	}
	return warnings
}
