package isup

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// Append appends the message, from its CIC on, to dst. It fails, and returns dst
// as it was, if the CIC is out of range, a mandatory parameter is missing, a
// value does not fit, or the type has no place for a parameter.
func (m *Message) Append(dst []byte, v Variant) ([]byte, error) {
	if m.CIC > v.MaxCIC() {
		return dst, fmt.Errorf("%v: CIC %d is above %v's highest, %d", m.Type, m.CIC, v, v.MaxCIC())
	}
	var cic [4]byte
	binary.LittleEndian.PutUint32(cic[:], m.CIC)
	out, err := m.AppendBody(append(dst, cic[:v.CICSize()]...))
	if err != nil {
		return dst, err
	}
	return out, nil
}

// AppendBody is like Append but starts with the type, as SIP-I carries a message.
func (m *Message) AppendBody(dst []byte) ([]byte, error) {
	out := append(dst, byte(m.Type)) //nolint:gocritic // dst is what a failure returns
	if m.Body != nil {
		return append(out, m.Body...), nil
	}
	l := m.Type.layout()
	if err := m.check(l); err != nil {
		return dst, fmt.Errorf("%v: %w", m.Type, err)
	}
	out, ok := m.appendParts(out, l)
	if !ok {
		return dst, fmt.Errorf("%v: the mandatory parameters are too long for a pointer to reach past them", m.Type)
	}
	return out, nil
}

// Size returns the number of octets that a successful Append adds.
func (m *Message) Size(v Variant) int {
	size := v.CICSize() + 1
	if m.Body != nil {
		return size + len(m.Body)
	}
	l := m.Type.layout()
	size += l.pointers() + len(l.variable)
	for i := range m.Params {
		size += len(m.Params[i].Value)
	}
	if optional := len(m.Params) - len(l.fixed) - len(l.variable); optional > 0 {
		const nameAndLength, closing = 2, 1
		size += optional*nameAndLength + closing
	}
	return size
}

// isMandatory reports whether Params[i] goes in the fixed or the variable part.
func (m *Message) isMandatory(l *layout, i int) bool {
	c := m.Params[i].Code
	return (slices.Contains(l.fixed, c) || slices.Contains(l.variable, c)) && m.index(c) == i
}

func (m *Message) check(l *layout) error {
	for _, c := range l.fixed {
		if value, ok := m.Get(c); !ok {
			return fmt.Errorf("mandatory parameter %v is missing", c)
		} else if len(value) != fixedLengths[c] {
			return fmt.Errorf("%v has %d octets, and must have %d", c, len(value), fixedLengths[c])
		}
	}
	for _, c := range l.variable {
		if !m.Has(c) {
			return fmt.Errorf("mandatory parameter %v is missing", c)
		}
	}
	for i, p := range m.Params {
		switch {
		case len(p.Value) > MaxParameterSize:
			return fmt.Errorf("%v has %d octets, and the most is %d", p.Code, len(p.Value), MaxParameterSize)
		case p.Code == endOfOptional:
			return fmt.Errorf("parameter %d has code 0, which ends the optional part", i+1)
		case !l.optional && !m.isMandatory(l, i):
			return fmt.Errorf("the type has no optional part to carry %v", p.Code)
		}
	}
	return nil
}

// appendParts writes a checked message. It fails if a pointer overflows.
func (m *Message) appendParts(dst []byte, l *layout) (out []byte, ok bool) {
	for _, c := range l.fixed {
		value, _ := m.Get(c)
		dst = append(dst, value...)
	}
	pointer := len(dst)
	for range l.pointers() {
		dst = append(dst, 0)
	}
	for _, c := range l.variable {
		if !pointAtEnd(dst, pointer) {
			return nil, false
		}
		pointer++
		value, _ := m.Get(c)
		dst = append(append(dst, byte(len(value))), value...)
	}
	if len(m.Params) == len(l.fixed)+len(l.variable) {
		return dst, true
	}
	if !pointAtEnd(dst, pointer) {
		return nil, false
	}
	for i := range m.Params {
		if p := &m.Params[i]; !m.isMandatory(l, i) {
			dst = append(append(dst, byte(p.Code), byte(len(p.Value))), p.Value...)
		}
	}
	return append(dst, endOfOptional), true
}

// pointAtEnd makes b[pointer] point to the next octet that is appended (Q.763 §2.3).
func pointAtEnd(b []byte, pointer int) bool {
	b[pointer] = byte(len(b) - pointer)
	return len(b)-pointer <= math.MaxUint8
}
