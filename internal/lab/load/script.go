package load

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// maxVariants bounds the forms in which a scenario is compiled for the rows of a table.
const maxVariants = 256

// usualCallers tell the calls apart when the device sends each back to the player.
const usualCallers = "5550000-5559999"

// ScriptOptions say what the calls of a scenario are like.
type ScriptOptions struct {
	Scenario *scenario.Scenario
	Profile  *scenario.Profile
	Set      scenario.Variables
	// Called and Calling are the numbers or ranges of $called and $calling, if they are given.
	Called, Calling string
	// Table is a CSV file whose columns are variables, or nil.
	Table []byte
}

// Script is a scenario that is ready to be played as any number of calls.
type Script struct {
	called, calling numbers
	rows            []scriptRow
}

// scriptRow is a form of the scenario, and the values that it has left open.
type scriptRow struct {
	ready *scenario.Case
	own   scenario.Variables
}

// TableError is a mistake in ScriptOptions.Table.
type TableError struct{ error }

// NewScript checks a scenario with its numbers and table.
func NewScript(o ScriptOptions) (*Script, error) {
	s, err := newScript(o)
	if err != nil {
		return nil, err
	}
	c := s.Case()
	loops := c.Awaited() > 0 && !c.IsBegunByDevice()
	if _, isSet := o.Set["calling"]; loops && o.Calling == "" && !isSet {
		o.Calling = usualCallers
		return newScript(o)
	}
	return s, nil
}

func newScript(o ScriptOptions) (s *Script, err error) {
	s = new(Script)
	var perCall []string
	s.called, err = parseNumbers(o.Called)
	if err != nil {
		return nil, fmt.Errorf("the called number %w", err)
	}
	s.calling, err = parseNumbers(o.Calling)
	if err != nil {
		return nil, fmt.Errorf("the calling number %w", err)
	}
	for name, given := range map[string]string{"called": o.Called, "calling": o.Calling} {
		if given != "" && !o.Scenario.Mentions(name) {
			return nil, fmt.Errorf("no step uses $%s, so the %[1]s number would have no effect", name)
		} else if given != "" {
			perCall = append(perCall, name)
		}
	}
	table, err := readVariables(o)
	if err != nil {
		return nil, TableError{err}
	}
	return s, s.compile(o, table, perCall)
}

// readVariables returns one empty row for no table.
func readVariables(o ScriptOptions) (rows []scenario.Variables, err error) {
	if o.Table == nil {
		return []scenario.Variables{{}}, nil
	}
	used := map[string]bool{}
	err = readTable(o.Table, o.Scenario.Mentions, func(cells []cell) error {
		row := scenario.Variables{}
		for _, c := range cells {
			if !used[c.column] && (!o.Scenario.Mentions(c.column) || scenario.IsLegVariable(c.column)) {
				return fmt.Errorf("the column %s is no variable that the scenario takes", setting.Quote(c.column))
			}
			used[c.column], row[c.column] = true, c.value
		}
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

// compile writes the columns with few values into the scenario, so that they can choose
// a fragment or a time. The others are filled in as each call is played.
func (s *Script) compile(o ScriptOptions, table []scenario.Variables, perCall []string) error {
	var fixed []string
	for _, column := range columnsOf(table) {
		if !slices.Contains(perCall, column) && variants(table, append(fixed, column)) <= maxVariants {
			fixed = append(fixed, column)
		} else {
			perCall = append(perCall, column)
		}
	}
	slices.Sort(perCall)
	perCall = slices.Compact(perCall)
	compiled := map[string]*scenario.Case{}
	for i, row := range table {
		key, own, set := keyOf(row, fixed), scenario.Variables{}, o.Set.With(nil)
		for name, value := range row {
			if slices.Contains(fixed, name) {
				set[name] = strings.ReplaceAll(value, "$", "$$")
			} else {
				own[name] = value
			}
		}
		if compiled[key] == nil {
			ready, err := o.Scenario.Compile(o.Profile, set, perCall...)
			if err != nil {
				return blameRow(err, i, row, own)
			}
			if err := checkLegs(ready); err != nil {
				return err
			}
			compiled[key] = ready
		}
		s.rows = append(s.rows, scriptRow{compiled[key], own})
	}
	return nil
}

// blameRow says which part of the table a scenario's mistake may come from. The row's cells in open are filled in too late to compile.
func blameRow(err error, index int, row, open scenario.Variables) error {
	for column := range open {
		if strings.Contains(err.Error(), "$"+column) {
			return fmt.Errorf("%w: the column %s has too many values for this use; such columns may have %d combinations", err, setting.Quote(column), maxVariants)
		}
	}
	if len(row) == 0 {
		return err
	}
	return fmt.Errorf("%w (with row %d of the table, not counting its heading)", err, index+1)
}

func checkLegs(c *scenario.Case) error {
	for _, leg := range c.Legs {
		if leg.Absolute {
			return fmt.Errorf("%s: the calls of a load cannot share CIC %d; leave cic out, or count it from the call's own, as in +1", c.File, leg.CIC)
		}
	}
	return nil
}

func columnsOf(table []scenario.Variables) []string {
	all := scenario.Variables{}
	for _, row := range table {
		maps.Copy(all, row)
	}
	return slices.Sorted(maps.Keys(all))
}

func variants(table []scenario.Variables, columns []string) int {
	seen := map[string]bool{}
	for _, row := range table {
		seen[keyOf(row, columns)] = true
	}
	return len(seen)
}

func keyOf(row scenario.Variables, columns []string) string {
	var key strings.Builder
	for _, column := range columns {
		key.WriteString(row[column] + "\x00")
	}
	return key.String()
}

// Case returns the scenario as the first call plays it.
func (s *Script) Case() *scenario.Case { return s.rows[0].ready }

// call returns what the i-th call plays.
func (s *Script) call(i uint64) (*scenario.Case, scenario.Variables) {
	row, own := s.rows[i%uint64(len(s.rows))], scenario.Variables{}
	if number := s.called.at(i); number != "" {
		own["called"] = number
	}
	if number := s.calling.at(i); number != "" {
		own["calling"] = number
	}
	maps.Copy(own, row.own)
	return row.ready, own
}
