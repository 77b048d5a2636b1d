// Package tree is the one tree of named fields. A decoded message, a YAML or
// JSON file and an object of the API all take this form, and so share its paths
// and its ways of being written: as JSON, as YAML and as text for people.
package tree

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Kind is the shape of a field.
type Kind uint8

// The shapes. Every value that is read from a file is Text, so that 0044 and +33 stay so.
const (
	Text Kind = iota
	Number
	Flag
	Group // Fields have names, each its own
	List  // Fields have no names
	Null  // a key of a file that has no value
)

// Field is a named value, or a group or list of fields.
type Field struct {
	Name string
	Kind Kind
	// Value is the text of a Text, Number or Flag. It can hold a peer's text.
	Value string
	// Note explains the value to a reader, as "user busy" does for cause 17.
	Note   string
	Fields []*Field
	// Line is where a field that was read from a file stands in it, counting from 1.
	Line int
	// Type is that of the Go value which a decoded Value spells.
	Type reflect.Type
}

// IsScalar reports whether the field holds a single value.
func (f *Field) IsScalar() bool { return f.Kind == Text || f.Kind == Number || f.Kind == Flag }

// Get follows a path of names and list indexes, such as "bat.codecs.0". It
// returns nil if there is no such field.
func (f *Field) Get(path string) *Field {
	for step := range strings.SplitSeq(path, ".") {
		f = f.Child(step)
	}
	return f
}

// Text returns the value at a path, or "" if there is none.
func (f *Field) Text(path string) string {
	f = f.Get(path)
	if f == nil {
		return ""
	}
	return f.Value
}

// Child returns the member of a group with exactly this name, or the entry of a
// list with this index; else nil.
func (f *Field) Child(name string) *Field {
	if f == nil {
		return nil
	}
	if f.Kind == List {
		return f.entry(name)
	}
	for _, c := range f.Fields {
		if c.Name == name {
			return c
		}
	}
	return nil
}

func (f *Field) entry(index string) *Field {
	i, err := strconv.ParseUint(index, 10, 31)
	if err != nil || int(i) >= len(f.Fields) {
		return nil
	}
	return f.Fields[i]
}

// Key is Child for a file, whose keys may be typed in any case and with "-" for "_".
func (f *Field) Key(key string) *Field {
	if f == nil || f.Kind == List {
		return f.Child(key)
	}
	key = setting.Fold(key)
	for _, c := range f.Fields {
		if setting.Fold(c.Name) == key {
			return c
		}
	}
	return nil
}

// Nearest follows a path of keys and indexes as far as a file has it.
func (f *Field) Nearest(path ...string) *Field {
	for _, step := range path {
		next := f.Key(step)
		if next == nil {
			break
		}
		f = next
	}
	return f
}

// Add appends a field to a group and returns it. The value is a *Field, a
// string, a bool or an integer.
func (f *Field) Add(name string, value any) *Field {
	c, isField := value.(*Field)
	if !isField {
		c = Of(reflect.ValueOf(value))
	}
	c.Name = name
	f.Fields = append(f.Fields, c)
	return c
}

// Of returns the field for a string, a bool or a number.
func Of(v reflect.Value) *Field {
	f := &Field{Kind: Number, Type: v.Type()}
	switch {
	case v.Kind() == reflect.String:
		f.Kind, f.Value = Text, v.String()
	case v.Kind() == reflect.Bool:
		f.Kind, f.Value = Flag, strconv.FormatBool(v.Bool())
	case v.CanInt():
		f.Value = strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		f.Value = strconv.FormatUint(v.Uint(), 10)
	default:
		f.Value = fmt.Sprint(v)
	}
	return f
}
