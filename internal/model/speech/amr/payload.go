package amr

// MaxFrames is the most frames that a received packet may hold: 320 ms.
const MaxFrames = 16

// A table of contents entry (RFC 4867 §4.3.2), as six bits.
const (
	entryBits   = 6
	requestBits = 4
	follows     = 0x20
	good        = 0x01
)

// Packing is one of the payload formats, without CRCs or interleaving.
type Packing struct {
	Band       Band
	OctetAlign bool
}

// width returns the bits that a field takes up with its padding.
func (p Packing) width(bits int) int {
	if p.OctetAlign {
		return (bits + 7) &^ 7
	}
	return bits
}

// Append appends a payload of one frame and a codec mode request.
func (p Packing) Append(dst []byte, request uint8, f Frame) []byte {
	entry := f.Type << 1
	if !f.Bad {
		entry |= good
	}
	if p.OctetAlign {
		return append(append(dst, request<<4, entry<<2), f.Data...)
	}
	end := len(dst) + (requestBits+entryBits+p.Band.Bits(f.Type)+7)/8
	dst = append(dst, request<<4|entry>>2)
	carry := entry << 6
	for _, b := range f.Data {
		dst = append(dst, carry|b>>2)
		carry = b << 6
	}
	return append(dst, carry)[:end]
}

// Reader takes the frames out of a payload.
type Reader struct {
	// Request is the mode that the sender wants to receive, or NoData.
	Request uint8

	packing     Packing
	payload     []byte
	left        int
	entry, data int // bit positions
	buffer      [MaxFrame]byte
}

// Reset starts on a payload. It reports false for one that must be discarded:
// with an unknown frame type, or of the wrong length (RFC 4867 §4.3.2, §4.5.1).
func (r *Reader) Reset(p Packing, payload []byte) bool {
	r.packing, r.payload, r.left = p, payload, 0
	r.entry = p.width(requestBits)
	at, frames, speech := r.entry, 0, 0
	for more := true; more; at += p.width(entryBits) {
		frames++
		if frames > MaxFrames || at+entryBits > 8*len(payload) {
			return false
		}
		entry := r.octet(at) >> 2
		typ := entry >> 1 & 0x0f
		if !p.Band.valid(typ) {
			return false
		}
		speech += p.width(p.Band.Bits(typ))
		more = entry&follows != 0
	}
	if (at+speech+7)/8 != len(payload) {
		return false
	}
	r.Request = payload[0] >> 4
	if r.Request >= p.Band.SID() {
		r.Request = NoData
	}
	r.left, r.data = frames, at
	return true
}

// More reports whether Next has another frame.
func (r *Reader) More() bool { return r.left > 0 }

// Next returns the next frame, whose data lasts until the next call.
func (r *Reader) Next() (Frame, bool) {
	if r.left == 0 {
		return Frame{}, false
	}
	entry := r.octet(r.entry) >> 2
	f := Frame{Type: entry >> 1 & 0x0f, Bad: entry&good == 0}
	bits := r.packing.Band.Bits(f.Type)
	f.Data = r.buffer[:(bits+7)/8]
	for i := range f.Data {
		f.Data[i] = r.octet(r.data + 8*i)
	}
	ClearPadding(f.Data, bits)
	r.left--
	r.entry += r.packing.width(entryBits)
	r.data += r.packing.width(bits)
	return f, true
}

// octet returns the eight bits from a bit position on, with zeros past the end.
func (r *Reader) octet(at int) byte {
	b := r.payload[at/8] << (at % 8)
	if at/8+1 < len(r.payload) {
		b |= r.payload[at/8+1] >> (8 - at%8)
	}
	return b
}

// ClearPadding zeroes what follows a frame's bits in its last octet.
func ClearPadding(data []byte, bits int) {
	if bits%8 != 0 {
		data[len(data)-1] &= 0xff << (8 - bits%8)
	}
}
