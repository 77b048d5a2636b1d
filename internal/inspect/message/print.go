package message

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
)

// MarshalJSON returns the field's value on one line, with names in order.
func (f *Field) MarshalJSON() ([]byte, error) { return f.appendJSON(nil), nil }

func (f *Field) appendJSON(dst []byte) []byte {
	switch f.Kind {
	case Number, Flag:
		return append(dst, f.Value...)
	case Text:
		return appendJSONString(dst, f.Value)
	}
	brackets := "[]"
	if f.Kind == Group {
		brackets = "{}"
	}
	dst = append(dst, brackets[0])
	for i, c := range f.Fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		if f.Kind == Group {
			dst = append(appendJSONString(dst, c.Name), ':')
		}
		dst = c.appendJSON(dst)
	}
	return append(dst, brackets[1])
}

func appendJSONString(dst []byte, s string) []byte {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(dst, '"'), s...), '"')
	}
	quoted, _ := json.Marshal(s) // a string always marshals
	return append(dst, bytes.TrimSpace(quoted)...)
}

// Parameters returns a message's fields without those that only sum it up, such
// as type, cic and called: what a reader opens a message to see.
func (f *Field) Parameters() *Field {
	g := &Field{Kind: Group}
	for _, c := range f.Fields {
		if !isHeading[c.Name] {
			g.Fields = append(g.Fields, c)
		}
	}
	return g
}

// String returns a group or list as indented lines, and any other field's value.
// It is safe to print on a terminal.
func (f *Field) String() string {
	if f.isScalar() {
		return f.Inline()
	}
	var out strings.Builder
	f.writeLines(&out, "")
	return out.String()
}

func (f *Field) writeLines(out *strings.Builder, indent string) {
	for i, c := range f.Fields {
		name := ladder.Printable(c.Name)
		if f.Kind == List {
			name = strconv.Itoa(i)
		}
		out.WriteString(indent + name + ":")
		switch {
		case c.isScalar() && strings.Contains(c.Value, "\n"):
			for line := range strings.Lines(c.Value) {
				out.WriteString("\n" + indent + "  | " + ladder.Printable(strings.TrimRight(line, "\r\n")))
			}
			out.WriteString("\n")
		case len(c.Fields) == 0 || c.Kind == List && c.Fields[0].isScalar():
			out.WriteString(" " + c.Inline() + "\n")
		default:
			out.WriteString("\n")
			c.writeLines(out, indent+"  ")
		}
	}
}

// Inline returns the field's value on one line, with its note.
func (f *Field) Inline() string {
	switch {
	case f == nil:
		return "absent"
	case f.isScalar() && f.Note != "":
		return ladder.Printable(f.Value) + " (" + f.Note + ")"
	case f.isScalar() && f.Value == "":
		return `""`
	case f.isScalar():
		return ladder.Printable(f.Value)
	}
	var parts []string
	for _, c := range f.Fields {
		if f.Kind == Group {
			parts = append(parts, ladder.Printable(c.Name)+": "+c.Inline())
		} else {
			parts = append(parts, c.Inline())
		}
	}
	if f.Kind == Group {
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// legible replaces what is not UTF-8, which JSON cannot hold.
func legible(s string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(s, "?"), string(utf8.RuneError), "?")
}

// ascii replaces what is not ASCII, in text that should have nothing else.
func ascii(s string) string {
	return strings.Map(func(r rune) rune {
		if r > '~' {
			return '?'
		}
		return r
	}, s)
}
