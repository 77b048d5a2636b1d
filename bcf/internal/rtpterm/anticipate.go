package rtpterm

import "unsafe"

const cacheLine = 64

// Anticipate brings what a packet will need into the processor's cache. With hundreds of
// calls it has left since the last packet, and reads that do not depend on each other overlap.
func (t *Termination) Anticipate() {
	sum := t.touchState()
	if core := t.Partner(); core != nil {
		if partner, relays := core.Self().(*Termination); relays {
			sum += partner.touchState()
		}
	}
	t.Loop.Touched = sum
}

func (t *Termination) touchState() byte {
	if t.nb != nil {
		return touch(t) + touch(t.nb)
	}
	return touch(t)
}

// touch reads an octet of each cache line of a value.
func touch[T any](value *T) (sum byte) {
	octets := unsafe.Slice((*byte)(unsafe.Pointer(value)), unsafe.Sizeof(*value))
	for i := 0; i < len(octets); i += cacheLine {
		sum += octets[i]
	}
	return sum
}
