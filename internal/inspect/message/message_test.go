package message

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func parse(t interface{ Fatalf(string, ...any) }, text string) *Field {
	n, err := yamlfile.Parse([]byte(text))
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return FromFile(n)
}

// roundTrip checks that a message survives the way through JSON text.
func roundTrip(t interface{ Fatalf(string, ...any) }, v isup.Variant, b []byte) {
	text, err := json.Marshal(Decode(v, b))
	if err != nil {
		t.Fatalf("%x: %v", b, err)
	}
	if all, some := Decode(v, b), new(Stream).Skim("", "", v, b); some.Text("error") != all.Text("error") || some.Text("summary") != all.Text("summary") {
		t.Fatalf("%x is\n%v\nbut skims as\n%v", b, all, some)
	}
	again, err := Encode(v, parse(t, string(text)))
	if err != nil || !bytes.Equal(again, b) {
		t.Fatalf("%v %x\ngave %s\nthen %x, %v", v, b, text, again, err)
	}
}

func TestVectorsHaveTheirStatedMeaning(t *testing.T) {
	vectors := testpeer.Vectors(t)
	rows := []struct{ name, summary, fields string }{
		{"iam-fast-forward-nb", "IAM  connect-forward codecs=PCMA ipbcp=Request", `{cic: 6, called: 1001, trailing: "00",
			bat: {action: 2, bnc_id: 00006a58, iwf_address: 127.0.0.1, bcu_id: {local: 2154}, codecs: [PCMA],
			ipbcp: {type: Request, encoding: VND.3GPP.IUFP, port: 40970, ptime: 5}}}`},
		{"iam-delayed-forward", "IAM  connect-forward codecs=AMR-WB,AMR/4.75+5.9+7.4+12.2,PCMA,PCMU cot-expected", `{cic: 39512, hop_counter: 30,
			nature_of_connection: {continuity: cot-expected}, bat: {codecs: [AMR-WB, AMR/0x959504, PCMA, PCMU]}}`},
		{"iam-short-bncid", "IAM  connect-forward ipbcp=Request", `{bat: {bnc_id: 9c88, tunnelling: true, ipbcp: {encoding: PCMA}}}`},
		{"apm-selected-codec", "APM  connect-forward-no-notification selected=PCMA available=PCMA,PCMU",
			`{bat: {action: 5, codec: g.711a, codecs: "PCMA, PCMU"}}`},
		{"apm-accepted-no-indication", "APM  ipbcp=Accepted", `{bat: {action: no-indication, ipbcp: {type: accepted, port: 9092}}}`},
		{"apm-dtmf-start", "APM  start-signal-notify signal=dtmf-5 duration=120ms", `{bat: {action: 17, signal: {type: 5, duration: 120}}}`},
		{"apm-dtmf-stop", "APM  stop-signal-notify", `{bat: {action: "Stop signal, notify"}}`},
		{"apm-segment-1-of-2", "APM  first-segment remaining=1", `{bat: {segment: {first: true, remaining: 1, reference: 9}}}`},
		{"apm-segment-2-of-2", "APM  last-segment", `{summary: "APM  last-segment connect-forward codecs=AMR/4.75+5.9+7.4+12.2,PCMA,PCMU ipbcp=Request",
			bat: {segment: {first: false, remaining: 0}, reassembled: {action: connect-forward, ipbcp: {type: Request, port: 40000}}}}`},
		{"rlc-with-cause", "RLC  cause=16", `{type: RLC, cause: 16, cause_indicators: {value: normal call clearing, location: public-local}}`},
	}
	if len(rows) != len(vectors) {
		t.Errorf("%d rows for %d vectors", len(rows), len(vectors))
	}
	var stream Stream
	for _, row := range rows {
		b := vectors[row.name]
		if got := Summary(isup.BICC, b); got != row.summary {
			t.Errorf("%s: summary %q, want %q", row.name, got, row.summary)
		}
		got := stream.Decode("a", "b", isup.BICC, b)
		for _, d := range Diff(parse(t, row.fields), got) {
			t.Errorf("%s: %s is %s, want %s", row.name, d.Path, d.Got.Inline(), d.Want.Inline())
		}
		if text := got.String(); got.Text("error") != "" || strings.Contains(text, "raw:") {
			t.Errorf("%s is not fully described:\n%s", row.name, text)
		}
		again, err := Encode(isup.BICC, parse(t, string(got.YAML())))
		if err != nil || !bytes.Equal(again, b) {
			t.Errorf("%s: through YAML: %x, %v", row.name, again, err)
		}
		roundTrip(t, isup.BICC, b)
	}
}

func TestStreamKeepsCallsAndDirectionsApart(t *testing.T) {
	vectors := testpeer.Vectors(t)
	first, last := vectors["apm-segment-1-of-2"], vectors["apm-segment-2-of-2"]
	var s Stream
	s.Summary("a", "b", isup.BICC, first)
	if got := s.Summary("b", "a", isup.BICC, last); got != "APM  last-segment" {
		t.Errorf("the other direction gave %q", got)
	}
	if got := s.Summary("a", "b", isup.BICC, last); !strings.HasSuffix(got, "ipbcp=Request") || len(s.calls) != 0 {
		t.Errorf("got %q, with %d calls held", got, len(s.calls))
	}
	for i := range 2 * maxUnfinished {
		s.Summary(strconv.Itoa(i), "b", isup.BICC, first)
	}
	if len(s.calls) != maxUnfinished {
		t.Errorf("%d calls are held", len(s.calls))
	}
}

func TestDiffNamesEachDifference(t *testing.T) {
	got := Decode(isup.BICC, testpeer.Vectors(t)["apm-selected-codec"])
	var paths []string
	for _, d := range Diff(parse(t, `{type: apm, cic: 0x9a58, hop_counter: {}, bat: {action: 6, codec: PCMA, codecs: [PCMA]}}`), got) {
		paths = append(paths, d.Path+"="+d.Got.Inline())
	}
	want := "hop_counter=absent bat.action=connect-forward-no-notification-selected-codec bat.codecs=[PCMA, PCMU]"
	if strings.Join(paths, " ") != want {
		t.Errorf("got %q", paths)
	}
}

func BenchmarkDecodeToJSON(b *testing.B) {
	wire := testpeer.Vectors(b)["iam-delayed-forward"]
	for b.Loop() {
		Decode(isup.BICC, wire).JSON()
	}
}

func BenchmarkSummary(b *testing.B) {
	wire := testpeer.Vectors(b)["iam-delayed-forward"]
	for b.Loop() {
		Summary(isup.BICC, wire)
	}
}
