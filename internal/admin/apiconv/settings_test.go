package apiconv

import (
	"math"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"pgregory.net/rapid"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

var objects = map[reflect.Type]proto.Message{
	reflect.TypeFor[provision.Link]():  &biccv1.Link{},
	reflect.TypeFor[provision.Trunk](): &biccv1.Trunk{},
	reflect.TypeFor[provision.Line]():  &biccv1.Line{},
	reflect.TypeFor[provision.Route](): &biccv1.Route{},
}

func TestEveryKeyHasItsField(t *testing.T) {
	for settings, m := range objects {
		compareKeys(t, settings, m.ProtoReflect().Descriptor())
	}
}

func compareKeys(t *testing.T, settings reflect.Type, m protoreflect.MessageDescriptor) {
	keys := setting.Fields(settings)
	for _, key := range keys {
		f := m.Fields().ByName(protoreflect.Name(key.Key))
		switch {
		case f == nil:
			t.Errorf("the key %s has no field: add it to %s in api/%s, and run go generate ./api", key.Key, m.Name(), m.ParentFile().Path())
		case key.Type.Kind() == reflect.Pointer && !f.HasPresence():
			t.Errorf("%s must be optional, since zero is one of its values", f.FullName())
		case setting.Fields(key.Type) != nil:
			compareKeys(t, key.Type, f.Message())
		case f.IsList() && f.Message() != nil:
			compareKeys(t, key.Type.Elem(), f.Message())
		}
	}
	for i := range m.Fields().Len() {
		if f := m.Fields().Get(i); !slices.Contains(setting.Keys(keys), string(f.Name())) {
			t.Errorf("%s is no configuration key", f.FullName())
		}
	}
}

// samples are values of the types that are written as text.
var samples = map[reflect.Type][]any{
	reflect.TypeFor[codec.Codec]():         {codec.PCMA, codec.AMRWB, codec.G729},
	reflect.TypeFor[provision.CICs]():      {provision.CICs{{First: 1, Last: 31}, {First: 40, Last: 40}}},
	reflect.TypeFor[provision.PointCode](): {provision.PointCode(1), provision.MaxPointCode24},
	reflect.TypeFor[netip.AddrPort]():      {netip.AddrPort{}, netip.MustParseAddrPort("[::1]:30000")},
	reflect.TypeFor[time.Duration]():       {time.Duration(0), 1500 * time.Microsecond, time.Hour},
}

func draw(t *rapid.T, v reflect.Value) {
	switch fields := setting.Fields(v.Type()); {
	case samples[v.Type()] != nil:
		v.Set(reflect.ValueOf(rapid.SampledFrom(samples[v.Type()]).Draw(t, "sample")))
	case fields != nil:
		for i := range fields {
			draw(t, fields[i].In(v))
		}
	case v.Kind() == reflect.Pointer:
		if rapid.Bool().Draw(t, "present") {
			v.Set(reflect.New(v.Type().Elem()))
			draw(t, v.Elem())
		}
	case v.Kind() == reflect.Slice:
		for i := range rapid.IntRange(0, 2).Draw(t, "length") {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
			draw(t, v.Index(i))
		}
	case v.Type() == reflect.TypeFor[provision.Secret](): // a message never holds one
	case v.Kind() == reflect.String:
		v.SetString(rapid.StringMatching(`[0-9a-z+#]{1,5}`).Draw(t, "text"))
	case v.Kind() == reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "flag"))
	case v.CanInt():
		v.SetInt(rapid.Int64Range(0, math.MaxInt32).Draw(t, "number"))
	default:
		v.SetUint(uint64(rapid.Uint32().Draw(t, "number")))
	}
}

func TestSettingsSurviveTheirMessages(t *testing.T) {
	for settings, kind := range objects {
		t.Run(settings.Name(), rapid.MakeCheck(func(t *rapid.T) {
			want, got, m := reflect.New(settings), reflect.New(settings), kind.ProtoReflect().New().Interface()
			draw(t, want.Elem())
			if err := FromKeys(want.Interface(), setting.Keys(setting.Fields(settings)), m); err != nil {
				t.Fatal(err)
			}
			if err := ToSettings(m, got.Interface()); err != nil || !reflect.DeepEqual(want.Interface(), got.Interface()) {
				t.Fatalf("%v\n got %+v\nwant %+v", err, got.Elem(), want.Elem())
			}
		}))
	}
}

func FuzzToSettings(f *testing.F) {
	f.Add(`{"name":"b","cics":"1-3","codecs":["pcma"],"ping":"1s","mapping":{"cause_to_status":[{"cause":300}]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		var m biccv1.Trunk
		var trunk provision.Trunk
		if protojson.Unmarshal([]byte(text), &m) != nil || ToSettings(&m, &trunk) != nil {
			return
		}
		if trunk, problems := provision.PrepareObject(trunk); len(problems) == 0 {
			if err := FromSettings(trunk, &biccv1.Trunk{}); err != nil {
				t.Errorf("a trunk that was accepted cannot be shown: %v", err)
			}
		}
	})
}
