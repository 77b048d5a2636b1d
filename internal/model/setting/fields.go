// Package setting describes settings by the tags on their Go fields, so that
// loading, checking, exporting and the schema agree without a second list:
//
//	yaml:"key"     the key; ",inline" lifts a struct's keys into its parent
//	oneof:"a b c"  the values of a string, accepted in any case
//	max:"31"       the greatest number, or the longest list or text
//	path:"true"    a file or folder, relative to the file that names it
package setting

import (
	"encoding"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Field is one key of a group of settings.
type Field struct {
	Key   string
	Type  reflect.Type
	OneOf []string
	// Max is zero when the tag is absent.
	Max  uint64
	Path bool

	index []int
}

// Keyed is an array whose elements are settings, such as a table of timers.
type Keyed interface{ Keys() []string }

// Partial is a group of which only some keys apply, depending on its values.
type Partial interface{ Applies(key string) bool }

// In returns the field's value within its group.
func (f *Field) In(group reflect.Value) reflect.Value {
	if group.Kind() == reflect.Array {
		return group.Index(f.index[0])
	}
	return group.FieldByIndex(f.index)
}

// IsText reports whether a type reads itself from text.
func IsText(t reflect.Type) bool {
	return t.PkgPath() != "" && reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

var fieldCache sync.Map // of []Field by reflect.Type

// Fields returns the keys of a struct or a Keyed array in order, and nil for
// any other type.
func Fields(t reflect.Type) []Field {
	if t.Kind() != reflect.Struct && t.Kind() != reflect.Array {
		return nil
	}
	fields, ok := fieldCache.Load(t)
	if !ok {
		fields, _ = fieldCache.LoadOrStore(t, describe(t))
	}
	return fields.([]Field)
}

func describe(t reflect.Type) (fields []Field) {
	if keyed, ok := reflect.Zero(t).Interface().(Keyed); ok && t.Kind() == reflect.Array {
		for i, key := range keyed.Keys() {
			fields = append(fields, Field{Key: key, Type: t.Elem(), index: []int{i}})
		}
	}
	if t.Kind() != reflect.Struct || IsText(t) {
		return fields
	}
	for i := range t.NumField() {
		member := t.Field(i)
		key, options, _ := strings.Cut(member.Tag.Get("yaml"), ",")
		switch {
		case options == "inline":
			for _, f := range Fields(member.Type) {
				f.index = slices.Concat([]int{i}, f.index)
				fields = append(fields, f)
			}
		case key != "" && key != "-":
			limit, _ := strconv.ParseUint(member.Tag.Get("max"), 10, 64)
			fields = append(fields, Field{
				Key: key, Type: member.Type, Max: limit, index: []int{i},
				OneOf: strings.Fields(member.Tag.Get("oneof")), Path: member.Tag.Get("path") == "true",
			})
		}
	}
	return fields
}

// Keys returns the keys of fields.
func Keys(fields []Field) []string {
	keys := make([]string, len(fields))
	for i := range fields {
		keys[i] = fields[i].Key
	}
	return keys
}

// Walk visits every setting below the group that ptr points to, parents first.
// The path holds keys and list indexes, and is valid only during the visit.
func Walk(ptr any, visit func(path []string, f *Field, v reflect.Value)) {
	walk(make([]string, 0, 4), reflect.ValueOf(ptr), visit)
}

func walk(path []string, v reflect.Value, visit func([]string, *Field, reflect.Value)) {
	v = reflect.Indirect(v)
	if !v.IsValid() {
		return
	}
	if v.Kind() == reflect.Slice && Fields(v.Type().Elem()) != nil {
		for i := range v.Len() {
			walk(append(path, strconv.Itoa(i)), v.Index(i), visit)
		}
	}
	fields := Fields(v.Type())
	for i := range fields {
		below, value := append(path, fields[i].Key), fields[i].In(v) //nolint:gocritic // path is a stack
		visit(below, &fields[i], value)
		walk(below, value, visit)
	}
}
