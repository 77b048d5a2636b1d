package message

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

// format reads and writes the contents of one kind of parameter or element.
type format struct {
	// decode may return the fields that it could read along with an error.
	decode func(b []byte) (*Field, error)
	encode func(f *Field) ([]byte, error)
	// sound, if set, is a quick way to know that decode would find no fault.
	sound func(b []byte) bool
	view  reflect.Type // what the fields look like, for the manual
}

// viewed makes a format whose fields are those of a T. What a user leaves out
// comes from initial.
func viewed[T any](initial T, read func([]byte) (T, error), write func(T) ([]byte, error)) format {
	return format{
		view: reflect.TypeFor[T](),
		sound: func(b []byte) bool {
			_, err := read(b)
			return err == nil
		},
		decode: func(b []byte) (*Field, error) {
			v, err := read(b)
			if err != nil {
				return nil, err
			}
			return describe(reflect.ValueOf(v)), nil
		},
		encode: func(f *Field) ([]byte, error) {
			v := initial
			if err := assign(f, reflect.ValueOf(&v).Elem()); err != nil {
				return nil, err
			}
			return write(v)
		},
	}
}

// typed makes the format of one of package isup's typed parameters. Those cut a
// value to its width, so it reads the octets back to catch one that does not fit.
func typed[T interface{ Append([]byte) []byte }, P interface {
	*T
	Decode([]byte) error
}](initial T) format {
	read := func(b []byte) (v T, err error) {
		err = P(&v).Decode(b)
		return v, err
	}
	write := func(v T) ([]byte, error) { return v.Append(nil), nil }
	return checked(viewed(initial, read, write))
}

// checked makes a format refuse fields that its octets do not give back.
func checked(fm format) format {
	encode := fm.encode
	fm.encode = func(f *Field) ([]byte, error) {
		b, err := encode(f)
		if err != nil {
			return nil, err
		}
		got, err := fm.decode(b)
		if err != nil {
			return nil, fmt.Errorf("cannot be sent so: %w", err)
		}
		for _, d := range Diff(f, got) {
			if !sentAsMeant(d) {
				return nil, within(d.Path, d.Want, fmt.Errorf("%s cannot be sent here: it would arrive as %s", d.Want.Inline(), d.Got.Inline()))
			}
		}
		return b, nil
	}
	return fm
}

// sentAsMeant excuses empty values, which are not shown, and other spellings of digits.
func sentAsMeant(d Difference) bool {
	if d.Want.Value == "" && len(d.Want.Fields) == 0 {
		return d.Got == nil
	}
	return d.Want.Name == "digits" && isup.ValidDigits(d.Want.Value)
}

var octets = viewed([]byte{}, func(b []byte) ([]byte, error) { return b, nil }, func(b []byte) ([]byte, error) { return b, nil })

func (fm format) isSound(b []byte) bool { return fm.sound != nil && fm.sound(b) }

const rawSuffix = "_raw"

// show adds the fields of one parameter or element to a group, and returns the
// name that it got. Where they would not give the same octets back, NAME_raw
// holds those.
func (fm format) show(group *Field, name string, b []byte) (string, error) {
	name = freeName(group, name)
	f, err := fm.decode(b)
	if f != nil {
		group.Add(name, f)
		if again, fails := fm.encode(f); fails == nil && bytes.Equal(again, b) {
			return name, err
		}
	}
	add(group, name+rawSuffix, b)
	return name, err
}

// freeName numbers a name that the group already has: "generic_number_2".
func freeName(group *Field, name string) string {
	for _, f := range slices.Backward(group.Fields) {
		if last := (entry{name: strings.TrimSuffix(f.Name, rawSuffix)}); last.kind() == name {
			n, _ := strconv.Atoi(strings.TrimPrefix(last.name, name+"_")) // the first has no number
			return name + "_" + strconv.Itoa(max(n, 1)+1)
		}
	}
	return name
}

// entry gathers the fields of a group that describe one parameter or element.
type entry struct {
	name       string // with any number, as in "generic_number_2"
	value, raw *Field
}

// kind returns the name without its number.
func (e entry) kind() string {
	base := strings.TrimRight(e.name, "0123456789")
	if kind, numbered := strings.CutSuffix(base, "_"); numbered && base != e.name {
		return kind
	}
	return e.name
}

func (e entry) field() *Field {
	if e.value != nil {
		return e.value
	}
	return e.raw
}

// entries lists what the fields describe, in order of first mention.
func entries(fields []*Field) ([]entry, error) {
	var list []entry
	for _, f := range fields {
		name, isRaw := strings.CutSuffix(f.Name, rawSuffix)
		i := slices.IndexFunc(list, func(e entry) bool { return e.name == name })
		if i < 0 {
			i, list = len(list), append(list, entry{name: name})
		}
		slot := &list[i].value
		if isRaw {
			slot = &list[i].raw
		}
		if *slot != nil {
			return nil, errorAt(f, "is given twice; call a second one %s", setting.Quote(name+"_2"))
		}
		*slot = f
	}
	return list, nil
}

// contents returns the octets of an entry.
func (fm format) contents(e entry) ([]byte, error) {
	if e.raw == nil {
		b, err := fm.encode(e.value)
		return b, within(e.name, e.value, err)
	}
	b, err := octets.encode(e.raw)
	if err != nil || e.value == nil {
		return b, within(e.raw.Name, e.raw, err)
	}
	got, _ := fm.decode(b) // raw octets may be wrong on purpose
	return b, within(e.name, e.value, agree(e.value, got, e.raw.Name))
}

// agree refuses fields that differ from the octets which overrule them, so that
// an edit is never dropped in silence.
func agree(want, got *Field, ruler string) error {
	for _, d := range Diff(want, got) {
		if d.Want.Name != nameReassembled {
			return within(d.Path, d.Want, fmt.Errorf("is %s, but %s in %s; delete one of them", d.Want.Inline(), d.Got.Inline(), ruler))
		}
	}
	return nil
}

// numbered reads the code of a name such as "parameter_0xf3".
func numbered(name, prefix string) (uint8, bool) {
	digits, ok := strings.CutPrefix(name, prefix+"_0x")
	code, err := strconv.ParseUint(digits, 16, 8)
	return uint8(code), ok && err == nil
}

// libraryPrefix is how the wire packages sign their errors, which a reader does not need.
var libraryPrefix = regexp.MustCompile(`^(apm|batase|codec|ipbcp): (malformed( message)?: )?`)

// faultIn places an error of the contents that start at offset, under a name.
func faultIn(name string, offset int, err error) error {
	if err == nil {
		return nil
	}
	text := libraryPrefix.ReplaceAllString(err.Error(), "")
	var inner *fault
	var wire *isup.DecodeError
	if errors.As(err, &inner) {
		offset += inner.offset
	} else if errors.As(err, &wire) {
		offset, text = offset+wire.Offset, wire.Reason
	}
	return &fault{offset, strings.TrimPrefix(name+": "+text, ": ")}
}

var errNotGroup = errors.New("takes named fields")
