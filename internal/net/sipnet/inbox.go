package sipnet

import (
	"sync"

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

type batch struct {
	inputs []Input
	// bytes holds the inputs' data.
	bytes []byte
}

// inbox collects the inputs of all sockets. It allocates only while it grows.
type inbox struct {
	wake func()

	mu            sync.Mutex
	room          sync.Cond
	filling, lent batch
	closed        bool
}

func newInbox(wake func()) *inbox {
	in := &inbox{wake: wake}
	in.room.L = &in.mu
	return in
}

func (in *inbox) put(flow sipmsg.Flow, data []byte) {
	in.mu.Lock()
	b := &in.filling
	for !in.closed && (len(b.inputs) >= maxWaiting || len(b.bytes) >= maxWaitingBytes) {
		in.room.Wait()
	}
	if !in.closed {
		b.bytes = append(b.bytes, data...)
		b.inputs = append(b.inputs, Input{Flow: flow, Data: b.bytes[len(b.bytes)-len(data):]})
	}
	in.mu.Unlock()
	in.wake()
}

// fail never waits, since the goroutine that calls Receive may be the one that reports.
// A report that finds no room is left to the transaction's timeout.
func (in *inbox) fail(flow sipmsg.Flow, reason string) {
	in.mu.Lock()
	if b := &in.filling; len(b.inputs) < maxWaiting {
		b.inputs = append(b.inputs, Input{Flow: flow, Failure: reason})
	}
	in.mu.Unlock()
	in.wake()
}

func (in *inbox) take() []Input {
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(in.filling.inputs) == 0 {
		return nil
	}
	in.lent, in.filling = in.filling, batch{in.lent.inputs[:0], in.lent.bytes[:0]}
	in.room.Broadcast()
	return in.lent.inputs
}

func (in *inbox) close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
	in.room.Broadcast()
}
