package record

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// gather is how long records collect between writes, unless the queue fills up.
	gather = 10 * time.Millisecond
	retry  = time.Second
	// syncInterval bounds what a loss of power takes with it.
	syncInterval = time.Second
	// chunk is how many records go in one write.
	chunk = 256
)

// Options say where and how to write.
type Options struct {
	Dir string
	// Node is the name that each record carries.
	Node    string
	Records provision.Records
	Log     *zap.Logger
}

// Stats say how writing goes.
type Stats struct {
	// Dropped counts the records that found the queue full, or were still in it at the end.
	Written, Dropped uint64
	Queued           int
	// Problem says why records cannot be written now, and is empty if they can.
	Problem string
}

// Writer queues records for a goroutine of its own, which waits for the disk.
type Writer struct {
	node  string
	log   *zap.Logger
	limit int

	mu sync.Mutex
	// answered are the calls that the journal has yet to hear of.
	answered []*callinfo.Call
	queue    []*callinfo.Call
	spare    []*callinfo.Call
	stats    Stats
	closed   bool

	filled, crowded chan struct{}
	stop, stopped   chan struct{}

	// The rest is the goroutine's.
	files   rotating
	journal journal
	// leftOver are the records of a dead node's calls, until they are written.
	leftOver []byte
	encoder  encoder
	// young were answered before the last flush, and join the journal at the next if they are still up.
	young         []*callinfo.Call
	batch         []*callinfo.Call
	droppedLogged uint64
	loggedAt      time.Time
}

// Open starts a writer. A folder that cannot be written is reported and tried
// again, like a full disk, unless permission is what it lacks.
func Open(o Options) (*Writer, error) { return open(o, (*os.File).Write) }

func open(o Options, write func(*os.File, []byte) (int, error)) (*Writer, error) {
	settings := o.Records.WithDefaults()
	w := &Writer{
		node: o.Node, log: o.Log, limit: settings.Queue,
		filled: make(chan struct{}, 1), crowded: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}),
		files: rotating{dir: o.Dir, maxSize: int64(settings.MaxFileSize), maxFiles: settings.MaxFiles, write: write},
	}
	w.journal = journal{dir: o.Dir, open: map[uint64][]byte{}}
	if w.log == nil {
		w.log = zap.NewNop()
	}
	err := w.files.ready()
	if errors.Is(err, os.ErrPermission) {
		return nil, fmt.Errorf("cannot write call records: %w; check the permissions, or set records.disabled", err)
	}
	w.report(errors.Join(err, w.recover()))
	go w.run()
	return w, nil
}

// recover writes the records of the calls that were up when the last node died.
func (w *Writer) recover() error {
	calls, err := w.journal.leftOver()
	for _, id := range slices.Sorted(maps.Keys(calls)) {
		w.leftOver = append(w.leftOver, calls[id]...)
	}
	if len(calls) > 0 {
		w.log.Warn("the node died last time; the calls that were up are recorded as cut off", zap.Int("calls", len(calls)))
		signal(w.filled)
	}
	return errors.Join(err, w.writeLeftOver())
}

func (w *Writer) writeLeftOver() error {
	stored, err := w.files.append(w.leftOver)
	w.leftOver = w.leftOver[stored:]
	return err
}

// Answered notes a call that is up, so that it gets a record even if the node dies. It never waits.
func (w *Writer) Answered(c *callinfo.Call) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.answered) >= w.limit || w.closed {
		return // the queue of records is full as well, and that is reported
	}
	w.answered = append(w.answered, w.copyOf(c))
	if len(w.answered) == 1 {
		signal(w.filled)
	}
}

func (w *Writer) copyOf(c *callinfo.Call) (slot *callinfo.Call) {
	if last := len(w.spare) - 1; last >= 0 {
		slot, w.spare = w.spare[last], w.spare[:last]
	} else {
		slot = new(callinfo.Call)
	}
	callinfo.Copy(slot, c)
	return slot
}

