package message

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// maxJSONMessage bounds one object of a JSON stream, which may itself be endless.
const maxJSONMessage = 4 << 20

// ReadAll calls visit with the fields of each message in r: JSON objects one
// after another, or a YAML or JSON file with one message or a list of them.
func ReadAll(r io.Reader, visit func(*Field) error) error {
	in := bufio.NewReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if isJSONObject(in) {
		return readJSON(in, visit)
	}
	text, err := io.ReadAll(io.LimitReader(in, yamlfile.MaxFileSize+1))
	if err != nil {
		return err
	}
	root, err := yamlfile.Parse(text)
	if err != nil {
		return below(0, err)
	}
	messages := []*tree.Field{root}
	if root.Kind == tree.List || root.Kind == tree.Null {
		messages = root.Fields
	}
	for _, n := range messages {
		if err := visit(FromFile(n)); err != nil {
			return err
		}
	}
	return nil
}

// isJSONObject looks for a brace and a quotation mark, without waiting for more than that.
func isJSONObject(in *bufio.Reader) bool {
	for n := 2; ; n++ {
		start, err := in.Peek(n)
		if marks := bytes.Join(bytes.Fields(start), nil); err != nil || len(marks) >= 2 {
			return string(marks) == `{"`
		}
	}
}

func readJSON(in io.Reader, visit func(*Field) error) error {
	lines := &lineCounter{in: in}
	objects := json.NewDecoder(lines)
	for {
		var text json.RawMessage
		lines.room = maxJSONMessage
		err := objects.Decode(&text)
		if errors.Is(err, io.EOF) {
			return nil
		}
		ahead, _ := io.ReadAll(objects.Buffered()) // reading memory cannot fail
		ahead = bytes.TrimRight(ahead, "\x1a")
		if err != nil {
			ahead = bytes.TrimLeft(ahead, " \t\r\n")
			if len(ahead) == 0 && lines.err == nil {
				return nil // the end-of-file mark of DOS
			}
			return &Error{Line: 1 + lines.count - countLines(ahead), Text: "cannot read the JSON that starts here: " + err.Error()}
		}
		before := lines.count - countLines(ahead) - countLines(text)
		root, err := yamlfile.Parse(text)
		if err == nil {
			err = visit(FromFile(root))
		}
		if err != nil {
			return below(before, err)
		}
	}
}

// below returns an error of fields or of their text as an [*Error], so many lines further down.
func below(lines int, err error) error {
	var e *Error
	var syntax *yamlfile.Fault
	switch {
	case errors.As(err, &e):
		return &Error{Line: e.Line + lines, Path: e.Path, Text: e.Text}
	case errors.As(err, &syntax):
		return &Error{Line: syntax.Line + lines, Text: syntax.Text}
	}
	return err
}

func countLines(b []byte) int { return bytes.Count(b, []byte("\n")) }

// lineCounter counts the lines that have been read, and stops when its room is used up.
type lineCounter struct {
	in          io.Reader
	count, room int
	err         error // other than the end
}

func (c *lineCounter) Read(b []byte) (n int, err error) {
	if c.room <= 0 {
		err = fmt.Errorf("it has more than %d characters", maxJSONMessage)
	} else {
		n, err = c.in.Read(b)
	}
	c.count, c.room = c.count+countLines(b[:n]), c.room-n
	if !errors.Is(err, io.EOF) {
		c.err = err
	}
	return n, err
}
