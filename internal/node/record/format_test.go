package record

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"io"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func answeredCall() *callinfo.Call {
	start := time.Date(2026, 3, 1, 13, 0, 0, 5000, time.FixedZone("", 3600))
	return &callinfo.Call{
		ID: 7, Called: "01001", Routed: "1001", Calling: "2002", Mode: provision.ModeRelay,
		Offered: codec.List{codec.AMRWB, codec.AMR, codec.PCMA}, Codec: codec.PCMA,
		StartedAt: start, AnsweredAt: start.Add(2050 * time.Microsecond), ReleasedAt: start.Add(time.Second),
		Cause: 16, ReleasedBy: callinfo.ByCaller, Reason: "the caller hung up",
		From: callinfo.Side{
			Name: "pbx", Protocol: provision.ProtocolSIP, CallID: "a84b4c76e66710@127.0.0.1", Codec: codec.PCMA,
			Local: netip.MustParseAddrPort("127.0.0.1:20000"), Remote: netip.MustParseAddrPort("127.0.0.1:6000"),
			Media: bearer.Stats{PacketsSent: 49, PacketsReceived: 50, Jitter: 120 * time.Microsecond},
		},
		To: callinfo.Side{
			Name: "b", Protocol: provision.ProtocolBICC, CIC: 12, Codec: codec.PCMA,
			Setup: provision.DelayedForward, Bearer: provision.BearerRTP, Framing: provision.FramingRTP,
			Local: netip.MustParseAddrPort("[::1]:20002"), Remote: netip.MustParseAddrPort("[::1]:24000"),
			Media: bearer.Stats{PacketsSent: 50, PacketsReceived: 49, Lost: 1},
		},
	}
}

func readText(t testing.TB, text string) (records []Record, skipped []Skipped, err error) {
	t.Helper()
	err = Reader{
		Visit: func(r Record) error { records = append(records, r); return nil },
		Skip:  func(s Skipped) { skipped = append(skipped, s) },
	}.Read("f", strings.NewReader(text))
	return records, skipped, err
}

// The files under testdata/v1 are the first release's. They never change.
func TestFormat1IsStillReadAndWritten(t *testing.T) {
	want, err := os.ReadFile("testdata/v1/calls.csv")
	if err != nil {
		t.Fatal(err)
	}
	head, _, _ := strings.Cut(string(want), "\n")
	columns := strings.Split(head, ",")
	if now := Columns(); !slices.Equal(now[:len(columns)], columns) {
		t.Errorf("new columns must come last; got %v", now)
	}
	var got bytes.Buffer
	var stored []Record
	var skipped []Skipped
	table := NewCSV(&got, columns)
	err = Reader{
		Visit: func(r Record) error { stored = append(stored, r); return table.Write(r) },
		Skip:  func(s Skipped) { skipped = append(skipped, s) },
	}.ReadPath("testdata/v1")
	if err != nil || table.Flush() != nil || got.String() != string(want) || len(skipped) != 1 || !skipped[0].Torn {
		t.Fatalf("%v, skipped %v\n%s", err, skipped, &got)
	}

	var e encoder
	e.encode("isn-a", answeredCall())
	written, _, _ := readText(t, string(e.buf))
	for _, column := range columns {
		if got, want := written[0].Text(column), stored[0].Text(column); got != want {
			t.Errorf("%s: got %q, want %q", column, got, want)
		}
	}
}

func TestAnyTextSurvivesAsJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.OneOf(rapid.String(), rapid.Map(rapid.SliceOf(rapid.Byte()), func(b []byte) string { return string(b) })).Draw(t, "text")
		var e encoder
		e.encode("n", &callinfo.Call{Reason: text})
		var got struct{ Reason string }
		err := json.Unmarshal(e.buf, &got)
		if want := string([]rune(text[:min(len(text), maxText)])); err != nil || got.Reason != want || bytes.Count(e.buf, []byte("\n")) != 1 {
			t.Fatalf("%v in %s", err, e.buf)
		}
	})
}