// Add queues a copy of an ended call. It never waits for the disk, and
// allocates only while the queue grows.
func (w *Writer) Add(c *callinfo.Call) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.stats.Queued >= w.limit || w.closed {
		w.stats.Dropped++
		return
	}
	w.queue = append(w.queue, w.copyOf(c))
	w.stats.Queued++
	if len(w.queue) == 1 {
		signal(w.filled)
	}
	if len(w.queue) == w.limit/4+1 {
		signal(w.crowded)
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Stats returns the counts since Open.
func (w *Writer) Stats() Stats {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.stats
}

// Close writes what is queued, and says if it could not.
func (w *Writer) Close() error {
	w.mu.Lock()
	again := w.closed
	w.closed = true
	w.mu.Unlock()
	if again {
		return nil
	}
	close(w.stop)
	<-w.stopped
	err := w.flush()
	if err == nil && len(w.journal.open) == 0 {
		_ = os.Remove(w.journal.path()) // there may be none
	}
	err = errors.Join(err, w.journal.close())
	if w.files.file != nil {
		err = errors.Join(err, w.files.file.Sync(), w.files.close())
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if lost := w.stats.Queued; lost > 0 {
		w.stats.Dropped, w.stats.Queued = w.stats.Dropped+uint64(lost), 0
		return fmt.Errorf("%d call records are lost: %w", lost, err)
	}
	return err
}

func (w *Writer) run() {
	defer close(w.stopped)
	var syncDue <-chan time.Time
	for {
		select {
		case <-w.stop:
			return
		case <-syncDue:
			syncDue = nil
			if err := w.sync(); err != nil {
				w.report(err)
			}
			continue
		case <-w.filled:
		}
		if syncDue == nil {
			syncDue = time.After(syncInterval)
		}
		pause, early := gather, w.crowded
		err := w.flush()
		w.report(err)
		if err != nil {
			pause, early = retry, nil
			signal(w.filled)
		}
		select {
		case <-w.stop:
			return
		case <-early:
		case <-time.After(pause):
		}
	}
}

// flush writes the queue. What it cannot write stays in the batch, in order.
func (w *Writer) flush() (err error) {
	w.mu.Lock()
	w.batch, w.queue = append(w.batch, w.queue...), w.queue[:0]
	answered := w.answered
	w.answered = nil
	w.mu.Unlock()
	w.noteAnswered(answered)
	if err := w.writeLeftOver(); err != nil {
		return err // and the old journal stays until then
	}
	rest := w.batch
	for len(rest) > 0 && err == nil {
		var n int
		n, err = w.write(rest[:min(len(rest), chunk)])
		for _, c := range rest[:n] {
			w.journal.remove(c.ID)
		}
		w.mu.Lock()
		w.spare, rest = append(w.spare, rest[:n]...), rest[n:]
		w.stats.Written, w.stats.Queued = w.stats.Written+uint64(n), w.stats.Queued-n
		w.mu.Unlock()
	}
	w.batch = append(w.batch[:0], rest...)
	return cmp.Or(err, w.journal.flush())
}

// noteAnswered passes over the calls that end within a round, which under load is most.
func (w *Writer) noteAnswered(calls []*callinfo.Call) {
	if len(calls)+len(w.young) == 0 {
		return
	}
	ended := make(map[uint64]bool, len(w.batch))
	for _, c := range w.batch {
		ended[c.ID] = true
	}
	for _, c := range w.young {
		if !ended[c.ID] {
			c.Cause, c.ReleasedBy, c.Reason = isup.CauseTemporaryFailure, callinfo.ByNode, cutOffReason
			w.encoder.buf = w.encoder.buf[:0]
			w.encoder.encode(w.node, c)
			w.journal.add(c.ID, w.encoder.buf)
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.spare, w.young = append(w.spare, w.young...), w.young[:0]
	for _, c := range calls {
		if ended[c.ID] {
			w.spare = append(w.spare, c)
		} else {
			w.young = append(w.young, c)
		}
	}
	if len(w.young) > 0 {
		signal(w.filled)
	}
}

func (w *Writer) sync() (err error) {
	for _, file := range []*os.File{w.files.file, w.journal.file} {
		if file != nil {
			err = errors.Join(err, file.Sync())
		}
	}
	return err
}

func (w *Writer) write(calls []*callinfo.Call) (int, error) {
	w.encoder.buf = w.encoder.buf[:0]
	for _, c := range calls {
		w.encoder.encode(w.node, c)
	}
	stored, err := w.files.append(w.encoder.buf)
	if err != nil {
		return bytes.Count(w.encoder.buf[:stored], []byte{'\n'}), err
	}
	return len(calls), nil
}

// report logs when trouble begins and ends, and losses once a minute.
func (w *Writer) report(err error) {
	w.mu.Lock()
	before := w.stats
	w.stats.Problem = ""
	if err != nil {
		w.stats.Problem = err.Error()
	}
	w.mu.Unlock()
	recovered := err == nil && before.Problem != ""
	if err != nil && before.Problem == "" {
		w.log.Error("call records cannot be written; calls go on, and records wait while the queue has room", zap.Error(err))
	}
	if lost := before.Dropped - w.droppedLogged; lost > 0 && (recovered || time.Since(w.loggedAt) >= time.Minute) {
		w.log.Warn("call records were dropped because their queue was full", zap.Uint64("dropped", lost))
		w.droppedLogged, w.loggedAt = before.Dropped, time.Now()
	}
	if recovered {
		w.log.Info("call records are written again")
	}
}
