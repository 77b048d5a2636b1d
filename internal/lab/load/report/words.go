// Package report writes the result of a load run for people: as text, and as
// one HTML page that needs no script and no other file.
package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Count writes a number with its thousands set off.
func Count[T int | uint64 | float64](n T) string {
	digits := strconv.FormatFloat(float64(n), 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// figure writes a measured value to about three digits.
func figure(x float64) string {
	switch {
	case x >= 99.95 || x == 0:
		return Count(x)
	case x >= 9.995:
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.2f", x)
}

// share is one row of a distribution.
type share struct {
	Name    string
	Count   uint64
	Percent float64
}

func shares[K cmp.Ordered](counts map[K]uint64, name func(K) string) (rows []share) {
	var total uint64
	for _, n := range counts {
		total += n
	}
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		rows = append(rows, share{name(key), counts[key], 100 * float64(counts[key]) / float64(max(total, 1))})
	}
	slices.SortStableFunc(rows, func(a, b share) int { return cmp.Compare(b.Count, a.Count) })
	return rows
}

func asIs(name string) string { return name }

func causeName(cause uint32) string { return fmt.Sprintf("%d %v", cause, isup.CauseValue(cause)) }

// distribution is a set of shares with its title.
type distribution struct {
	Title, Short string
	Rows         []share
}

func distributions(r *load.Result) []distribution {
	return []distribution{
		{"Selected codecs", "Codecs", shares(r.Codecs, asIs)},
		{"Release causes", "Causes", shares(r.Causes, causeName)},
		{"Bearer set-ups", "Set-ups", shares(r.Setups, asIs)},
	}
}

// timing is one row of the table of times.
type timing struct {
	Name   string
	Count  uint64
	Values []string
}

var (
	percentiles = []float64{50, 90, 99, 99.9, 100}
	timingHeads = []string{"p50", "p90", "p99", "p99.9", "max"}
)

func timings(r *load.Result) (rows []timing) {
	add := func(name string, h load.Histogram) {
		row := timing{Name: name, Count: h.Count()}
		for _, p := range percentiles {
			row.Values = append(row.Values, figure(h.Milliseconds(p)))
		}
		if row.Count > 0 {
			rows = append(rows, row)
		}
	}
	add("Set-up", r.Setup)
	add("Codec change", r.Change)
	add("Release", r.Release)
	add("Generator lag", r.Lag)
	return rows
}

// fact is a labelled line.
type fact struct{ Label, Value string }

func extras(r *load.Result) (facts []fact) {
	if r.Changes+r.ChangesSkipped > 0 {
		text := Count(r.Changes) + " done"
		if r.ChangesSkipped > 0 {
			text += ", " + Count(r.ChangesSkipped) + " left out because the call had no other codec"
		}
		facts = append(facts, fact{"Changes", text})
	}
	if r.PacketsSent+r.PacketsReceived > 0 {
		facts = append(facts, fact{"Media", fmt.Sprintf("%s packets sent, %s received, %s lost", Count(r.PacketsSent), Count(r.PacketsReceived), Count(r.PacketsLost))})
	}
	if r.Stopped != "" {
		facts = append(facts, fact{"Stopped", r.Stopped})
	}
	return facts
}

func nodeNames(r *load.Result) string {
	names := make([]string, len(r.Nodes))
	for i, n := range r.Nodes {
		names[i] = n.Name
	}
	return strings.Join(names, ", ")
}

func problemName(p load.Problem) string {
	if p.Step != "" {
		return "at " + p.Step
	}
	if p.Cause == 0 {
		return string(p.Kind)
	}
	return fmt.Sprintf("%s, cause %d", p.Kind, p.Cause)
}

func firstCall(p load.Problem) string {
	if p.CallID == 0 {
		return ""
	}
	return fmt.Sprintf("call %d on %s", p.CallID, p.Node)
}
