package wav

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const (
	// MaxRecording is where a recording stops: at 58 MB for one channel of 8 kHz.
	MaxRecording = time.Hour
	// recountAfter is how soon a full folder is looked at again.
	recountAfter = 5 * time.Second
	headerSize   = 44

	backlog = 2048 // pieces of half a second, so at most 64 MB
)

var (
	errSlowDisk = errors.New("the disk is too slow, so parts of the recording are silent")
	errTooLong  = fmt.Errorf("the recording stopped after %v", MaxRecording)
)

// Recorder writes every recording from one goroutine, so that no media loop
// waits for the disk. A file is open only while a piece is added, and is
// complete after each.
type Recorder struct {
	dir    string
	log    *zap.Logger
	pieces chan piece
	spare  chan []byte
	done   chan struct{}

	// limit bounds used, the octets of all recordings in dir.
	limit, used int64
	countedAt   time.Time
}

type piece struct {
	of     *Recording
	offset int
	data   []byte
}

// NewRecorder starts a recorder. It makes dir when it first needs it.
func NewRecorder(dir string, limit int64, log *zap.Logger) *Recorder {
	r := &Recorder{dir: dir, limit: limit, log: log, pieces: make(chan piece, backlog), spare: make(chan []byte, 64), done: make(chan struct{})}
	go r.run()
	return r
}

// Close writes what is waiting. The recordings have been flushed.
func (r *Recorder) Close() {
	close(r.pieces)
	<-r.done
}

func (r *Recorder) run() {
	defer close(r.done)
	for p := range r.pieces {
		if !r.makeRoom(p) {
			p.of.fail(fmt.Errorf("the recording is cut short: the recordings have reached media.record_limit, %v; remove some", provision.Size(r.limit)))
		} else if err := r.write(p); err != nil {
			p.of.fail(fmt.Errorf("cannot record: %w; check media.record_dir", err))
		}
		select {
		case r.spare <- p.data[:0]:
		default:
		}
	}
}

func (r *Recorder) write(p piece) error {
	if err := os.MkdirAll(r.dir, 0o700); err != nil {
		return err
	}
	f, err := os.OpenFile(p.of.Path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	header := p.of.Kind.header(p.offset + len(p.data))
	if _, err = f.WriteAt(p.data, int64(len(header)+p.offset)); err == nil {
		_, err = f.WriteAt(header, 0)
	}
	return errors.Join(err, f.Close())
}

// makeRoom counts a piece towards the limit, and reports whether it fits.
func (r *Recorder) makeRoom(p piece) bool {
	growth := int64(max(0, p.offset+len(p.data)-p.of.written))
	if r.countedAt.IsZero() || r.used+growth > r.limit && time.Since(r.countedAt) > recountAfter {
		r.used, r.countedAt = r.count(), time.Now()
	}
	if r.used+growth > r.limit {
		return false
	}
	r.used += growth
	p.of.written += int(growth)
	return true
}

func (r *Recorder) count() (used int64) {
	files, _ := os.ReadDir(r.dir) // it may not be there yet
	for _, file := range files {
		if info, err := file.Info(); err == nil && strings.Contains(file.Name(), callMark) {
			used += info.Size()
		}
	}
	return used
}
