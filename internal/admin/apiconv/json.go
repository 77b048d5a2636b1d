package apiconv

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf16"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// JSON returns a message as JSON on one line: with the names of the .proto
// files, with zero values present, and with every integer as a number. Every
// reader of protobuf's JSON accepts that, but protojson cannot write it, since
// it quotes 64-bit integers.
func JSON(m proto.Message) ([]byte, error) {
	var w jsonWriter
	w.message(m.ProtoReflect())
	return w.Bytes(), w.err
}

// WriteJSON writes JSON(m) indented, as commands print their reports.
func WriteJSON(w io.Writer, m proto.Message) error {
	line, err := JSON(m)
	if err != nil {
		return err
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, append(line, '\n'), "", "  "); err != nil {
		return err
	}
	_, err = indented.WriteTo(w)
	return err
}

// WriteJSONLine writes JSON(m) and a line end, as commands print streams.
func WriteJSONLine(w io.Writer, m proto.Message) error {
	line, err := JSON(m)
	if err == nil {
		_, err = w.Write(append(line, '\n'))
	}
	return err
}

type jsonWriter struct {
	bytes.Buffer
	err error
}

func (w *jsonWriter) message(m protoreflect.Message) {
	if m.Descriptor().FullName().Parent() == "google.protobuf" {
		text, err := protojson.Marshal(m.Interface())
		w.err = cmp.Or(w.err, err, json.Compact(&w.Buffer, text))
		return
	}
	w.WriteByte('{')
	fields, written := m.Descriptor().Fields(), 0
	for i := range fields.Len() {
		f := fields.Get(i)
		if oneof := f.ContainingOneof(); oneof != nil && !oneof.IsSynthetic() && !m.Has(f) {
			continue
		}
		w.key(written, string(f.Name()))
		w.field(m, f)
		written++
	}
	w.WriteByte('}')
}

func (w *jsonWriter) separate(index int) {
	if index > 0 {
		w.WriteByte(',')
	}
}

func (w *jsonWriter) key(index int, name string) {
	w.separate(index)
	w.text(name)
	w.WriteByte(':')
}

func (w *jsonWriter) field(m protoreflect.Message, f protoreflect.FieldDescriptor) {
	switch v := m.Get(f); {
	case f.IsList():
		w.WriteByte('[')
		for i := range v.List().Len() {
			w.separate(i)
			w.value(f, v.List().Get(i))
		}
		w.WriteByte(']')
	case f.IsMap():
		w.entries(f.MapValue(), v.Map())
	case f.HasPresence() && !m.Has(f):
		w.WriteString("null")
	default:
		w.value(f, v)
	}
}

func (w *jsonWriter) entries(f protoreflect.FieldDescriptor, entries protoreflect.Map) {
	var keys []protoreflect.MapKey
	for key := range entries.Range {
		keys = append(keys, key)
	}
	slices.SortFunc(keys, func(a, b protoreflect.MapKey) int { return cmp.Compare(a.String(), b.String()) })
	w.WriteByte('{')
	for i, key := range keys {
		w.key(i, key.String())
		w.value(f, entries.Get(key))
	}
	w.WriteByte('}')
}

func (w *jsonWriter) value(f protoreflect.FieldDescriptor, v protoreflect.Value) {
	switch f.Kind() {
	case protoreflect.MessageKind, protoreflect.GroupKind:
		w.message(v.Message())
	case protoreflect.StringKind:
		w.text(v.String())
	case protoreflect.BytesKind:
		w.text(base64.StdEncoding.EncodeToString(v.Bytes()))
	case protoreflect.EnumKind:
		if known := f.Enum().Values().ByNumber(v.Enum()); known != nil {
			w.text(string(known.Name()))
		} else {
			w.WriteString(v.String())
		}
	case protoreflect.FloatKind, protoreflect.DoubleKind:
		w.float(v.Float())
	default:
		w.WriteString(v.String())
	}
}

func (w *jsonWriter) float(x float64) {
	switch {
	case math.IsNaN(x):
		w.text("NaN")
	case math.IsInf(x, 1):
		w.text("Infinity")
	case math.IsInf(x, -1):
		w.text("-Infinity")
	default:
		w.WriteString(strconv.FormatFloat(x, 'f', -1, 64))
	}
}

// text also escapes what JSON allows but a terminal would obey.
func (w *jsonWriter) text(s string) {
	w.WriteByte('"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			w.WriteByte('\\')
			w.WriteRune(r)
		case r == '\n':
			w.WriteString(`\n`)
		case r == '\r':
			w.WriteString(`\r`)
		case unicode.IsGraphic(r):
			w.WriteRune(r)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(w, `\u%04x`, unit)
			}
		}
	}
	w.WriteByte('"')
}
