// Package show writes the messages of the admin API as text for people. All
// text passes through escape.ForTerminal, since some of it is a peer's.
package show

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/bicc-isn/bicc-isn/internal/model/escape"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// table lines its cells up. It leaves out a column in which every cell is empty.
type table struct {
	heading []string
	rows    [][]string
}

func newTable(heading ...string) *table { return &table{heading: heading} }

func (t *table) add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = escape.ForTerminal(fmt.Sprint(cell))
	}
	t.rows = append(t.rows, row)
}

func (t *table) write(w io.Writer) {
	if len(t.rows) == 0 {
		return
	}
	widths := make([]int, len(t.heading))
	for _, row := range t.rows {
		for i, cell := range row {
			if cell != "" {
				widths[i] = max(widths[i], utf8.RuneCountInString(cell), len(t.heading[i]))
			}
		}
	}
	var out strings.Builder
	for _, row := range slices.Concat([][]string{t.heading}, t.rows) {
		var line strings.Builder
		for i, cell := range row {
			if widths[i] > 0 {
				fmt.Fprintf(&line, "%-*s  ", widths[i], cell)
			}
		}
		out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	fmt.Fprint(w, out.String())
}

// Line writes one line.
func Line(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, escape.ForTerminal(strings.TrimRight(fmt.Sprintf(format, args...), " ")))
}

// item writes an indented label with its value, unless that is empty.
func item(w io.Writer, label, value string) {
	if value != "" {
		Line(w, "  %-8s %s", label, value)
	}
}

// phrases collects the parts of a list.
type phrases []string

func (p *phrases) when(condition bool, format string, args ...any) {
	if condition {
		*p = append(*p, fmt.Sprintf(format, args...))
	}
}

func (p *phrases) text(s string) { p.when(s != "", "%s", s) }

func (p *phrases) count(n uint64, what string) { p.when(n > 0, "%d %s", n, what) }

func (p phrases) String() string { return strings.Join(p, ", ") }

// brief rounds a time to what a reader cares for.
func brief(d time.Duration) string {
	d = max(d, 0)
	switch {
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return setting.FormatDuration(d.Round(time.Second))
}

func clock(t time.Time) string { return t.Local().Format("15:04:05.000") }

func orDash(s string) string { return cmp.Or(s, "-") }

func plural(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
