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

// ReadCSV adds a plan's rows from a table as spreadsheets save it. Its first line names the
// columns: called, calling, trunk, cic, or the path of a field. A table without
// names has the called and then the calling number.
func ReadCSV(data []byte, plan *biccv1.LoadPlan) error {
	text, err := yamlfile.PlainText(data)
	if err != nil {
		return err
	}
	table := newTable(text)
	var columns []string
	for {
		cells, err := table.Read()
		switch {
		case errors.Is(err, io.EOF) && len(plan.GetRows()) == 0:
			return errors.New("it has no rows")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		line, _ := table.FieldPos(0)
		columns, err = addRow(plan, columns, unwrapped(cells))
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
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

// addRow takes one line, and returns the columns for the next.
func addRow(plan *biccv1.LoadPlan, columns, cells []string) ([]string, error) {
	switch {
	case strings.Join(cells, "") == "":
		return columns, nil
	case columns == nil && !numberLike.MatchString(cells[0]):
		return columnNames(cells)
	case columns == nil:
		columns = []string{"called", "calling"}
	case len(plan.GetRows()) == MaxRows:
		return nil, fmt.Errorf("a table has at most %d rows", MaxRows)
	}
	row := new(biccv1.LoadRow)
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		if i >= len(columns) || columns[i] == "" {
			return nil, fmt.Errorf("column %d has no name in the first line", i+1)
		}
		if err := fill(row, columns[i], cell); err != nil {
			return nil, err
		}
	}
	plan.Rows = append(plan.Rows, row)
	return columns, checkRow(row, plan)
}

var synonyms = map[string]string{"number": "called", "to": "called", "called_number": "called", "from": "calling", "calling_number": "calling"}

func columnNames(cells []string) ([]string, error) {
	names := make([]string, len(cells))
	for i, cell := range cells {
		name := setting.Fold(strings.Join(strings.Fields(cell), "_"))
		names[i] = cmp.Or(synonyms[name], name)
		if name != "" && slices.Contains(names[:i], names[i]) {
			return nil, fmt.Errorf("there are two columns %s", setting.Quote(names[i]))
		}
	}
	return names, nil
}

func fill(row *biccv1.LoadRow, column, cell string) error {
	if rounded.MatchString(cell) {
		return fmt.Errorf("%s: a spreadsheet has rounded the number to %s; format the column as text", column, setting.Quote(cell))
	}
	cell = wholeNumber.ReplaceAllString(cell, "$1")
	switch column {
	case "called":
		row.Called = punctuation.Replace(cell)
	case "calling":
		row.Calling = punctuation.Replace(cell)
	case "trunk":
		row.Trunk = cell
	case "cic":
		cic, err := strconv.ParseUint(cell, 10, 32)
		if err != nil {
			return fmt.Errorf("%s is not a CIC", setting.Quote(cell))
		}
		row.Cic = new(uint32(cic))
	default:
		row.Set = append(row.Set, column+"="+cell)
	}
	return nil
}