func TestEncodingDoesNotAllocate(t *testing.T) {
	var e encoder
	c := answeredCall()
	if n := testing.AllocsPerRun(10, func() { e.buf = e.buf[:0]; e.encode("isn-a", c) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestCellsAreNoFormulas(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "+4420": "'+4420", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "\t=1": "' =1", "\r\n=1": "'  =1", "＝1": "'＝1",
		"a;=1": "a;'=1", "delayed-forward": "delayed-forward", "a@b": "a@b", `a,"b"`: `a,"b"`, "\x1b[2J": " [2J",
	} {
		var out bytes.Buffer
		table := NewCSV(&out, []string{"reason"})
		if err := table.Write(Record{fields: map[string]any{"reason": cell}}); err != nil || table.Flush() != nil {
			t.Fatal(err)
		}
		if rows, err := csv.NewReader(&out).ReadAll(); err != nil || rows[1][0] != want {
			t.Errorf("%q: got %q, %v; want %q", cell, rows, err, want)
		}
	}
}

func TestReaderGoesOnAfterBadLines(t *testing.T) {
	const good = `{"version":1,"id":18446744073709551615,"later":{"a":1}}`
	text := "\ufeff" + good + "\r\n\nnonsense\n" + strings.Repeat("x", 2*maxLine) + "\n{}\n" + good
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	if _, err := io.WriteString(z, text); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	for _, data := range []string{text, zipped.String()} {
		records, skipped, err := readText(t, data)
		if err != nil || len(records) != 2 || records[1].Text("id") != "18446744073709551615" ||
			!slices.Equal(skipped, []Skipped{{File: "f", Line: 3, Torn: false}, {File: "f", Line: 4, Torn: false}, {File: "f", Line: 5, Torn: false}}) {
			t.Errorf("got %d records, %v, %v", len(records), skipped, err)
		}
	}
	if _, _, err := readText(t, `{"version":2}`); err == nil || !strings.Contains(err.Error(), "f:1: the record has format 2") {
		t.Errorf("a newer format: %v", err)
	}
}

func TestManualNamesEveryField(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/records.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, column := range Columns() {
		name := regexp.MustCompile(`^(from|to)_`).ReplaceAllString(column, "_")
		if !bytes.Contains(manual, []byte("`"+name+"`")) {
			t.Errorf("docs/records.md does not describe %s", column)
		}
	}
}

func FuzzRead(f *testing.F) {
	var e encoder
	e.encode("isn-a", answeredCall())
	f.Add(string(e.buf))
	f.Add("\x1f\x8b")
	f.Fuzz(func(t *testing.T, text string) {
		records, _, _ := readText(t, text)
		for _, r := range records {
			if cell := inert(r.Text("reason")); cell != "" && strings.ContainsAny(cell[:1], "=+-@\t\r") {
				t.Fatalf("%q is a formula", cell)
			}
		}
	})
}

func BenchmarkEncode(b *testing.B) {
	var e encoder
	c := answeredCall()
	b.ReportAllocs()
	for b.Loop() {
		e.buf = e.buf[:0]
		e.encode("isn-a", c)
	}
}

func TestARecordOwesNothingToTheOneBefore(t *testing.T) {
	changes := []func(*callinfo.Call){
		func(c *callinfo.Call) { c.Restricted = !c.Restricted },
		func(c *callinfo.Call) { c.Mode = provision.ModeDirect },
		func(c *callinfo.Call) { c.Codec = codec.AMR },
		func(c *callinfo.Call) { c.Cause++ },
		func(c *callinfo.Call) { c.Reason += "\"" },
		func(c *callinfo.Call) { c.From, c.To = c.To, c.From },
		func(c *callinfo.Call) { c.To = callinfo.Side{} },
		func(c *callinfo.Call) { c.From.Framing = provision.FramingNb },
		func(c *callinfo.Call) { *c = *answeredCall() },
		func(*callinfo.Call) {},
	}
	rapid.Check(t, func(t *rapid.T) {
		var used encoder
		c := answeredCall()
		for _, change := range rapid.SliceOf(rapid.SampledFrom(changes)).Draw(t, "changes") {
			change(c)
			var fresh encoder
			used.buf = used.buf[:0]
			used.encode("isn-a", c)
			fresh.encode("isn-a", c)
			if !bytes.Equal(used.buf, fresh.buf) {
				t.Fatalf("got %s, want %s", used.buf, fresh.buf)
			}
		}
	})
}
