package nbup

import "encoding/binary"

const (
	// MaxRFCIs is the number of values that an RFCI has.
	MaxRFCIs = 64
	// subflows is the most that we send; a peer may send up to 7.
	subflows = 3

	// The first octet of an initialisation, and that of each RFCI in it.
	hasIntervals = 0x10
	chained      = 0x01
	lastRFCI     = 0x80
	longSizes    = 0x40

	// versions has a bit for each mode version that we speak: 1 and 2.
	versions = 0x0003
)

// Combination is the size in bits of each sub-flow of one kind of frame.
type Combination [subflows]uint16

func (c Combination) bits() int { return int(c[0]) + int(c[1]) + int(c[2]) }

// Table gives the size of the frames that each RFCI stands for.
type Table struct {
	bits [MaxRFCIs]uint16
	// order lists the RFCIs as they were announced.
	order [MaxRFCIs]uint8
	n     uint8
	known uint64
}

// RFCIs returns the RFCIs in the order of the initialisation.
func (t *Table) RFCIs() []uint8 { return t.order[:t.n] }

// Bits returns the size of an RFCI's frames.
func (t *Table) Bits(rfci uint8) (int, bool) {
	return int(t.bits[rfci%MaxRFCIs]), t.known>>rfci&1 != 0
}

// Find returns the first RFCI for frames of a size.
func (t *Table) Find(bits int) (uint8, bool) {
	for _, rfci := range t.RFCIs() {
		if int(t.bits[rfci]) == bits {
			return rfci, true
		}
	}
	return 0, false
}

func (t *Table) set(rfci uint8, bits int) {
	if t.known>>rfci&1 == 0 {
		t.known |= 1 << rfci
		t.order[t.n] = rfci
		t.n++
	}
	t.bits[rfci] = uint16(min(bits, 0xffff))
}

// appendInitialisation appends the payload that numbers the combinations from
// zero (TS 25.415 §6.6.2.3.4.1). Each is sent at every timing interval.
func appendInitialisation(dst []byte, offer []Combination) []byte {
	flows := 1
	for _, c := range offer {
		if c[1] != 0 {
			flows = subflows
		}
	}
	dst = append(dst, hasIntervals|byte(flows)<<1)
	for rfci, c := range offer {
		first, long := byte(rfci), max(c[0], c[1], c[2]) > 0xff
		if rfci == len(offer)-1 {
			first |= lastRFCI
		}
		if long {
			first |= longSizes
		}
		dst = append(dst, first)
		for _, size := range c[:flows] {
			if long {
				dst = append(dst, byte(size>>8))
			}
			dst = append(dst, byte(size))
		}
	}
	for range len(offer) / 2 {
		dst = append(dst, 0x11)
	}
	if len(offer)%2 == 1 {
		dst = append(dst, 0x10)
	}
	return append(binary.BigEndian.AppendUint16(dst, versions), byte(DataWithCRC)<<4)
}

// initialisation is what such a frame says beside its RFCIs.
type initialisation struct {
	more     bool
	versions uint16
	dataType PDUType
}

// readInitialisation adds a frame's RFCIs to the table.
func (t *Table) readInitialisation(b []byte) (in initialisation, ok bool) {
	if len(b) == 0 {
		return in, false
	}
	flags, b := b[0], b[1:]
	flows, count := int(flags>>1&7), 0
	for last := false; !last; count++ {
		if len(b) == 0 || flows == 0 {
			return in, false
		}
		first, width := b[0], 1
		if first&longSizes != 0 {
			width = 2
		}
		b = b[1:]
		if len(b) < flows*width {
			return in, false
		}
		bits := 0
		for range flows {
			if width == 2 {
				bits += int(b[0]) << 8
			}
			bits += int(b[width-1])
			b = b[width:]
		}
		t.set(first%MaxRFCIs, bits)
		last = first&lastRFCI != 0
	}
	if flags&hasIntervals != 0 {
		b = b[min(len(b), (count+1)/2):]
	}
	if len(b) < 3 {
		return in, false
	}
	in = initialisation{more: flags&chained != 0, versions: binary.BigEndian.Uint16(b), dataType: PDUType(b[2] >> 4)}
	return in, in.dataType <= DataNoCRC
}

// appendBarred appends the payload of rate control: a count, then a bit for
// each RFCI from 0 on that is set if the RFCI is barred (§6.6.2.3.4.2).
func (t *Table) appendBarred(dst []byte, barred uint64) []byte {
	count := 0
	for _, rfci := range t.RFCIs() {
		count = max(count, min(int(rfci)+1, MaxRFCIs-1))
	}
	dst = append(dst, byte(count))
	for rfci := range count {
		if rfci%8 == 0 {
			dst = append(dst, 0)
		}
		dst[len(dst)-1] |= byte(barred>>rfci&1) << (7 - rfci%8)
	}
	return dst
}

func readBarred(b []byte) (barred uint64, ok bool) {
	if len(b) == 0 {
		return 0, false
	}
	count := int(b[0] % MaxRFCIs)
	if len(b) < 1+(count+7)/8 {
		return 0, false
	}
	for rfci := range count {
		barred |= uint64(b[1+rfci/8]>>(7-rfci%8)&1) << rfci
	}
	return barred, true
}
