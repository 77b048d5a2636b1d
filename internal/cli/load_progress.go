package cli

import (
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/schollz/progressbar/v3"

	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
)

// loadProgress shows a run as a bar on a terminal, and elsewhere as lines that grow rarer.
type loadProgress struct {
	mu       sync.Mutex
	w        io.Writer
	terminal bool
	bar      *progressbar.ProgressBar
	// nextLine is in seconds of the run.
	nextLine float64
}

func newLoadProgress(w io.Writer, quiet bool) *loadProgress {
	p := &loadProgress{w: w, nextLine: 1}
	if file, ok := fileOf(w); quiet {
		p.w = io.Discard
	} else if ok {
		info, err := file.Stat()
		p.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return p
}

func (p *loadProgress) show(r *load.Result) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.terminal {
		if r.Seconds >= p.nextLine {
			p.nextLine = float64(int(r.Seconds + min(1+r.Seconds/10, 60)))
			fmt.Fprintf(p.w, "%4.0f s  %s\n", r.Seconds, report.Progress(r))
		}
		return
	}
	// The bar stays short of its end, where it would vanish while calls are still up.
	const steps = 1000
	if p.bar == nil {
		p.bar = progressbar.NewOptions(steps+1, progressbar.OptionSetWriter(p.w), progressbar.OptionSetWidth(10),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	p.bar.Describe(report.Progress(r))
	_ = p.bar.Set(int(min(steps, steps*r.Attempted/max(r.Planned, 1)))) // a run does not fail over its progress
}

func (p *loadProgress) stopping() {
	p.end()
	p.mu.Lock()
	defer p.mu.Unlock()
	fmt.Fprintln(p.w, "Releasing the calls; Ctrl-C again does not wait for that.")
}

func (p *loadProgress) end() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
