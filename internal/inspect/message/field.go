// Package message is the one model of a signalling message that people see:
// a tree of named fields, which decode, traces, the console and scenario files
// share. [Decode] turns any octets into the tree and [Encode] turns it back into
// the same octets. [Summary] gives the line that a ladder shows.
//
// docs/decode.md is the reference of the names.
package message

import (
	"reflect"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Kind is the shape of a field.
type Kind uint8

// The shapes.
const (
	Text Kind = iota
	Number
	Flag
	Group // Fields have names, each its own
	List  // Fields have no names
)

// Field is a named value, or a group or list of fields. A message is a group.
type Field struct {
	Name string
	Kind Kind
	// Value is the text of a Text, Number or Flag. It can hold a peer's text.
	Value string
	// Note explains the value to a reader, as "user busy" does for cause 17.
	Note   string
	Fields []*Field
	// Line is where a field that was read from a file stands in it.
	Line int

	decoded reflect.Value // what Value spells, for Is
}

// Get follows a path of names and list indexes, such as "bat.codecs.0". It
// returns nil if there is no such field.
func (f *Field) Get(path string) *Field {
	for step := range strings.SplitSeq(path, ".") {
		f = f.child(step)
	}
	return f
}

// Text returns the value at a path, or "" if there is none.
func (f *Field) Text(path string) string {
	f = f.Get(path)
	if f != nil {
		return f.Value
	}
	return ""
}

func (f *Field) child(name string) *Field {
	if f == nil {
		return nil
	}
	for i, c := range f.Fields {
		if f.Kind == Group && c.Name == name || f.Kind == List && strconv.Itoa(i) == name {
			return c
		}
	}
	return nil
}

// Add appends a field to a group. The value is a string, a bool, an unsigned
// number or a *Field.
func (f *Field) Add(name string, value any) *Field {
	c, ok := value.(*Field)
	if !ok {
		c = describe(reflect.ValueOf(value))
	}
	c.Name = name
	f.Fields = append(f.Fields, c)
	return c
}

func (f *Field) isScalar() bool { return f.Kind != Group && f.Kind != List }

// FromNode returns the fields of a part of a YAML or JSON file. A key without a
// value becomes an empty group, which asks for a parameter with its defaults.
func FromNode(n *yamlfile.Node) *Field {
	f := &Field{Name: setting.Fold(n.Key), Kind: Group, Line: n.Line}
	switch n.Kind {
	case yamlfile.Scalar:
		f.Kind, f.Value = Text, n.Text
	case yamlfile.List:
		f.Kind = List
	}
	for _, item := range n.Items {
		f.Fields = append(f.Fields, FromNode(item))
	}
	return f
}

// Node returns the fields as a tree that can be written as YAML.
func (f *Field) Node() *yamlfile.Node {
	n := &yamlfile.Node{Kind: yamlfile.Scalar, Key: f.Name, Text: f.Value, Bare: f.Kind == Number || f.Kind == Flag}
	switch f.Kind {
	case Group:
		n.Kind = yamlfile.Map
	case List:
		n.Kind = yamlfile.List
	}
	for _, c := range f.Fields {
		n.Items = append(n.Items, c.Node())
	}
	return n
}
