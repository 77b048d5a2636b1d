package tree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

// String returns a group or list as indented lines, and any other field's value.
// It is safe to print on a terminal.
func (f *Field) String() string {
	if f.IsScalar() {
		return f.Inline()
	}
	var out strings.Builder
	f.writeLines(&out, "")
	return out.String()
}

func (f *Field) writeLines(out *strings.Builder, indent string) {
	for i, c := range f.Fields {
		name := escape.ForTerminal(c.Name)
		if f.Kind == List {
			name = strconv.Itoa(i)
		}
		out.WriteString(indent + name + ":")
		switch {
		case c.IsScalar() && strings.Contains(c.Value, "\n"):
			for line := range strings.Lines(c.Value) {
				out.WriteString("\n" + indent + "  | " + escape.ForTerminal(strings.TrimRight(line, "\r\n")))
			}
			out.WriteString("\n")
		case len(c.Fields) == 0 || c.Kind == List && c.Fields[0].IsScalar():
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
	case f.IsScalar() && f.Note != "":
		return escape.ForTerminal(f.Value) + " (" + f.Note + ")"
	case f.IsScalar() && f.Value == "":
		return `""`
	case f.IsScalar():
		return escape.ForTerminal(f.Value)
	}
	var parts []string
	for _, c := range f.Fields {
		if f.Kind == Group {
			parts = append(parts, escape.ForTerminal(c.Name)+": "+c.Inline())
		} else {
			parts = append(parts, c.Inline())
		}
	}
	if f.Kind == Group {
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// pageWidth is where the members of a parameter go on to a new line.
const pageWidth = 110

// Compact is String for a trace: it puts a group of plain values on one line, or
// as few as it needs, so that a whole call fits a few screens.
func (f *Field) Compact(indent string) string {
	var out strings.Builder
	writeCompact(&out, f, indent)
	return out.String()
}

func writeLine(w *strings.Builder, format string, args ...any) {
	w.WriteString(escape.ForTerminal(strings.TrimRight(fmt.Sprintf(format, args...), " ")))
	w.WriteByte('\n')
}

func writeCompact(w *strings.Builder, group *Field, indent string) {
	for _, f := range group.Fields {
		switch {
		case strings.Contains(f.Value, "\n"):
			writeLine(w, "%s%s:", indent, f.Name)
			for line := range strings.Lines(f.Value) {
				writeLine(w, "%s  | %s", indent, strings.TrimRight(line, "\r\n"))
			}
		case isPlain(f):
			writeLine(w, "%s%s: %s", indent, f.Name, f.Inline())
		case f.Kind == List:
			for _, entry := range f.Fields {
				named := *entry
				named.Name = f.Name
				writeCompact(w, &Field{Fields: []*Field{&named}}, indent)
			}
		default:
			writeGroup(w, f, indent)
		}
	}
}

// isPlain reports whether a field is a value of one line, or a list of such.
func isPlain(f *Field) bool {
	if f.Kind == Group && len(f.Fields) > 0 || strings.Contains(f.Value, "\n") {
		return false
	}
	return !slices.ContainsFunc(f.Fields, func(entry *Field) bool { return !isPlain(entry) })
}

// writeGroup keeps the members' order: from the first that is not plain, each has its own lines.
func writeGroup(w *strings.Builder, group *Field, indent string) {
	line, members := indent+group.Name+":", group.Fields
	for ; len(members) > 0 && isPlain(members[0]); members = members[1:] {
		word := " " + members[0].Name + "=" + members[0].Inline()
		if len(line)+len(word) > pageWidth {
			writeLine(w, "%s", line)
			line = indent + "   "
		}
		line += word
	}
	writeLine(w, "%s", line)
	writeCompact(w, &Field{Fields: members}, indent+"    ")
}
