package admin

import (
	"fmt"
	"net/http"
	"time"

	"connectrpc.com/connect"
)

// limits bound what clients can make the port hold.
type limits struct {
	connections int
	// Each kind of request has its own quota, so that none can use up another's.
	requests, publicRequests, watchers, waitingCalls int
	requestBytes, uploadBytes, headerBytes           int
	// publicBytes is small since connect inflates the whole of a compressed
	// body, up to a thousand times its size, before it refuses it.
	publicBytes int
	// read is for a whole request, write for each piece of a response, and
	// idle for a connection without a request.
	read, write, idle time.Duration
}

var defaultLimits = limits{
	connections: 1024,
	requests:    768, publicRequests: 64, watchers: 64, waitingCalls: 512,
	requestBytes: 256 << 10, uploadBytes: 16 << 20, headerBytes: 16 << 10, publicBytes: 1 << 10,
	read: 20 * time.Second, write: time.Minute, idle: 2 * time.Minute,
}

// quota counts something of which only so many may be under way.
type quota struct {
	what  string
	slots chan struct{}
}

func newQuota(size int, what string) quota { return quota{what, make(chan struct{}, size)} }

func (q quota) take() error {
	select {
	case q.slots <- struct{}{}:
		return nil
	default:
		return connect.NewError(connect.CodeResourceExhausted, fmt.Errorf("the node already serves %d %s, which is its limit", cap(q.slots), q.what))
	}
}

func (q quota) release() { <-q.slots }

// deadlineWriter gives a client that does not read up. The deadline holds only
// while a write is under way, since a stream may be quiet for hours.
type deadlineWriter struct {
	http.ResponseWriter
	timeout time.Duration
}

func (w deadlineWriter) Write(p []byte) (int, error) {
	w.startWaiting()
	defer w.stopWaiting()
	return w.ResponseWriter.Write(p)
}

func (w deadlineWriter) Flush() {
	w.startWaiting()
	defer w.stopWaiting()
	_ = http.NewResponseController(w.ResponseWriter).Flush() // the next Write reports a failure
}

func (w deadlineWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w deadlineWriter) startWaiting() { w.setDeadline(time.Now().Add(w.timeout)) }
func (w deadlineWriter) stopWaiting()  { w.setDeadline(time.Time{}) }

func (w deadlineWriter) setDeadline(t time.Time) {
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(t) // fails only on a closed connection
}
