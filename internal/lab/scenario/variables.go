package scenario

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Variables are texts by name, in lower case.
type Variables map[string]string

// Lookup returns the value of a variable that is known only while a case runs.
type Lookup func(name string) string

// legVariables are those that the player knows of each leg.
var legVariables = []string{"cic", "cic_octets", "address", "port", "controller"}

// maxValue bounds a value with its variables filled in: twice the largest message, in hexadecimal.
const maxValue = 256 << 10

var reference = regexp.MustCompile(`\$\$|\$\{\w+\}|\$[A-Za-z_]\w*`)

// nameOf returns "" for $$, which stands for a dollar sign.
func nameOf(ref string) string { return strings.ToLower(strings.Trim(ref, "${}")) }

// With returns v's variables, and over them those of other.
func (v Variables) With(other Variables) Variables {
	all := Variables{}
	maps.Copy(all, v)
	maps.Copy(all, other)
	return all
}

// fill replaces the variables that v has, and leaves the others. It stops
// growing past maxValue, for the caller to refuse.
func (v Variables) fill(text string) string {
	size := len(text)
	return reference.ReplaceAllStringFunc(text, func(ref string) string {
		value, ok := v[nameOf(ref)]
		if !ok || size > maxValue {
			return ref
		}
		size += len(value) - len(ref)
		return value
	})
}

// resolved returns other's variables, with v's filled into their values.
func (v Variables) resolved(other Variables) Variables {
	all := Variables{}
	for name, value := range other {
		all[name] = v.fill(value)
	}
	return all
}

// namesIn lists the variables that text refers to.
func namesIn(text string) (names []string) {
	for _, ref := range reference.FindAllString(text, -1) {
		if name := nameOf(ref); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Text replaces every variable that is left in text.
func (lookup Lookup) Text(text string) string {
	if !strings.Contains(text, "$") {
		return text
	}
	return reference.ReplaceAllStringFunc(text, func(ref string) string {
		if name := nameOf(ref); name != "" {
			return lookup(name)
		}
		return "$"
	})
}

// Fields returns f with every variable replaced. The parts without one are f's own, and must not be changed.
func (lookup Lookup) Fields(f *message.Field) *message.Field {
	if !hasDollar(f) {
		return f
	}
	c := &message.Field{Name: f.Name, Kind: f.Kind, Line: f.Line, Note: f.Note, Value: lookup.Text(f.Value)}
	c.Fields = make([]*message.Field, len(f.Fields))
	for i, child := range f.Fields {
		c.Fields[i] = lookup.Fields(child)
	}
	return c
}

func hasDollar(f *message.Field) bool {
	return strings.Contains(f.Value, "$") || slices.ContainsFunc(f.Fields, hasDollar)
}

// ValueOf returns what a variable keeps of a field: its value, a list's values
// with commas between them, "any" for a group, or "absent".
func ValueOf(f *message.Field) string {
	switch {
	case f == nil:
		return absent
	case f.Kind == message.Group:
		return anything
	case f.Kind == message.List:
		values := make([]string, len(f.Fields))
		for i, item := range f.Fields {
			values[i] = ValueOf(item)
		}
		return strings.Join(values, ",")
	}
	return f.Value
}

var variableName = regexp.MustCompile(`^[a-z_][a-z0-9_]*$`)

// variables reads a map of names to values or lists of values.
func (src source) variables(n *tree.Field) (Variables, error) {
	all := Variables{}
	if n == nil || n.Kind == tree.Null {
		return all, nil
	}
	if n.Kind != tree.Group {
		return nil, src.errorf(n.Line, "%s: needs names with values, such as {number: 1001}", n.Name)
	}
	for _, item := range n.Fields {
		name := setting.Fold(item.Name)
		if !variableName.MatchString(name) || item.Kind == tree.Group || item.Kind == tree.Null {
			return nil, src.errorf(item.Line, "%s: %s needs a name of letters, digits and _, and a value or a list", n.Name, setting.Quote(item.Name))
		}
		all[name] = strings.TrimSpace(ValueOf(message.FromFile(item)))
	}
	return all, nil
}

// Condition compares two texts, either of which may hold variables.
type Condition struct {
	left, right string
	equal       bool
}

func parseCondition(text string) (c Condition, ok bool) {
	c.left, c.right, c.equal = strings.Cut(text, "==")
	if c.equal {
		return c, true
	}
	c.left, c.right, ok = strings.Cut(text, "!=")
	return c, ok
}

// Holds reports whether the condition is true. A nil condition is.
func (c *Condition) Holds(lookup Lookup) bool {
	if c == nil {
		return true
	}
	left := strings.TrimSpace(lookup.Text(c.left))
	for _, right := range alternatives(lookup.Text(c.right)) {
		if strings.EqualFold(left, right) {
			return c.equal
		}
	}
	return !c.equal
}

// ParseVariables reads texts of the form NAME=VALUE.
func ParseVariables(pairs []string) (Variables, error) {
	all := Variables{}
	for _, pair := range pairs {
		name, value, ok := strings.Cut(pair, "=")
		name = setting.Fold(name)
		if !ok || !variableName.MatchString(name) {
			return nil, fmt.Errorf("%s is not NAME=VALUE, such as number=1001", setting.Quote(pair))
		}
		all[name] = strings.TrimSpace(value)
	}
	return all, nil
}

// Mentions reports whether the scenario, or a fragment that it could use, refers to a variable.
func (s *Scenario) Mentions(name string) bool {
	inText := func(text string) bool { return slices.Contains(namesIn(text), name) }
	var inTree func(*tree.Field) bool
	inTree = func(n *tree.Field) bool { return inText(n.Value) || slices.ContainsFunc(n.Fields, inTree) }
	return slices.ContainsFunc(append(slices.Collect(maps.Values(s.fragments)), fragment{s.defaults, s.steps}), func(f fragment) bool {
		return inTree(f.steps) || slices.ContainsFunc(slices.Collect(maps.Values(f.defaults)), inText)
	})
}

// IsLegVariable reports whether the player alone gives a variable its value.
func IsLegVariable(name string) bool { return slices.Contains(legVariables, name) }
