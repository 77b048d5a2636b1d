package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
)

const (
	journalName  = "open-calls.journal"
	cutOffReason = "the node died while the call was up, so its end is unknown"
	// slack is how much of the journal may be about ended calls before it is written anew.
	slack = 1 << 20
)

// journal keeps a record of each answered call until it has ended, for a node
// that dies. A line is a record as it would then be written, or the id of a call that has ended.
type journal struct {
	dir  string
	file *os.File
	// open holds the lines of the calls in the file, of openSize octets in all.
	open           map[uint64][]byte
	size, openSize int
	pending        []byte
}

func (j *journal) path() string { return filepath.Join(j.dir, journalName) }

// addAll takes the records of calls that are up.
func (j *journal) addAll(calls *block) {
	ids := calls.ids
	for line := range bytes.Lines(calls.text) {
		j.open[ids[0]], ids = bytes.Clone(line), ids[1:]
	}
	j.openSize += len(calls.text)
	j.pending = append(j.pending, calls.text...)
}

func (j *journal) remove(id uint64) {
	if line, ok := j.open[id]; ok {
		delete(j.open, id)
		j.openSize -= len(line)
		j.pending = append(strconv.AppendUint(j.pending, id, 10), '\n')
	}
}

// flush appends what is pending. After a failure the next flush writes the whole file anew.
func (j *journal) flush() error {
	if len(j.pending) == 0 {
		return nil
	}
	_, missing := os.Stat(j.path())
	if j.file == nil || missing != nil || j.size > 2*j.openSize+slack {
		return j.rewrite()
	}
	n, err := j.file.Write(j.pending)
	if err != nil {
		return errors.Join(err, j.close())
	}
	j.size, j.pending = j.size+n, j.pending[:0]
	return nil
}

func (j *journal) rewrite() error {
	_ = j.close() // its content is replaced
	j.pending = append(j.pending[:0], '\n')
	for _, line := range j.open {
		j.pending = append(j.pending, line...)
	}
	draft := j.path() + ".new"
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	if _, err := file.Write(j.pending); err != nil {
		return errors.Join(err, file.Close(), os.Remove(draft))
	}
	j.file, j.size, j.pending = file, len(j.pending), j.pending[:0]
	return os.Rename(draft, j.path())
}

func (j *journal) close() error {
	file := j.file
	j.file = nil
	if file == nil {
		return nil
	}
	return file.Close()
}

// leftOver returns the calls that a dead node had not recorded, by id.
func (j *journal) leftOver() (map[uint64][]byte, error) {
	text, err := os.ReadFile(j.path())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	calls := map[uint64][]byte{}
	for line := range bytes.Lines(text) {
		if id, err := strconv.ParseUint(string(bytes.TrimSuffix(line, []byte("\n"))), 10, 64); err == nil {
			delete(calls, id)
		} else if id, ok := idOf(line); ok && bytes.HasSuffix(line, []byte("\n")) {
			calls[id] = line
		}
	}
	// The node may have died between writing a record and noting that.
	for line := range bytes.Lines(tailOf(filepath.Join(j.dir, currentName))) {
		if id, ok := idOf(line); ok {
			delete(calls, id)
		}
	}
	return calls, err
}

func idOf(line []byte) (uint64, bool) {
	var r struct {
		ID uint64 `json:"id"`
	}
	err := json.Unmarshal(line, &r)
	return r.ID, err == nil && r.ID != 0
}

func tailOf(path string) []byte {
	const size = 4 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	_, _ = file.Seek(-size, io.SeekEnd) // a shorter file is read whole
	tail, _ := io.ReadAll(file)
	return tail
}
