package apm

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

var octets = testpeer.Hex

func diff(want, got Parameter) string {
	return cmp.Diff(want, got, cmp.Comparer(bytes.Equal))
}

var (
	release = Instructions{ReleaseCall: true}
	notify  = Instructions{SendNotification: true}
	nodeA   = Address{0x84, 0x10, 0x44, 0x01} // international, 441
	nodeB   = Address{0x03, 0x10, 0x21}       // national, 12
)

var parameters = map[string]Parameter{
	"85 81 c0 00 00 aa":                 {Context: BAT, Instructions: release, Data: []byte{0xaa}},
	"81 82 c0 aa":                       {Context: PSS1, Instructions: notify, Data: []byte{0xaa}},
	"83 80 49 ff":                       {Context: Charging, Remaining: 9, HasReference: true, Reference: 127},
	"85 81 00 89 00 00 aa":              {Context: BAT, Instructions: release, Subsequent: true, HasReference: true, Reference: 9, Data: []byte{0xaa}},
	"84 80 c0 04 84104401 03 031021 aa": {Context: GAT, Origin: nodeA, Destination: nodeB, Data: []byte{0xaa}},
	"2c82 80 c0 00 00":                  {Context: 300},
}

func TestQ763_3_82_Parameter(t *testing.T) {
	for s, want := range parameters {
		if got := want.Append(nil); !bytes.Equal(got, octets(t, s)) || want.Size() != len(got) {
			t.Errorf("encoded %x of size %d, want %s", got, want.Size(), s)
		}
		var got Parameter
		if err := got.Decode(octets(t, s)); err != nil || diff(want, got) != "" {
			t.Errorf("%s: %v\n%s", s, err, diff(want, got))
		}
	}
}

func TestMalformedParameter(t *testing.T) {
	for _, s := range []string{"", "05", "0505", "85", "8581", "858141", "8581c0", "8581c000", "8581c00200", "8581c00001"} {
		if err := new(Parameter).Decode(octets(t, s)); !errors.Is(err, ErrMalformed) {
			t.Errorf("%q: error %v", s, err)
		}
	}
}

func TestAddress(t *testing.T) {
	a, _ := NewAddress(International, "441")
	b, _ := NewAddress(National, "12")
	if !bytes.Equal(a, nodeA) || !bytes.Equal(b, nodeB) || a.String() != "441" || a.Nature() != International {
		t.Errorf("got %x and %x", []byte(a), []byte(b))
	}
	if !a.Equal(Address{0x04, 0x90, 0x44, 0xf1}) || a.Equal(b) {
		t.Error("addresses are equal when their digits are")
	}
	for _, digits := range []string{"", "1-2", strings.Repeat("1", 37)} {
		if _, err := NewAddress(National, digits); err == nil {
			t.Errorf("%q is accepted", digits)
		}
	}
}

func TestQ765_10_2_2_Route(t *testing.T) {
	for _, tc := range []struct {
		name string
		p    Parameter
		node Node
		want Disposition
	}{
		{"implicit, supported", Parameter{Context: BAT}, Node{Supports: true}, Deliver},
		{"implicit, unsupported", Parameter{Context: GAT}, Node{}, Transit},
		{"unsupported at the end", Parameter{Context: GAT}, Node{End: true}, Refuse},
		{"its later segment", Parameter{Context: GAT, Subsequent: true}, Node{End: true}, Ignore},
		{"addressed", Parameter{Context: GAT, Destination: nodeA}, Node{Supports: true, Address: nodeA}, Deliver},
		{"another's", Parameter{Context: GAT, Destination: nodeB}, Node{Supports: true, Address: nodeA}, Transit},
		{"another's at the end", Parameter{Context: GAT, Destination: nodeB}, Node{Supports: true, End: true}, Refuse},
		{"'98 user at a transit node", Parameter{Context: PSS1}, Node{Supports: true, PassOn: true}, Transit},
		{"UCEH", Parameter{Context: UCEH}, Node{}, Deliver},
		{"another's EUCEH", Parameter{Context: EUCEH, Destination: nodeB}, Node{Address: nodeA}, Transit},
	} {
		if got := tc.p.Route(tc.node); got != tc.want {
			t.Errorf("%s: got %d, want %d", tc.name, got, tc.want)
		}
	}
}

