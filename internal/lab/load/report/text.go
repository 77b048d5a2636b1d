package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
)

// Progress is one line on a run that is under way.
func Progress(r *load.Result) string {
	return fmt.Sprintf("%s answered, %s failed, %s faulty, %s up, p99 %s ms",
		Count(r.Answered), Count(r.Failed), Count(r.Faulty), Count(r.Active()), figure(r.Setup.Milliseconds(99)))
}

// Text writes a result that has been judged.
func Text(w io.Writer, r *load.Result) {
	if r.Scenario != "" {
		show.Line(w, "%s of %s calls passed every step of %s in %s s.", Count(r.Answered), Count(r.Attempted), r.Scenario, figure(r.Seconds))
	} else {
		show.Line(w, "%s of %s calls were answered in %s s, from %s.", Count(r.Answered), Count(r.Attempted), figure(r.Seconds), nodeNames(r))
	}
	for _, f := range facts(r) {
		show.Line(w, "  %-8s %s", f.Label, f.Value)
	}
	writeTimings(w, r)
	writeNodes(w, r)
	writeList(w, "Problems:", problems(r))
	writeList(w, "The generator was a limit, so these figures may understate the far end:", r.GeneratorLimits)
	writeList(w, "Failed:", r.Violations)
	if r.Passed {
		fmt.Fprintln(w, "\nPassed.")
	}
}

func facts(r *load.Result) []fact {
	all := []fact{
		{"Rate", fmt.Sprintf("%s attempted and %s answered a second; at most %s up", figure(r.AttemptedPerSecond), figure(r.AnsweredPerSecond), Count(r.PeakActive))},
		{"Calls", fmt.Sprintf("%s failed, %s faulty, %s cancelled", Count(r.Failed), Count(r.Faulty), Count(r.Cancelled))},
	}
	for _, d := range distributions(r) {
		var parts []string
		for _, row := range d.Rows {
			parts = append(parts, fmt.Sprintf("%s: %s", row.Name, Count(row.Count)))
		}
		if len(parts) > 0 {
			all = append(all, fact{d.Short, strings.Join(parts, "; ")})
		}
	}
	return append(all, extras(r)...)
}

func problems(r *load.Result) (lines []string) {
	for _, p := range r.Problems {
		line := fmt.Sprintf("%s %s: %s", Count(p.Count), problemName(p), p.Reason)
		if first := firstCall(p); first != "" {
			line += " (first: " + first + ")"
		}
		lines = append(lines, line)
	}
	return lines
}

func writeTimings(w io.Writer, r *load.Result) {
	row := func(name string, values []string) {
		fmt.Fprintf(w, "  %-14s", name)
		for _, v := range values {
			fmt.Fprintf(w, " %8s", v)
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintln(w)
	row("Milliseconds", timingHeads)
	for _, t := range timings(r) {
		row(t.Name, t.Values)
	}
}

func writeNodes(w io.Writer, r *load.Result) {
	if len(r.Nodes) < 2 {
		return
	}
	const format = "  %-14s %10s %10s %8s %8s %8s"
	fmt.Fprintln(w)
	show.Line(w, format, "Node", "attempted", "answered", "failed", "faulty", "p99 ms")
	for _, n := range r.Nodes {
		show.Line(w, format, n.Name, Count(n.Attempted), Count(n.Answered), Count(n.Failed), Count(n.Faulty), figure(n.Setup.Milliseconds(99)))
	}
}

func writeList(w io.Writer, title string, items []string) {
	if len(items) > 0 {
		fmt.Fprintf(w, "\n%s\n", title)
	}
	for _, item := range items {
		show.Line(w, "  %s", item)
	}
}
