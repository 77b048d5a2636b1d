package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/lab/load"
)

//go:embed page.html
var pageText string

// HTML writes a result that has been judged as a page. command is what made it, and version the program's.
func HTML(w io.Writer, r *load.Result, command, version string) error {
	page, err := template.New("").Funcs(template.FuncMap{
		"count": Count[uint64], "figure": figure, "problemName": problemName, "firstCall": firstCall,
	}).Parse(pageText)
	if err != nil {
		return err
	}
	return page.Execute(w, map[string]any{
		"Result": r, "Command": strings.Fields(command), "Version": version, "Nodes": nodeNames(r), "Charts": charts(r),
		"Distributions": distributions(r), "TimingHeads": timingHeads, "Timings": timings(r), "Extras": extras(r),
	})
}

func charts(r *load.Result) []chart {
	seconds := linearAxis(r.Seconds)
	if n := len(seconds.ticks); seconds.high > r.Seconds && r.Seconds > 0 {
		seconds.high, seconds.ticks = r.Seconds, seconds.ticks[:n-1]
	}
	line := func(name, class string, value func(*load.Point) float64) series {
		s := series{Name: name, Class: class}
		for i := range r.Timeline {
			s.points = append(s.points, point{r.Timeline[i].Seconds, value(&r.Timeline[i])})
		}
		return s
	}
	return []chart{
		newChart(chart{Title: "Rate", Note: "Calls a second.", XLabel: "seconds", Series: []series{
			line("attempted", "wide", func(p *load.Point) float64 { return p.AttemptedPerSecond }),
			line("answered", "first", func(p *load.Point) float64 { return p.AnsweredPerSecond }),
			line("failed", "bad", func(p *load.Point) float64 { return p.FailedPerSecond }),
		}}, seconds, false),
		newChart(chart{Title: "Set-up time", Note: "Milliseconds from the scheduled start to the answer.", XLabel: "seconds", Series: []series{
			line("max", "faint", func(p *load.Point) float64 { return p.SetupMax }),
			line("p99", "second", func(p *load.Point) float64 { return p.SetupP99 }),
			line("p50", "first", func(p *load.Point) float64 { return p.SetupP50 }),
		}}, seconds, true),
		newChart(chart{Title: "Calls up", Note: "From their start to their RLC.", XLabel: "seconds", Series: []series{
			line("calls", "first", func(p *load.Point) float64 { return p.Active }),
		}}, seconds, false),
		percentileChart(r),
	}
}

// percentileChart has one step on its x axis for each further nine, as far as there are calls to tell.
func percentileChart(r *load.Result) chart {
	const stepsPerNine = 20
	percent := func(nines float64) float64 { return 100 - 100*math.Pow(10, -nines) }
	x := axis{high: max(2, math.Ceil(math.Log10(float64(r.Answered)))), label: func(nines float64) string {
		return strconv.FormatFloat(percent(nines), 'f', max(0, int(nines)-2), 64) + "%"
	}}
	for nines := 0.0; nines <= x.high; nines++ {
		x.ticks = append(x.ticks, nines)
	}
	c := chart{Title: "Percentiles", Note: "Milliseconds, over the whole run.", XLabel: "share of calls that were faster"}
	add := func(name, class string, h load.Histogram) {
		s := series{Name: name, Class: class}
		for step := 1.0; step <= x.high*stepsPerNine; step++ {
			s.points = append(s.points, point{step / stepsPerNine, h.Milliseconds(percent(step / stepsPerNine))})
		}
		if h.Count() > 0 && r.Answered > 0 {
			c.Series = append(c.Series, s)
		}
	}
	add("generator lag", "faint", r.Lag)
	add("release", "third", r.Release)
	add("codec change", "second", r.Change)
	add("set-up", "first", r.Setup)
	return newChart(c, x, true)
}
