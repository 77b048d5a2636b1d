// Package apm is the application transport mechanism of ITU-T Q.765: it carries
// an application's data, up to 2,048 octets, in the messages of a BICC or ISUP call.
//
// It works on the contents of the application transport parameter (APP, code
// 0x78), does no I/O and reads no clock. To send, fill a [Parameter], [Segment] it
// and Append each piece. To receive, Decode each parameter, ask [Parameter.Route]
// whether it is for this node, and give it to the call's [Reassembler]. Whatever
// goes wrong is a [Fault], which says whether to release the call and to [Notify]
// the sender.
package apm

import (
	"errors"
	"fmt"
)

// ErrMalformed is wrapped by every error of decoding.
var ErrMalformed = errors.New("apm: malformed")

// Context identifies the application that the data belongs to (Q.763 §3.82 b).
type Context uint16

// The standard contexts.
const (
	UCEH     Context = 0 // unidentified context and error handling
	PSS1     Context = 1 // private network signalling (Q.765.1)
	Charging Context = 3
	GAT      Context = 4 // generic addressing and transport (Q.765.4)
	BAT      Context = 5 // bearer association transport (Q.765.5)
	EUCEH    Context = 6 // UCEH with addresses

	// MaxContext is the highest context that can be coded.
	MaxContext Context = 1<<14 - 1
)

var contextNames = [...]string{UCEH: "UCEH", PSS1: "PSS1", Charging: "charging", GAT: "GAT", BAT: "BAT", EUCEH: "EUCEH"}

func (c Context) String() string {
	if int(c) < len(contextNames) && contextNames[c] != "" {
		return contextNames[c]
	}
	return fmt.Sprintf("context %d", uint16(c))
}

// HasAddresses reports whether c is an APM 2000 user, whose parameters have
// address fields. Contexts 0 to 3 are APM '98 users, whose parameters have none.
func (c Context) HasAddresses() bool { return c > Charging }

const (
	lastOctet = 0x80 // the extension indicator
	lowBits   = 0x7f

	releaseBit     = 0x01
	notifyBit      = 0x02
	newSequenceBit = 0x40
	remainingBits  = 0x3f
)

func (c Context) append(dst []byte) []byte {
	if c > lowBits {
		return append(dst, byte(c)&lowBits, byte(c>>7)|lastOctet)
	}
	return append(dst, byte(c)|lastOctet)
}

func cutContext(b []byte) (c Context, rest []byte, ok bool) {
	switch {
	case len(b) >= 1 && b[0]&lastOctet != 0:
		return Context(b[0] & lowBits), b[1:], true
	case len(b) >= 2 && b[1]&lastOctet != 0:
		return Context(b[0]) | Context(b[1]&lowBits)<<7, b[2:], true
	}
	return 0, nil, false
}

// Parameter is an application transport parameter (Q.763 §3.82). With the
// segmentation fields zero, it is whole: the only segment of its data.
type Parameter struct {
	Context Context
	Instructions

	Subsequent   bool  // not the first segment of its sequence
	Remaining    uint8 // how many segments follow this one
	HasReference bool
	Reference    uint8 // 0 to 127; tells a call's sequences apart

	// Origin and Destination are empty for implicit addressing (Q.765 §6.1). They
	// are sent only if Context.HasAddresses.
	Origin, Destination Address

	Data []byte
}

// IsWhole reports whether p holds all its data, rather than a segment of it.
func (p *Parameter) IsWhole() bool { return !p.Subsequent && p.Remaining == 0 }

// Decode reads a parameter's contents. p's slices point into b. With an error,
// p holds the fields before the fault.
func (p *Parameter) Decode(b []byte) error {
	*p = Parameter{}
	var ok bool
	p.Context, b, ok = cutContext(b)
	if !ok {
		return fmt.Errorf("%w: unreadable context identifier", ErrMalformed)
	}
	if len(b) < 2 {
		return p.cutShort("indicators")
	}
	p.Instructions = Instructions{ReleaseCall: b[0]&releaseBit != 0, SendNotification: b[0]&notifyBit != 0}
	p.Subsequent, p.Remaining = b[1]&newSequenceBit == 0, b[1]&remainingBits
	p.HasReference = b[1]&lastOctet == 0
	b = b[2:]
	if p.HasReference {
		if len(b) == 0 {
			return p.cutShort("segmentation local reference")
		}
		p.Reference, b = b[0]&lowBits, b[1:]
	}
	if p.Context.HasAddresses() {
		p.Origin, b, ok = cutAddress(b)
		if !ok {
			return p.cutShort("originating address")
		}
		p.Destination, b, ok = cutAddress(b)
		if !ok {
			return p.cutShort("destination address")
		}
	}
	p.Data = b
	return nil
}

func (p *Parameter) cutShort(field string) error {
	return fmt.Errorf("%w: %v parameter ends within its %s", ErrMalformed, p.Context, field)
}

// Append appends the parameter's contents. Only [Segment] checks that they fit a
// parameter.
func (p *Parameter) Append(dst []byte) []byte {
	instructions, segmentation := byte(lastOctet), p.Remaining&remainingBits
	if p.ReleaseCall {
		instructions |= releaseBit
	}
	if p.SendNotification {
		instructions |= notifyBit
	}
	if !p.Subsequent {
		segmentation |= newSequenceBit
	}
	dst = append(p.Context.append(dst), instructions)
	if p.HasReference {
		dst = append(dst, segmentation, p.Reference|lastOctet)
	} else {
		dst = append(dst, segmentation|lastOctet)
	}
	if p.Context.HasAddresses() {
		dst = p.Destination.append(p.Origin.append(dst))
	}
	return append(dst, p.Data...)
}

// Size returns the number of octets that Append appends.
func (p *Parameter) Size() int {
	n := 3 + len(p.Data)
	if p.Context > lowBits {
		n++
	}
	if p.HasReference {
		n++
	}
	if p.Context.HasAddresses() {
		n += 2 + len(p.Origin) + len(p.Destination)
	}
	return n
}
