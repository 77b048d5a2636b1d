package wav

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

const (
	// maxSounds is the most files kept in memory. Calls keep those that they play.
	maxSounds = 32
	// freshFor is how long a file is taken to be unchanged.
	freshFor = time.Second
)

// Load reads a file to play. Unless dir is empty, name must lie within it.
func Load(dir, name string) (*Clip, error) {
	loaded := load(dir, name, nil)
	return loaded.clip, loaded.err
}

type contents struct {
	clip *Clip
	err  error
	file fs.FileInfo
}

// load returns known itself if the file has not changed since.
func load(dir, name string, known *contents) *contents {
	failed := func(err error) *contents {
		err = setting.WithoutPath(err)
		if dir != "" {
			return &contents{err: fmt.Errorf("cannot play %q from media.play_dir %q: %w", name, dir, err)}
		}
		return &contents{err: fmt.Errorf("cannot play %q: %w", name, err)}
	}
	f, err := open(dir, name)
	if err != nil {
		return failed(err)
	}
	defer f.Close()
	info, err := f.Stat()
	switch {
	case err != nil:
		return failed(err)
	case !info.Mode().IsRegular():
		return failed(errors.New("it is not a regular file"))
	case info.Size() > MaxSize:
		return failed(fmt.Errorf("it is larger than %d MiB; %s", MaxSize>>20, remedy))
	case known != nil && known.file != nil && known.file.Size() == info.Size() && known.file.ModTime().Equal(info.ModTime()):
		return known
	}
	file := make([]byte, info.Size())
	if _, err := io.ReadFull(f, file); err != nil {
		return failed(err)
	}
	clip, err := Decode(file)
	if err != nil {
		return failed(err)
	}
	return &contents{clip: clip, file: info}
}

func open(dir, name string) (*os.File, error) {
	const flags = os.O_RDONLY | syscall.O_NONBLOCK // a named pipe must not hang the loader
	if dir == "" {
		return os.OpenFile(name, flags, 0)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	if base, err := filepath.Abs(dir); err == nil && filepath.IsAbs(name) {
		name, err = filepath.Rel(base, name)
		if err != nil {
			return nil, err
		}
	}
	return root.OpenFile(name, flags, 0)
}

// Library loads files in the background and keeps them for later calls.
// One goroutine uses it.
type Library struct {
	Dir     string
	sounds  map[string]*Sound
	loaders sync.WaitGroup
}

// Sound is one version of a file, which may still be loading.
type Sound struct {
	asked    time.Time
	contents atomic.Pointer[contents]
}

// Clip returns the sound or why there is none. Both are nil while it loads.
func (s *Sound) Clip() (*Clip, error) {
	if c := s.contents.Load(); c != nil {
		return c.clip, c.err
	}
	return nil, nil
}

// Get returns at once.
func (l *Library) Get(name string) *Sound {
	var known *contents
	if s := l.sounds[name]; s != nil {
		known = s.contents.Load()
		if known == nil || time.Since(s.asked) < freshFor {
			return s
		}
	} else if l.sounds == nil || len(l.sounds) == maxSounds {
		l.sounds = make(map[string]*Sound)
	}
	s := &Sound{asked: time.Now()}
	l.sounds[name] = s
	l.loaders.Go(func() { s.contents.Store(load(l.Dir, name, known)) })
	return s
}

// Close waits for files that are being loaded.
func (l *Library) Close() { l.loaders.Wait() }
