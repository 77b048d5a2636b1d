package router

import "github.com/bicc-isn/bicc-isn/internal/model/provision"

// table is a hash table with linear probing, at most half full. Most look-ups
// are for prefixes that do not exist, and end in the tags, which fit the
// processor's cache when the slots, or a Go map, no longer do.
type table struct {
	// tags holds a byte of each slot's hash, and zero for an empty slot.
	tags  []uint8
	slots []slot
	used  int
}

type slot struct {
	key   key
	route *provision.Route
}

func tagOf(hash uint64) uint8 { return max(uint8(hash>>56), 1) }

// find returns the slot that holds a key, or else the empty one where it would go.
func (t *table) find(k key) (i uint64, found bool) {
	hash, mask := k.hash(), uint64(len(t.tags)-1)
	for i = hash & mask; t.tags[i] != 0; i = (i + 1) & mask {
		if t.tags[i] == tagOf(hash) && t.slots[i].key == k {
			return i, true
		}
	}
	return i, false
}

// reserve makes room for more keys.
func (t *table) reserve(more int) {
	size := max(len(t.tags), 16)
	for size < 2*(t.used+more) {
		size *= 2
	}
	if size == len(t.tags) {
		return
	}
	old := t.slots
	*t = table{tags: make([]uint8, size), slots: make([]slot, size)}
	for _, s := range old {
		if s.route != nil {
			t.put(s)
		}
	}
}

// put stores a slot, and reports whether its key is new.
func (t *table) put(s slot) bool {
	i, found := t.find(s.key)
	t.tags[i], t.slots[i] = tagOf(s.key.hash()), s
	if !found {
		t.used++
	}
	return !found
}

// remove deletes a key, and places anew those that had to step over it.
func (t *table) remove(k key) bool {
	i, found := t.find(k)
	for ; found && t.tags[i] != 0; i = (i + 1) & uint64(len(t.tags)-1) {
		s := t.slots[i]
		t.tags[i], t.slots[i] = 0, slot{}
		t.used--
		if s.key != k {
			t.put(s)
		}
	}
	return found
}
