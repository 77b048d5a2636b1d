package show

import (
	"io"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
)

// pageWidth is where the members of a parameter go on to a new line.
const pageWidth = 110

// writeFields puts a group of plain values on one line, or as few as it needs,
// so that a whole call fits a few screens.
func writeFields(w io.Writer, group *message.Field, indent string) {
	for _, f := range group.Fields {
		switch {
		case strings.Contains(f.Value, "\n"):
			Line(w, "%s%s:", indent, f.Name)
			for line := range strings.Lines(f.Value) {
				Line(w, "%s  | %s", indent, strings.TrimRight(line, "\r\n"))
			}
		case isPlain(f):
			Line(w, "%s%s: %s", indent, f.Name, f.Inline())
		case f.Kind == message.List:
			for _, entry := range f.Fields {
				named := *entry
				named.Name = f.Name
				writeFields(w, &message.Field{Fields: []*message.Field{&named}}, indent)
			}
		default:
			writeGroup(w, f, indent)
		}
	}
}

// isPlain reports whether a field is a value of one line, or a list of such.
func isPlain(f *message.Field) bool {
	if f.Kind == message.Group && len(f.Fields) > 0 || strings.Contains(f.Value, "\n") {
		return false
	}
	return !slices.ContainsFunc(f.Fields, func(entry *message.Field) bool { return !isPlain(entry) })
}

// writeGroup keeps the members' order: from the first that is not plain, each has its own lines.
func writeGroup(w io.Writer, group *message.Field, indent string) {
	line, members := indent+group.Name+":", group.Fields
	for ; len(members) > 0 && isPlain(members[0]); members = members[1:] {
		word := " " + members[0].Name + "=" + members[0].Inline()
		if len(line)+len(word) > pageWidth {
			Line(w, "%s", line)
			line = indent + "   "
		}
		line += word
	}
	Line(w, "%s", line)
	writeFields(w, &message.Field{Fields: members}, indent+"    ")
}
