package message

import (
	"errors"
	"fmt"
	"strings"
)

// Error says which field [Encode] could not use.
type Error struct {
	Line int    // 0 if the field did not come from a file
	Path string // such as "bat.codecs.1"; empty for the whole message
	Text string
}

func (e *Error) Error() string {
	if e.Path == "" {
		return e.Text
	}
	return e.Path + ": " + e.Text
}

// within places an error under the field f, which its parent calls name.
func within(name string, f *Field, err error) error {
	if err == nil {
		return nil
	}
	var e *Error
	if !errors.As(err, &e) {
		e = &Error{Text: err.Error()}
	}
	if e.Line == 0 && f != nil {
		e.Line = f.Line
	}
	e.Path = strings.Trim(name+"."+e.Path, ".")
	return e
}

func errorAt(f *Field, format string, args ...any) error {
	return within(f.Name, f, fmt.Errorf(format, args...))
}

// fault is something wrong in octets, at an offset from their start.
type fault struct {
	offset int
	text   string
}

func (e *fault) Error() string { return e.text }

// offsetOf returns where part, a slice of b, starts in it; otherwise if part is empty.
func offsetOf(part, b []byte, otherwise int) int {
	for i := 0; len(part) > 0 && i < len(b); i++ {
		if &b[i] == &part[0] {
			return i
		}
	}
	return otherwise
}
