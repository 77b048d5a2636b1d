package record

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Records go to the current file. A full one is renamed, with the next number.
const (
	currentName = "calls.jsonl"
	fullName    = "calls-%06d.jsonl"
)

// maxLine is more than any record takes.
const maxLine = 256 << 10

// Dir returns where a node with this state directory keeps its records.
func Dir(stateDir string) string { return filepath.Join(stateDir, "records") }

// fullFile is one that the node has rotated, or that logrotate has.
type fullFile struct {
	// number is zero unless the node gave the name.
	number int
	path   string
	// own says that nobody has compressed or renamed it since, so the node may delete it.
	own     bool
	changed time.Time
}

var fullNames = regexp.MustCompile(`^calls(?:-(\d{6,}))?\.jsonl([.-].+)?$`)

// fullFiles returns the full files of a folder, the oldest first. Of a file and its compressed copy, it returns the file.
func fullFiles(dir string) (files []fullFile, err error) {
	entries, err := os.ReadDir(dir)
	seen := map[string]bool{currentName: true}
	for _, entry := range entries { // in order of names, so a file comes before its copy
		name := fullNames.FindStringSubmatch(entry.Name())
		info, gone := entry.Info()
		original := compressed.ReplaceAllString(entry.Name(), "")
		if entry.Name() == currentName+".gz" { // the node has long begun another
			original = entry.Name()
		}
		if name == nil || gone != nil || seen[original] || strings.HasSuffix(entry.Name(), ".csv") {
			continue
		}
		seen[original] = true
		number, _ := strconv.Atoi(name[1])
		files = append(files, fullFile{number, filepath.Join(dir, entry.Name()), number > 0 && name[2] == "", info.ModTime()})
	}
	slices.SortFunc(files, func(a, b fullFile) int { return cmp.Or(cmp.Compare(a.number, b.number), a.changed.Compare(b.changed)) })
	return files, err
}

var compressed = regexp.MustCompile(`\.(gz|xz|zst|bz2|lz4|zip)$`)

// rotating appends whole lines to the current file of a folder.
type rotating struct {
	dir      string
	maxSize  int64
	maxFiles int
	// write is (*os.File).Write, but in tests of a full disk.
	write func(*os.File, []byte) (int, error)

	file *os.File
	info os.FileInfo
	size int64
}

func (r *rotating) path() string { return filepath.Join(r.dir, currentName) }

// ready opens the current file, anew if somebody has moved or emptied it.
func (r *rotating) ready() error {
	if r.file != nil {
		if now, err := os.Stat(r.path()); err == nil && os.SameFile(now, r.info) && now.Size() == r.size {
			return nil
		}
		_ = r.close()
	}
	if err := os.MkdirAll(r.dir, 0o750); err != nil {
		return err
	}
	file, err := os.OpenFile(r.path(), os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o640)
	if err != nil {
		return err
	}
	r.file = file
	r.info, err = file.Stat()
	if err == nil {
		r.size = r.info.Size()
		err = r.dropTornLine()
	}
	if err != nil {
		_ = r.close()
	}
	return err
}

// dropTornLine removes what a crash or a full disk left after the last line end.
func (r *rotating) dropTornLine() error {
	tail := make([]byte, min(r.size, maxLine))
	if _, err := r.file.ReadAt(tail, r.size-int64(len(tail))); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	torn := len(tail) - (bytes.LastIndexByte(tail, '\n') + 1)
	if torn == 0 {
		return nil
	}
	r.size -= int64(torn)
	return r.file.Truncate(r.size)
}

// append writes lines, and returns how many bytes of whole lines are stored.
func (r *rotating) append(lines []byte) (stored int, err error) {
	for stored < len(lines) && err == nil {
		var n int
		n, err = r.appendSome(lines[stored:])
		stored += n
	}
	return stored, err
}

// appendSome writes the lines that fit the current file, or else rotates it.
func (r *rotating) appendSome(lines []byte) (int, error) {
	if err := r.ready(); err != nil {
		return 0, err
	}
	room := min(max(r.maxSize-r.size, 0), int64(len(lines)))
	end := bytes.LastIndexByte(lines[:room], '\n') + 1
	if end == 0 && r.size > 0 {
		return 0, r.rotate()
	}
	if end == 0 {
		end = bytes.IndexByte(lines, '\n') + 1
	}
	n, err := r.write(r.file, lines[:end])
	whole := bytes.LastIndexByte(lines[:n], '\n') + 1
	r.size += int64(whole)
	if whole != n {
		_ = r.file.Truncate(r.size) // if this fails too, ready notices the size
	}
	return whole, err
}

func (r *rotating) rotate() error {
	files, err := fullFiles(r.dir)
	if err != nil {
		return err
	}
	next := 1
	if len(files) > 0 {
		next = files[len(files)-1].number + 1
	}
	if err := errors.Join(settle(r.file), r.close(), os.Rename(r.path(), filepath.Join(r.dir, fmt.Sprintf(fullName, next)))); err != nil {
		return err
	}
	files = slices.DeleteFunc(files, func(f fullFile) bool { return !f.own })
	for _, old := range files[:max(len(files)+1-r.maxFiles, 0)] {
		err = errors.Join(err, os.Remove(old.path))
	}
	return err
}

func (r *rotating) close() error {
	file := r.file
	r.file = nil
	if file == nil {
		return nil
	}
	return file.Close()
}

// settle puts a file on the disk.
func settle(file *os.File) error {
	err := file.Sync()
	uncache(file)
	return err
}
