package record

import (
	"strings"
	"time"
)

// Filter selects records. An empty field selects all.
type Filter struct {
	// Number is any part of the called, routed or calling number.
	Number string
	// Trunk names the trunk or line on either side.
	Trunk  string
	Failed bool
	// A call must have started at Since or later, and before Until.
	Since, Until time.Time
}

// Matches reports whether the filter selects a record.
func (f Filter) Matches(r Record) bool {
	has := func(field string) bool { return strings.Contains(r.Text(field), strings.TrimPrefix(f.Number, "+")) }
	started, _ := time.Parse(time.RFC3339, r.Text("started_at"))
	return (has("called") || has("routed") || has("calling")) &&
		(f.Trunk == "" || r.Text("from") == f.Trunk || r.Text("to") == f.Trunk) &&
		(!f.Failed || r.Text("answered") != "true") &&
		!started.Before(f.Since) && (f.Until.IsZero() || started.Before(f.Until))
}
