package message

import (
	"encoding"
	"encoding/hex"
	"errors"
	"fmt"
	"math/bits"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

// This file maps Go values to fields and back, so that the layout of a parameter
// is written once, in its wire package. A struct is a group whose names are those
// of its members in snake case. Nil pointers and empty slices are left out.

var (
	wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])`)
	memberMap sync.Map // reflect.Type to []string
)

func memberNames(t reflect.Type) []string {
	if names, ok := memberMap.Load(t); ok {
		return names.([]string)
	}
	names := make([]string, t.NumField())
	for i := range names {
		names[i] = strings.ToLower(wordStart.ReplaceAllString(t.Field(i).Name, "${1}${3}_${2}${4}"))
	}
	memberMap.Store(t, names)
	return names
}

func isOctets(t reflect.Type) bool { return t == reflect.TypeFor[[]byte]() }

func describe(v reflect.Value) *Field {
	v = reflect.Indirect(v)
	if text, ok := v.Interface().(encoding.TextMarshaler); ok {
		b, _ := text.MarshalText() // none of ours fails
		return &Field{Value: string(b), Type: v.Type()}
	}
	switch {
	case isOctets(v.Type()):
		return &Field{Value: hex.EncodeToString(v.Bytes()), Type: v.Type()}
	case v.Kind() == reflect.Struct:
		return describeStruct(v)
	case v.Kind() == reflect.Slice:
		list := &Field{Kind: List}
		for i := range v.Len() {
			list.Fields = append(list.Fields, describe(v.Index(i)))
		}
		return list
	case v.Kind() == reflect.Bool:
		return &Field{Kind: Flag, Value: strconv.FormatBool(v.Bool()), Type: v.Type()}
	case v.CanUint():
		return describeNumber(v)
	}
	return &Field{Value: v.String(), Type: v.Type()}
}

func describeStruct(v reflect.Value) *Field {
	group := &Field{Kind: Group}
	for i, name := range memberNames(v.Type()) {
		member := v.Field(i)
		absent := member.Kind() == reflect.Pointer && member.IsNil()
		empty := member.Kind() == reflect.Slice && member.Len() == 0
		if absent || empty {
			continue
		}
		group.Add(name, describe(member))
	}
	return group
}

// describeNumber makes a code text, even if it has no word, so that a field
// keeps one JSON type. Causes are known by their numbers.
func describeNumber(v reflect.Value) *Field {
	f := &Field{Kind: Number, Value: strconv.FormatUint(v.Uint(), 10), Type: v.Type()}
	if cause, ok := v.Interface().(isup.CauseValue); ok {
		f.Note = cause.String()
	} else if list, ok := words()[v.Type()]; ok {
		f.Kind = Text
		if word := list.of(v.Uint()); word != "" {
			f.Value = word
		}
	}
	return f
}

// assign changes the parts of v that f names.
func assign(f *Field, v reflect.Value) error {
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		v = v.Elem()
	}
	_, isText := v.Addr().Interface().(encoding.TextUnmarshaler)
	switch {
	case f.Kind == Group && len(f.Fields) == 0:
		return nil
	case v.Kind() == reflect.Struct && !isText:
		return assignStruct(f, v)
	case v.Kind() == reflect.Slice && !isOctets(v.Type()):
		return assignList(f, v)
	case !f.IsScalar():
		return errors.New("takes a single value")
	}
	return parseScalar(f.Value, v)
}

func assignStruct(f *Field, v reflect.Value) error {
	names := memberNames(v.Type())
	if f.Kind != Group {
		return fmt.Errorf("takes the fields %s", strings.Join(names, ", "))
	}
	for _, c := range f.Fields {
		i := slices.Index(names, c.Name)
		if i < 0 {
			return unknownField(c, names)
		}
		if err := assign(c, v.Field(i)); err != nil {
			return within(c.Name, c, err)
		}
	}
	return nil
}

func assignList(f *Field, v reflect.Value) error {
	if f.IsScalar() {
		f = splitList(f)
	}
	if f.Kind != List {
		return errors.New("takes a list")
	}
	v.Set(reflect.MakeSlice(v.Type(), len(f.Fields), len(f.Fields)))
	for i, c := range f.Fields {
		if err := assign(c, v.Index(i)); err != nil {
			return within(strconv.Itoa(i), c, err)
		}
	}
	return nil
}

func unknownField(f *Field, known []string) error {
	return within("", f, fmt.Errorf("unknown field %s%s", setting.Quote(f.Name), remedy(f.Name, known)))
}

func remedy(word string, known []string) string {
	const mostListed = 24
	if hint := setting.DidYouMean(word, known); hint != "" {
		return hint
	}
	if len(known) > mostListed {
		return " (docs/decode.md says which there are)"
	}
	return " (known: " + strings.Join(known, ", ") + ")"
}

func parseScalar(text string, v reflect.Value) (err error) {
	if u, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return u.UnmarshalText([]byte(text))
	}
	switch {
	case isOctets(v.Type()):
		var b []byte
		b, err = parseHex(text)
		v.SetBytes(b)
	case v.Kind() == reflect.Bool:
		set, ok := flagWords[strings.ToLower(text)]
		if !ok {
			return fmt.Errorf("%s is neither true nor false", setting.Quote(text))
		}
		v.SetBool(set)
	case v.CanUint():
		var n uint64
		n, err = parseNumber(text, v.Type())
		v.SetUint(n)
	default:
		v.SetString(text)
	}
	return err
}

var flagWords = map[string]bool{"true": true, "yes": true, "on": true, "1": true, "false": false, "no": false, "off": false, "0": false}

// parseNumber reads a word of the type, a decimal number or one with 0x.
func parseNumber(text string, t reflect.Type) (uint64, error) {
	list := words()[t]
	if n, ok := list.find(text); ok {
		return n, nil
	}
	digits, base := strings.ToLower(strings.TrimSpace(text)), 10
	if rest, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, base = rest, 16
	} else {
		digits = strings.TrimSuffix(digits, ".0") // as programs that know only floats write it
	}
	n, err := strconv.ParseUint(digits, base, 64)
	switch {
	case err == nil && bits.Len64(n) <= t.Bits():
		return n, nil
	case err != nil && list != nil:
		return 0, fmt.Errorf("unknown value %s%s", setting.Quote(text), remedy(text, list.all()))
	}
	return 0, fmt.Errorf("%s is not a whole number from 0 to %d", setting.Quote(text), ^uint64(0)>>(64-t.Bits()))
}

// ParseMedium reads a value of the field transmission_medium.
func ParseMedium(text string) (isup.TransmissionMedium, error) {
	n, err := parseNumber(text, reflect.TypeFor[isup.TransmissionMedium]())
	return isup.TransmissionMedium(n), err
}

var hexSeparators = strings.NewReplacer("0x", "", ":", "", " ", "", "\n", "", "\t", "")

func parseHex(text string) ([]byte, error) {
	b, err := hex.DecodeString(hexSeparators.Replace(text))
	if err != nil {
		return nil, fmt.Errorf("%s is not hexadecimal octets, two digits each", setting.Quote(text))
	}
	return b, nil
}