func TestQ765_AppendixII_Compatibility(t *testing.T) {
	for i, want := range map[Instructions][2]byte{
		{}:                       {0b1_10_00000, 0b1_00_10000},
		notify:                   {0b1_10_00100, 0b1_00_10100},
		release:                  {0b1_00_00000, 0b1_00_00000},
		release.Stricter(notify): {0b1_00_00100, 0b1_00_00100},
	} {
		if got := [2]byte{i.ParameterCompatibility(), i.MessageCompatibility()}; got != want {
			t.Errorf("%+v: got %x, want %x", i, got, want)
		}
	}
}

func TestQ765_13_4_2_Notify(t *testing.T) {
	unknown := (&Parameter{Context: PSS1, Instructions: notify}).Unidentified()
	broken := &Fault{Context: BAT, Instructions: notify, Reason: ReassemblyError}
	addressed := (&Parameter{Context: 300, Instructions: notify, Origin: nodeB}).Unidentified()
	silent := (&Parameter{Context: GAT, Instructions: release}).Unidentified()

	got := Notify(nodeA, unknown, addressed, silent, nil, broken)
	want := []string{"80 81 c0 8181 8582", "86 81 c0 04 84104401 03 031021 2c8281"}
	if len(got) != len(want) {
		t.Fatalf("got %+v", got)
	}
	for i := range want {
		if b := got[i].Append(nil); !bytes.Equal(b, octets(t, want[i])) {
			t.Errorf("got %x, want %s", b, want[i])
		}
	}
	if unknown.Cause() != 79 || broken.Cause() != 111 { // Q.765 §7.2.3.3.3
		t.Errorf("causes are %d and %d", unknown.Cause(), broken.Cause())
	}
}

func TestQ765_14_Notifications(t *testing.T) {
	got, err := DecodeNotifications(nil, octets(t, "8582 2c8281 8081 8583 85"))
	want := []Notification{{BAT, ReassemblyError}, {300, UnidentifiedContext}, {0, UnidentifiedContext}, {BAT, 3}}
	if !errors.Is(err, ErrMalformed) || !cmp.Equal(got, want) {
		t.Fatalf("got %v, %v", got, err)
	}
	for i, usable := range []bool{true, true, false, false} { // Q.765 §13.4.3, §13.4.4
		if got[i].Usable() != usable {
			t.Errorf("%v: usable is %v", got[i], !usable)
		}
	}
}

func checkRoundTrip(t *testing.T, b []byte) {
	t.Helper()
	var p, again Parameter
	if p.Decode(b) == nil {
		out := p.Append(nil)
		if err := again.Decode(out); err != nil || !bytes.Equal(again.Append(nil), out) || !bytes.Equal(again.Data, p.Data) || p.Size() != len(out) {
			t.Fatalf("%x came back as %x, %v", b, out, err)
		}
		_ = p.Origin.String()
	}
	list, _ := DecodeNotifications(nil, b)
	if back, err := DecodeNotifications(nil, NewUCEH(list...).Data); err != nil || !cmp.Equal(list, back) {
		t.Fatalf("%v came back as %v, %v", list, back, err)
	}
}

func TestRoundTripProperty(t *testing.T) {
	r := rand.New(rand.NewPCG(763, 82))
	for range 2000 {
		b := make([]byte, r.IntN(16))
		for i := range b {
			b[i] = byte(r.Uint32()) & [...]byte{0xff, 0x87, 0x03}[r.IntN(3)]
		}
		checkRoundTrip(t, b)
	}
}

func FuzzDecode(f *testing.F) {
	for s := range parameters {
		f.Add(octets(f, s))
	}
	f.Fuzz(checkRoundTrip)
}
