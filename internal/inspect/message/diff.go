package message

import (
	"reflect"
	"strconv"
	"strings"
)

// Difference is a field that does not have the value that was wanted.
type Difference struct {
	Path string
	Want *Field
	Got  *Field // nil if the field is absent
}

// Diff compares decoded fields with those that want names, and ignores the rest.
// Lists must have the same length and order.
func Diff(want, got *Field) []Difference { return diff(nil, "", want, got) }

func diff(found []Difference, path string, want, got *Field) []Difference {
	if got != nil && got.Kind == List && want.IsScalar() {
		want = splitList(want)
	}
	wantsAny := want.Kind == Group && len(want.Fields) == 0
	listsAlike := got != nil && want.Kind == List && got.Kind == List && len(want.Fields) == len(got.Fields)
	switch {
	case got == nil:
	case want.IsScalar() && Is(got, want.Value), wantsAny:
		return found
	case want.Kind == Group && got.Kind == Group, listsAlike:
		for i, w := range want.Fields {
			name := w.Name
			if want.Kind == List {
				name = strconv.Itoa(i)
			}
			found = diff(found, strings.TrimPrefix(path+"."+name, "."), w, got.Child(name))
		}
		return found
	}
	return append(found, Difference{path, want, got})
}

// Is reports whether text spells the field's value in any way that [Encode]
// reads: "2" is the action connect-forward, and "g.711a" the codec PCMA.
func Is(f *Field, text string) bool {
	switch {
	case !f.IsScalar():
		return false
	case f.Value == text:
		return true
	case f.Type == nil:
		return false
	}
	v := reflect.New(f.Type).Elem()
	return parseScalar(text, v) == nil && describe(v).Value == f.Value
}

// splitList reads "PCMA,PCMU" as a list.
func splitList(f *Field) *Field {
	list := &Field{Name: f.Name, Kind: List, Line: f.Line}
	for item := range strings.SplitSeq(f.Value, ",") {
		item = strings.TrimSpace(item)
		if item != "" {
			list.Fields = append(list.Fields, &Field{Value: item, Line: f.Line})
		}
	}
	return list
}
