package message

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The limits of an edit.
const (
	MaxAssignments    = 64
	MaxAssignmentSize = 1024
)

// Absent is the value that removes a parameter.
const Absent = "absent"

// Edit changes the parameters of messages. It is made of assignments such as
// "redirecting_number.digits=2005", whose paths are the field names of [Encode].
// The nil Edit changes nothing.
type Edit struct {
	removed []place
	changes []change
}

// place is the nth parameter of a code in a message, from 0.
type place struct {
	code isup.Code
	nth  int
	// isBAT tells BAT data from the application transport parameters of other contexts.
	isBAT bool
}

// change is what an edit says about one parameter.
type change struct {
	place
	entry  entry
	format format
	// alone is the parameter where the message has none to build on.
	alone []byte
}

// ParseEdit reads assignments for messages of a type. Of two for one path, the later holds.
func ParseEdit(t isup.Type, assignments []string) (*Edit, error) {
	if len(assignments) > MaxAssignments {
		return nil, fmt.Errorf("has %d assignments; the most is %d", len(assignments), MaxAssignments)
	}
	e, root := new(Edit), &Field{Kind: Group}
	for _, assignment := range assignments {
		if err := e.read(t, root, assignment); err != nil {
			return nil, err
		}
	}
	list, err := entries(root.Fields)
	if err != nil {
		return nil, err
	}
	for _, entry := range list {
		c, err := changeOf(t, entry)
		if err != nil {
			return nil, err
		}
		e.changes = append(e.changes, c)
	}
	return e, nil
}

// read adds an assignment to root, or to the parameters that e removes.
func (e *Edit) read(t isup.Type, root *Field, assignment string) error {
	path, value, err := splitAssignment(assignment)
	if err != nil {
		return err
	}
	if value != Absent {
		return setPath(root, path, value)
	}
	if len(path) > 1 {
		return fmt.Errorf("%s: only a whole parameter can be %s", strings.Join(path, "."), Absent)
	}
	at, _, err := placeOf(t, entry{name: path[0], value: &Field{Name: path[0]}})
	if err != nil {
		return err
	}
	if slices.Contains(t.Mandatory(), at.code) {
		return fmt.Errorf("%s: every %v must have it", path[0], t)
	}
	root.Fields = slices.DeleteFunc(root.Fields, func(f *Field) bool { return f.Name == path[0] })
	e.removed = append(e.removed, at)
	return nil
}

func splitAssignment(assignment string) (path []string, value string, err error) {
	name, value, found := strings.Cut(assignment, "=")
	switch {
	case len(assignment) > MaxAssignmentSize:
		return nil, "", fmt.Errorf("an assignment has at most %d characters", MaxAssignmentSize)
	case !found:
		return nil, "", fmt.Errorf("%s is not PATH=VALUE, such as calling_number.digits=2001", setting.Quote(assignment))
	}
	value = strings.TrimSpace(value)
	path = strings.Split(setting.Fold(strings.TrimSpace(name)), ".")
	if slices.Contains(path, "") {
		return nil, "", fmt.Errorf("%s lacks the name of a field", setting.Quote(assignment))
	}
	for _, s := range shorthands {
		if len(path) == 1 && path[0] == s.name {
			path = []string{parameterName(s.code), s.member}
			if value == Absent {
				path = path[:1]
			}
		}
	}
	if isHeading[path[0]] || path[0] == "raw" {
		return nil, "", fmt.Errorf("%s is no parameter, so it cannot be set here", setting.Quote(name))
	}
	return path, value, nil
}

// setPath puts a value into a tree. A number in the path is a place in a list, from 0.
func setPath(group *Field, path []string, value string) error {
	for i, name := range path {
		next, err := childToSet(group, name)
		if err != nil {
			return fmt.Errorf("%s: %w", strings.Join(path[:i+1], "."), err)
		}
		group = next
	}
	*group = Field{Name: group.Name, Kind: Text, Value: value}
	if value == "" && len(path) == 1 {
		group.Kind = Group // the parameter with its defaults
	}
	return nil
}

