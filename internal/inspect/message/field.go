// Package message is the one model of a signalling message that people see:
// a tree of named fields, which decode, traces, the console and scenario files
// share. [Decode] turns any octets into the tree and [Encode] turns it back into
// the same octets. [Summary] gives the line that a ladder shows.
//
// docs/decode.md is the reference of the names.
package message

import (
	"reflect"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Field is a message, which is a group, or a part of one.
type Field = tree.Field

// The shapes that the fields of a message have.
const (
	Text   = tree.Text
	Number = tree.Number
	Flag   = tree.Flag
	Group  = tree.Group
	List   = tree.List
)

// add appends any value of a wire package to a group.
func add(group *Field, name string, value any) *Field {
	if f, isField := value.(*Field); isField {
		return group.Add(name, f)
	}
	return group.Add(name, describe(reflect.ValueOf(value)))
}

// FromFile returns a copy of a part of a YAML or JSON file, with its names as
// messages spell them. A key without a value becomes an empty group, which asks
// for a parameter with its defaults.
func FromFile(read *Field) *Field {
	f := &Field{Name: setting.Fold(read.Name), Kind: read.Kind, Value: read.Value, Line: read.Line}
	if f.Kind == tree.Null {
		f.Kind = Group
	}
	for _, c := range read.Fields {
		f.Fields = append(f.Fields, FromFile(c))
	}
	return f
}

// Parameters returns a message's fields without those that only sum it up, such
// as type, cic and called: what a reader opens a message to see.
func Parameters(message *Field) *Field {
	g := &Field{Kind: Group}
	for _, c := range message.Fields {
		if !isHeading[c.Name] {
			g.Fields = append(g.Fields, c)
		}
	}
	return g
}

// WithoutAbsent returns a copy of f without the fields whose value is [Absent].
func WithoutAbsent(f *Field) *Field {
	c := &Field{Name: f.Name, Kind: f.Kind, Line: f.Line, Value: f.Value, Fields: make([]*Field, 0, len(f.Fields))}
	for _, child := range f.Fields {
		if !strings.EqualFold(strings.TrimSpace(child.Value), Absent) {
			c.Fields = append(c.Fields, WithoutAbsent(child))
		}
	}
	return c
}
