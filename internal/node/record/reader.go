package record

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Record is a line that was read back. It is valid only during the visit.
type Record struct {
	// Line is the JSON as it stands in the file.
	Line   []byte
	fields map[string]any
}

// Text returns a field as text, a list joined by commas, and "" for an absent field.
func (r Record) Text(name string) string { return text(r.fields[name]) }

func (r Record) isDated() bool {
	_, err := time.Parse(time.RFC3339, r.Text("started_at"))
	return err == nil
}

func text(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		return value
	case []any:
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = text(item)
		}
		return strings.Join(items, ",")
	}
	return fmt.Sprint(value)
}

// Skipped is a line that is no record.
type Skipped struct {
	File string
	Line int
	// Torn marks an unfinished last line, as a running or a crashed node leaves.
	Torn bool
	// Undated marks a record that a filter by time cannot judge.
	Undated bool
}

func (s Skipped) String() string {
	if s.Undated {
		return fmt.Sprintf("%s:%d: the record's started_at is no time, so it is skipped", s.File, s.Line)
	}
	if s.Torn {
		return fmt.Sprintf("%s:%d: the last line is unfinished, and is skipped", s.File, s.Line)
	}
	return fmt.Sprintf("%s:%d: this line is not a call record, and is skipped", s.File, s.Line)
}

// Reader reads records in constant memory.
type Reader struct {
	// Visit gets each record. Its error ends the reading.
	Visit func(Record) error
	// NeedsTime skips the records whose start cannot be read.
	NeedsTime bool
	Skip      func(Skipped)
}

// ReadPath reads a file, or all the records of a state directory or of its records folder, oldest first.
func (r Reader) ReadPath(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return err
	case !info.IsDir():
		return r.readFile(path)
	}
	if _, err := os.Stat(Dir(path)); err == nil {
		path = Dir(path)
	}
	return r.readDir(path)
}

// readDir opens the current file first, so that a rotation meanwhile neither hides nor repeats it.
func (r Reader) readDir(dir string) error {
	current, err := os.Open(filepath.Join(dir, currentName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	defer current.Close()
	currentInfo, _ := current.Stat()
	files, err := fullFiles(dir)
	if err != nil {
		return err
	}
	if current == nil && len(files) == 0 {
		return fmt.Errorf("%s holds no call records; name a node's state_dir, or a file of records", dir)
	}
	for _, f := range files {
		if info, err := os.Stat(f.path); err == nil && os.SameFile(info, currentInfo) {
			break
		}
		if err := r.readFile(f.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if current == nil {
		return nil
	}
	return r.Read(current.Name(), current)
}

func (r Reader) readFile(path string) error {
	if kind := compressed.FindString(path); kind != "" && kind != ".gz" {
		return fmt.Errorf("%s is compressed in a way that cannot be read here; unpack it, or use gzip", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	return r.Read(path, f)
}

// Read reads JSON Lines, which may be gzipped or have a byte-order mark.
func (r Reader) Read(name string, from io.Reader) error {
	lines, err := unwrap(from)
	for number := 1; err == nil; number++ {
		var line []byte
		line, err = lines.ReadSlice('\n')
		for errors.Is(err, bufio.ErrBufferFull) {
			_, err = lines.ReadSlice('\n')
			line = []byte("too long")
		}
		line = bytes.Trim(line, " \t\r\n\x1a")
		if len(line) == 0 {
			continue
		}
		record, version := parse(line)
		switch {
		case version > Version:
			return fmt.Errorf("%s:%d: the record has format %d, and this release reads format %d; upgrade bicc-isn", name, number, version, Version)
		case version < 1:
			r.Skip(Skipped{File: name, Line: number, Torn: err != nil && (line[0] == '{' || line[0] == 0)})
		case r.NeedsTime && !record.isDated():
			r.Skip(Skipped{File: name, Line: number, Undated: true})
		default:
			if err := r.Visit(record); err != nil {
				return err
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

func unwrap(from io.Reader) (*bufio.Reader, error) {
	buffered := bufio.NewReader(from)
	from = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, err
		}
		from = unzipped
	}
	return bufio.NewReaderSize(transform.NewReader(from, unicode.BOMOverride(encoding.Nop.NewDecoder())), maxLine), nil
}

// parse returns version 0 for a line that is no record.
func parse(line []byte) (r Record, version int64) {
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.UseNumber()
	if decoder.Decode(&r.fields) != nil || decoder.InputOffset() != int64(len(line)) {
		return r, 0
	}
	r.Line = line
	number, _ := r.fields["version"].(json.Number)
	version, _ = number.Int64()
	return r, version
}
