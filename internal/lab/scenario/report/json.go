package report

import (
	"cmp"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

// Document is the JSON of a run.
type Document struct {
	Totals
	Seconds float64    `json:"seconds"`
	Cases   []caseView `json:"cases"`
}

type caseView struct {
	Name    string          `json:"name"`
	Status  scenario.Status `json:"status"`
	Reason  string          `json:"reason"`
	Purpose string          `json:"purpose"`
	Clause  string          `json:"clause"`
	Basis   string          `json:"basis"`
	File    string          `json:"file"`
	// Line is that of the step that failed, or else of the case.
	Line    int                   `json:"line"`
	Step    string                `json:"step"`
	Fields  []scenario.Comparison `json:"fields"`
	Seconds float64               `json:"seconds"`
	Ladder  []arrowView           `json:"ladder"`
}

type arrowView struct {
	Seconds float64 `json:"seconds"`
	From    string  `json:"from"`
	To      string  `json:"to"`
	Text    string  `json:"text"`
}

// JSON returns the results in the shape that --json prints.
func JSON(results []scenario.Result, elapsed time.Duration) Document {
	d := Document{Totals: Count(results), Seconds: seconds(elapsed), Cases: []caseView{}}
	for _, r := range results {
		c := caseView{
			Name: r.Name, Status: cmp.Or(r.Status, "ready"), Reason: r.Reason, Purpose: r.Purpose, Clause: r.Clause, Basis: r.Basis,
			File: r.File, Line: r.Line, Fields: append([]scenario.Comparison{}, r.Fields...), Seconds: seconds(r.Elapsed), Ladder: []arrowView{},
		}
		if r.Step != nil {
			c.Line, c.Step = r.Step.Line, stepText(r.Step)
		}
		for _, a := range r.Ladder {
			c.Ladder = append(c.Ladder, arrowView{seconds(a.At.Sub(r.Ladder[0].At)), a.From, a.To, a.Text})
		}
		d.Cases = append(d.Cases, c)
	}
	return d
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
