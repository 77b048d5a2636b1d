package message

import (
	"slices"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func withoutCoding(f *Field) *Field {
	if f != nil {
		f.Fields = slices.DeleteFunc(f.Fields, func(c *Field) bool {
			return strings.HasSuffix(c.Name, rawSuffix) || strings.HasSuffix(c.Name, compatibilitySuffix)
		})
		for _, c := range f.Fields {
			withoutCoding(c)
		}
	}
	return f
}

func FuzzGlanceAgreesWithDecode(f *testing.F) {
	for _, b := range testpeer.Vectors(f) {
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var m isup.Message
		if m.Decode(isup.BICC, b) != nil || !IsSound(&m) || len(m.Params) > maxParameters {
			return
		}
		whole := withoutCoding(Decode(isup.BICC, b))
		DropEmptyShorthands(whole)
		names := []string{nameBAT, "called", "calling", "cause"}
		for _, p := range m.Params {
			names = append(names, parameterName(p.Code))
		}
		for _, name := range names {
			if got, ok := Glance(&m, name); ok && withoutCoding(got).Inline() != whole.Child(name).Inline() {
				t.Errorf("%s of %x: %s, but Decode gives %s", name, b, got.Inline(), whole.Child(name).Inline())
			}
		}
	})
}
