package state

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"
)

// create makes the directory and its file, unless that is there. The file gets its
// name only once it is whole, so a full disk or a crash leaves none that is damaged.
func create(dir string, values Values) error {
	path := filepath.Join(dir, FileName)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return fmt.Errorf("cannot make the state directory: %w; check node.state_dir", err)
	}
	if _, err := os.Lstat(path); err == nil {
		return nil
	}
	draft := fmt.Sprintf("%s.%d.new", path, os.Getpid())
	defer os.Remove(draft)
	db, err := bbolt.Open(draft, 0o600, &bbolt.Options{Timeout: lockWait})
	if err == nil {
		err = errors.Join(db.Update(values.write), db.Close())
	}
	if err == nil {
		err = publish(draft, path)
	}
	if err != nil {
		return fmt.Errorf("cannot use the state directory: %w; check its permissions and free space", err)
	}
	return nil
}

// publish never replaces the file of a node that was quicker.
func publish(draft, path string) error {
	if err := os.Link(draft, path); err != nil && !errors.Is(err, fs.ErrExist) {
		if err := os.Rename(draft, path); err != nil { // some file systems have no links
			return err
		}
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	_ = dir.Sync() // not every file system can
	return dir.Close()
}

// keepInPlace makes the file again if it has vanished, since what went to the open one would be lost with the process.
func (f *File) keepInPlace() error {
	path := filepath.Join(f.dir, FileName)
	now, err := os.Stat(path)
	switch {
	case err == nil && os.SameFile(now, f.info):
		return nil
	case err == nil:
		return fmt.Errorf("%s has been replaced while the node ran; restart the node to use it", path)
	}
	if err := create(f.dir, f.values); err != nil {
		return err
	}
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{Timeout: lockWait})
	if err != nil {
		return err
	}
	_ = f.db.Close() // nothing can read that file any more
	f.db = db
	f.info, err = os.Stat(path)
	return err
}
