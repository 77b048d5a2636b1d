package load

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

// MaxRows bounds the rows of a plan.
const MaxRows = 100_000

// particulars are what one call has of its own.
type particulars struct {
	called, calling, trunk string
	set                    []string
	cic                    *uint32
}

func (p *plan) readRows(in *biccv1.LoadPlan) error {
	if len(in.GetRows()) > MaxRows {
		return fmt.Errorf("a plan has at most %d rows", MaxRows)
	}
	if _, err := message.ParseEdit(isup.IAM, in.GetSet()); err != nil {
		return fmt.Errorf("set: %w", err)
	}
	p.particulars = particulars{trunk: in.GetTrunk(), set: in.GetSet(), cic: in.Cic}
	for i, row := range in.GetRows() {
		if err := checkRow(row, in); err != nil {
			return fmt.Errorf("row %d: %w", i+1, err)
		}
		p.rows = append(p.rows, particulars{
			called: row.GetCalled(), calling: row.GetCalling(), trunk: cmp.Or(row.GetTrunk(), in.GetTrunk()),
			set: slices.Concat(in.GetSet(), row.GetSet()), cic: cmp.Or(row.Cic, in.Cic),
		})
	}
	return nil
}

func checkRow(row *biccv1.LoadRow, in *biccv1.LoadPlan) error {
	if strings.TrimPrefix(cmp.Or(row.GetCalled(), in.GetCalled()), "+") == "" {
		return errors.New("there is no number to call")
	}
	for _, number := range []string{row.GetCalled(), row.GetCalling()} {
		if digits := strings.TrimPrefix(number, "+"); len(digits) > maxDigits || !isup.ValidDigits(digits) {
			return fmt.Errorf("the number %s may hold only up to %d digits, *, # and A to E", setting.Quote(number), maxDigits)
		}
	}
	if len(row.GetSet()) == 0 {
		return nil
	}
	_, err := message.ParseEdit(isup.IAM, slices.Concat(in.GetSet(), row.GetSet()))
	return err
}

// particularise gives the i-th call its numbers, fields, trunk and CIC.
func (p *plan) particularise(placement *csf.Placement, i uint64) {
	own := &p.particulars
	if len(p.rows) > 0 {
		own = &p.rows[i%uint64(len(p.rows))]
	}
	placement.Called, placement.Calling = cmp.Or(own.called, p.called.at(i)), cmp.Or(own.calling, p.calling.at(i))
	placement.Set, placement.Trunk, placement.CIC = own.set, own.trunk, own.cic
}
