// Package slots hands out the handles and BNC-IDs of terminations.
package slots

import (
	"errors"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// What bearer control answers when Add or Get finds nothing.
var (
	ErrFull     = errors.New("the node holds as many bearers as it can number")
	ErrReleased = errors.New("the bearer has been released")
)

const (
	indexBits = 24
	// Max is the most values that a table holds.
	Max = 1<<indexBits - 1

	// Growing by chunks never copies a large table while calls wait.
	chunkSize = 1024
	// rest is how many other slots are used before a freed one is, so that a
	// BNC-ID does not come back for 256 times as many terminations.
	rest = 256

	inUse = Max + 1
)

// Table maps handles to values. A handle is a slot's number below its
// generation, so a stale one finds nothing. The zero value is empty.
type Table[T any] struct {
	chunks []*[chunkSize]slot[T]
	made   uint32
	// The free slots form a queue of slot numbers, which start at 1.
	oldest, newest, free uint32
}

type slot[T any] struct {
	value      T
	generation uint32
	// next links the free slots, and is inUse in the others.
	next uint32
}

// Add takes a slot and returns its zeroed value, or nil if the table is full.
func (t *Table[T]) Add() (bearer.Handle, *T) {
	var number uint32
	switch {
	case t.free > rest || t.free > 0 && t.made == Max:
		number = t.oldest
		t.oldest = t.slot(number).next
		t.free--
	case t.made == Max:
		return 0, nil
	default:
		if t.made%chunkSize == 0 {
			t.chunks = append(t.chunks, new([chunkSize]slot[T]))
		}
		t.made++
		number = t.made
	}
	s := t.slot(number)
	s.next = inUse
	return bearer.Handle(s.generation)<<indexBits | bearer.Handle(number), &s.value
}

// Get returns the value of a live handle, or nil.
func (t *Table[T]) Get(h bearer.Handle) *T {
	number := uint32(h & Max)
	if number == 0 || number > t.made {
		return nil
	}
	if s := t.slot(number); s.next == inUse && bearer.Handle(s.generation) == h>>indexBits {
		return &s.value
	}
	return nil
}

// Remove frees the slot of a live handle.
func (t *Table[T]) Remove(h bearer.Handle) {
	number := uint32(h & Max)
	s := t.slot(number)
	*s = slot[T]{generation: s.generation + 1}
	if t.free == 0 {
		t.oldest = number
	} else {
		t.slot(t.newest).next = number
	}
	t.newest = number
	t.free++
}

// All yields the live values, which may be removed meanwhile.
func (t *Table[T]) All(yield func(*T) bool) {
	for number := uint32(1); number <= t.made; number++ {
		if s := t.slot(number); s.next == inUse && !yield(&s.value) {
			return
		}
	}
}

func (t *Table[T]) slot(number uint32) *slot[T] {
	return &t.chunks[(number-1)/chunkSize][(number-1)%chunkSize]
}

// BNCID returns an identifier that no other live handle of the table has, and that is not zero.
func BNCID(h bearer.Handle) uint32 { return uint32(h) }
