package message

import (
	"cmp"
	"encoding"
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/isup"
)

var update = flag.Bool("update", false, "rewrite the reference tables of docs/decode.md")

// reference writes the manual's tables from the formats themselves.
type reference struct {
	text strings.Builder
	uses map[reflect.Type][]string // the fields that take each list of words
}

// fields lists the members of a type, with the values that defaults has.
func (r *reference) fields(path string, t reflect.Type, defaults *Field) string {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	isText := t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
	switch {
	case t.Kind() == reflect.Slice && !isOctets(t):
		return "a list; in each item, " + r.fields(path, t.Elem(), nil)
	case t.Kind() != reflect.Struct || isText:
		return r.scalar(path, t, isText)
	}
	var parts []string
	for i, name := range memberNames(t) {
		member, part := t.Field(i).Type, "`"+name+"`"
		if inner := r.fields(path+"."+name, member, nil); strings.Contains(inner, "`") {
			part += " (" + inner + ")"
		}
		if d := defaults.Child(name); d != nil && d.IsScalar() && !slices.Contains([]string{"", "0", "false"}, d.Value) {
			part += " = " + d.Value
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func (r *reference) scalar(path string, t reflect.Type, isText bool) string {
	switch {
	case words()[t] != nil:
		r.uses[t] = append(r.uses[t], path)
		return "a word"
	case isText:
		return "text"
	case isOctets(t):
		return "hex"
	case t.Kind() == reflect.Bool:
		return "true or false"
	}
	return "a number"
}

func (r *reference) row(name string, code uint8, fm format) {
	b, _ := fm.encode(&Field{Kind: Group})
	defaults, _ := fm.decode(b) // some have none
	fields := r.fields(name, fm.view, defaults)
	if defaults != nil && defaults.IsScalar() && defaults.Value != "" {
		fields += "; by default " + defaults.Value
	}
	fmt.Fprintf(&r.text, "| `%s` | %02x | %s |\n", name, code, fields)
}

func (r *reference) parameters() {
	r.text.WriteString("\n### Parameters\n\n| Name | Code | Value or fields |\n|---|---|---|\n")
	var plain []string
	for code := range 256 {
		c := isup.Code(code)
		switch fm, named := parameterFormats[c]; {
		case c == isup.ParamAccessTransport:
			r.fields("high_layer_compatibility", highLayer.view, nil)
			fmt.Fprintf(&r.text, "| `%v` | %02x | `%s`: the last has the fields of `user_teleservice`, the others are hex |\n", c, code, strings.Join(accessNames.all(), "`, `"))
		case named:
			r.row(parameterName(c), uint8(c), fm)
		case c.Known():
			plain = append(plain, fmt.Sprintf("`%v`", c))
		}
	}
	r.text.WriteString("\nThese are hex: " + strings.Join(plain, ", ") + ".\n")
}

func (r *reference) elements() {
	r.text.WriteString("\n### BAT elements\n\n| Name | Identifier | Value or fields |\n|---|---|---|\n")
	for _, id := range slices.Sorted(maps.Keys(batElements)) {
		if id != batase.IDSignal {
			r.row(elementNames[id], uint8(id), batElements[id])
			continue
		}
		for _, member := range slices.Sorted(maps.Keys(signalElements)) {
			r.row(elementNames[id]+"."+elementNames[member], uint8(member), signalElements[member])
		}
	}
}

func (r *reference) words() {
	r.text.WriteString("\n### Words\n\n| Field | Words, with their codes |\n|---|---|\n")
	r.uses[reflect.TypeFor[isup.Type]()] = []string{"type"}
	delete(r.uses, reflect.TypeFor[isup.Code]())       // the parameters' names
	delete(r.uses, reflect.TypeFor[batase.ID]())       // the elements' names
	delete(r.uses, reflect.TypeFor[isup.CauseValue]()) // shown as numbers
	var rows []string
	for t, paths := range r.uses {
		var list []string
		for code, word := range words()[t] {
			if t == reflect.TypeFor[isup.Action]() { // each indicator codes them differently
				list = append(list, "`"+word+"`")
			} else if word != "" {
				list = append(list, fmt.Sprintf("`%s` %d", word, code))
			}
		}
		rows = append(rows, fmt.Sprintf("| `%s`%s | %s |\n", paths[0], map[bool]string{true: " and the like"}[len(paths) > 1], strings.Join(list, ", ")))
	}
	slices.SortFunc(rows, cmp.Compare)
	r.text.WriteString(strings.Join(rows, ""))
}

// Files and programs depend on these names, so a change here must show in review.
func TestTheManualListsEveryName(t *testing.T) {
	const path, marker = "../../../docs/decode.md", "<!-- Written by: go test ./internal/inspect/message -update -->\n"
	r := reference{uses: map[reflect.Type][]string{}}
	r.parameters()
	r.elements()
	r.words()

	page, err := os.ReadFile(path)
	prose, tables, found := strings.Cut(string(page), marker)
	if err != nil || !found {
		t.Fatalf("%s has no marker: %v", path, err)
	}
	if *update {
		if err := os.WriteFile(path, []byte(prose+marker+r.text.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if tables != r.text.String() {
		t.Errorf("%s is out of date; if the change is meant, run go test ./internal/inspect/message -update", path)
	}
}
