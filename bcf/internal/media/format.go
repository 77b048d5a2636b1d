package media

import (
	"bytes"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// Class says how much of a codec's frames we understand.
type Class uint8

// The classes. A termination has none until it is connected.
const (
	NoClass Class = iota
	// Octets are 64 kbit/s that can be cut anywhere: G.711 and clear data.
	Octets
	AMR
	// Opaque payloads pass whole.
	Opaque
)

const (
	usualPtime = 20 * time.Millisecond
	// MaxPtime keeps a packet of 64 kbit/s within any link's MTU.
	MaxPtime = 120 * time.Millisecond
	// AMRTicks is the length of an AMR frame.
	AMRTicks = int(usualPtime / Tick)
)

// Format is what a termination needs to know about its codec.
type Format struct {
	Codec codec.Codec
	Class Class
	// Ptime is the length of the packets that the termination sends.
	Ptime time.Duration
	// Law is nil unless the codec is G.711.
	Law *sound.Law
	// Band and Modes are AMR's.
	Band  amr.Band
	Modes codec.Modes
	// Shape is that of an opaque codec.
	Shape *Shape
	// Channels is the N of an AAL1 bearer's N x 64 kbit/s, and zero elsewhere.
	Channels int
}

// Shape describes the frames of an opaque codec, or 10 ms of one that has none.
type Shape struct {
	Length time.Duration
	// Blank is a well-formed frame with nothing to say.
	Blank []byte
	// Others are the sizes of shorter frames, such as comfort noise.
	Others []int
	// NbTrailerBits follow each frame under Nb framing, where a packet then holds just one.
	NbTrailerBits int
}

func shape(ms, size int, start []byte, others ...int) *Shape {
	blank := make([]byte, size)
	copy(blank, start)
	return &Shape{Length: time.Duration(ms) * time.Millisecond, Blank: blank, Others: others}
}

func filled(size int, octet byte) *Shape { return shape(10, size, bytes.Repeat([]byte{octet}, size)) }

// shapes goes by encoding name (RFC 3551 §4.5, RFC 5993).
var shapes = map[string]*Shape{
	// The primary modes up to 24.4 kbit/s in the compact format, with a mode request on Nb (TS 26.445 annex A, TS 26.454).
	"EVS":       {Length: 20 * time.Millisecond, Blank: make([]byte, 61), Others: []int{41, 33, 24, 20, 18, 7, 6}, NbTrailerBits: 7},
	"G722":      filled(80, 0xfa),
	"G723":      shape(30, 24, nil, 20, 4),
	"G726-16":   filled(20, 0xcc),
	"G726-24":   filled(30, 0xff),
	"G726-32":   filled(40, 0xff),
	"G726-40":   filled(50, 0xff),
	"G727-16":   filled(20, 0xcc),
	"G727-24":   filled(30, 0xff),
	"G727-32":   filled(40, 0xff),
	"G727-40":   filled(50, 0xff),
	"G728":      shape(10, 20, nil),
	"G729":      shape(10, 10, []byte{3: 0x20}, 2), // the parity bit of the pitch delay
	"G729D":     shape(10, 8, nil, 2),
	"G729E":     shape(10, 15, nil, 2),
	"GSM":       shape(20, 33, []byte{0xd8, 0x20, 0xa2, 0xe1, 0x5a, 0x50, 12: 0x50, 19: 0x50, 26: 0x50}), // a flat spectrum
	"GSM-EFR":   shape(20, 31, []byte{0xc0}),
	"GSM-HR-08": shape(20, 15, nil),
}

var unknownShape = shape(20, 20, nil)

// FormatOf describes a codec with a packet length in milliseconds, or zero for the usual one.
func FormatOf(c codec.Codec, ptime uint8) Format {
	f := Format{Codec: c, Class: Octets, Ptime: min(time.Duration(ptime)*time.Millisecond, MaxPtime)}
	if ptime == 0 {
		f.Ptime = usualPtime
	}
	switch c.Family() {
	case codec.Codec{}:
		f.Class = NoClass
	case codec.PCMA, codec.PCMA56:
		f.Law = sound.ALaw
	case codec.PCMU, codec.PCMU56:
		f.Law = sound.MuLaw
	case codec.ClearMode, codec.MuMe:
	case codec.AMR:
		f.Class, f.Band, f.Modes, f.Ptime = AMR, amr.Narrow, c.Modes(), usualPtime
	case codec.AMRWB:
		f.Class, f.Band, f.Modes, f.Ptime = AMR, amr.Wide, c.Modes(), usualPtime
	default:
		f.Class, f.Shape = Opaque, shapeOf(c)
		f.Ptime = max(f.Shape.Length, f.Ptime.Truncate(f.Shape.Length))
	}
	return f
}

func shapeOf(c codec.Codec) *Shape {
	if payload, _ := c.Payload(); shapes[payload.Name] != nil {
		return shapes[payload.Name]
	}
	return unknownShape
}

// Ticks returns how long a frame lasts.
func (f *Format) Ticks(frame *Frame) int {
	switch f.Class {
	case Octets:
		return len(frame.Data) * OctetTicks
	case Opaque:
		size := len(f.Shape.Blank)
		return (len(frame.Data) + size - 1) / size * int(f.Shape.Length/Tick)
	}
	return AMRTicks
}

// PacketOctets returns the size of a packet's payload at 64 kbit/s.
func (f *Format) PacketOctets() int { return int(f.Ptime / Tick / OctetTicks) }

// SoundLaw returns the law in which to make and hear sound in 64 kbit/s octets.
// Clear data has none of its own and gets A-law.
func (f *Format) SoundLaw() *sound.Law {
	if f.Law == nil {
		return sound.ALaw
	}
	return f.Law
}

// Mode returns the highest AMR mode that a request allows, or else the lowest of all.
func (f *Format) Mode(request uint8) uint8 {
	lowest := f.Modes & -f.Modes
	return uint8(max(0, (f.Modes&(2<<request-1) | lowest).Highest()))
}

// Request turns what a peer has left of AMR's modes into a codec mode request.
func (f *Format) Request() uint8 {
	if f.Modes.Highest() == f.Codec.Modes().Highest() {
		return amr.NoData
	}
	return uint8(f.Modes.Highest())
}

// fits reports whether frames of one format can be sent in the other.
func (f *Format) fits(g *Format) bool {
	if f.Class == NoClass || f.Class != g.Class || f.Shape != g.Shape {
		return false
	}
	return f.Class == Octets || bearer.CanJoin(f.Codec, g.Codec)
}

// NbTrailerBits is that of an opaque codec's shape, and zero for any other codec.
func (f *Format) NbTrailerBits() int {
	if f.Class != Opaque {
		return 0
	}
	return f.Shape.NbTrailerBits
}