func childToSet(parent *Field, name string) (*Field, error) {
	if parent.IsScalar() {
		return nil, errors.New("lies within a field that has been given a value")
	}
	index, isIndex := listIndex(name)
	if !isIndex {
		if child := parent.Child(name); child != nil {
			return child, nil
		}
		return parent.Add(name, &Field{Kind: Group}), nil
	}
	parent.Kind = List
	if index > len(parent.Fields) {
		return nil, fmt.Errorf("the list's next place is %d", len(parent.Fields))
	}
	if index == len(parent.Fields) {
		parent.Fields = append(parent.Fields, &Field{Kind: Group})
	}
	return parent.Fields[index], nil
}

func changeOf(t isup.Type, e entry) (c change, err error) {
	c.entry = e
	c.place, c.format, err = placeOf(t, e)
	if err != nil {
		return c, err
	}
	c.alone, err = c.format.contents(e)
	if err == nil && len(c.alone) > isup.MaxParameterSize {
		err = fmt.Errorf("%s: has %d octets; the most is %d", e.name, len(c.alone), isup.MaxParameterSize)
	}
	return c, err
}

// Apply changes a message, but for its BAT data. What the edit leaves unsaid of a parameter stays.
func (e *Edit) Apply(m *isup.Message) {
	e.apply(m, func(at place) bool { return !at.isBAT })
}

// ApplyTo changes only the parameters of some codes.
func (e *Edit) ApplyTo(m *isup.Message, codes ...isup.Code) {
	e.apply(m, func(at place) bool { return slices.Contains(codes, at.code) })
}

// ChangesBAT reports whether the edit has something to say about BAT data.
func (e *Edit) ChangesBAT() bool {
	return e != nil && (slices.ContainsFunc(e.changes, func(c change) bool { return c.isBAT }) ||
		slices.ContainsFunc(e.removed, func(at place) bool { return at.isBAT }))
}

// ApplyBAT changes only a message's BAT data, which must be in one piece.
func (e *Edit) ApplyBAT(m *isup.Message) {
	e.apply(m, func(at place) bool { return at.isBAT })
}

func (e *Edit) apply(m *isup.Message, applies func(place) bool) {
	if e == nil {
		return
	}
	for _, at := range e.removed {
		for i := at.in(m); i >= 0 && applies(at); i = at.in(m) {
			m.Params = slices.Delete(m.Params, i, i+1)
		}
	}
	for _, c := range e.changes {
		switch i := c.in(m); {
		case !applies(c.place):
		case i < 0:
			m.Add(c.code, c.alone)
		default:
			m.Params[i].Value = c.over(m.Params[i].Value)
		}
	}
}

// in returns the place's index among a message's parameters, or -1.
func (at place) in(m *isup.Message) int {
	skip := at.nth
	for i, p := range m.Params {
		if p.Code != at.code || isBAT(p) != at.isBAT {
			continue
		}
		if skip == 0 {
			return i
		}
		skip--
	}
	return -1
}

// over returns a parameter's contents with the change on top. Contents that
// cannot be read, or that contradict the change, are replaced.
func (c *change) over(old []byte) []byte {
	fields, err := c.format.decode(old)
	if err != nil || c.entry.raw != nil {
		return c.alone
	}
	merged, err := c.format.encode(overlay(fields, c.entry.value))
	if err != nil {
		return c.alone
	}
	return merged
}

// overlay changes base, and only reads top.
func overlay(base, top *Field) *Field {
	if top.Kind == Group && len(top.Fields) == 0 {
		return base
	}
	if base.Kind != Group || top.Kind != Group {
		return top
	}
	for _, f := range top.Fields {
		if i := slices.IndexFunc(base.Fields, func(b *Field) bool { return b.Name == f.Name }); i >= 0 {
			base.Fields[i] = overlay(base.Fields[i], f)
		} else {
			base.Fields = append(base.Fields, f)
		}
	}
	return base
}

// Compose returns a message of a type, such as "FAC", with its mandatory parameters and the assignments.
func Compose(typeName string, assignments []string) (*isup.Message, error) {
	root := &Field{Kind: Group}
	root.Add("type", typeName)
	m, err := Build(root)
	if err != nil {
		return nil, err
	}
	edit, err := ParseEdit(m.Type, assignments)
	if err != nil {
		return nil, err
	}
	edit.Apply(m)
	edit.ApplyBAT(m)
	return m, nil
}
