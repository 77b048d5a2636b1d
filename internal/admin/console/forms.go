package console

import (
	"reflect"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apihelp"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// form describes one kind of object, so that a new key needs no code in the console.
type form struct {
	// Identity are the keys that tell an object from the others.
	Identity []string  `json:"identity"`
	Keys     []key     `json:"keys"`
	Variants []variant `json:"variants"`
}

type key struct {
	Name    string   `json:"name"`
	Type    string   `json:"type"`
	Help    string   `json:"help"`
	Choices []string `json:"choices"`
	Keys    []key    `json:"keys"`
}

// variant names the keys that do not apply when others have some values.
type variant struct {
	When   map[string]string `json:"when"`
	Absent []string          `json:"absent"`
}

func forms() map[provision.Kind]form {
	trunk := formOf[provision.Trunk](new(biccv1.Trunk), "name")
	trunk.Variants = nil
	for _, protocol := range []provision.Protocol{provision.ProtocolBICC, provision.ProtocolISUP, provision.ProtocolSIP} {
		v, example := variant{When: map[string]string{"protocol": string(protocol)}}, &provision.Trunk{Protocol: protocol}
		for _, k := range trunk.Keys {
			if !example.Applies(k.Name) {
				v.Absent = append(v.Absent, k.Name)
			}
		}
		trunk.Variants = append(trunk.Variants, v)
	}
	return map[provision.Kind]form{
		provision.KindLink: formOf[provision.Link](new(biccv1.Link), "name"), provision.KindTrunk: trunk,
		provision.KindLine: formOf[provision.Line](new(biccv1.Line), "name"), provision.KindRoute: formOf[provision.Route](new(biccv1.Route), "prefix", "from"),
	}
}

func formOf[S any](m proto.Message, identity ...string) form {
	return form{identity, keysOf(reflect.TypeFor[S](), m.ProtoReflect().Descriptor()), []variant{{When: map[string]string{}}}}
}

func keysOf(settings reflect.Type, m protoreflect.MessageDescriptor) (keys []key) {
	for settings.Kind() == reflect.Slice || settings.Kind() == reflect.Pointer {
		settings = settings.Elem()
	}
	for _, f := range setting.Fields(settings) {
		d := m.Fields().ByName(protoreflect.Name(f.Key))
		k := key{Name: f.Key, Type: typeOf(d), Help: strings.ReplaceAll(apihelp.Of(d), "`", ""), Choices: f.OneOf}
		if len(k.Choices) == 0 {
			k.Choices = nil
		}
		if isGroup(d) {
			k.Keys = keysOf(f.Type, d.Message())
		}
		keys = append(keys, k)
	}
	return keys
}

func isGroup(d protoreflect.FieldDescriptor) bool {
	return d.Message() != nil && d.Message().ParentFile().Package() == d.ParentFile().Package()
}

func typeOf(d protoreflect.FieldDescriptor) string {
	isFlag := d.Kind() == protoreflect.BoolKind
	switch {
	case isGroup(d) && d.IsList():
		return "groups"
	case isGroup(d):
		return "group"
	case d.IsList():
		return "list"
	case d.HasOptionalKeyword() && isFlag:
		return "optional-flag"
	case d.HasOptionalKeyword():
		return "optional-text"
	case isFlag:
		return "flag"
	}
	return "text"
}
