// Package amr knows the frame sizes of AMR and AMR-WB, and packs frames for RTP and files (RFC 4867).
package amr

// Band tells AMR from AMR-WB.
type Band uint8

// The two codecs.
const (
	Narrow Band = iota
	Wide
)

const (
	// NoData is the type of an empty frame and, as a request, means any mode.
	NoData = 15
	// speechLost is AMR-WB's other empty frame.
	speechLost = 14
	// MaxFrame is the size in octets of the longest frame.
	MaxFrame = 60
)

// classes holds the bits of classes A, B and C in each frame type, up to comfort
// noise (RFC 4867 table 1 gives class A and the sum for AMR). They are the sub-flows on Nb.
var classes = [...][][3]uint16{
	Narrow: {
		{42, 53}, {49, 54}, {55, 63}, {58, 76}, {61, 87}, {75, 84}, {65, 99, 40}, {81, 103, 60},
		{39},
	},
	Wide: {
		{54, 78}, {64, 113}, {72, 181}, {72, 213}, {72, 245}, {72, 293}, {72, 325}, {72, 389}, {72, 405},
		{40},
	},
}

// SID returns the type of a comfort noise frame. The speech modes are the types below it.
func (b Band) SID() uint8 { return uint8(len(classes[b]) - 1) }

// Classes returns the bits in each class of a frame type.
func (b Band) Classes(typ uint8) [3]uint16 {
	if typ > b.SID() {
		return [3]uint16{}
	}
	return classes[b][typ]
}

// Bits returns the length of a frame type.
func (b Band) Bits(typ uint8) int {
	c := b.Classes(typ)
	return int(c[0] + c[1] + c[2])
}

// Octets returns the size of a frame type, with its padding.
func (b Band) Octets(typ uint8) int { return (b.Bits(typ) + 7) / 8 }

// TypeOf returns the frame type that has a length.
func (b Band) TypeOf(bits int) (typ uint8, ok bool) {
	for typ := range b.SID() + 1 {
		if b.Bits(typ) == bits {
			return typ, true
		}
	}
	return NoData, bits == 0
}

func (b Band) valid(typ uint8) bool {
	return typ <= b.SID() || typ == NoData || b == Wide && typ == speechLost
}

// Frame is 20 ms of speech.
type Frame struct {
	Type uint8
	// Bad marks a damaged frame.
	Bad bool
	// Data holds the bits from the top of the first octet on.
	Data []byte
}
