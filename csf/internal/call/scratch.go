package call

import (
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Scratch lends memory until the current input has settled, so that building
// a message allocates nothing.
type Scratch struct {
	messages lender[isup.Message]
	buffers  lender[[isup.MaxParameterSize]byte]
	lists    lender[[MaxCodecs]codec.Codec]
}

// Message lends an empty message.
func (s *Scratch) Message(t isup.Type) *isup.Message {
	m := s.messages.take()
	m.Reset(t, 0)
	return m
}

// Copy lends a copy of a message.
func (s *Scratch) Copy(src *isup.Message) *isup.Message {
	m := s.messages.take()
	m.CopyFrom(src)
	return m
}

// Buffer lends an empty slice with room for a parameter's value.
func (s *Scratch) Buffer() []byte { return s.buffers.take()[:0] }

// Codecs lends an empty codec list.
func (s *Scratch) Codecs() codec.List { return s.lists.take()[:0] }

func (s *Scratch) reset() { s.messages.reset(); s.buffers.reset(); s.lists.reset() }

// maxKept bounds what stays after an input that touched many calls.
const maxKept = 256

type lender[T any] struct {
	items []*T
	lent  int
}

func (l *lender[T]) take() *T {
	if l.lent == len(l.items) {
		l.items = append(l.items, new(T))
	}
	l.lent++
	return l.items[l.lent-1]
}

func (l *lender[T]) lentItems() []*T { return l.items[:l.lent] }

func (l *lender[T]) reset() {
	l.lent = 0
	if len(l.items) > maxKept {
		l.items = append([]*T(nil), l.items[:maxKept]...)
	}
}
