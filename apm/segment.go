package apm

import (
	"errors"
	"fmt"
)

// The limits of Q.765 §10.2.4.1 a) and of a parameter's length octet.
const (
	MaxData     = 2048 // octets of application data
	MaxSegments = 10
	MaxSize     = 255 // octets of one parameter's contents
)

// ErrTooLong is wrapped by the error for data that cannot be sent.
var ErrTooLong = errors.New("apm: application data is too long")

// Room says how many octets of parameter contents the messages can take. A value
// above [MaxSize] counts as MaxSize.
type Room struct {
	First int // in the first message, which may be an IAM with much else in it
	Rest  int // in each APM message that follows
}

// Segment appends to dst the parameters that carry p (Q.765 §10.2.4.1): p alone if it
// fits room.First, and otherwise up to ten segments, whose slices point into p's.
// p.Reference must differ from that of the call's other unfinished sequences;
// p's other segmentation fields are ignored.
//
// The first segment may have no data. If it goes in an IAM, hold the others back
// until a parameter comes that [Parameter.Acknowledges] it.
func Segment(dst []Parameter, p Parameter, room Room) ([]Parameter, error) {
	data, reference := p.Data, p.Reference&lowBits
	switch {
	case p.Context > MaxContext:
		return dst, fmt.Errorf("apm: %v is above the highest, %d", p.Context, uint16(MaxContext))
	case len(data) > MaxData:
		return dst, fmt.Errorf("%w: %d octets, and the limit is %d", ErrTooLong, len(data), MaxData)
	}
	p.Subsequent, p.Remaining, p.HasReference, p.Reference = false, 0, false, 0
	if p.Size() <= min(room.First, MaxSize) {
		return append(dst, p), nil
	}

	p.HasReference, p.Reference, p.Data = true, reference, nil
	first, rest := min(room.First, MaxSize)-p.Size(), min(room.Rest, MaxSize)-p.Size()
	if first < 0 || rest <= 0 {
		return dst, fmt.Errorf("%w: the messages have no room after a segment's header of %d octets", ErrTooLong, p.Size())
	}
	if most := first + (MaxSegments-1)*rest; len(data) > most {
		return dst, fmt.Errorf("%w: %d octets, and %d segments hold only %d in messages of this size", ErrTooLong, len(data), MaxSegments, most)
	}
	p.Remaining, p.Data, data = uint8((len(data)-first+rest-1)/rest), data[:first], data[first:]
	dst = append(dst, p)
	for p.Subsequent = true; len(data) > 0; data = data[len(p.Data):] {
		p.Remaining--
		p.Data = data[:min(rest, len(data))]
		dst = append(dst, p)
	}
	return dst, nil
}

// Acknowledgement returns the empty parameter that answers a first segment that
// came in an IAM (Q.765 §10.2.3). One is enough for all the sequences with the same
// context and addresses.
func (p *Parameter) Acknowledgement() Parameter {
	return Parameter{
		Context:      p.Context,
		Instructions: Instructions{ReleaseCall: true},
		Origin:       p.Destination,
		Destination:  p.Origin,
	}
}

// Acknowledges reports whether p lets the segments after first be sent
// (Q.765 §10.2.4.1 d).
func (p *Parameter) Acknowledges(first *Parameter) bool {
	return p.Context == first.Context && p.IsWhole() && len(p.Data) == 0 &&
		(len(first.Destination) == 0 || len(p.Origin) == 0 || p.Origin.Equal(first.Destination))
}
