// Package router is the index that every call's number is looked up in. It
// follows the table of routes, and answers without allocating.
package router

import (
	"math/bits"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Index finds the longest prefix by trying each prefix length that is in use,
// so its cost does not depend on how many routes there are. The zero value is empty.
type Index struct {
	mu     sync.RWMutex
	routes table
	// stems counts, for each run of digits, the longer prefixes that begin with it.
	stems map[key]int32
	// Bit n of lengths is set while counts[n] prefixes have n digits.
	lengths uint64
	counts  [provision.MaxDigits + 1]int32
}

// Update removes and adds valid routes in one step. An added route replaces one with its prefix.
func (x *Index) Update(remove, add []*provision.Route) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.stems == nil {
		x.stems = map[key]int32{}
	}
	x.routes.reserve(len(add))
	for _, r := range remove {
		if k, n, _ := keyOf(r.Prefix); x.routes.remove(k) {
			x.count(k, n, -1)
		}
	}
	for _, r := range add {
		if k, n, _ := keyOf(r.Prefix); x.routes.put(slot{k, r}) {
			x.count(k, n, 1)
		}
	}
}

func (x *Index) count(k key, length int, by int32) {
	x.lengths &^= 1 << length
	x.counts[length] += by
	if x.counts[length] > 0 {
		x.lengths |= 1 << length
	}
	for n := range length {
		stem := k.first(n)
		x.stems[stem] += by
		if by < 0 && x.stems[stem] == 0 {
			delete(x.stems, stem)
		}
	}
}

// Route returns the route with the longest prefix of digits, or nil.
func (x *Index) Route(digits string) *provision.Route {
	k, length, _ := keyOf(digits)
	x.mu.RLock()
	defer x.mu.RUnlock()
	for lengths := x.lengths & (2<<length - 1); lengths != 0; {
		n := bits.Len64(lengths) - 1
		if i, found := x.routes.find(k.first(n)); found {
			return x.routes.slots[i].route
		}
		lengths &^= 1 << n
	}
	return nil
}

// HasLonger reports whether some route's prefix is digits and more.
func (x *Index) HasLonger(digits string) bool {
	k, length, whole := keyOf(digits)
	x.mu.RLock()
	defer x.mu.RUnlock()
	return whole && x.lengths>>(length+1) != 0 && x.stems[k] > 0
}
