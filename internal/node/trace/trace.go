// Package trace keeps the messages of recent calls in a fixed amount of memory.
package trace

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// MaxPerCall is the most messages returned for one call. The latest are those kept.
const MaxPerCall = 1000

// octetsPerChain is a little less than the messages of one call take, so that few calls share a chain.
const octetsPerChain = 512

// Message is a message with the routing label that it had, unless it is SIP.
type Message struct {
	callinfo.Message
	Label capture.Label
}

// Ring overwrites its oldest messages with the newest. One goroutine owns it.
//
// A position counts octets since the start and never wraps; zero means none.
// Each record names the position of the one before it in its chain, which the
// call's id selects, so a call is found without a search.
type Ring struct {
	octets []byte
	next   uint64
	chains []uint64
}

// NewRing returns a ring that takes about size octets.
func NewRing(size int) *Ring {
	chains := 1 << bits.Len(uint(size/octetsPerChain/2))
	return &Ring{octets: make([]byte, max(size-8*chains, 1)), next: 1, chains: make([]uint64, chains)}
}

func (r *Ring) chain(call uint64) *uint64 { return &r.chains[call&uint64(len(r.chains)-1)] }

// Add copies a message in, without allocating. It keeps none that belongs to
// no call, so that supervision does not push the calls of a quiet lab out.
func (r *Ring) Add(m *callinfo.Message, label capture.Label) {
	size, capacity := uint64(recordSize(m)), uint64(len(r.octets))
	if m.Call == 0 || size > capacity {
		return
	}
	offset := r.next % capacity
	if offset+size > capacity { // a record is never split
		r.next, offset = r.next+capacity-offset, 0
	}
	chain := r.chain(m.Call)
	writeRecord(r.octets[offset:offset+size], *chain, m, label)
	*chain, r.next = r.next, r.next+size
}

// Call returns copies of a call's messages, oldest first.
func (r *Ring) Call(id uint64) (messages []Message) {
	capacity := uint64(len(r.octets))
	for at := *r.chain(id); at != 0 && r.next-at <= capacity && len(messages) < MaxPerCall; {
		record := r.octets[at%capacity:]
		if binary.LittleEndian.Uint64(record[atCall:]) == id {
			messages = append(messages, readRecord(record))
		}
		at = binary.LittleEndian.Uint64(record[atPrevious:])
	}
	slices.Reverse(messages)
	return messages
}
