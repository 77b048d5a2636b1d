package message

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/isup"
)

// maxParameters bounds the parameters that get fields. Any more are in "raw" only.
const maxParameters = 256

// isHeading holds the fields of a message that say what it is and where it was
// seen. [Encode] uses some and ignores the others.
var isHeading = map[string]bool{
	"protocol": true, "type": true, "cic": true, "called": true, "calling": true, "cause": true,
	"summary": true, "error": true, "offset": true, "hex": true,
	"frame": true, "time": true, "from": true, "to": true, "opc": true, "dpc": true, "line": true,
}

// shorthands are headings that repeat one field of a parameter.
var shorthands = []struct {
	name   string
	code   isup.Code
	member string
	absent any
}{
	{"called", isup.ParamCalledNumber, "digits", ""},
	{"calling", isup.ParamCallingNumber, "digits", ""},
	{"cause", isup.ParamCause, "value", uint8(0)},
}

// Decode returns the fields of a message that starts with its CIC. It takes any
// octets: the fields "error" and "offset" say what is wrong with them, and where.
func Decode(v isup.Variant, b []byte) *Field {
	var m isup.Message
	err := m.Decode(v, b)
	root := describeMessage(strings.ToLower(v.String()), &m, b, v.CICSize(), err)
	if v == isup.ISUP && len(b) > v.CICSize() && b[1]>>4 != 0 {
		root.Add("cic_spare", b[1]>>4)
	}
	return root
}

// Unreadable returns the fields of a packet or line from which no message could be taken.
func Unreadable(problem string, offset int) *Field {
	root := describeMessage("", new(isup.Message), nil, 0, &isup.DecodeError{Offset: offset, Reason: problem})
	root.Child("summary").Value = "?  unreadable"
	return root
}

// describeMessage lays out m, which was decoded from b with the error given. Its
// type octet is b[start].
func describeMessage(protocol string, m *isup.Message, b []byte, start int, structural error) *Field {
	parameters := &Field{Kind: Group}
	err := describeParameters(parameters, m, b, start)
	var wire *isup.DecodeError
	if errors.As(structural, &wire) {
		name := ""
		if wire.Param != 0 {
			name = parameterName(wire.Param)
		}
		err = faultIn(name, 0, wire)
	}

	root := &Field{Kind: Group}
	root.Add("protocol", protocol)
	if len(b) > start {
		add(root, "type", m.Type).Value = m.Type.String()
		keepFraming(parameters, m, b[start:], structural)
	} else {
		root.Add("type", "")
	}
	root.Add("cic", m.CIC)
	for _, s := range shorthands {
		if f := parameters.Child(parameterName(s.code)).Child(s.member); f != nil {
			root.Add(s.name, new(*f))
		} else {
			add(root, s.name, s.absent)
		}
	}
	root.Add("summary", summarise(m, len(b) > start, structural, summaryOptions{numbers: true}))
	var bad *fault
	if !errors.As(err, &bad) {
		bad = new(fault)
	}
	root.Add("error", ascii(bad.text))
	root.Add("offset", uint32(bad.offset))
	add(root, "hex", b)
	root.Fields = append(root.Fields, parameters.Fields...)
	return root
}

func describeParameters(group *Field, m *isup.Message, b []byte, start int) (first error) {
	end := start + 1
	for _, p := range m.Params[:min(len(m.Params), maxParameters)] {
		name := parameterName(p.Code)
		if isBAT(p) {
			name = nameBAT
		}
		name, err := formatOf(m.Type, p.Code).show(group, name, p.Value)
		at := offsetOf(p.Value, b, end)
		first, end = cmp.Or(first, faultIn(name, at, err)), at+len(p.Value)
	}
	return first
}

// keepFraming adds what the parameters do not say about body: octets after the
// end, or else all of it if its pointers or its end are unusual.
func keepFraming(group *Field, m *isup.Message, body []byte, structural error) {
	usual := isup.Message{Type: m.Type, Params: m.Params}
	again, err := usual.AppendBody(nil)
	if empty, ok := withEmptyOptionalPart(&usual); ok && structural == nil && bytes.HasPrefix(body, empty) {
		group.Add(nameEmptyOptional, true)
		again = empty
	}
	unreadable := structural != nil || err != nil || len(m.Params) > maxParameters
	switch {
	case unreadable || !bytes.HasPrefix(body, again):
		add(group, "raw", body)
	case len(body) > len(again):
		add(group, "trailing", body[len(again):])
	}
}

const nameEmptyOptional = "empty_optional_part"

// withEmptyOptionalPart returns the body of a message without optional parameters
// as some equipment sends it: with a pointer to a lone closing octet.
func withEmptyOptionalPart(m *isup.Message) ([]byte, bool) {
	if m.Body != nil || len(m.Params) != len(m.Type.Mandatory()) {
		return nil, false
	}
	const placeholder = 2 // an optional parameter's code and length
	with := m.Clone()
	with.Add(isup.ParamHopCounter, nil)
	b, err := with.AppendBody(nil)
	if err != nil {
		return nil, false
	}
	return append(b[:len(b)-placeholder-1], 0), true
}

// DecodeBody is [Decode] for a message that starts with its type, as in SIP-I.
func DecodeBody(body []byte) *Field { return decodeBody("sip-i", body) }

// DropEmptyShorthands removes "called" and the like where they only stand for a parameter that is not there.
func DropEmptyShorthands(decoded *Field) {
	for _, s := range shorthands {
		if decoded.Child(parameterName(s.code)) == nil {
			decoded.Fields = slices.DeleteFunc(decoded.Fields, func(c *Field) bool { return c.Name == s.name })
		}
	}
}

// IsSound reports whether [Decode] would find no fault in the parameters of a message.
func IsSound(m *isup.Message) bool {
	return !slices.ContainsFunc(m.Params, func(p isup.Parameter) bool { return !formatOf(m.Type, p.Code).isSound(p.Value) })
}
