package message

import (
	"strings"
	"unicode/utf8"
)

// legible replaces what is not UTF-8, which JSON cannot hold.
func legible(s string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(s, "?"), string(utf8.RuneError), "?")
}

// ascii replaces what is not ASCII, in text that should have nothing else.
func ascii(s string) string {
	return strings.Map(func(r rune) rune {
		if r > '~' {
			return '?'
		}
		return r
	}, s)
}
