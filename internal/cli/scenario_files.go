package cli

import (
	"errors"
	"io"
	"os"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
)

// resultPaths name the files that a run of scenarios writes. Any may be empty.
type resultPaths struct {
	pcap, junit, html string
}

// resultFiles are those files, open. One without a name is nil.
type resultFiles struct {
	pcap, junit, html *os.File
	// recorder writes to pcap and to the page's capture. It is nil if neither is wanted.
	recorder    *player.Recorder
	pageCapture report.Capture
}

func (p resultPaths) create() (*resultFiles, error) {
	f := &resultFiles{}
	var pcapErr, junitErr, htmlErr error
	f.pcap, pcapErr = createIfNamed(p.pcap)
	f.junit, junitErr = createIfNamed(p.junit)
	f.html, htmlErr = createIfNamed(p.html)
	err := errors.Join(pcapErr, junitErr, htmlErr)
	if err == nil {
		err = f.startRecorder()
	}
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

func (f *resultFiles) startRecorder() (err error) {
	var captures []io.Writer
	if f.html != nil {
		captures = append(captures, &f.pageCapture)
	}
	if f.pcap != nil {
		captures = append(captures, f.pcap)
	}
	if len(captures) > 0 {
		f.recorder, err = player.NewRecorder(io.MultiWriter(captures...))
	}
	return err
}

// finish writes the reports, and closes every file.
func (f *resultFiles) finish(results []scenario.Result, began time.Time, elapsed time.Duration) (err error) {
	if f.recorder != nil {
		err = f.recorder.Err()
	}
	if f.junit != nil {
		err = errors.Join(err, report.JUnit(f.junit, results, elapsed))
	}
	if f.html != nil {
		err = errors.Join(err, report.HTML(f.html, results, began, elapsed, &f.pageCapture))
	}
	return errors.Join(err, f.close())
}

func (f *resultFiles) close() (err error) {
	for _, file := range []*os.File{f.pcap, f.junit, f.html} {
		if file != nil {
			err = errors.Join(err, file.Close())
		}
	}
	return err
}

// createIfNamed returns nil for no name.
func createIfNamed(path string) (*os.File, error) {
	if path == "" {
		return nil, nil
	}
	f, err := os.Create(path)
	return f, usage(err)
}
