package apm

import (
	"bytes"
	"cmp"
	"slices"
	"sync/atomic"
	"time"
)

const (
	// DefaultTimeout is T-reass unless a Reassembler sets it. Q.765 table 30 allows 10 to 18 s.
	DefaultTimeout = 15 * time.Second
	// MaxSequences is the most sequences that one Reassembler holds at a time.
	MaxSequences = 8
)

// Budget bounds the memory of all the Reassemblers that share it. It is safe
// for concurrent use.
type Budget struct {
	limit int64
	used  atomic.Int64
}

// NewBudget returns a budget of so many octets. An unfinished sequence takes the
// most that it can grow to, up to [MaxData].
func NewBudget(octets int) *Budget { return &Budget{limit: int64(octets)} }

// Used returns the octets taken by unfinished sequences.
func (b *Budget) Used() int { return int(b.used.Load()) }

// take takes n octets, or gives them back if n is negative. A nil Budget has no limit.
func (b *Budget) take(n int) bool {
	if b != nil && b.used.Add(int64(n)) > b.limit && n > 0 {
		b.used.Add(int64(-n))
		return false
	}
	return true
}

// Reassembler joins the segments that one call receives from one direction
// (Q.765 §10.2.4.2). The zero value is ready, and holds no memory until a segment comes.
// Call Reset when the call ends, or its share of the Budget is never given back.
type Reassembler struct {
	Timeout time.Duration // T-reass; 0 means DefaultTimeout
	Budget  *Budget       // may be nil; do not change it while sequences are pending

	sequences []sequence
}

// sequence is the first segment, with the data so far and the latest count.
type sequence struct {
	Parameter
	deadline time.Time
	size     int // the most that Data may grow to, taken from the budget
}

// Add takes a received parameter. If that completes some data, Add returns it as
// a whole parameter, with done set. A parameter that was whole already is returned
// as it is, still pointing into its message; segments are copied.
//
// A fault does not exclude the rest: a new sequence that displaces an unfinished
// one is a fault of the old one, and is itself taken.
func (r *Reassembler) Add(now time.Time, p *Parameter) (whole Parameter, done bool, fault *Fault) {
	i := r.find(p)
	switch {
	case p.Subsequent && i < 0:
		return Parameter{}, false, p.fault(ReassemblyError, "a later segment came without a first one (Q.765 10.2.4.2 e)")
	case p.Subsequent:
		return r.extend(i, p)
	case i >= 0:
		fault = r.abandon(i, "a new sequence began before the last one ended (Q.765 10.2.4.2 g)")
	}
	if p.Remaining == 0 {
		return *p, true, fault
	}
	if refusal := r.begin(now, p); refusal != nil {
		if fault != nil { // one fault stands for both sequences, which share context and origin
			refusal.Instructions = refusal.Stricter(fault.Instructions)
		}
		fault = refusal
	}
	return Parameter{}, false, fault
}

func (r *Reassembler) find(p *Parameter) int {
	for i := range r.sequences {
		s := &r.sequences[i]
		sameReference := s.HasReference == p.HasReference && s.Reference == p.Reference
		if s.Context == p.Context && sameReference && bytes.Equal(s.Origin, p.Origin) {
			return i
		}
	}
	return -1
}

func (r *Reassembler) begin(now time.Time, p *Parameter) *Fault {
	size := min(len(p.Data)+int(p.Remaining)*MaxSize, MaxData)
	switch {
	case p.Remaining >= MaxSegments:
		return p.fault(ReassemblyError, "more than 9 segments are said to follow (Q.765 10.2.4.2 e)")
	case len(p.Data) > size:
		return p.fault(ReassemblyError, tooMuchData)
	case len(r.sequences) == MaxSequences:
		return p.fault(ReassemblyError, "the call has too many unfinished sequences")
	case !r.Budget.take(size):
		return p.fault(ReassemblyError, "the node has no memory left for reassembly")
	}
	s := sequence{Parameter: *p, deadline: now.Add(cmp.Or(r.Timeout, DefaultTimeout)), size: size}
	s.Origin, s.Destination = bytes.Clone(p.Origin), bytes.Clone(p.Destination)
	s.Data = append(make([]byte, 0, size), p.Data...)
	r.sequences = append(r.sequences, s)
	return nil
}

const tooMuchData = "the segments hold more than 2,048 octets (Q.765 10.2.4.1 a)"

func (r *Reassembler) extend(i int, p *Parameter) (whole Parameter, done bool, fault *Fault) {
	s := &r.sequences[i]
	switch {
	case p.Remaining != s.Remaining-1:
		return Parameter{}, false, r.abandon(i, "a segment is missing, repeated or out of order (Q.765 10.2.4.2 f)")
	case len(s.Data)+len(p.Data) > s.size:
		return Parameter{}, false, r.abandon(i, tooMuchData)
	}
	s.Remaining, s.Data = p.Remaining, append(s.Data, p.Data...)
	if s.Remaining > 0 {
		return Parameter{}, false, nil
	}
	whole = s.Parameter
	r.remove(i)
	return whole, true, nil
}

// abandon reports with the sequence's own instructions, as Q.765 §10.2.4.2 i) requires.
func (r *Reassembler) abandon(i int, detail string) *Fault {
	fault := r.sequences[i].fault(ReassemblyError, detail)
	r.remove(i)
	return fault
}

func (r *Reassembler) remove(i int) {
	r.Budget.take(-r.sequences[i].size)
	r.sequences = slices.Delete(r.sequences, i, i+1)
	if len(r.sequences) == 0 {
		r.sequences = nil
	}
}

// Pending returns the number of unfinished sequences. Call control waits with
// the message that began them until there are none (Q.765 §7.2.3.2.2).
func (r *Reassembler) Pending() int { return len(r.sequences) }

// Deadline returns when Expire is next due, or false if nothing is pending.
func (r *Reassembler) Deadline() (time.Time, bool) {
	var next time.Time
	for i := range r.sequences {
		if deadline := r.sequences[i].deadline; i == 0 || deadline.Before(next) {
			next = deadline
		}
	}
	return next, len(r.sequences) > 0
}

// Expire abandons the sequences whose T-reass has run out, and returns their faults.
func (r *Reassembler) Expire(now time.Time) []*Fault {
	var faults []*Fault
	for i := 0; i < len(r.sequences); {
		if now.Before(r.sequences[i].deadline) {
			i++
			continue
		}
		faults = append(faults, r.abandon(i, "T-reass ran out before the last segment (Q.765 10.2.4.2 h)"))
	}
	return faults
}

// Reset drops every unfinished sequence without a fault.
func (r *Reassembler) Reset() {
	for len(r.sequences) > 0 {
		r.remove(0)
	}
}
