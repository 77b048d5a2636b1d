package load

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// ReadCSV adds a plan's rows from a table. Its columns are called, calling, trunk, cic, or the path of a field.
func ReadCSV(data []byte, plan *biccv1.LoadPlan) error {
	return readTable(data, nil, func(cells []cell) error {
		row := new(biccv1.LoadRow)
		for _, c := range cells {
			if err := fill(row, c); err != nil {
				return err
			}
		}
		plan.Rows = append(plan.Rows, row)
		return checkRow(row, plan)
	})
}

// cell is a value with the name of its column.
type cell struct{ column, value string }

// readTable visits the filled cells of each row of a table as spreadsheets save it. Its first line names the
// columns, or else they are called and calling. A name for which isOwn is true is not taken for a synonym.
func readTable(data []byte, isOwn func(name string) bool, visit func([]cell) error) error {
	text, err := yamlfile.PlainText(data)
	if err != nil {
		return err
	}
	lines, t := newTable(text), table{isOwn: isOwn, visit: visit}
	for {
		values, err := lines.Read()
		switch {
		case errors.Is(err, io.EOF) && t.rows == 0:
			return errors.New("it has no rows")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if err := t.addLine(unwrapped(values)); err != nil {
			line, _ := lines.FieldPos(0)
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// table is one that is being read.
type table struct {
	isOwn   func(string) bool
	visit   func([]cell) error
	columns []string
	rows    int
}

var (
	separatorLine = regexp.MustCompile(`(?i)^"?sep=(.)"?\n`)
	commentLine   = regexp.MustCompile(`(?m)^#( .*)?$`)
	numberLike    = regexp.MustCompile(`^[+(*#]*[0-9][-+.,0-9A-Ea-e*#() ]*$`)
	// rounded is what a spreadsheet leaves of a long number.
	rounded     = regexp.MustCompile(`(?i)^\d([.,]\d+e\+?|e\+)\d+$`)
	wholeNumber = regexp.MustCompile(`^(\+?\d+)[.,]00?$`)
	punctuation = strings.NewReplacer(" ", "", "-", "", "(", "", ")", "")
)

func newTable(text string) *csv.Reader {
	text = commentLine.ReplaceAllString(text, "")
	first, _, _ := strings.Cut(strings.TrimLeft(text, "\n"), "\n")
	separator := slices.MaxFunc([]string{",", ";", "\t"}, func(a, b string) int { return strings.Count(first, a) - strings.Count(first, b) })
	if named := separatorLine.FindStringSubmatch(text); named != nil {
		separator, text = named[1], text[len(named[0])-1:]
	}
	table := csv.NewReader(strings.NewReader(text))
	table.Comma, table.FieldsPerRecord, table.LazyQuotes = []rune(separator)[0], -1, true
	table.TrimLeadingSpace = separator != "\t"
	return table
}

// unwrapped removes what people put around a number so that a spreadsheet keeps its zeros: ="012" or '012.
func unwrapped(cells []string) []string {
	for i, cell := range cells {
		cell = strings.TrimSpace(cell)
		if inner, isFormula := strings.CutPrefix(cell, `="`); isFormula {
			cell = strings.TrimSuffix(inner, `"`)
		}
		cells[i] = strings.TrimPrefix(cell, "'")
	}
	return cells
}

// addLine takes the names of the columns, or a row.
func (t *table) addLine(values []string) error {
	switch {
	case strings.Join(values, "") == "":
		return nil
	case t.columns == nil && !numberLike.MatchString(values[0]):
		return t.nameColumns(values)
	case t.columns == nil:
		t.columns = []string{"called", "calling"}
	case t.rows == MaxRows:
		return fmt.Errorf("a table has at most %d rows", MaxRows)
	}
	var cells []cell
	for i, value := range values {
		if value == "" {
			continue
		}
		if i >= len(t.columns) || t.columns[i] == "" {
			return fmt.Errorf("column %d has no name in the first line", i+1)
		}
		c, err := cleanCell(t.columns[i], value)
		if err != nil {
			return err
		}
		cells = append(cells, c)
	}
	t.rows++
	return t.visit(cells)
}

var synonyms = map[string]string{"number": "called", "to": "called", "called_number": "called", "from": "calling", "calling_number": "calling"}

func (t *table) nameColumns(values []string) error {
	t.columns = make([]string, len(values))
	for i, value := range values {
		name := setting.Fold(strings.Join(strings.Fields(value), "_"))
		if t.isOwn == nil || !t.isOwn(name) {
			name = cmp.Or(synonyms[name], name)
		}
		if name != "" && slices.Contains(t.columns, name) {
			return fmt.Errorf("there are two columns %s", setting.Quote(name))
		}
		t.columns[i] = name
	}
	return nil
}

func cleanCell(column, value string) (cell, error) {
	if rounded.MatchString(value) {
		return cell{}, fmt.Errorf("%s: a spreadsheet has rounded the number to %s; format the column as text", column, setting.Quote(value))
	}
	value = wholeNumber.ReplaceAllString(value, "$1")
	if column == "called" || column == "calling" {
		value = punctuation.Replace(value)
	}
	return cell{column, value}, nil
}

func fill(row *biccv1.LoadRow, c cell) error {
	switch c.column {
	case "called":
		row.Called = c.value
	case "calling":
		row.Calling = c.value
	case "trunk":
		row.Trunk = c.value
	case "cic":
		cic, err := strconv.ParseUint(c.value, 10, 32)
		if err != nil {
			return fmt.Errorf("%s is not a CIC", setting.Quote(c.value))
		}
		row.Cic = new(uint32(cic))
	default:
		row.Set = append(row.Set, c.column+"="+c.value)
	}
	return nil
}
