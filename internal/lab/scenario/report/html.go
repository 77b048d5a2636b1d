package report

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

// MaxCapture is the size of the largest capture that a page holds.
const MaxCapture = 32 << 20

var (
	//go:embed page.html
	pageText string
	page     = template.Must(template.New("page").Parse(pageText))
)

// Capture keeps what is written to it for a page, unless that passes MaxCapture.
type Capture struct {
	data []byte
	size int
}

// Write never fails, since a run must not end for the sake of its report.
func (c *Capture) Write(b []byte) (int, error) {
	c.size += len(b)
	if c.size > MaxCapture {
		c.data = nil
	} else {
		c.data = append(c.data, b...)
	}
	return len(b), nil
}

type pageView struct {
	Totals     Totals
	Began      string
	Elapsed    time.Duration
	Capture    template.URL
	CaptureMiB int
	Cases      []pageCase
}

type pageCase struct {
	scenario.Result
	Purpose, Source, StepText, Ladder string
	// Start is the time of the case's first message, by which to find it in the capture.
	Start string
}

// HTML writes one page that needs no other file, with every case and the run's capture.
func HTML(w io.Writer, results []scenario.Result, began time.Time, elapsed time.Duration, capture *Capture) error {
	view := pageView{
		Totals: Count(results), Began: began.UTC().Format("2006-01-02 15:04:05 UTC"),
		Elapsed: elapsed.Round(100 * time.Millisecond), CaptureMiB: MaxCapture >> 20,
	}
	if capture.data != nil {
		view.Capture = template.URL("data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString(capture.data))
	}
	for _, r := range results {
		c := pageCase{Result: r, Purpose: strings.TrimSpace(r.Purpose), Source: source(r.Scenario), Ladder: drawn(r)}
		if r.Step != nil {
			c.StepText = stepText(r.Step)
		}
		if len(r.Ladder) > 0 {
			c.Start = r.Ladder[0].At.UTC().Format("15:04:05.000 UTC")
		}
		view.Cases = append(view.Cases, c)
	}
	return page.Execute(w, view)
}
