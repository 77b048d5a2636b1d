package isup

import (
	"math"
	"slices"
)

// Variant selects BICC or ISUP.
type Variant uint8

// The variants.
const (
	BICC Variant = iota // a 32-bit call instance code
	ISUP                // a 12-bit circuit identification code
)

// String returns "BICC" or "ISUP".
func (v Variant) String() string {
	if v == ISUP {
		return "ISUP"
	}
	return "BICC"
}

// Has reports whether the variant defines the message type. Decode and Append
// do not ask: a node treats a type that its variant lacks as unrecognized.
func (v Variant) Has(t Type) bool { return t.Known() && (v == ISUP || !layouts[t].isupOnly) }

// CICSize returns the number of octets before the message type.
func (v Variant) CICSize() int {
	if v == ISUP {
		return 2
	}
	return 4
}

// MaxCIC returns the highest CIC.
func (v Variant) MaxCIC() uint32 {
	if v == ISUP {
		return 1<<12 - 1
	}
	return math.MaxUint32
}

// ServiceIndicator returns the variant's MTP3 and M3UA service indicator.
func (v Variant) ServiceIndicator() uint8 {
	if v == ISUP {
		return 5
	}
	return 13
}

// MaxParameterSize is the most octets that a parameter's value can have.
const MaxParameterSize = 255

// Parameter is a parameter's name and contents, without its length.
type Parameter struct {
	Code  Code
	Value []byte
}

// Message is a BICC or ISUP message. The zero value is ready to use.
//
// Reset, Decode and CopyFrom reuse the message's storage, so a slice taken from
// it is valid only until then. Copy a message with CopyFrom or Clone, not by
// assignment.
type Message struct {
	CIC  uint32
	Type Type
	// Params holds mandatory and optional parameters alike. Decode lists them in
	// wire order. Append takes the first of each mandatory parameter wherever it
	// stands, and sends the others, in order, as the optional part.
	Params []Parameter
	// Body is everything after the type octet of PAM, CRG or an unknown type, and
	// nil otherwise. When it is not nil, Append sends it in place of Params.
	// Params then shows an unknown type's optional part, if it reads as one.
	Body []byte

	store []byte // values that the message owns
}

// Reset makes m an empty message, keeping its storage.
func (m *Message) Reset(t Type, cic uint32) {
	m.CIC, m.Type, m.Params, m.Body, m.store = cic, t, m.Params[:0], nil, m.store[:0]
}

// Get returns the value of the first parameter with the code.
func (m *Message) Get(c Code) ([]byte, bool) {
	if i := m.index(c); i >= 0 {
		return m.Params[i].Value, true
	}
	return nil, false
}

// Has reports whether the message has a parameter with the code.
func (m *Message) Has(c Code) bool { return m.index(c) >= 0 }

// Add appends a parameter with a copy of value.
func (m *Message) Add(c Code, value []byte) {
	m.Params = append(m.Params, Parameter{c, m.keep(value)})
}

// Set gives the first parameter with the code a copy of value, or adds one.
// It never writes to the bytes that the message was decoded from.
func (m *Message) Set(c Code, value []byte) {
	if i := m.index(c); i >= 0 {
		m.Params[i].Value = m.keep(value)
		return
	}
	m.Add(c, value)
}

// Remove deletes every parameter with the code.
func (m *Message) Remove(c Code) {
	m.Params = slices.DeleteFunc(m.Params, func(p Parameter) bool { return p.Code == c })
}

// CopyFrom makes m a copy of src that shares no memory with it.
func (m *Message) CopyFrom(src *Message) {
	if m == src {
		*m = *src.Clone()
		return
	}
	m.Reset(src.Type, src.CIC)
	size := len(src.Body)
	for _, p := range src.Params {
		size += len(p.Value)
	}
	m.store = slices.Grow(m.store, size)
	m.Params = append(m.Params, src.Params...)
	for i := range m.Params {
		m.Params[i].Value = m.keep(m.Params[i].Value)
	}
	if src.Body != nil {
		m.Body = m.keep(src.Body)
	}
}

// Clone returns a copy of m that shares no memory with it.
func (m *Message) Clone() *Message {
	c := new(Message)
	c.CopyFrom(m)
	return c
}

func (m *Message) index(c Code) int {
	for i := range m.Params {
		if m.Params[i].Code == c {
			return i
		}
	}
	return -1
}

// keep copies value into the message's storage. The result is never nil.
func (m *Message) keep(value []byte) []byte {
	if len(value) == 0 {
		return []byte{}
	}
	start := len(m.store)
	m.store = append(m.store, value...)
	return slices.Clip(m.store[start:])
}
