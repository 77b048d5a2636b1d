package player

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// allocator hands out runs of CICs in rotation, so that a late message of one
// case does not meet the next.
type allocator struct {
	// all are the trunk's, and usable those that the player may seize.
	all, usable provision.CICs
	next        uint64
	// taken are a case's, or were left uncleared by one; blocked were blocked by the device.
	taken, blocked map[uint32]bool
}

// groupSize is the most CICs of one group message (Q.763 §3.43). A device that
// supervises its CICs in such groups sends two messages for a run that straddles two.
const groupSize = 32

func newAllocator(all provision.CICs) allocator {
	return allocator{all: all, usable: all, taken: map[uint32]bool{}, blocked: map[uint32]bool{}}
}

func (a *allocator) has(cic uint32) bool { return contains(a.all, cic) }

func contains(cics provision.CICs, cic uint32) bool {
	return slices.ContainsFunc(cics, func(r provision.CICRange) bool { return r.First <= cic && cic <= r.Last })
}

// take returns the first of n consecutive CICs.
func (a *allocator) take(n int) (first uint32, ok bool) {
	first, ok = a.find(a.next, n)
	if !ok {
		first, ok = a.find(0, n)
		if !ok {
			return 0, false
		}
	}
	for i := range uint32(n) {
		a.taken[first+i] = true
	}
	a.next = uint64(first) + uint64(n)
	return first, true
}

// takeFitting returns one CIC for which fits is true.
func (a *allocator) takeFitting(fits func(cic uint32) bool) (cic uint32, ok bool) {
	for _, from := range []uint64{a.next, 0} {
		for cic, ok = a.find(from, 1); ok; cic, ok = a.find(uint64(cic)+1, 1) {
			if fits(cic) {
				a.taken[cic], a.next = true, uint64(cic)+1
				return cic, true
			}
		}
	}
	return 0, false
}

func (a *allocator) find(from uint64, n int) (first uint32, ok bool) {
	for _, r := range a.usable {
		free := 0
		for cic := max(from, uint64(r.First)); cic <= uint64(r.Last); cic++ {
			if n <= groupSize && (cic-uint64(r.First))%groupSize == 0 {
				free = 0
			}
			free++
			if a.taken[uint32(cic)] || a.blocked[uint32(cic)] {
				free = 0
			}
			if free == n {
				return uint32(cic) - uint32(n-1), true
			}
		}
	}
	return 0, false
}

// note follows the device's blocking.
func (a *allocator) note(m *isup.Message) {
	switch m.Type {
	case isup.BLO, isup.UBL, isup.RSC:
		a.block(m.CIC, m.Type == isup.BLO)
	case isup.CGB, isup.CGU, isup.GRS:
		group, _ := rangeOf(m)
		for n := range int(group.Range) + 1 {
			if m.Type == isup.GRS || group.Bit(n) {
				a.block(m.CIC+uint32(n), m.Type == isup.CGB)
			}
		}
	default:
	}
}

func (a *allocator) block(cic uint32, blocked bool) {
	delete(a.blocked, cic)
	if blocked && a.has(cic) {
		a.blocked[cic] = true
	}
}
