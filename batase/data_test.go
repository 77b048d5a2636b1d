package batase

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

var octets = testpeer.Hex

func decode(t testing.TB, s string) *Data {
	t.Helper()
	var d Data
	if err := d.Decode(octets(t, s)); err != nil {
		t.Fatal(err)
	}
	return &d
}

func diff(want, got any) string {
	return cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(codec.Codec{}, NSAP{}))
}

var elements = []struct {
	clause, hex string
	data        Data
}{
	{"11.1.3 action", "01 82 83 18", Data{Action: BearerRedirect, HasAction: true}},
	{"11.1.3 no indication", "01 82 83 00", Data{HasAction: true}},
	{"11.1.4 BNC-ID", "02 85 91 01020304", Data{BNCID: NewBNCID(0x01020304)}},
	{"11.1.4 short BNC-ID", "02 83 91 9c88", Data{BNCID: BNCID{0x9c88, 2}}},
	{"11.1.5 IPv4", "03 95 91 350001 7f000001 00000000000000000000000000", Data{IWFAddress: NSAPFromIP(netip.MustParseAddr("127.0.0.1"))}},
	{"11.1.5 IPv6", "03 95 91 350000 00000000000000000000000000000001 00", Data{IWFAddress: NSAPFromIP(netip.IPv6Loopback())}},
	{"11.1.6 codec list", "04 8b 85 0583850102 0583850101", Data{Codecs: codec.List{codec.PCMU, codec.PCMA}}},
	{"11.1.7 single codec", "05 84 85 020a00", Data{Codec: codec.AMRWB}},
	{"11.1.8 report", "06 88 91 02 e00000 040800", Data{Report: Report{DataDiscarded, []Diagnostic{{0xe0, 0}, {IDCodecList, 8}}}}},
	{"11.1.9 characteristics", "07 82 83 03", Data{Characteristics: StructuredAAL1}},
	{"11.1.10 127 octets", "08 ff 83" + strings.Repeat("20", 126), Data{BearerControl: bytes.Repeat([]byte{0x20}, 126)}},
	{"11.1.10 128 octets", "08 0081 83" + strings.Repeat("20", 127), Data{BearerControl: bytes.Repeat([]byte{0x20}, 127)}},
	{"11.1.11 tunnelling", "09 82 83 01", Data{Tunnelling: true}},
	{"11.1.12 BCU-ID", "0a 88 83 02 aabb 6a080000", Data{BCUID: BCUID{[]byte{0xaa, 0xbb}, 2154}, HasBCUID: true}},
	{"11.1.13 signal", "0b 85 83 0e828300", Data{HasSignal: true}},
	{"11.1.17 duration", "0b 8a 83 0e828346 0f8383e803", Data{Signal: Signal{BusyTone, 1000}, HasSignal: true}},
	{"11.1.14 capability", "0c 82 91 89", Data{RedirectionCapability: CanLateCutThrough | CanBicast, HasRedirectionCapability: true}},
	{"11.1.15 indicators", "0d 83 85 0a0f", Data{RedirectionIndicators: []RedirectionIndicator{RedirectFailure, AutomaticCutThroughRequest}}},
}

func TestQ7655_11_1_Elements(t *testing.T) {
	for _, tc := range elements {
		t.Run(tc.clause, func(t *testing.T) {
			if got := tc.data.Append(nil); !bytes.Equal(got, octets(t, tc.hex)) {
				t.Errorf("encoded %x, want %s", got, tc.hex)
			}
			if d := diff(&tc.data, decode(t, tc.hex)); d != "" {
				t.Error(d)
			}
		})
	}
}

func TestQ7655_11_1_CodeNames(t *testing.T) {
	for value, want := range map[fmt.Stringer]string{
		ID(0): "spare 0", ID(15): "duration", ID(0xdf): "spare 223", ID(0xe0): "national use 224",
		Action(8): "connected", Action(0x0b): "modify codec", Action(0x10): "mid-call codec negotiation failure",
		Action(0x15): "start signal acknowledge", Action(0x18): "bearer redirect", Action(0x19): "spare 25",
		Characteristics(4): "IP/RTP", Characteristics(5): "TDM",
		RedirectionIndicator(0x0b): "new connection identifier", RedirectionIndicator(0x80): "national use 128",
		SignalType(0x0b): "DTMF #", SignalType(0x10): "spare 16", SignalType(0x44): "ringing tone",
		SignalType(0x53): "negative indication tone", NegativeIndicationTone + 1: "spare 84",
		RedirectionCapability(6): "conference, automatic cut-through",
		Compatibility(0x85):      "discard element and notify", Compatibility(0xe0): "pass on, or else discard BICC data and notify",
		BNCID{0x88, 2}: "0x0088", NSAPFromIP(netip.MustParseAddr("::ffff:127.0.0.1")): "127.0.0.1",
		NSAPFromIP(netip.IPv6Loopback()): "::1", NSAP{3, [20]byte{0x35, 0, 1}}: "350001",
	} {
		if got := value.String(); got != want {
			t.Errorf("%#v is %q, want %q", value, got, want)
		}
	}
}

