package isup_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

var sameMessage = cmp.Options{cmpopts.IgnoreUnexported(isup.Message{}), cmpopts.EquateEmpty()}

// listing shows a message as "REL/5 12=8090".
func listing(m *isup.Message) string {
	text := fmt.Sprintf("%v/%d", m.Type, m.CIC)
	for _, p := range m.Params {
		text += fmt.Sprintf(" %02x=%x", uint8(p.Code), p.Value)
	}
	return text
}

func TestVectorsDecodeAndEncodeToTheSameOctets(t *testing.T) {
	starts := map[string]string{
		"iam-fast-forward-nb":        "IAM/6 06=10 07=6001 09=0a 02=00 04=831001100f 0a=03130297641032 78=8581c0",
		"iam-delayed-forward":        "IAM/39512 06=18 07=6001 09=0a 02=00 04=831001100f 0a=03130297641032 3d=1e 78=8581c0",
		"iam-short-bncid":            "IAM/18 06=10 07=6001 09=0a 02=00 04=831001100f 0a=03130297641032 78=8581c0",
		"apm-selected-codec":         "APM/39512 78=8581c0",
		"apm-accepted-no-indication": "APM/6 78=8581c0",
		"apm-dtmf-start":             "APM/7 78=8581c0",
		"apm-dtmf-stop":              "APM/7 78=8581c0000001828313",
		"apm-segment-1-of-2":         "APM/8 78=85814189",
		"apm-segment-2-of-2":         "APM/8 78=85810089",
		"rlc-with-cause":             "RLC/5 12=8290",
	}
	for name, wire := range testpeer.Vectors(t) {
		var m isup.Message
		if err := m.Decode(isup.BICC, wire); err != nil || starts[name] == "" || !strings.HasPrefix(listing(&m), starts[name]) {
			t.Errorf("%s: %s, %v; want %s", name, listing(&m), err, starts[name])
		}
		if name == "iam-fast-forward-nb" {
			wire = wire[:len(wire)-1] // its spare octet
		}
		if again, err := m.Append(nil, isup.BICC); err != nil || !bytes.Equal(again, wire) || m.Size(isup.BICC) != len(wire) {
			t.Errorf("%s: encoded as %x, size %d, %v", name, again, m.Size(isup.BICC), err)
		}
	}
}

func TestDecodeTolerates(t *testing.T) {
	for _, c := range []struct{ what, wire, want string }{
		{"spare CIC bits", "05f0 10 00", "RLC/5"},
		{"an empty optional part", "0500 09 01 00", "ANM/5"},
		{"no closing octet", "0500 09 01 3d011e", "ANM/5 3d=1e"},
		{"octets after the end", "0500 12 ffff", "RSC/5"},
		{"a gap before a parameter", "0500 0c 0300 ee 028090", "REL/5 12=8090"},
		{"the optional part first", "0500 0c 0601 27010100 028090", "REL/5 12=8090 27=01"},
		{"an unknown type with instructions", "0500 e5 01 380182 00", "0xe5/5 38=82"},
		{"an unknown type of another layout", "0500 e5 01 380182 ff", "0xe5/5"},
		{"a national message", "0500 31 0138018200", "CRG/5"},
	} {
		var m isup.Message
		if err := m.Decode(isup.ISUP, testpeer.Hex(t, c.wire)); err != nil || listing(&m) != c.want {
			t.Errorf("%s: %s, %v; want %s", c.what, listing(&m), err, c.want)
		}
	}
}

func TestDecodeErrorsSayWhere(t *testing.T) {
	for _, c := range []struct {
		wire, kept string
		offset     int
		param      isup.Code
	}{
		{"050000", "0x00/0", 3, 0},
		{"05000000", "0x00/5", 4, 0},
		{"05000000 06 16", "ACM/5", 5, isup.ParamBackwardCallIndicators},
		{"05000000 06 1614", "ACM/5 11=1614", 7, 0},
		{"05000000 0c 0000 028090", "REL/5", 5, isup.ParamCause},
		{"05000000 0c 0100 028090", "REL/5", 5, isup.ParamCause},
		{"05000000 0c 0900 028090", "REL/5", 5, isup.ParamCause},
		{"05000000 0c 0200 038090", "REL/5", 7, isup.ParamCause},
		{"05000000 0c 0209 028090", "REL/5 12=8090", 6, 0},
		{"05000000 09 01 3d", "ANM/5", 7, isup.ParamHopCounter},
		{"05000000 09 01 290101 3d021e", "ANM/5 29=01", 10, isup.ParamHopCounter},
	} {
		var m isup.Message
		var got *isup.DecodeError
		err := m.Decode(isup.BICC, testpeer.Hex(t, c.wire))
		if !errors.As(err, &got) || got.Offset != c.offset || got.Param != c.param || got.Cause != isup.CauseProtocolError || listing(&m) != c.kept {
			t.Errorf("%s: %v, keeping %s; want offset %d in %v, keeping %s", c.wire, err, listing(&m), c.offset, c.param, c.kept)
		}
	}
}

