package batase

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

func TestQ7655_11_1_1_Instructions(t *testing.T) {
	const transit, end = true, false
	for _, tc := range []struct {
		octet     byte
		canPassOn bool
		want      Instruction
		report    Reason
	}{
		{0x80, transit, PassOn, 0},
		{0x84, transit, PassOn, ElementNotImplemented},
		{0xc0, transit, PassOn, 0},
		{0x81, transit, DiscardElement, 0},
		{0x85, end, DiscardElement, ElementNotImplemented},
		{0xc1, end, DiscardElement, 0},
		{0x82, transit, DiscardData, 0},
		{0x86, end, DiscardData, DataDiscarded},
		{0x83, transit, ReleaseCall, 0},
		{0x87, end, ReleaseCall, ElementNotImplemented},
		// Passing on is not possible: bits 7 to 5 rule.
		{0x80, end, ReleaseCall, 0},
		{0xc0, end, ReleaseCall, ElementNotImplemented},
		{0x94, end, DiscardElement, 0},
		{0xd0, end, DiscardElement, ElementNotImplemented},
		{0xa0, end, DiscardData, 0},
		{0xe0, end, DiscardData, DataDiscarded},
		{0xb0, end, ReleaseCall, 0},
	} {
		want := Verdict{Release: tc.want == ReleaseCall, Discard: tc.want >= DiscardData}
		if tc.want == PassOn {
			want.PassOn = []Element{{ID: 0xe1, Compatibility: Compatibility(tc.octet), Contents: []byte{7}}}
		}
		if tc.report != 0 {
			want.Report = Report{tc.report, []Diagnostic{{0xe1, 0}}}
		}
		if d := diff(want, decode(t, fmt.Sprintf("01828302 e182%02x07", tc.octet)).Judge(tc.canPassOn)); d != "" {
			t.Errorf("octet %#x, can pass on %v:\n%s", tc.octet, tc.canPassOn, d)
		}
	}
}

func TestQ7655_11_1_1_SeverestInstructionWins(t *testing.T) {
	got := decode(t, "e08180 e18185 e28182").Judge(true)
	if d := diff(Verdict{Discard: true, Report: Report{DataDiscarded, []Diagnostic{{0xe1, 0}}}}, got); d != "" {
		t.Error(d)
	}
}

func TestQ7655_11_1_1_PassedOnUnchanged(t *testing.T) {
	const unknown = "e0 0480 00 80 aabb"
	out := Data{Action: ConnectForward, Extra: decode(t, unknown).Judge(true).PassOn}
	if got := out.Append(nil); !bytes.Equal(got, octets(t, "01828302"+unknown)) {
		t.Errorf("sent %x", got)
	}
}

func TestQ7655_11_1_8_Index(t *testing.T) {
	long := strings.Repeat("0583850101", 26)
	for _, tc := range []struct {
		name, hex string
		want      Diagnostic
	}{
		{"spare action", "01 82 85 19", Diagnostic{IDAction, 0}},
		{"empty action", "01 81 85", Diagnostic{IDAction, 0}},
		{"long BNC-ID", "02 86 85 0102030405", Diagnostic{IDBNCID, 0}},
		{"long NSAP", "03 96 85" + strings.Repeat("35", 21), Diagnostic{IDIWFAddress, 0}},
		{"national characteristics", "07 82 85 e0", Diagnostic{IDCharacteristics, 0}},
		{"short BCU-ID", "0a 85 85 00010203", Diagnostic{IDBCUID, 0}},
		{"spare indicator", "0d 83 85 0110", Diagnostic{IDRedirectionIndicators, 0}},
		{"duration outside a signal", "0f 83 85 0100", Diagnostic{IDDuration, 0}},
		{"empty list", "04 81 85", Diagnostic{IDCodecList, 0}},
		{"signal without a type", "0b 86 85 0f83830100", Diagnostic{IDSignal, 0}},
		// 1, plus the octets between the two identifiers.
		{"spare signal type", "0b 85 85 0e828310", Diagnostic{IDSignal, 1 + 2}},
		{"second member of a signal", "0b 88 85 0e828301 e08183", Diagnostic{IDSignal, 1 + 2 + 4}},
		{"second member of a list", "04 89 85 0583850101 e08183", Diagnostic{IDCodecList, 1 + 2 + 5}},
		{"truncated member", "04 88 85 0583850101 0583", Diagnostic{IDCodecList, 1 + 2 + 5}},
		{"list with a long length", "04 0681 85" + long + "e08183", Diagnostic{IDCodecList, 1 + 3 + 130}},
	} {
		d := decode(t, tc.hex)
		if delta := diff(Verdict{Report: Report{ElementNotImplemented, []Diagnostic{tc.want}}}, d.Judge(true)); delta != "" {
			t.Errorf("%s:\n%s", tc.name, delta)
		}
		if kept := d.Append(nil); len(kept) > 0 { // Q.765.5 §10.2.1.2: a constructor is one entity
			t.Errorf("%s: kept %x", tc.name, kept)
		}
	}
}

func TestQ7655_10_2_1_2_ACodecListIsOneEntity(t *testing.T) {
	d := decode(t, "04 8b 83 058383e007 0583850101")
	if d.Codecs.String() != "0xe007,PCMA" || len(d.Unrecognised) > 0 {
		t.Errorf("unknown codec: got %v and %v", d.Codecs, d.Unrecognised)
	}
	for octet, want := range map[string]Verdict{
		"85": {Report: Report{ElementNotImplemented, []Diagnostic{{IDCodecList, 3}}}},
		"81": {},
		"83": {Release: true, Discard: true},
	} {
		d = decode(t, "04 8a"+octet+"05828301 0583850101")
		if delta := diff(want, d.Judge(false)); delta != "" || len(d.Codecs) > 0 {
			t.Errorf("unreadable codec in a list with %s: got %v\n%s", octet, d.Codecs, delta)
		}
	}
}

func TestReportsAreBoundedAndNeverReported(t *testing.T) {
	if v := decode(t, "06 83 85 0101").Judge(false); !v.Report.IsZero() {
		t.Errorf("a bad report is answered with %v", v.Report)
	}
	if n := len(decode(t, strings.Repeat("e08185", 600)).Judge(false).Report.Diagnostics); n != MaxDiagnostics {
		t.Errorf("%d diagnostics", n)
	}
}
