// Package state owns the file in which a node keeps what must outlive it: its
// lock, its format version, and writes that are whole or absent after a crash.
package state

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Version is that of the file's format. It rises when an older release would misread the file.
const Version = 1

// FileName is the file's name in the state directory.
const FileName = "state.db"

// lockWait lets a node that was just stopped let go.
const lockWait = time.Second

// The buckets of the file.
const (
	Meta    = "meta"
	Changes = "changes"
	Marks   = "marks"
)

const versionKey = "version"

// Key names a value.
type Key struct{ Bucket, Name string }

// Values is the file's content, or a write to it in which nil deletes.
type Values map[Key][]byte

// File is an open state file. A nil File keeps nothing.
type File struct {
	dir string
	db  *bbolt.DB
	// info tells the open file from another at its path, and values are its content.
	info   fs.FileInfo
	values Values
	// broken is set once bbolt has given up midway, perhaps with its locks held.
	broken error
}

// Open locks and reads the state file of a directory, and makes both if need be.
func Open(dir string) (*File, Values, error) {
	if err := create(dir, Values{{Meta, versionKey}: []byte(strconv.Itoa(Version))}); err != nil {
		return nil, nil, err
	}
	values := Values{}
	f := &File{dir: dir, values: values}
	if err := f.guard(func() error { return f.open(values) }); err != nil {
		_ = f.Close()
		return nil, nil, err
	}
	return f, maps.Clone(values), nil
}

// guard turns bbolt's answers to a damaged file, a panic or a memory fault, into an error.
func (f *File) guard(use func() error) (err error) {
	if f.broken != nil {
		return f.broken
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			f.broken = Damaged(f.dir, errors.New("its pages are inconsistent"))
			err = f.broken
		}
	}()
	return use()
}

func (f *File) open(values Values) (err error) {
	f.db, err = bbolt.Open(filepath.Join(f.dir, FileName), 0o600, &bbolt.Options{Timeout: lockWait})
	if err != nil {
		return openError(f.dir, err)
	}
	f.info, _ = os.Stat(f.db.Path()) // if it has gone already, the first write finds that
	if err := f.read(values); err != nil {
		return Damaged(f.dir, err)
	}
	if len(values) == 0 {
		return f.Write(Values{{Meta, versionKey}: []byte(strconv.Itoa(Version))})
	}
	return checkVersion(f.dir, values[Key{Meta, versionKey}])
}

func openError(dir string, err error) error {
	if errors.Is(err, bolterrors.ErrTimeout) {
		return fmt.Errorf("the state directory %s is locked by another node; stop that one, or give each node its own state_dir", dir)
	}
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot use the state directory: %w; check its permissions and free space", err)
	}
	if _, ok := errors.AsType[syscall.Errno](err); ok { // bbolt passes those of flock, mmap and fdatasync on bare
		return fmt.Errorf("cannot use the state directory %s: %w; its file system must be able to lock, map and sync a file", dir, err)
	}
	return Damaged(dir, err)
}

// Damaged returns the error for a state file that cannot be understood.
func Damaged(dir string, cause error) error {
	return fmt.Errorf("%s is damaged (%w); restore it, or move it away to start from the configuration file alone",
		filepath.Join(dir, FileName), cause)
}

func checkVersion(dir string, text []byte) error {
	version, err := strconv.Atoi(string(text))
	switch {
	case err != nil || version < 1:
		return Damaged(dir, errors.New("it has no format version"))
	case version > Version:
		return fmt.Errorf("the state directory %s has format %d, and this release reads format %d; upgrade bicc-isn, or use another state_dir",
			dir, version, Version)
	}
	return nil
}

func (f *File) read(values Values) error {
	return f.db.View(func(tx *bbolt.Tx) error {
		return tx.ForEach(func(bucket []byte, b *bbolt.Bucket) error {
			return b.ForEach(func(name, value []byte) error {
				if int64(len(bucket)+len(name)+len(value)) > tx.Size() {
					return errors.New("an entry is larger than the file")
				}
				values[Key{string(bucket), string(name)}] = append([]byte{}, value...)
				return nil
			})
		})
	})
}

// Write returns once all the values are on disk, or none is.
func (f *File) Write(values Values) error {
	if f == nil || len(values) == 0 {
		return nil
	}
	return f.guard(func() error {
		err := f.keepInPlace()
		if err == nil {
			err = f.db.Update(values.write)
		}
		if err != nil {
			return fmt.Errorf("cannot write to the state directory: %w", err)
		}
		maps.Copy(f.values, values)
		maps.DeleteFunc(f.values, func(_ Key, value []byte) bool { return value == nil })
		return nil
	})
}

// Current returns the write that would undo one.
func (f *File) Current(write Values) Values {
	if f == nil {
		return nil
	}
	current := Values{}
	for key := range write {
		current[key] = f.values[key]
	}
	return current
}

func (values Values) write(tx *bbolt.Tx) error {
	for key, value := range values {
		b, err := tx.CreateBucketIfNotExists([]byte(key.Bucket))
		switch {
		case err != nil:
		case value == nil:
			err = b.Delete([]byte(key.Name))
		default:
			err = b.Put([]byte(key.Name), value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Close lets go of the lock.
func (f *File) Close() error {
	if f == nil || f.db == nil || f.broken != nil {
		return nil
	}
	return f.db.Close()
}