func TestAppendRefuses(t *testing.T) {
	cause := isup.Parameter{Code: isup.ParamCause, Value: []byte{0x80, 0x90}}
	long := isup.Parameter{Code: isup.ParamCause, Value: make([]byte, 255)}
	for want, m := range map[string]isup.Message{
		"CIC 4096 is above":      {Type: isup.RSC, CIC: 4096},
		"cause is missing":       {Type: isup.REL},
		"continuity is missing":  {Type: isup.COT},
		"and must have 1":        {Type: isup.COT, Params: []isup.Parameter{{Code: isup.ParamContinuity}}},
		"no optional part":       {Type: isup.RSC, Params: []isup.Parameter{cause}},
		"has 256 octets":         {Type: isup.ANM, Params: []isup.Parameter{{Code: 0xf3, Value: make([]byte, 256)}}},
		"ends the optional part": {Type: isup.ANM, Params: []isup.Parameter{{}}},
		"too long for a pointer": {Type: isup.REL, Params: []isup.Parameter{long, cause}},
	} {
		got, err := m.Append([]byte("kept"), isup.ISUP)
		if err == nil || !strings.Contains(err.Error(), want) || string(got) != "kept" {
			t.Errorf("got %q, %v; want an error with %q", got, err, want)
		}
	}
}

func TestEditingLeavesTheInputAndCopiesAlone(t *testing.T) {
	wire := testpeer.Hex(t, "0500 09 01 3d011e c001aa c001bb 00")
	original := bytes.Clone(wire)
	var m isup.Message
	if err := m.Decode(isup.ISUP, wire); err != nil {
		t.Fatal(err)
	}
	clone, value := m.Clone(), []byte{0x1d}
	m.Set(isup.ParamHopCounter, value)
	m.Set(isup.ParamCCSS, value)
	m.Remove(isup.ParamGenericNumber)
	m.CopyFrom(&m)
	value[0] = 0
	if !bytes.Equal(wire, original) || listing(&m) != "ANM/5 3d=1d 4b=1d" {
		t.Errorf("input %x, message %s", wire, listing(&m))
	}
	clear(wire)
	if listing(clone) != "ANM/5 3d=1e c0=aa c0=bb" {
		t.Errorf("clone %s", listing(clone))
	}
}

func TestBICCLacksTheMessagesOfPhysicalCircuits(t *testing.T) {
	var known int
	var lacking []string
	for code := range 256 {
		if kind := isup.Type(code); isup.ISUP.Has(kind) {
			known++
			if !isup.BICC.Has(kind) {
				lacking = append(lacking, kind.String())
			}
		}
	}
	if got := strings.Join(lacking, " "); known != 49 || got != "CCR BLO UBL BLA UBA LPA PAM OLM UPT UPA" {
		t.Errorf("ISUP has %d types (Q.763 table 4 has 49), and BICC lacks %s", known, got)
	}
}

var sampleValues = map[isup.Code]string{
	isup.ParamNatureOfConnection: "00", isup.ParamForwardCallIndicators: "6001", isup.ParamCallingCategory: "0a",
	isup.ParamTransmissionMedium: "00", isup.ParamCalledNumber: "03100110", isup.ParamSubsequentNumber: "0021",
	isup.ParamInformationRequestIndicators: "0100", isup.ParamInformationIndicators: "0000", isup.ParamContinuity: "01",
	isup.ParamBackwardCallIndicators: "1614", isup.ParamCause: "8090", isup.ParamSuspendResume: "01",
	isup.ParamRangeAndStatus: "0103", isup.ParamGroupSupervisionType: "00", isup.ParamFacilityIndicator: "02",
	isup.ParamCircuitState: "0c0c", isup.ParamEventInformation: "01", isup.ParamUserToUserInformation: "0441",
}

// tshark has its own table of each type's mandatory parameters. It finds the hop
// counter only if our pointers and its table agree.
func TestTsharkReadsEveryMessageType(t *testing.T) {
	for _, v := range []isup.Variant{isup.BICC, isup.ISUP} {
		var wires [][]byte
		var want [][]string
		for code := range 256 {
			m := isup.Message{Type: isup.Type(code), CIC: v.MaxCIC() - uint32(code)}
			if !v.Has(m.Type) {
				continue
			}
			var codes []string
			for _, c := range m.Type.Mandatory() {
				m.Add(c, testpeer.Hex(t, sampleValues[c]))
				codes = append(codes, fmt.Sprint(uint8(c)))
			}
			types, hops := fmt.Sprint(code), ""
			if m.Type == isup.PAM {
				m.Body, types = []byte{byte(isup.ANM), 0}, types+",9"
			} else if m.Type.AllowsOptional() && m.Type != isup.SDM { // tshark 4.0 does not dissect SDM
				m.Add(isup.ParamHopCounter, isup.HopCounter(7).Append(nil))
				codes, hops = append(codes, "61", "0"), "7"
			}
			wire, err := m.Append(nil, v)
			if err != nil {
				t.Fatal(err)
			}
			wires, want = append(wires, wire), append(want, []string{fmt.Sprint(m.CIC), types, strings.Join(codes, ","), hops, ""})
		}
		got := testpeer.Fields(t, testpeer.Pcap(t, v, wires...), "",
			strings.ToLower(v.String())+".cic", "isup.message_type", "isup.parameter_type", "isup.hop_counter", "_ws.malformed")
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%v (-ours +tshark):\n%s", v, diff)
		}
	}
}

func TestMessagesRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := isup.Variant(rapid.IntRange(0, 1).Draw(t, "variant"))
		m := isup.Message{Type: isup.Type(rapid.IntRange(1, 0x43).Filter(func(n int) bool {
			return isup.Type(n).Known() && n != int(isup.PAM) && n != int(isup.CRG)
		}).Draw(t, "type")), CIC: rapid.Uint32Max(v.MaxCIC()).Draw(t, "cic")}
		variable := []isup.Code{isup.ParamCalledNumber, isup.ParamSubsequentNumber, isup.ParamCause, isup.ParamRangeAndStatus, isup.ParamCircuitState}
		for _, c := range m.Type.Mandatory() {
			least, most := len(sampleValues[c])/2, len(sampleValues[c])/2
			if slices.Contains(variable, c) {
				least, most = 0, 200
			}
			m.Add(c, rapid.SliceOfN(rapid.Byte(), least, most).Draw(t, "mandatory"))
		}
		for m.Type.AllowsOptional() && rapid.Bool().Draw(t, "more") {
			m.Add(isup.Code(rapid.ByteMin(1).Draw(t, "code")), rapid.SliceOfN(rapid.Byte(), 0, 255).Draw(t, "optional"))
		}
		wire, err := m.Append(nil, v)
		var got isup.Message
		if err = errors.Join(err, got.Decode(v, wire)); err != nil || len(wire) != m.Size(v) || !cmp.Equal(m, got, sameMessage) {
			t.Fatalf("%s became %x (size %d), then %s: %v", listing(&m), wire, m.Size(v), listing(&got), err)
		}
	})
}

func FuzzMessage(f *testing.F) {
	for _, wire := range testpeer.Vectors(f) {
		f.Add(wire[isup.BICC.CICSize():])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var m, again isup.Message
		var bad *isup.DecodeError
		if err := m.DecodeBody(body); err != nil {
			if !errors.As(err, &bad) || bad.Offset > len(body) {
				t.Fatalf("error %v for %d octets", err, len(body))
			}
			return
		}
		wire, err := m.Clone().AppendBody(nil)
		if err != nil {
			if !strings.Contains(err.Error(), "pointer") { // overlapping parameters can be too long side by side
				t.Fatal(err)
			}
			return
		}
		if err := again.DecodeBody(wire); err != nil || !cmp.Equal(m, again, sameMessage) {
			t.Fatalf("%s became %s: %v", listing(&m), listing(&again), err)
		}
	})
}

// transit returns what a transit node does with an IAM, on reused values.
func transit(tb testing.TB) func() {
	wire := testpeer.Vectors(tb)["iam-delayed-forward"]
	var in, out isup.Message
	var called isup.CalledNumber
	var hops isup.HopCounter
	sent := make([]byte, 0, 512)
	return func() {
		var scratch [32]byte
		err := in.Decode(isup.BICC, wire)
		number, _ := in.Get(isup.ParamCalledNumber)
		counter, _ := in.Get(isup.ParamHopCounter)
		if err != nil || called.Decode(number) != nil || hops.Decode(counter) != nil {
			tb.Fatal("the vector does not decode")
		}
		out.CopyFrom(&in)
		out.Set(isup.ParamCalledNumber, called.Append(scratch[:0]))
		out.Set(isup.ParamHopCounter, (hops - 1).Append(scratch[:0]))
		sent, err = out.Append(sent[:0], isup.BICC)
		if err != nil {
			tb.Fatal(err)
		}
	}
}

func TestTransitAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(100, transit(t)); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkTransitIAM(b *testing.B) {
	b.ReportAllocs()
	for step := transit(b); b.Loop(); {
		step()
	}
}

func BenchmarkDecodeIAM(b *testing.B) {
	wire := testpeer.Vectors(b)["iam-delayed-forward"]
	var m isup.Message
	b.ReportAllocs()
	for b.Loop() {
		if err := m.Decode(isup.BICC, wire); err != nil {
			b.Fatal(err)
		}
	}
}
