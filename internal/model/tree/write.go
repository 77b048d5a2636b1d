package tree

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// Prune removes the keys whose values are empty, zero or false, but for those to keep.
func (f *Field) Prune(keep ...string) *Field {
	for _, item := range f.Fields {
		item.Prune(keep...)
	}
	if f.Kind == Group {
		f.Fields = slices.DeleteFunc(f.Fields, func(item *Field) bool {
			return item.isZero() && !slices.Contains(keep, item.Name)
		})
	}
	return f
}

func (f *Field) isZero() bool {
	switch f.Kind {
	case Text:
		return f.Value == "" || f.Value == "0s"
	case Number, Flag:
		return f.Value == "0" || f.Value == "false"
	}
	return len(f.Fields) == 0
}

// MarshalJSON is JSON for package json.
func (f *Field) MarshalJSON() ([]byte, error) { return f.JSON(), nil }

// JSON returns the tree as JSON on one line.
func (f *Field) JSON() []byte { return f.appendFlow(nil, appendJSONString, "") }

// appendFlow writes a value in brackets, which JSON and YAML have in common.
func (f *Field) appendFlow(b []byte, appendText func([]byte, string) []byte, space string) []byte {
	switch f.Kind {
	case Null:
		return append(b, "null"...)
	case Number, Flag:
		return append(b, f.Value...)
	case Text:
		return appendText(b, f.Value)
	}
	brackets := "[]"
	if f.Kind == Group {
		brackets = "{}"
	}
	b = append(b, brackets[0])
	for i, item := range f.Fields {
		if i > 0 {
			b = append(append(b, ','), space...)
		}
		if f.Kind == Group {
			b = append(append(appendText(b, item.Name), ':'), space...)
		}
		b = item.appendFlow(b, appendText, space)
	}
	return append(b, brackets[1])
}

// visible escapes what the reader of files would clear away.
var visible = strings.NewReplacer("\ufeff", `\ufeff`, "\u200b", `\u200b`, "\u00a0", `\u00a0`, "\u202f", `\u202f`)

// JSON's escapes are YAML's too.
func appendJSONString(b []byte, s string) []byte {
	if !strings.ContainsFunc(s, needsEscape) {
		return append(append(append(b, '"'), s...), '"')
	}
	text, _ := json.Marshal(s) // a string always encodes
	return append(b, visible.Replace(string(text))...)
}

func needsEscape(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }

// plainWord is text that no YAML reader takes for anything else.
var plainWord = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9_./+-]*|[0-9]+(ms|s|m|h|[KMG]iB))$`)

func appendYAMLString(b []byte, s string) []byte {
	reserved := []string{"true", "false", "yes", "no", "on", "off", "y", "n", "null"}
	if plainWord.MatchString(s) && !slices.Contains(reserved, strings.ToLower(s)) {
		return append(b, s...)
	}
	return appendJSONString(b, s)
}

// maxInline is the length up to which a list's entry stays on one line.
const maxInline = 100

// YAML returns a group as YAML in block style.
func (f *Field) YAML() []byte { return f.appendBlock(nil, "", "") }

func (f *Field) appendBlock(b []byte, first, indent string) []byte {
	for _, item := range f.Fields {
		b = append(appendYAMLString(append(b, first...), item.Name), ':')
		first = indent
		switch {
		case item.Kind == Group && len(item.Fields) > 0:
			b = item.appendBlock(append(b, '\n'), indent+"  ", indent+"  ")
		case item.Kind == List && len(item.Fields) > 0 && item.Fields[0].Kind == Group:
			b = item.appendEntries(append(b, '\n'), indent+"  ")
		default:
			b = append(item.appendFlow(append(b, ' '), appendYAMLString, " "), '\n')
		}
	}
	return b
}

func (f *Field) appendEntries(b []byte, indent string) []byte {
	dash := indent + "- "
	for _, entry := range f.Fields {
		start := len(b)
		b = append(entry.appendFlow(append(b, dash...), appendYAMLString, " "), '\n')
		if len(b)-start > maxInline && entry.Kind == Group {
			b = entry.appendBlock(b[:start], dash, indent+"  ")
		}
	}
	return b
}
