package message

import (
	"cmp"
	"errors"
	"reflect"
	"slices"

	"github.com/bicc-isn/bicc-isn/isup"
)

// Encode returns the octets of a message, from its CIC on. It is the inverse of
// [Decode], and gives mandatory parameters and missing fields their defaults.
// Its error is an [*Error].
func Encode(v isup.Variant, f *Field) ([]byte, error) {
	if whole := f.Child("hex"); whole != nil && f.Text("type") == "" && f.Child("raw") == nil {
		b, err := octets.encode(whole)
		return b, within(whole.Name, whole, err)
	}
	m, err := Build(f)
	if err != nil {
		return nil, err
	}
	return LayOut(v, m, f)
}

// LayOut returns the octets of a message that [Build] has made of f.
func LayOut(v isup.Variant, m *isup.Message, f *Field) ([]byte, error) {
	var trailing []byte
	var spare uint8
	var emptyOptional bool
	if err := cmp.Or(read(f, "trailing", &trailing), read(f, "cic_spare", &spare), read(f, nameEmptyOptional, &emptyOptional)); err != nil {
		return nil, err
	}
	if body, ok := withEmptyOptionalPart(m); ok && emptyOptional {
		m.Body = body[1:]
	}
	hasNoSpareBits := spare != 0 && v != isup.ISUP
	if spare > 0x0f || hasNoSpareBits {
		return nil, errorAt(f.Child("cic_spare"), "is the four bits above an ISUP message's CIC")
	}
	b, err := m.Append(nil, v)
	if err != nil {
		return nil, within("", f, err)
	}
	b[1] |= spare << 4
	return append(b, trailing...), nil
}

// Build is like [Encode] but stops before the message is laid out, so that a
// caller can set its CIC or segment a parameter that is too long. It leaves out
// "trailing", "empty_optional_part" and "cic_spare", and does not use "hex".
func Build(f *Field) (*isup.Message, error) { return (*Builder)(nil).Build(f) }

// Build is the function of that name.
func (b *Builder) Build(f *Field) (*isup.Message, error) {
	m, err := b.build(f)
	return m, within("", f, err)
}

func (b *Builder) build(f *Field) (*isup.Message, error) {
	if f.Kind != Group {
		return nil, errors.New("a message takes named fields, such as type and cic")
	}
	m := new(isup.Message)
	if err := read(f, "cic", &m.CIC); err != nil {
		return nil, err
	}
	if raw := f.Child("raw"); raw != nil {
		return m, buildRaw(m, f, raw)
	}
	if f.Text("type") == "" {
		return nil, errors.New(`a message needs a type, such as "type: IAM"`)
	}
	if err := read(f, "type", &m.Type); err != nil {
		return nil, err
	}
	list, err := entries(parameterFields(f))
	if err != nil {
		return nil, err
	}
	list, err = expandShorthands(list, f)
	if err != nil {
		return nil, err
	}
	for _, e := range list {
		if err := b.addParameter(m, e); err != nil {
			return nil, err
		}
	}
	for _, c := range m.Type.Mandatory() {
		if !m.Has(c) {
			if err := b.addParameter(m, entry{name: parameterName(c), value: &Field{Kind: Group}}); err != nil {
				return nil, err
			}
		}
	}
	return m, nil
}

// read sets a variable from a field, if the group has it.
func read(group *Field, name string, variable any) error {
	f := group.Child(name)
	if f == nil {
		return nil
	}
	return within(name, f, assign(f, reflect.ValueOf(variable).Elem()))
}

func parameterFields(f *Field) []*Field {
	return slices.DeleteFunc(Parameters(f).Fields, func(c *Field) bool {
		return slices.Contains([]string{"raw", "trailing", "cic_spare", nameEmptyOptional, nameSIP}, c.Name)
	})
}

// isGiven tells a shorthand from the zero value that Decode writes for an absent parameter.
func isGiven(short *Field) bool {
	return short != nil && (!short.IsScalar() || short.Value != "" && (short.Name != "cause" || short.Value != "0"))
}

func buildRaw(m *isup.Message, f, raw *Field) error {
	body, err := octets.encode(raw)
	if err != nil {
		return within(raw.Name, raw, err)
	}
	if len(body) == 0 {
		return errorAt(raw, `needs at least the type octet; use "hex" for less`)
	}
	want := &Field{Kind: Group, Fields: parameterFields(f)}
	for _, name := range []string{"type", "called", "calling", "cause"} {
		if c := f.Child(name); isGiven(c) {
			want.Fields = append(want.Fields, c)
		}
	}
	m.Type, m.Body = isup.Type(body[0]), body[1:]
	return agree(want, decodeBody("", body), raw.Name)
}

func decodeBody(protocol string, body []byte) *Field {
	var m isup.Message
	err := m.DecodeBody(body)
	return describeMessage(protocol, &m, body, 0, err)
}

// expandShorthands moves "called" and the like into their parameters.
func expandShorthands(list []entry, f *Field) ([]entry, error) {
	for _, s := range shorthands {
		short := f.Child(s.name)
		if !isGiven(short) {
			continue
		}
		name := parameterName(s.code)
		member := &Field{Name: s.member, Kind: short.Kind, Value: short.Value, Fields: short.Fields, Line: short.Line}
		i := slices.IndexFunc(list, func(e entry) bool { return e.name == name })
		if i < 0 {
			i, list = 0, slices.Insert(list, 0, entry{name: name})
		}
		long := *cmp.Or(list[i].value, &Field{Name: name, Kind: Group, Line: short.Line})
		if given := long.Child(s.member); given == nil {
			long.Fields = append(slices.Clone(long.Fields), member)
		} else if given.Value != short.Value {
			return nil, errorAt(short, "is %s, but %s.%s is %s; change both, or delete one", short.Inline(), name, s.member, given.Inline())
		}
		list[i].value = &long
	}
	return list, nil
}

func addParameter(m *isup.Message, e entry) error {
	at, fm, err := placeOf(m.Type, e)
	if err != nil {
		return err
	}
	value, err := fm.contents(e)
	m.Add(at.code, value)
	return err
}
