package sipnet

import (
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// The limits of what waits for Receive. At either one the readers stop, which
// leaves UDP to the kernel's buffer and the peer's retransmissions.
const (
	maxWaiting      = 4096
	maxWaitingBytes = 4 << 20
)

// Input is a message, or the news that messages along a flow were not sent.
type Input struct {
	Flow    sipmsg.Flow
	Data    []byte
	Failure string
}

// inbox collects the inputs of all sockets.
type inbox struct {
	*queue.Queue[Input]
	wake    func()
	arrived func(drained bool)
	gather  time.Duration
	closed  chan struct{}
	close   func()
}

func newInbox(o Options) *inbox {
	if o.Arrived == nil {
		o.Arrived = func(bool) { o.Wake() }
	}
	in := &inbox{wake: o.Wake, arrived: o.Arrived, gather: o.Gather, closed: make(chan struct{})}
	in.close = sync.OnceFunc(func() { close(in.closed) })
	in.Queue = queue.New(queue.Options[Input]{
		MaxItems: maxWaiting, MaxOctets: maxWaitingBytes, Data: func(in *Input) *[]byte { return &in.Data },
	})
	return in
}

// put waits for room, unless the inbox is closed. The reader announces its messages when it has read them all.
func (in *inbox) put(flow sipmsg.Flow, data []byte) {
	for !in.Offer(Input{Flow: flow, Data: data}) {
		if room := in.Room(); room != nil {
			in.wake()
			select {
			case <-room:
			case <-in.closed:
				return
			}
		}
	}
}

// fail never waits, since the goroutine that calls Receive may be the one that reports.
// A report that finds no room is left to the transaction's timeout.
func (in *inbox) fail(flow sipmsg.Flow, reason string) {
	in.Offer(Input{Flow: flow, Failure: reason})
	in.wake()
}
