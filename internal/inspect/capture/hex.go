package capture

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// isText allows what UTF-16 and the code pages put around hexadecimal digits.
func isText(b []byte) bool {
	return !slices.ContainsFunc(b, func(c byte) bool { return c > 0 && c < '\t' || c > '\r' && c < 0x1a })
}

func isSeparator(r rune) bool {
	return unicode.IsSpace(r) || unicode.In(r, unicode.Cf, unicode.Pd, unicode.Pi, unicode.Pf) || strings.ContainsRune(`:,;.{}[]()<>"'`+"`\x1a", r)
}

var hexPrefixes = strings.NewReplacer("H'", " 0x", "h'", " 0x", "X'", " ", "x'", " ", "'H", " ", "'h", " ", "'O", " ", "$", " 0x", "|", " ", `\x`, " 0x", "0x", " 0x", "0X", " 0x")

func stripComment(line string) string {
	line, _, _ = strings.Cut(line, "#")
	line, _, _ = strings.Cut(line, "//")
	if start, rest, ok := strings.Cut(line, "/*"); ok {
		_, end, _ := strings.Cut(rest, "*/")
		return start + " " + end
	}
	return strings.TrimSuffix(strings.TrimSpace(line), `\`)
}

// plainOctets reads a line without an offset. With an error, it returns the
// octets before it.
func plainOctets(line string) (b []byte, err error) {
	for word := range strings.FieldsFuncSeq(hexPrefixes.Replace(line), isSeparator) {
		digits, prefixed := strings.CutPrefix(word, "0x")
		digits = strings.TrimRight(digits, "hH")
		if prefixed && len(digits) == 1 {
			digits = "0" + digits
		}
		b, err = hex.AppendDecode(b, []byte(digits))
		if err == nil {
			continue
		}
		if strings.Trim(digits, "0123456789abcdefABCDEF") == "" {
			return b, fmt.Errorf("%s has an odd number of hexadecimal digits", setting.Quote(word))
		}
		return b, fmt.Errorf("%s is not hexadecimal", setting.Quote(word))
	}
	return b, nil
}

// dumpLine is a line that may start with an offset.
type dumpLine struct {
	offset string // its digits
	rest   string
	marked bool // a colon, a tab or several spaces set the offset apart
}

const usualOffsetDigits = 4

func splitDump(line string) (l dumpLine, ok bool) {
	const mostDigits = 16
	line = strings.TrimPrefix(strings.TrimSpace(line), "0x")
	l.rest = strings.TrimLeft(line, "0123456789abcdefABCDEF")
	l.offset = line[:len(line)-len(l.rest)]
	l.marked = strings.HasPrefix(l.rest, ": ") || strings.HasPrefix(l.rest, ":\t") || strings.HasPrefix(l.rest, "\t") || strings.HasPrefix(l.rest, "  ")
	// A short offset could be an octet, unless it stands further apart than the octets do.
	octets := strings.TrimLeft(l.rest, ": \t")
	isShortOffset := l.marked && len(octets) > 2 && !strings.HasPrefix(octets[2:], l.rest[:min(2, len(l.rest)-len(octets))])
	ok = (len(l.offset) >= usualOffsetDigits || (l.offset != "" && isShortOffset)) && len(l.offset) <= mostDigits && (l.rest == "" || l.marked || l.rest[0] == ' ')
	l.rest = strings.TrimPrefix(l.rest, ":")
	return l, ok
}

// isAt allows for the bases that dump programs count in.
func (l dumpLine) isAt(n int) bool {
	return slices.ContainsFunc([]int{16, 8, 10}, func(base int) bool {
		offset, err := strconv.ParseInt(l.offset, base, 64)
		return err == nil && offset == int64(n)
	})
}

// starts tells the first line of a dump from a message on CIC 0.
func (l dumpLine) starts(cicSize int) bool {
	words := strings.Fields(l.rest)
	return l.isAt(0) && len(words) > 0 && (l.marked || len(l.offset) != 2*cicSize && len(words[0]) == 2)
}

// octets reads up to the column of characters, which can look hexadecimal too.
func (l dumpLine) octets() (b []byte) {
	const mostWithCharacters = 64
	for rest := l.rest; ; {
		if len(b) > 0 && len(b) <= mostWithCharacters && strings.HasPrefix(rest, "  ") && spells(rest, b) {
			return b
		}
		rest = strings.TrimLeft(rest, " \t")
		word := rest
		if end := strings.IndexAny(rest, " \t"); end >= 0 {
			word = rest[:end]
		}
		more, err := hex.DecodeString(word)
		if err != nil || word == "" {
			return b
		}
		b, rest = append(b, more...), rest[len(word):]
	}
}

// spells reports whether text is the octets as a dump shows them.
func spells(text string, b []byte) bool {
	var want []byte
	for _, c := range b {
		if c < ' ' || c > '~' {
			c = '.'
		}
		if c != ' ' {
			want = append(want, c)
		}
	}
	return strings.ReplaceAll(text, " ", "") == string(want)
}
