package record

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
	"unicode"
)

// CSV writes records as rows under a row of column names (RFC 4180).
type CSV struct {
	out          *csv.Writer
	columns, row []string
}

// NewCSV begins a table with the given columns. Nothing is written before the first Write or Flush.
func NewCSV(w io.Writer, columns []string) *CSV {
	return &CSV{out: csv.NewWriter(w), columns: columns}
}

func (c *CSV) head() error {
	if c.row != nil {
		return nil
	}
	c.row = make([]string, len(c.columns))
	return c.out.Write(c.columns)
}

// Write adds a row.
func (c *CSV) Write(r Record) error {
	if err := c.head(); err != nil {
		return err
	}
	for i, column := range c.columns {
		c.row[i] = inert(r.Text(column))
	}
	return c.out.Write(c.row)
}

// Flush ends the table.
func (c *CSV) Flush() error {
	if err := c.head(); err != nil {
		return err
	}
	c.out.Flush()
	return c.out.Error()
}

// formula finds where a spreadsheet would begin one: at the start of a cell, or
// after a semicolon, which some languages take for the separator.
var (
	formulaSigns = "=+-@＝＋－＠"
	formula      = regexp.MustCompile(`(^|;)([\pZ"]*[=+\-@＝＋－＠])`)
)

// inert keeps a peer's text from acting on a spreadsheet or a terminal.
func inert(cell string) string {
	cell = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, cell)
	if !strings.ContainsAny(cell, formulaSigns) {
		return cell
	}
	return formula.ReplaceAllString(cell, "$1'$2")
}