func TestQ7655_11_1_16_DTMF(t *testing.T) {
	for key, want := range map[rune]SignalType{'0': 0, '9': 9, '*': 10, '#': 11, 'A': 12, 'd': 15} {
		got, ok := DTMF(key)
		if back, _ := got.Digit(); !ok || got != want || !strings.EqualFold(string(back), string(key)) {
			t.Errorf("%c is %d and then %c, want %d", key, got, back, want)
		}
	}
	_, isKey := DTMF('E')
	if _, isDigit := DialTone.Digit(); isKey || isDigit {
		t.Error("E and the dial tone are no DTMF")
	}
}

func TestQ7655_11_1_1_Malformed(t *testing.T) {
	for _, s := range []string{"01", "01 82", "01 82 83", "01 80 83", "01 02 00 80", "01 82 03 00", "08 7f ff 83"} {
		var d Data
		if err := d.Decode(octets(t, "09828301"+s)); !errors.Is(err, ErrMalformed) || !d.Tunnelling {
			t.Errorf("%s: error %v, tunnelling %v", s, err, d.Tunnelling)
		}
	}
}

func TestQ7655_11_1_1_ExtendedLengthAndCompatibility(t *testing.T) {
	const s = "01 0380 03 80 02"
	if d := decode(t, s); d.Action != ConnectForward {
		t.Errorf("action is %v", d.Action)
	}
	if e, _, _ := Cut(octets(t, s)); !bytes.Equal(e.Append(nil), octets(t, s)) {
		t.Errorf("came back as %x", e.Append(nil))
	}
}

func TestFirstOfRepeatedElementsCounts(t *testing.T) {
	if d := decode(t, "01828302 01828301 0486850583850101 0486850583850102"); d.Action != ConnectForward || d.Codecs.String() != "PCMA" {
		t.Errorf("got %v, %v", d.Action, d.Codecs)
	}
}

func TestClearModeIsNeverSent(t *testing.T) {
	d := Data{Codec: codec.ClearMode, Codecs: codec.List{codec.ClearMode}}
	if b := d.Append(nil); len(b) != 0 {
		t.Errorf("sent %x", b)
	}
}

// checkRoundTrip holds for any octets: the raw layer loses nothing, and what Data
// writes it reads back unchanged.
func checkRoundTrip(t *testing.T, d *Data, b []byte) {
	t.Helper()
	raw, rawErr := DecodeElements(nil, b)
	if err := d.Decode(b); (err == nil) != (rawErr == nil) {
		t.Fatalf("%x: the layers disagree: %v, %v", b, err, rawErr)
	}
	var out []byte
	for _, e := range raw {
		out = e.Append(out)
	}
	if !bytes.HasPrefix(b, out) || rawErr == nil && len(out) != len(b) {
		t.Fatalf("%x came back as %x", b, out)
	}
	if v := d.Judge(false); len(v.PassOn) > 0 {
		t.Fatalf("%x: an end node is to pass on %v", b, v.PassOn)
	}
	var again Data
	out = d.Append(nil)
	if err := again.Decode(out); err != nil || len(again.Unrecognised) > 0 || !bytes.Equal(again.Append(nil), out) {
		t.Fatalf("%x gave %x, then %x, %v", b, out, again.Append(nil), err)
	}
}

func TestRoundTripProperty(t *testing.T) {
	r := rand.New(rand.NewPCG(765, 5))
	var reused Data
	for range 3000 {
		var b []byte
		for range r.IntN(6) {
			b = append(b, octets(t, elements[r.IntN(len(elements))].hex)...)
		}
		if len(b) > 0 && r.IntN(2) == 0 {
			b[r.IntN(len(b))] = byte(r.Uint32())
		}
		checkRoundTrip(t, &reused, b)
		var fresh Data
		_ = fresh.Decode(b)
		if !bytes.Equal(fresh.Append(nil), reused.Append(nil)) || len(fresh.Unrecognised) != len(reused.Unrecognised) {
			t.Fatalf("%x: a reused Data kept something", b)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, tc := range elements {
		f.Add(octets(f, tc.hex))
	}
	f.Fuzz(func(t *testing.T, b []byte) { checkRoundTrip(t, new(Data), b) })
}
