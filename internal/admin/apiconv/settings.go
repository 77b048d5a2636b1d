package apiconv

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Links, trunks, lines and routes are converted through the tree of a
// configuration file, by the names of their keys. So the API accepts the same
// spellings as the file, and complains in the same words.

// ToSettings fills in the link, trunk, line or route that ptr points to.
func ToSettings(m proto.Message, ptr any) error {
	var faults []error
	for _, fault := range yamlfile.Decode(Tree(m), ptr) {
		faults = append(faults, fault)
	}
	return errors.Join(faults...)
}

// Tree returns the fields that are set, as a configuration file would hold them.
func Tree(m proto.Message) *tree.Field {
	if d, ok := m.(*durationpb.Duration); ok {
		return &tree.Field{Kind: tree.Text, Value: setting.FormatDuration(d.AsDuration())}
	}
	group, message := &tree.Field{Kind: tree.Group}, m.ProtoReflect()
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		if f := fields.Get(i); message.Has(f) {
			item := treeOfField(f, message.Get(f))
			item.Name = string(f.Name())
			group.Fields = append(group.Fields, item)
		}
	}
	return group
}

func treeOfField(f protoreflect.FieldDescriptor, v protoreflect.Value) *tree.Field {
	if !f.IsList() {
		return treeOfValue(f, v)
	}
	list := &tree.Field{Kind: tree.List}
	for i := range v.List().Len() {
		list.Fields = append(list.Fields, treeOfValue(f, v.List().Get(i)))
	}
	return list
}

func treeOfValue(f protoreflect.FieldDescriptor, v protoreflect.Value) *tree.Field {
	if f.Message() != nil {
		return Tree(v.Message().Interface())
	}
	switch f.Kind() {
	case protoreflect.StringKind:
		return &tree.Field{Kind: tree.Text, Value: v.String()}
	case protoreflect.BoolKind:
		return &tree.Field{Kind: tree.Flag, Value: v.String()}
	}
	return &tree.Field{Kind: tree.Number, Value: v.String()}
}

// FromSettings fills in m from a link, trunk, line or route.
func FromSettings(settings any, m proto.Message) error {
	return fill(m.ProtoReflect(), yamlfile.Encode(settings))
}

// FromKeys fills in only some keys of m from the settings that ptr points to,
// whether or not they apply to such settings.
func FromKeys(ptr any, keys []string, m proto.Message) error {
	settings, group := reflect.ValueOf(ptr).Elem(), &tree.Field{Kind: tree.Group}
	for _, f := range setting.Fields(settings.Type()) {
		if slices.Contains(keys, f.Key) {
			item := yamlfile.Encode(f.In(settings).Interface())
			item.Name = f.Key
			group.Fields = append(group.Fields, item)
		}
	}
	return fill(m.ProtoReflect(), group)
}

func fill(m protoreflect.Message, group *tree.Field) error {
	if d, ok := m.Interface().(*durationpb.Duration); ok {
		length, err := setting.ParseDuration(group.Value)
		proto.Merge(d, durationpb.New(length))
		return err
	}
	for _, item := range group.Fields {
		f := m.Descriptor().Fields().ByName(protoreflect.Name(item.Name))
		if f == nil {
			return fmt.Errorf("%s has no field %q", m.Descriptor().FullName(), item.Name)
		}
		if err := fillField(m, f, item); err != nil {
			return fmt.Errorf("%s: %w", item.Name, err)
		}
	}
	return nil
}

func fillField(m protoreflect.Message, f protoreflect.FieldDescriptor, n *tree.Field) error {
	switch {
	case n.Kind == tree.Null:
	case f.IsList() != (n.Kind == tree.List):
		return errors.New("only one of the key and the field is a list")
	case f.IsList():
		list := m.Mutable(f).List()
		for _, item := range n.Fields {
			v, err := valueOfTree(f, list.NewElement(), item)
			if err != nil {
				return err
			}
			list.Append(v)
		}
	default:
		v, err := valueOfTree(f, m.NewField(f), n)
		if err != nil {
			return err
		}
		m.Set(f, v)
	}
	return nil
}

func valueOfTree(f protoreflect.FieldDescriptor, empty protoreflect.Value, n *tree.Field) (protoreflect.Value, error) {
	switch f.Kind() {
	case protoreflect.MessageKind:
		return empty, fill(empty.Message(), n)
	case protoreflect.StringKind:
		return protoreflect.ValueOfString(n.Value), nil
	case protoreflect.BoolKind:
		b, err := strconv.ParseBool(n.Value)
		return protoreflect.ValueOfBool(b), err
	case protoreflect.Uint32Kind:
		x, err := strconv.ParseUint(n.Value, 10, 32)
		return protoreflect.ValueOfUint32(uint32(x)), err
	}
	return empty, fmt.Errorf("a field of kind %v cannot hold a setting", f.Kind())
}
