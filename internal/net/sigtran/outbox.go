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
	// writing says that the writer has taken something that it has not yet written.
	writing   bool
	heldUntil time.Time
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

// isClear reports whether the traffic is short, and nothing has to go before it. The caller holds mu.
func (o *outbox) isClear() bool {
	size := len(o.traffic.octets)
	return size > 0 && size < writeSize && len(o.management.frames) == 0 && !o.writing && !o.sealed && o.heldUntil.IsZero()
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
	o.writing = true
	held := !o.heldUntil.IsZero() && time.Now().Before(o.heldUntil)
	if held && !o.sealed {
		*b = b.emptied()
		return false
	}
	o.heldUntil = time.Time{}
	*b, o.traffic = o.traffic, b.emptied()
	return o.sealed
}

func (o *outbox) endWriting() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.writing = false
}
