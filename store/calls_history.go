package store

import (
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// history is a ring of the calls that ended last. The n-th to end, counting
// from 1, has the place (n-1) % size.
type history struct {
	size uint64

	mu    sync.Mutex
	ring  []*Call
	count uint64
}

func (h *history) add(c *Call) {
	if h.size == 0 {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.count < h.size {
		h.ring = append(h.ring, new(Call))
	}
	callinfo.Copy(h.ring[h.count%h.size], c)
	h.count++
}

// back visits calls from the n-th to the oldest, or from the newest if n is
// zero. It lets go of the lock between batches, so that no call waits to end.
func (h *history) back(n uint64, visit func(n uint64, c *Call) bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if n == 0 || n > h.count {
		n = h.count
	}
	for ; n > 0 && h.count-n < h.size && visit(n, h.ring[(n-1)%h.size]); n-- {
		if n%batchSize == 0 {
			h.mu.Unlock()
			h.mu.Lock() // a waiting writer gets its turn
		}
	}
}

func (h *history) get(id uint64) (call Call, found bool) {
	h.back(0, func(_ uint64, c *Call) bool {
		found = c.ID == id
		if found {
			call = c.Clone()
		}
		return !found
	})
	return call, found
}

func (h *history) list(q *Query) (page Page) {
	h.back(q.Cursor, func(n uint64, c *Call) bool {
		switch {
		case !q.matches(c):
		case len(page.Calls) == q.Limit:
			page.Next = n
		default:
			page.Calls = append(page.Calls, c.Clone())
		}
		return page.Next == 0
	})
	return page
}
