package yamlfile

import (
	"encoding"
	"reflect"
	"strconv"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Encode returns the tree that Decode reads back as value.
func Encode(value any) *tree.Field { return encode(reflect.ValueOf(value)) }

func encode(v reflect.Value) *tree.Field {
	v = reflect.Indirect(v)
	if !v.IsValid() {
		return &tree.Field{Kind: tree.Null}
	}
	if fields := setting.Fields(v.Type()); fields != nil {
		return encodeGroup(v, fields)
	}
	switch value := v.Interface().(type) {
	case time.Duration:
		return &tree.Field{Kind: tree.Text, Value: setting.FormatDuration(value)}
	case encoding.TextMarshaler:
		text, _ := value.MarshalText() // no setting's type fails
		_, err := strconv.ParseUint(string(text), 10, 64)
		if err == nil && (v.CanInt() || v.CanUint()) {
			return &tree.Field{Kind: tree.Number, Value: string(text)}
		}
		return &tree.Field{Kind: tree.Text, Value: string(text)}
	}
	if v.Kind() != reflect.Slice {
		return tree.Of(v)
	}
	n := &tree.Field{Kind: tree.List, Fields: make([]*tree.Field, v.Len())}
	for i := range n.Fields {
		n.Fields[i] = encode(v.Index(i))
	}
	return n
}

func encodeGroup(v reflect.Value, fields []setting.Field) *tree.Field {
	n := &tree.Field{Kind: tree.Group}
	partial, _ := v.Interface().(setting.Partial)
	for i := range fields {
		if partial == nil || partial.Applies(fields[i].Key) {
			item := encode(fields[i].In(v))
			item.Name = fields[i].Key
			n.Fields = append(n.Fields, item)
		}
	}
	return n
}
