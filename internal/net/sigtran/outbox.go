package sigtran

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

const (
	// MaxBacklog is the number of octets that may wait to be sent on one link.
	MaxBacklog = 4 << 20
	// maxManagementBacklog bounds the answers owed to a peer that does not read them.
	maxManagementBacklog = 256 << 10
	// writeSize is how much is written at a time, and starts the writer without a Flush.
	writeSize = 32 << 10
)

// batch is messages back to back.
type batch struct {
	octets []byte
	frames []transport.Frame
}

// seal makes a message of the octets from start on, and returns its size.
func (b *batch) seal(start int, stream uint16) int {
	size := len(b.octets) - start
	b.frames = append(b.frames, transport.Frame{Size: uint32(size), Stream: stream})
	return size
}

func (b *batch) emptied() batch { return batch{b.octets[:0], b.frames[:0]} }

// outbox is what waits to be written to one association. Management messages
// have a queue of their own, so that they pass a backlog of traffic.
type outbox struct {
	wake queue.Signal
	// backlog counts the octets of traffic that are queued or being written.
	backlog atomic.Int64

	mu                  sync.Mutex
	management, traffic batch
	unflushed           bool
	heldUntil           time.Time
	// sealed takes no more traffic; closingMessages are then the last to be written.
	sealed          bool
	closingMessages []m3ua.Message
}

// addTraffic queues a DATA message or, if bare, only its payload. It reports
// whether this is the first since the last flush.
func (o *outbox) addTraffic(m *m3ua.Message, bare bool, stream uint16) (first bool, err error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.sealed {
		return false, ErrUnreachable
	}
	if o.backlog.Load() >= MaxBacklog {
		return false, ErrBacklog
	}
	start := len(o.traffic.octets)
	if bare {
		o.traffic.octets = append(o.traffic.octets, m.Payload...)
	} else {
		o.traffic.octets = m.Append(o.traffic.octets)
	}
	o.backlog.Add(int64(o.traffic.seal(start, stream)))
	if start < writeSize && len(o.traffic.octets) >= writeSize {
		o.wake.Raise()
	}
	first, o.unflushed = !o.unflushed, true
	return first, nil
}

func (o *outbox) flush() {
	o.mu.Lock()
	o.unflushed = false
	o.mu.Unlock()
	o.wake.Raise()
}

// addManagement queues a message for stream 0, or drops it if that queue is full.
func (o *outbox) addManagement(m *m3ua.Message) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if start := len(o.management.octets); start < maxManagementBacklog {
		o.management.octets = m.Append(o.management.octets)
		o.management.seal(start, 0)
		o.wake.Raise()
	}
}

// hold keeps traffic back for a while.
func (o *outbox) hold(d time.Duration) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.heldUntil = time.Now().Add(d)
	time.AfterFunc(d, o.wake.Raise)
}

// seal lets the writer finish what is queued, then send the closing messages. Only the first call counts.
func (o *outbox) seal(closingMessages []m3ua.Message) (first bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	first = !o.sealed
	if first {
		o.sealed, o.closingMessages = true, closingMessages
	}
	o.wake.Raise()
	return first
}

// takeManagement exchanges the management queue for the spent batch b.
func (o *outbox) takeManagement(b *batch) {
	o.mu.Lock()
	defer o.mu.Unlock()
	*b, o.management = o.management, b.emptied()
}

// takeTraffic exchanges the traffic queue for the spent batch b, and reports
// whether it is the last.
func (o *outbox) takeTraffic(b *batch) (last bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	held := !o.heldUntil.IsZero() && time.Now().Before(o.heldUntil)
	if held && !o.sealed {
		*b = b.emptied()
		return false
	}
	o.heldUntil = time.Time{}
	*b, o.traffic = o.traffic, b.emptied()
	return o.sealed
}

// writer moves an association's outbox to its transport.
type writer struct {
	*association
	management, traffic batch
}

func (w *writer) run() error {
	for {
		select {
		case <-w.outbox.wake:
		case <-w.aborted:
			return nil
		}
		last := w.outbox.takeTraffic(&w.traffic)
		if err := w.writeTraffic(); err != nil {
			return err
		}
		if last {
			return w.finish()
		}
	}
}

// writeTraffic writes in pieces, which show progress and let management in between.
func (w *writer) writeTraffic() error {
	octets, frames := w.traffic.octets, w.traffic.frames
	for {
		if err := w.writeManagement(); err != nil || len(frames) == 0 {
			return err
		}
		var size, count int
		for ; count < len(frames) && size < writeSize; count++ {
			size += int(frames[count].Size)
		}
		if err := w.write(octets[:size], frames[:count]); err != nil {
			return err
		}
		w.outbox.backlog.Add(-int64(size))
		w.written.Add(uint64(count))
		w.link.counters.sent.Add(uint64(count))
		octets, frames = octets[size:], frames[count:]
		if len(frames) == 0 {
			return nil
		}
	}
}

func (w *writer) writeManagement() error {
	w.outbox.takeManagement(&w.management)
	if len(w.management.frames) == 0 {
		return nil
	}
	return w.write(w.management.octets, w.management.frames)
}

func (w *writer) write(octets []byte, frames []transport.Frame) error {
	w.writes.Add(1)
	defer w.writes.Add(1)
	err := w.conn.Write(octets, frames)
	if err == nil {
		w.link.counters.octetsSent.Add(uint64(len(octets)))
	}
	return err
}

func (w *writer) finish() error {
	for _, m := range w.outbox.closingMessages {
		w.send(m)
	}
	err := w.writeManagement()
	w.conn.Shutdown()
	return err
}
