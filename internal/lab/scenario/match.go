package scenario

import (
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

// The words of patterns.
const (
	anything = "any"
	absent   = "absent"
	negation = "not "
)

// Comparison is one expected field beside the received one.
type Comparison struct {
	Field    string `json:"field"`
	Expected string `json:"expected"`
	Received string `json:"received"`
	Matches  bool   `json:"matches"`
}

// Compare sets each field that want names beside that of a decoded message.
// A malformed message does not match unless want names its error.
func Compare(want, got *message.Field) []Comparison {
	var rows []Comparison
	if len(want.Fields) > 0 {
		rows = compare(nil, "", want, got)
	}
	if problem := got.Text("error"); problem != "" && want.Get("error") == nil {
		rows = append(rows, Comparison{"error", "none", escape.ForTerminal(problem), false})
	}
	return rows
}

// Matches reports whether Compare would find no difference.
func Matches(want, got *message.Field) bool {
	return matches(want, got) && (got.Text("error") == "" || want.Child("error") != nil)
}

// Mismatches counts the rows that differ.
func Mismatches(rows []Comparison) (n int) {
	for _, row := range rows {
		if !row.Matches {
			n++
		}
	}
	return n
}

func compare(rows []Comparison, path string, want, got *message.Field) []Comparison {
	if want.Kind != message.Group || len(want.Fields) == 0 {
		return append(rows, Comparison{path, want.Inline(), got.Inline(), matches(want, got)})
	}
	for _, w := range want.Fields {
		if isTest(w.Name) {
			rows = append(rows, Comparison{path, w.Name + " " + w.Inline(), got.Inline(), passes(w, got)})
		} else {
			rows = compare(rows, strings.TrimPrefix(path+"."+w.Name, "."), w, got.Get(w.Name))
		}
	}
	return rows
}

func matches(want, got *message.Field) bool {
	switch {
	case isEmptyGroup(want):
		return got != nil
	case want.Kind == message.Group:
		return !slices.ContainsFunc(want.Fields, func(w *message.Field) bool {
			if isTest(w.Name) {
				return !passes(w, got)
			}
			return !matches(w, got.Get(w.Name))
		})
	case want.Kind == message.List:
		return got != nil && got.Kind == message.List && slices.EqualFunc(want.Fields, got.Fields, matches)
	}
	choices, negated := choicesOf(want.Value)
	return negated != slices.ContainsFunc(choices, func(choice string) bool {
		switch {
		case got == nil:
			return isWord(choice, absent)
		case got.Kind == message.List && !isWord(choice, anything):
			return slices.EqualFunc(itemsOf(&message.Field{Value: choice}), got.Fields, matches)
		}
		isPeersText := got.Type == nil && got.Kind == message.Text // as in SIP, where case does not count
		return isWord(choice, anything) || message.Is(got, choice) || isPeersText && isWord(choice, got.Value)
	})
}

func isListTest(name string) bool { return name == "includes" || name == "excludes" || name == "only" }

func isTest(name string) bool { return isListTest(name) || isTextTest(name) }

// passes holds a value to a test. For a test of members, a text is a list with commas or semicolons.
func passes(test, got *message.Field) bool {
	if isTextTest(test.Name) {
		return passesText(test, got)
	}
	if got != nil && got.Kind == message.Text {
		got = &message.Field{Kind: message.List, Fields: itemsOf(&message.Field{Value: strings.ReplaceAll(got.Value, ";", ",")})}
	}
	if got == nil || got.Kind != message.List {
		return test.Name == "excludes"
	}
	wanted := itemsOf(test)
	received := func(w *message.Field) bool {
		return slices.ContainsFunc(got.Fields, func(g *message.Field) bool { return matches(w, g) })
	}
	switch test.Name {
	case "includes":
		return !slices.ContainsFunc(wanted, func(w *message.Field) bool { return !received(w) })
	case "excludes":
		return !slices.ContainsFunc(wanted, received)
	}
	return !slices.ContainsFunc(got.Fields, func(g *message.Field) bool {
		return !slices.ContainsFunc(wanted, func(w *message.Field) bool { return matches(w, g) })
	})
}

// itemsOf reads a list, "a,b" as one, or a group as a list of one.
func itemsOf(f *message.Field) (items []*message.Field) {
	switch f.Kind {
	case message.List:
		return slices.Clone(f.Fields)
	case message.Group:
		return []*message.Field{f}
	}
	for item := range strings.SplitSeq(f.Value, ",") {
		items = append(items, &message.Field{Value: strings.TrimSpace(item), Line: f.Line})
	}
	return items
}

// choicesOf reads "a|b" and "not a|b". Text of several lines is no pattern.
func choicesOf(pattern string) (choices []string, negated bool) {
	if strings.Contains(pattern, "\n") {
		return []string{pattern}, false
	}
	negated = len(pattern) > len(negation) && strings.EqualFold(pattern[:len(negation)], negation)
	if negated {
		pattern = pattern[len(negation):]
	}
	return alternatives(pattern), negated
}

func alternatives(text string) []string {
	all := strings.Split(text, "|")
	for i := range all {
		all[i] = strings.TrimSpace(all[i])
	}
	return all
}

func isWord(text, word string) bool { return strings.EqualFold(strings.TrimSpace(text), word) }

func isIndex(name string) bool {
	_, err := strconv.ParseUint(name, 10, 16)
	return err == nil
}
