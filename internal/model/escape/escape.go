// Package escape keeps the text of users and peers from acting on whatever shows it.
package escape

import (
	"strconv"
	"strings"
	"unicode"
)

// ForTerminal returns s with an escape for each character that is not graphic,
// so that a peer's text cannot move the cursor or start a line.
func ForTerminal(s string) string {
	var out strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
