package provision

import (
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// The bounds of every time that is provisioned.
const (
	MinDuration = time.Millisecond
	MaxDuration = 7 * 24 * time.Hour
)

func (f *findings) duration(key string, d time.Duration) {
	if d != 0 && (d < MinDuration || d > MaxDuration) {
		f.add(key, "%s is out of range; give %v to %s", setting.FormatDuration(d), MinDuration, setting.FormatDuration(MaxDuration))
	}
}

// Keys returns the timers' names in order.
func (t Timers) Keys() []string {
	keys := make([]string, len(t))
	for id := range t {
		keys[id] = TimerTable[id].Name
	}
	return keys
}

// WithDefaults returns the timers with a value for each.
func (t Timers) WithDefaults() Timers {
	for id := range TimerCount {
		t[id] = t.Get(id)
	}
	return t
}

// Validate refuses only what cannot work; see Warnings.
func (t Timers) Validate() error {
	var f findings
	for id, d := range t {
		f.duration(TimerTable[id].Name, d)
	}
	return f.err()
}

// Warnings names the timers that are outside their usual range.
func (t Timers) Warnings() (warnings Problems) {
	for id, spec := range TimerTable {
		if d := t.Get(Timer(id)); d < spec.Min || d > spec.Max {
			warnings = append(warnings, Problem{
				Path: []string{spec.Name},
				Text: fmt.Sprintf("%s is outside the usual range (%s); it is used all the same", setting.FormatDuration(d), spec.Range()),
			})
		}
	}
	return warnings
}

// Range returns the timer's usual range in words.
func (s TimerSpec) Range() string {
	if s.Min == s.Max {
		return setting.FormatDuration(s.Min)
	}
	return setting.FormatDuration(s.Min) + " to " + setting.FormatDuration(s.Max)
}
