// Package batase codes the bearer association transport (BAT) information
// elements of ITU-T Q.765.5 §11.1, and applies their compatibility rules.
//
// It has two layers. [Element] is the raw one: every element in order, losing
// nothing. [Data] gives the elements by name and sets aside what it does not
// recognise, for [Data.Judge] to rule on. Both decode into reused values that
// point into the input, and append to the caller's buffer.
//
// The octets are the application data of an APP parameter with context 5; see
// package apm.
package batase

import (
	"errors"
	"fmt"
)

// ErrMalformed is wrapped by every error for octets that are not a run of whole
// elements.
var ErrMalformed = errors.New("batase: malformed")

// ID identifies an information element (Q.765.5 table 12).
type ID uint8

// The information elements.
const (
	IDAction ID = iota + 1
	IDBNCID
	IDIWFAddress
	IDCodecList
	IDSingleCodec
	IDReport
	IDCharacteristics
	IDBearerControl
	IDTunnelling
	IDBCUID
	IDSignal
	IDRedirectionCapability
	IDRedirectionIndicators
	IDSignalType
	IDDuration
)

var idNames = []string{
	"", "action indicator", "backbone network connection identifier", "interworking function address",
	"codec list", "single codec", "BAT compatibility report", "bearer network connection characteristics",
	"bearer control information", "bearer control tunnelling", "bearer control unit identifier", "signal",
	"bearer redirection capability", "bearer redirection indicators", "signal type", "duration",
}

func (id ID) String() string { return codeName(idNames, uint8(id), firstNational) }

const (
	lastOctet = 0x80 // the extension indicator
	lowBits   = 0x7f
)

// Element is one information element as it is on the wire (figure 7).
type Element struct {
	ID            ID
	Compatibility Compatibility
	// LongLength asks for a length of two octets where one would do.
	LongLength bool
	// Extension holds any compatibility octets after the first. None is defined.
	Extension []byte
	Contents  []byte
}

// NewElement returns an element with its usual compatibility octet.
func NewElement(id ID, contents ...byte) Element {
	return Element{ID: id, Compatibility: id.Compatibility(), Contents: contents}
}

// Cut reads the first element of b, and returns it with the octets after it.
func Cut(b []byte) (e Element, rest []byte, err error) {
	if len(b) < 3 {
		return Element{}, nil, fmt.Errorf("%w: %d octets are too few for an element", ErrMalformed, len(b))
	}
	e.ID = ID(b[0])
	n, body := int(b[1]&lowBits), b[2:]
	if b[1]&lastOctet == 0 {
		if b[2]&lastOctet == 0 {
			return Element{}, nil, fmt.Errorf("%w: %v: length of more than two octets", ErrMalformed, e.ID)
		}
		n, body = n|int(b[2]&lowBits)<<7, b[3:]
		e.LongLength = n <= lowBits
	}
	if n > len(body) {
		return Element{}, nil, fmt.Errorf("%w: %v: length is %d, but %d octets remain", ErrMalformed, e.ID, n, len(body))
	}
	for i, octet := range body[:n] {
		if octet&lastOctet == 0 {
			continue
		}
		if i > 0 {
			e.Extension = body[1 : i+1 : i+1]
		}
		e.Compatibility, e.Contents = Compatibility(body[0]), body[i+1:n:n]
		return e, body[n:], nil
	}
	return Element{}, nil, fmt.Errorf("%w: %v: compatibility information has no last octet", ErrMalformed, e.ID)
}

// DecodeElements appends the elements of b to dst. Use it on a constructor's
// Contents too. With an error, it returns the elements before the fault.
func DecodeElements(dst []Element, b []byte) ([]Element, error) {
	for len(b) > 0 {
		e, rest, err := Cut(b)
		if err != nil {
			return dst, err
		}
		dst, b = append(dst, e), rest
	}
	return dst, nil
}

// Append appends the element. Its length field holds at most 16,383, far more
// than the 2,048 octets that application transport will take.
func (e Element) Append(dst []byte) []byte {
	dst = appendHead(dst, e.ID, 1+len(e.Extension)+len(e.Contents), e.LongLength)
	first := byte(e.Compatibility) | lastOctet
	if len(e.Extension) > 0 {
		first &= lowBits
	}
	return append(append(append(dst, first), e.Extension...), e.Contents...)
}

// appendHead appends an identifier and a length (figure 8).
func appendHead(dst []byte, id ID, n int, long bool) []byte {
	if n > lowBits || long {
		return append(dst, byte(id), byte(n)&lowBits, byte(n>>7)|lastOctet)
	}
	return append(dst, byte(id), byte(n)|lastOctet)
}

// begin appends all of an element but its n octets of contents.
func begin(dst []byte, id ID, n int) []byte {
	return append(appendHead(dst, id, 1+n, false), byte(id.Compatibility()))
}
