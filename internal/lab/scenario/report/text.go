// Package report prints the results of scenarios as text, JSON, JUnit XML and an HTML page.
package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

// Totals count the cases.
type Totals struct {
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Skipped int `json:"skipped"`
}

// Count returns the totals of results.
func Count(results []scenario.Result) (t Totals) {
	for _, r := range results {
		switch r.Status {
		case scenario.Passed:
			t.Passed++
		case scenario.Failed:
			t.Failed++
		case scenario.Skipped:
			t.Skipped++
		}
	}
	return t
}

func (t Totals) String() string {
	return fmt.Sprintf("%d passed, %d failed, %d skipped", t.Passed, t.Failed, t.Skipped)
}

// Case prints a line for a result, and below it any failure in full. With
// withLadder it draws the ladder of a case that passed too.
func Case(w io.Writer, r scenario.Result, withLadder bool) {
	name := escape.ForTerminal(r.Name)
	switch r.Status {
	case scenario.Skipped:
		fmt.Fprintf(w, "skip  %s: %s\n", name, escape.ForTerminal(r.Reason))
	case scenario.Passed:
		fmt.Fprintf(w, "ok    %s (%v)\n", name, r.Elapsed.Round(time.Millisecond))
		if withLadder {
			fmt.Fprintf(w, "\n%s\n", indent(drawn(r)))
		}
	default:
		fmt.Fprintf(w, "FAIL  %s (%v)\n%s\n", name, r.Elapsed.Round(time.Millisecond), indent(explain(r)))
	}
}

// explain says what the case is for, where it failed, and what was seen.
func explain(r scenario.Result) string {
	var out strings.Builder
	if r.Purpose != "" {
		fmt.Fprintln(&out, escape.ForTerminal(strings.TrimSpace(r.Purpose)))
	}
	if r.Clause != "" {
		fmt.Fprintln(&out, escape.ForTerminal(source(r.Scenario)))
	}
	if r.Step != nil {
		fmt.Fprintf(&out, "%s:%d: %s\n", escape.ForTerminal(r.File), r.Step.Line, escape.ForTerminal(stepText(r.Step)))
	}
	for line := range strings.SplitSeq(r.Reason, "\n") {
		fmt.Fprintln(&out, escape.ForTerminal(line))
	}
	if len(r.Fields) > 0 {
		table := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
		fmt.Fprint(table, "\n  field\texpected\treceived\n")
		for _, row := range r.Fields {
			mark := "!"
			if row.Matches {
				mark = " "
			}
			fmt.Fprintf(table, "%s %s\t%s\t%s\n", mark, escape.ForTerminal(row.Field), escape.ForTerminal(row.Expected), escape.ForTerminal(row.Received))
		}
		table.Flush()
	}
	if len(r.Ladder) > 0 {
		fmt.Fprint(&out, "\n", drawn(r))
	}
	return out.String()
}

func source(s *scenario.Scenario) string {
	switch s.Basis {
	case "recall":
		return s.Clause + " (from memory of the standard, not checked against its text)"
	case "second-hand":
		return s.Clause + " (from other documents and captures, not checked against its text)"
	}
	return s.Clause
}

func stepText(s *scenario.Step) string {
	if len(s.Inside) == 0 {
		return s.String()
	}
	return s.String() + ", in " + strings.Join(s.Inside, " > ")
}

func drawn(r scenario.Result) string {
	if len(r.Ladder) == 0 {
		return ""
	}
	return ladder.Render(r.Ladder, scenario.Player, scenario.Device)
}

func indent(text string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString(strings.TrimRight("      "+line, " \n") + "\n")
	}
	return out.String()
}

// List prints what each case is for, and why any would be skipped.
func List(w io.Writer, results []scenario.Result) {
	for _, r := range results {
		fmt.Fprintln(w, escape.ForTerminal(r.Name))
		lines := []string{strings.TrimSpace(r.Purpose), source(r.Scenario)}
		if r.Status == scenario.Skipped {
			lines = append(lines, "skipped: "+r.Reason)
		}
		for _, line := range lines {
			if line != "" {
				fmt.Fprintln(w, "   ", escape.ForTerminal(line))
			}
		}
	}
}
