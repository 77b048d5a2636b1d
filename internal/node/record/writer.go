package record

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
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

	mu      sync.Mutex
	encoder encoder
	// answered are the calls that the journal has yet to hear of, and ended those that await their write.
	answered, ended blockQueue
	stats           Stats
	closed          bool

	filled, crowded chan struct{}
	stop, stopped   chan struct{}

	// The rest is the goroutine's.
	files   rotating
	journal journal
	// leftOver are the records of a dead node's calls, until they are written.
	leftOver []byte
	// batch is what it has taken from ended, and not yet written.
	batch         []*block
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

// Answered notes a call that is up, so that it gets a record even if the node
// dies. It changes c into what that record says, and never waits.
func (w *Writer) Answered(c *callinfo.Call) {
	c.Cause, c.ReleasedBy, c.Reason = isup.CauseTemporaryFailure, callinfo.ByNode, cutOffReason
	c.ReleasedAt, c.From.Media, c.To.Media = time.Time{}, bearer.Stats{}, bearer.Stats{}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.answered.records >= w.limit || w.closed {
		return // the queue of records is full as well, and that is reported
	}
	w.enqueue(&w.answered, c)
}

// Add queues the record of an ended call. It never waits for the disk, and
// allocates only while the queue grows.
func (w *Writer) Add(c *callinfo.Call) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.stats.Queued >= w.limit || w.closed {
		w.stats.Dropped++
		return
	}
	w.enqueue(&w.ended, c)
	w.stats.Queued++
	if w.ended.records == w.limit/4+1 {
		signal(w.crowded)
	}
}

// enqueue encodes there and then, which costs little more than a copy for the goroutine would.
func (w *Writer) enqueue(queue *blockQueue, c *callinfo.Call) {
	b := queue.last()
	w.encoder.buf = b.text
	w.encoder.encode(w.node, c)
	b.text, b.ids = w.encoder.buf, append(b.ids, c.ID)
	queue.records++
	if queue.records == 1 {
		signal(w.filled)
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
func (w *Writer) flush() error {
	w.mu.Lock()
	answered := w.answered.take(nil)
	w.batch = w.ended.take(w.batch)
	w.mu.Unlock()
	for _, b := range answered {
		w.journal.addAll(b)
		w.mu.Lock()
		w.answered.recycle(b)
		w.mu.Unlock()
	}
	if err := w.writeLeftOver(); err != nil {
		return err // and the old journal stays until then
	}
	return cmp.Or(w.writeBatch(), w.journal.flush())
}

func (w *Writer) writeBatch() error {
	for i, b := range w.batch {
		if err := w.write(b); err != nil {
			w.batch = slices.Delete(w.batch, 0, i)
			return err
		}
	}
	w.batch = slices.Delete(w.batch, 0, len(w.batch))
	return nil
}

// write gives the block back, or with an error leaves in it what is not stored.
func (w *Writer) write(b *block) error {
	stored, err := w.files.append(b.text)
	written := b.within(stored)
	for _, id := range written {
		w.journal.remove(id)
	}
	b.drop(stored, len(written))
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stats.Written += uint64(len(written))
	w.stats.Queued -= len(written)
	if err == nil {
		w.ended.recycle(b)
	}
	return err
}

func (w *Writer) sync() (err error) {
	for _, file := range []*os.File{w.files.file, w.journal.file} {
		if file != nil {
			err = errors.Join(err, settle(file))
		}
	}
	return err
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
