// Package ladder draws message sequence charts as text.
package ladder

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

// Arrow is one row of a ladder.
type Arrow struct {
	At time.Time
	// From and To name the parties. With To empty, the row is an event at From.
	From, To string
	// Text is a label, which goes on the arrow, then two spaces and any details,
	// which go beside the ladder: "REL  cause=16".
	Text string
}

const (
	maxLabel   = 24 // a longer label moves to the details, but for its first word
	arrowTrim  = 7  // line and head around the longest label
	minSpacing = 12
)

// Render draws the arrows, with times in seconds since the first. The parties
// named come first, from left to right; others follow as they appear.
// Characters that a terminal would obey are written as escapes.
func Render(arrows []Arrow, parties ...string) string {
	if len(arrows) == 0 {
		return ""
	}
	var c chart
	for _, name := range parties {
		c.party(name)
	}
	for _, a := range arrows {
		c.add(a, arrows[0].At)
	}
	c.place()
	var out strings.Builder
	c.writeLine(&out, "", c.heading(), "")
	for _, r := range c.rows {
		c.writeLine(&out, r.time, c.draw(r), r.details)
	}
	return out.String()
}

type chart struct {
	parties   []string
	columns   []int // where each party's line stands
	rows      []row
	timeWidth int
}

type row struct {
	from, to             int
	time, label, details string
}

func (c *chart) party(name string) int {
	name = escape.ForTerminal(name)
	if !slices.Contains(c.parties, name) {
		c.parties = append(c.parties, name)
	}
	return slices.Index(c.parties, name)
}

func (c *chart) add(a Arrow, start time.Time) {
	r := row{from: c.party(a.From)}
	r.to = r.from
	if a.To != "" {
		r.to = c.party(a.To)
	}
	if !a.At.IsZero() {
		r.time = fmt.Sprintf("%.3f", a.At.Sub(start).Seconds())
	}
	r.details = escape.ForTerminal(a.Text)
	if r.from != r.to {
		r.label, r.details = split(r.details)
	}
	c.timeWidth = max(c.timeWidth, len(r.time))
	c.rows = append(c.rows, r)
}

func split(text string) (label, details string) {
	label, details, _ = strings.Cut(text, "  ")
	if width(label) > maxLabel {
		label, details, _ = strings.Cut(text, " ")
	}
	if width(label) > maxLabel {
		label, details = "", text
	}
	return label, strings.TrimLeft(details, " ")
}

// place spaces the parties evenly, wide enough for every name and label.
func (c *chart) place() {
	spacing := minSpacing
	for _, r := range c.rows {
		spacing = max(spacing, width(r.label)+arrowTrim+2)
	}
	for _, name := range c.parties {
		spacing = max(spacing, width(name)+2)
	}
	for i := range c.parties {
		c.columns = append(c.columns, width(c.parties[0])/2+i*spacing)
	}
}

func (c *chart) blank(extra int) []rune {
	return slices.Repeat([]rune{' '}, c.columns[len(c.columns)-1]+1+extra)
}

func (c *chart) heading() []rune {
	line := c.blank(width(c.parties[len(c.parties)-1]))
	for i, name := range c.parties {
		copy(line[c.columns[i]-width(name)/2:], []rune(name))
	}
	return line
}

func (c *chart) draw(r row) []rune {
	line := c.blank(0)
	for _, x := range c.columns {
		line[x] = '│'
	}
	from, to := c.columns[r.from], c.columns[r.to]
	for x := min(from, to) + 1; x < max(from, to); x++ {
		line[x] = '─'
	}
	switch {
	case from < to:
		line[from], line[to-1] = '├', '>'
	case from > to:
		line[from], line[to+1] = '┤', '<'
	default:
		line[from] = '*'
	}
	if r.label != "" {
		copy(line[(from+to-width(r.label)-1)/2:], []rune(" "+r.label+" "))
	}
	return line
}

func (c *chart) writeLine(out *strings.Builder, when string, drawing []rune, details string) {
	line := string(drawing) + "  " + details
	if c.timeWidth > 0 {
		line = fmt.Sprintf("%*s  %s", c.timeWidth, when, line)
	}
	out.WriteString(strings.TrimRight(line, " ") + "\n")
}

func width(s string) int { return utf8.RuneCountInString(s) }
