package scenario

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
)

// Status is how a case ended.
type Status string

// The ways in which a case ends.
const (
	Passed  Status = "passed"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// Result is what became of one scenario.
type Result struct {
	*Scenario
	Status Status
	// Reason says why the case failed or was skipped.
	Reason  string
	Began   time.Time
	Elapsed time.Duration
	// CICs and CallIDs are those that the case used.
	CICs    []uint32
	CallIDs []string
	// Step is the one that failed, if any did, and Fields what it expected and received.
	Step   *Step
	Fields []Comparison
	Ladder []ladder.Arrow
	// Saved holds the variables that steps have saved.
	Saved Variables
	Course
}

// Course is what a load counts of a case's first call.
type Course struct {
	// Answered, Released and Cleared are zero if the call did not come so far.
	Answered, Released, Cleared time.Time
	Codec                       string
	Cause                       uint32
	// Starved says that the player had no CIC for the call.
	Starved bool
}

// The parties of a result's ladder.
const (
	Player = "player"
	Device = "device"
)
