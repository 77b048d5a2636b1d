// Package yamlfile reads YAML and JSON files as people save them, within fixed
// limits, into a tree that keeps every value as it was typed and knows its line.
// It maps that tree to tagged structs (package setting) and back.
package yamlfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadFile returns a file's bytes, but at most one more than Parse accepts, so
// that an endless file does no harm.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, MaxFileSize+1))
}

// Editors and web pages leave these behind where nobody sees them.
var invisible = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\u00a0", " ", "\u202f", " ")

// PlainText returns data as UTF-8 with LF line ends and no trailing blanks.
// Bytes of a legacy code page become U+FFFD, which is harmless in a comment.
func PlainText(data []byte) (string, error) {
	if len(data) > MaxFileSize {
		return "", &Fault{Text: fmt.Sprintf("the file is larger than %d MiB, the most that is read", MaxFileSize>>20)}
	}
	if wide := wideEncoding(data); wide != nil {
		var err error
		data, err = wide.NewDecoder().Bytes(data)
		if err != nil {
			return "", &Fault{Text: "the file is damaged UTF-16 or UTF-32; save it as UTF-8"}
		}
	}
	text := invisible.Replace(strings.ToValidUTF8(string(data), string(unicode.ReplacementChar)))
	text = strings.TrimRight(text, "\x1a") // the end-of-file mark of DOS

	var clean strings.Builder
	clean.Grow(len(text) + 1)
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimRight(line, " \t\n")
		if strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' }) {
			return "", &Fault{Line: number, Text: "this is not text: it holds control characters; save the file as plain UTF-8"}
		}
		clean.WriteString(line)
		clean.WriteByte('\n')
	}
	return clean.String(), nil
}

// wideEncoding tells UTF-16 and UTF-32 by their byte-order mark, or by the
// zeros in the first character (YAML 1.2 §5.2).
func wideEncoding(b []byte) encoding.Encoding {
	switch {
	case len(b) < 2:
		return nil
	case bytes.HasPrefix(b, []byte{0, 0}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(b[2:], []byte{0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case b[0] == 0 || bytes.HasPrefix(b, []byte{0xfe, 0xff}):
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	case b[1] == 0 || bytes.HasPrefix(b, []byte{0xff, 0xfe}):
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	}
	return nil
}
