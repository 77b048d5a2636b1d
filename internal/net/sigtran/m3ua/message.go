// Package m3ua encodes and decodes the messages of RFC 4666. It holds no
// state, and allocates nothing for a well-formed message.
package m3ua

import "encoding/binary"

const (
	// Version is the only version of the protocol.
	Version = 1
	// HeaderSize is the size of the common header (RFC 4666 §3.1).
	HeaderSize = 8

	parameterHeaderSize = 4
	labelSize           = 12
)

// Message is any M3UA message. After Decode its slices point into the input.
type Message struct {
	Type Type

	NetworkAppearance Optional
	RoutingContexts   List

	// Label and Payload are the Protocol Data of a DATA message.
	Label         Label
	Payload       []byte
	CorrelationID Optional

	// Affected lists point codes, each with a mask in its top octet.
	Affected                         List
	Concerned, Congestion, UserCause Optional

	TrafficMode, ASPIdentifier, Status, ErrorCode Optional
	Info, Diagnostic, Heartbeat                   []byte
}

// Label is the MTP3 routing label and service information (RFC 4666 §3.3.1).
type Label struct {
	OPC, DPC              uint32
	SI, NI, Priority, SLS uint8
}

// Optional is a 32-bit parameter that a message may lack.
type Optional struct {
	Value   uint32
	Present bool
}

// Some is a parameter that is present.
func Some(value uint32) Optional { return Optional{Value: value, Present: true} }

// List is a parameter of 32-bit values, in its wire form.
type List []byte

// ListOf makes a List.
func ListOf(values ...uint32) List {
	var list List
	for _, value := range values {
		list = binary.BigEndian.AppendUint32(list, value)
	}
	return list
}

// Len is the number of values.
func (l List) Len() int { return len(l) / 4 }

// At returns the value at index i.
func (l List) At(i int) uint32 { return binary.BigEndian.Uint32(l[4*i:]) }

// Contains reports whether value is in the list.
func (l List) Contains(value uint32) bool {
	for i := range l.Len() {
		if l.At(i) == value {
			return true
		}
	}
	return false
}

// Without returns a new list of the values that other lacks, or nil if there are none.
func (l List) Without(other List) (rest List) {
	for i := range l.Len() {
		if !other.Contains(l.At(i)) {
			rest = binary.BigEndian.AppendUint32(rest, l.At(i))
		}
	}
	return rest
}

// Covers reports whether a list of affected point codes takes in pointCode. An
// entry's mask is the number of low bits that are wild (RFC 4666 §3.4.1).
func (l List) Covers(pointCode uint32) bool {
	for i := range l.Len() {
		mask, affected := l.At(i)>>24, l.At(i)&0xffffff
		if affected>>mask == pointCode>>mask {
			return true
		}
	}
	return false
}

// Length reads the message length from a common header.
func Length(header []byte) uint32 { return binary.BigEndian.Uint32(header[4:]) }

// Padding is the number of octets that fill size up to a multiple of four.
func Padding(size int) int { return -size & 3 }
