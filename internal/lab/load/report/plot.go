package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The plot area within a chart's view box of 560 by 250, as page.html has it.
const (
	plotLeft, plotRight = 62.0, 540.0
	plotTop, plotBottom = 12.0, 212.0
)

// axis maps values to the range from 0 to 1.
type axis struct {
	low, high float64
	log       bool
	ticks     []float64
	label     func(float64) string
}

func (a *axis) place(v float64) float64 {
	if a.log {
		return math.Log(max(v, a.low)/a.low) / math.Log(a.high/a.low)
	}
	return (v - a.low) / (a.high - a.low)
}

func tickLabel(v float64) string {
	if v >= 1000 {
		return Count(v)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// linearAxis goes from zero to at least highest, in steps of 1, 2 or 5 times a power of ten.
func linearAxis(highest float64) axis {
	const mostSteps = 6
	if highest <= 0 {
		highest = 1
	}
	step := math.Pow(10, math.Floor(math.Log10(highest/mostSteps)))
	for _, factor := range []float64{2, 2.5, 2} {
		if highest/step > mostSteps {
			step *= factor
		}
	}
	a := axis{high: math.Ceil(highest/step) * step, label: tickLabel}
	for i := 0.0; i*step < a.high+step/2; i++ {
		a.ticks = append(a.ticks, i*step)
	}
	return a
}

// logAxis spans whole powers of ten.
func logAxis(lowest, highest float64) axis {
	first := math.Floor(math.Log10(lowest))
	last := max(first+1, math.Ceil(math.Log10(highest)))
	a := axis{low: math.Pow(10, first), high: math.Pow(10, last), log: true, label: tickLabel}
	for power := first; power <= last; power++ {
		a.ticks = append(a.ticks, math.Pow(10, power))
	}
	return a
}

type point struct{ x, y float64 }

// series is one line. Its class picks its colour.
type series struct {
	Name, Class string
	points      []point
	// Path is filled in by newChart.
	Path string
}

type tick struct {
	At    string
	Label string
}

type chart struct {
	Title, Note, XLabel string
	XTicks, YTicks      []tick
	Series              []series
}

// newChart scales the y axis to the lines. On a logarithmic one, zero stands for no value and leaves a gap.
func newChart(c chart, x axis, log bool) chart {
	lowest, highest := math.Inf(1), 0.0
	for _, s := range c.Series {
		for _, p := range s.points {
			highest = max(highest, p.y)
			if p.y > 0 {
				lowest = min(lowest, p.y)
			}
		}
	}
	y := linearAxis(highest * 1.02)
	if log {
		if highest == 0 {
			return chart{Title: c.Title, Note: "No call was answered."}
		}
		y = logAxis(lowest, highest)
	}
	across := func(v float64) string { return fmt.Sprintf("%.1f", plotLeft+x.place(v)*(plotRight-plotLeft)) }
	down := func(v float64) string { return fmt.Sprintf("%.1f", plotBottom-y.place(v)*(plotBottom-plotTop)) }
	for _, v := range x.ticks {
		c.XTicks = append(c.XTicks, tick{across(v), x.label(v)})
	}
	for _, v := range y.ticks {
		c.YTicks = append(c.YTicks, tick{down(v), y.label(v)})
	}
	for i, s := range c.Series {
		var path strings.Builder
		drawing := false
		for _, p := range s.points {
			switch {
			case log && p.y == 0:
				drawing = false
			case drawing:
				fmt.Fprintf(&path, "L%s %s", across(p.x), down(p.y))
			default:
				drawing = true
				fmt.Fprintf(&path, "M%s %sh0", across(p.x), down(p.y)) // a lone point shows as a dot
			}
		}
		c.Series[i].Path = path.String()
	}
	return c
}
