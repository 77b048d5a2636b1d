package setting

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The limits of settings that have no max tag.
const (
	MaxText = 4096
	MaxList = 256
)

// Fault is a value that its tags do not allow.
type Fault struct {
	Path []string
	Text string
}

// Check holds the group that ptr points to against its tags; a zero value always
// passes. So that equal settings compare equal, it rewrites each value of a
// oneof in the tag's spelling, and each empty list as nil.
func Check(ptr any) (faults []Fault) {
	Walk(ptr, func(path []string, f *Field, v reflect.Value) {
		if text := f.check(reflect.Indirect(v)); text != "" {
			faults = append(faults, Fault{slices.Clone(path), text})
		}
	})
	return faults
}

func (f *Field) check(v reflect.Value) string {
	switch {
	case !v.IsValid() || v.IsZero():
	case v.Kind() == reflect.String:
		return f.checkText(v)
	case v.Kind() == reflect.Slice:
		return f.checkList(v)
	case v.CanInt() && v.Int() < 0:
		return "must not be negative"
	case f.Max != 0 && exceeds(v, f.Max):
		return fmt.Sprintf("%v is too large; the most is %d", v, f.Max)
	}
	return ""
}

// Limit returns the max tag, or the given limit if there is none.
func (f *Field) Limit(otherwise uint64) uint64 {
	if f.Max != 0 {
		return f.Max
	}
	return otherwise
}

func (f *Field) checkList(v reflect.Value) string {
	if limit := f.Limit(MaxList); uint64(v.Len()) > limit {
		return fmt.Sprintf("has %d entries; the most is %d", v.Len(), limit)
	}
	if v.Len() == 0 {
		v.SetZero()
	}
	entry := Field{OneOf: f.OneOf}
	for i := range v.Len() {
		if text := entry.check(v.Index(i)); text != "" {
			return text
		}
	}
	return ""
}

func (f *Field) checkText(v reflect.Value) string {
	text := v.String()
	if limit := f.Limit(MaxText); uint64(len(text)) > limit {
		return fmt.Sprintf("is %d characters long; the most is %d", len(text), limit)
	}
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return "holds a line break or another control character; remove it"
	}
	if strings.ContainsRune(text, unicode.ReplacementChar) { // no file could hold it
		return "holds U+FFFD, the mark of a character that was lost; type it again"
	}
	if len(f.OneOf) == 0 || slices.Contains(f.OneOf, text) {
		return ""
	}
	for _, choice := range f.OneOf {
		if Fold(choice) == Fold(text) {
			v.SetString(choice)
			return ""
		}
	}
	return fmt.Sprintf("%s is not one of %s%s", Quote(text), strings.Join(f.OneOf, ", "), DidYouMean(text, f.OneOf))
}

func exceeds(v reflect.Value, limit uint64) bool {
	if v.CanInt() {
		return uint64(v.Int()) > limit
	}
	return v.CanUint() && v.Uint() > limit
}
