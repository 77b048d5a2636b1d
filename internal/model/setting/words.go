package setting

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"
	"time"
)

// Fold returns the form in which keys and choices are compared: case does not
// count, and neither does the choice of hyphen, space or underscore.
func Fold(s string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == ' ' {
			return '_'
		}
		return r
	}, strings.ToLower(strings.TrimSpace(s)))
}

const maxQuoted = 64

// Quote returns a user's text as a message may show it: escaped, and short.
func Quote(s string) string {
	if len(s) > maxQuoted {
		return strconv.Quote(s[:maxQuoted]) + "..."
	}
	return strconv.Quote(s)
}

// DidYouMean returns ` (did you mean "x"?)` for the nearest of the known words,
// and nothing if none is near.
func DidYouMean(word string, known []string) string {
	if len(word) > maxQuoted {
		return ""
	}
	word = Fold(word)
	best, least := "", 2+len(word)/4
	for _, k := range known {
		if len(k) > maxQuoted {
			continue
		}
		if d := distance(word, Fold(k)); d < least && d < max(len(word), len(k)) {
			best, least = k, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %q?)", best)
}

// Choose returns the choice that value is a spelling of. An error begins with what.
func Choose(what, value string, choices []string) (string, error) {
	for _, c := range choices {
		if Fold(c) == Fold(value) {
			return c, nil
		}
	}
	return "", fmt.Errorf("%s: %s is not one of %s%s", what, Quote(value), strings.Join(choices, ", "), DidYouMean(value, choices))
}

// distance counts the insertions, deletions, changes and swaps from a to b.
func distance(a, b string) int {
	before, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		before, above, row = above, row, before
		row[0] = i + 1
		for j := range len(b) {
			change := above[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

var durationUnits = strings.NewReplacer(" ", "",
	"milliseconds", "ms", "seconds", "s", "second", "s", "secs", "s", "sec", "s",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h")

// ParseDuration reads a time such as 500ms, 25s, "25 S" or "5 min". A number
// other than zero needs its unit.
func ParseDuration(s string) (time.Duration, error) {
	text := durationUnits.Replace(strings.ToLower(s))
	d, err := time.ParseDuration(text)
	if err == nil {
		return d, nil
	}
	if _, err := time.ParseDuration(text + "s"); err == nil && strings.Trim(text, "0123456789.") == "" {
		return 0, fmt.Errorf("%s needs a unit, such as %[1]ss or %[1]sms", text)
	}
	return 0, fmt.Errorf("%s is not a time; write it like 500ms, 25s or 5m", Quote(s))
}

// FormatDuration writes a time without trailing zero units: 5m, not 5m0s.
func FormatDuration(d time.Duration) string {
	s := d.String()
	if strings.HasSuffix(s, "m0s") {
		s = strings.TrimSuffix(s, "0s")
	}
	if strings.HasSuffix(s, "h0m") {
		s = strings.TrimSuffix(s, "0m")
	}
	return s
}

// WithoutPath returns the reason of a file's error, for a message that names the file itself.
func WithoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
