package scenario

import (
	"errors"
	"fmt"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Error is a mistake in a file.
type Error struct {
	File string
	Line int // 0 for the whole file
	Text string
	// Lacks says what a profile would have to give, if that could correct the mistake.
	Lacks string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Text
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Text)
}

// source is the name of the file being read.
type source string

func (src source) errorf(line int, format string, args ...any) error {
	return &Error{File: string(src), Line: line, Text: fmt.Sprintf(format, args...)}
}

func readFile(path string) ([]byte, error) {
	data, err := yamlfile.ReadFile(path)
	if err != nil {
		return nil, source(path).errorf(0, "cannot read the file: %v", setting.WithoutPath(err))
	}
	return data, nil
}

// parse reads a whole file into keys, if it has the version that we know.
func (src source) parse(data []byte, keys any) (*tree.Field, error) {
	if len(data) > maxFileSize {
		return nil, src.errorf(0, "the file is larger than %d MiB; split it", maxFileSize>>20)
	}
	root, err := yamlfile.Parse(data)
	if fault, ok := errors.AsType[*yamlfile.Fault](err); ok {
		return nil, src.errorf(fault.Line, "%s", fault.Text)
	}
	switch version := root.Key("version"); {
	case root.Kind == tree.Null:
		return nil, src.errorf(0, `the file is empty; begin it with "version: %d"`, Version)
	case root.Key("trunks") != nil:
		return nil, src.errorf(0, "this is a node's configuration; to take that node's place, give it after -c")
	case version == nil || version.Kind == tree.Null:
		return nil, src.errorf(1, `the format's version is missing; begin the file with "version: %d"`, Version)
	case strings.TrimSpace(version.Value) != fmt.Sprint(Version):
		return nil, src.errorf(version.Line, "version: the file has format %s, and this release reads format %d; correct it or upgrade bicc-isn",
			setting.Quote(version.Value), Version)
	}
	return root, src.decode(root, keys)
}

// decode fills keys from a part of the file, and reports the first fault.
func (src source) decode(n *tree.Field, keys any) error {
	for _, fault := range yamlfile.Decode(n, keys) {
		return src.errorf(fault.Line, "%s", prefixed(fault.Path, fault.Text))
	}
	for _, fault := range setting.Check(keys) {
		return src.errorf(n.Nearest(fault.Path...).Line, "%s", prefixed(fault.Path, fault.Text))
	}
	return nil
}

func isFilledList(n *tree.Field) bool { return n.Kind == tree.List && len(n.Fields) > 0 }

func prefixed(path []string, text string) string {
	return strings.TrimPrefix(strings.Join(path, ".")+": "+text, ": ")
}

// Likelier returns the one of two profiles' complaints about a scenario that tells its
// writer more: a mistake in the file before something that a profile lacks. first may be nil.
func Likelier(first, second error) error {
	isLack := func(err error) bool {
		fault, ok := errors.AsType[*Error](err)
		return ok && fault.Lacks != ""
	}
	if first == nil || isLack(first) && !isLack(second) {
		return second
	}
	return first
}
