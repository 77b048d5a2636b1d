package csf_test

import (
	"fmt"
	"log"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/store"
)

// printer prints the course of each call.
type printer struct{ start time.Time }

func (printer) Message(*csf.Message) {}

func (p printer) Event(e *csf.Event) {
	switch e.Kind {
	case csf.CallAlerting, csf.CallAnswered:
		fmt.Println(e.Time.Sub(p.start), e.Call.State)
	case csf.CallReleased:
		fmt.Println(e.Time.Sub(p.start), "released by the", e.Call.ReleasedBy, "with cause", int(e.Call.Cause))
	}
}

// A call to a line rings for 5 s and lasts for 30 s, all in simulated time.
func Example() {
	line := store.Line{Name: "desk", Media: store.MediaEcho, Ring: 5 * time.Second}
	plan, err := store.Open(store.Options{Plan: store.Plan{
		Lines:  []store.Line{line},
		Routes: []store.Route{{Prefix: "100", To: "desk"}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	bearers, err := bcf.New(bcf.Options{Media: bcf.Media{Mode: bcf.MediaModeNone}})
	if err != nil {
		log.Fatal(err)
	}
	defer bearers.Close()

	var settings csf.Settings
	settings.Timers[csf.T7] = 20 * time.Second
	start := time.Unix(0, 0)
	node := csf.New(csf.Options{Settings: settings, Router: plan, Bearers: bearers, Observer: printer{start}, Now: start})
	node.PutLine(line.WithDefaults())

	if _, err := node.Place(&csf.Placement{Called: "1001", Hold: 30 * time.Second}); err != nil {
		fmt.Println(err)
	}
	for deadline, ok := node.NextDeadline(); ok; deadline, ok = node.NextDeadline() {
		node.Advance(deadline)
	}
	// Output:
	// 0s alerting
	// 5s answered
	// 35s released by the caller with cause 16
}
