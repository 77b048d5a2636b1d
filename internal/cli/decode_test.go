package cli

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func executeWithInput(t *testing.T, input string, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, diagnostics strings.Builder
	status = Run(t.Context(), args, strings.NewReader(input), &out, &diagnostics)
	return status, out.String(), diagnostics.String()
}

type decodedMessage struct {
	Protocol, Type, Called, Calling, Hex string
	CIC, Cause, Frame, OPC, DPC          int
}

func decodedMessages(t *testing.T, stdout string) (all []decodedMessage) {
	t.Helper()
	for line := range strings.Lines(stdout) {
		var m decodedMessage
		if err := json.Unmarshal([]byte(line), &m); err != nil {
			t.Fatalf("%v in %s", err, line)
		}
		all = append(all, m)
	}
	return all
}

func TestDecodeAndEncodeCommandLines(t *testing.T) {
	const rel = "BICC CIC 5  REL  cause=16\n  cause_indicators:\n    value: 16 (normal call clearing)\n"
	pcap := testpeer.Pcap(t, isup.BICC, testpeer.Hex(t, "05000000 0c0200028091"), testpeer.Hex(t, "05000000 1000"), testpeer.Hex(t, "06000000 12"))
	for _, c := range []struct {
		input          string
		args           []string
		status         int
		stdout, stderr string
	}{
		{"", []string{"decode", "05000000", "0c", "02:00", "0x028090"}, exitDone, rel, ""},
		{"050000000c0200028090\n", []string{"decode"}, exitDone, rel, ""},
		{"", []string{"decode", "--isup", "--json", "05001000"}, exitDone, `{"protocol":"isup","type":"RLC","cic":5,"called":"","calling":"","cause":0,`, ""},
		{"", []string{"decode", "05000c0200028090"}, exitFailed, "it reads as ISUP, with --isup", "malformed"},
		{"050000000c020002\n050000001000\n", []string{"decode", "-"}, exitFailed,
			"  error at offset 7: cause_indicators: runs past the end of the message\nBICC CIC 5  RLC\n", "malformed messages: 1 of 2"},
		{"", []string{"decode"}, exitFailed, "", "there is nothing to decode"},
		{"", []string{"decode", "trunk.pcap"}, exitUsage, "", `"trunk.pcap" is no file`},
		{"", []string{"decode", "--cic", "6", pcap}, exitDone, "    3  00:00:00.002  pc 1 -> pc 2  BICC CIC 6  RSC\n", "packets: 3"},
		{"", []string{"decode", "--ladder", pcap}, exitDone, "BICC CIC 5, cause 17 (user busy), frame 1 at 1970-01-01 00:00:00 UTC\n", ""},
		{"", []string{"decode", "--ladder", "--json", pcap}, exitDone, `{"legs":["BICC CIC 5"],"called":"","calling":"","answered":false,"cause":17,`, ""},

		{"", []string{"encode", "{type: REL, cic: 5, cause: 17}"}, exitDone, "050000000c0200028091\n", ""},
		{"- type: RLC\n- {type: RSC, protocol: bicc}\n", []string{"encode", "--isup"}, exitDone, "00001000\n0000000012\n", ""},
		{"{\n \"type\": \"RSC\"\n}\n{\n \"type\": \"RSC\",\n \"cix\": 1\n}\n", []string{"encode"}, exitFailed,
			"0000000012\n", `standard input:6: unknown field "cix" (did you mean "cic"?)`},
		{"{\"type\": \"RSC\"}\n{\"type\": ", []string{"encode"}, exitFailed, "0000000012\n", "standard input:2: cannot read the JSON"},
		{"", []string{"encode"}, exitFailed, "", "standard input: there is nothing to encode"},
		{`{"type": "REL", "protocol": " bicc ", "cic": 5.0, "cause": "user busy"}`, []string{"encode"}, exitDone, "050000000c0200028091\n", ""},
		{"", []string{"encode", "."}, exitFailed, "", "bicc-isn: .: is a directory"},
		{"", []string{"encode", "REL"}, exitUsage, "", "neither a file nor fields"},
	} {
		status, stdout, stderr := executeWithInput(t, c.input, c.args...)
		if status != c.status || !strings.Contains(stdout, c.stdout) || !strings.Contains(stderr, c.stderr) {
			t.Errorf("%q: status %d, output\n%s\nerrors %q; want %d, %q, %q", c.args, status, stdout, stderr, c.status, c.stdout, c.stderr)
		}
	}
}

func TestDecodeAgreesWithTsharkOnTheSampleCaptures(t *testing.T) {
	for name, count := range map[string]int{"bicc.pcap": 1, "m3ua_isup.cap": 470, "isup.cap": 6, "centile_m3ua.cap": 0, "iucs-mo-call-amr.pcap": 0} {
		t.Run(name, func(t *testing.T) {
			path := testpeer.Capture(t, name)
			status, stdout, stderr := execute(t, "decode", "--json", path)
			messages := decodedMessages(t, stdout)
			if status != exitDone || len(messages) != count || count == 0 && !strings.Contains(stderr, "SCCP messages") {
				t.Fatalf("status %d, %d messages, want %d: %s", status, len(messages), count, stderr)
			}
			var hexes string
			for _, m := range messages {
				hexes += m.Hex + "\n"
			}
			if _, again, stderr := executeWithInput(t, stdout, "encode"); again != hexes {
				t.Errorf("encode is not the inverse: %s", stderr)
			}
			if diff := cmp.Diff(tsharkColumns(t, path, name == "isup.cap"), columnsOf(messages)); diff != "" {
				t.Errorf("(-tshark +ours):\n%s", diff)
			}
		})
	}
}

var judgedFields = []string{"isup.message_type", "isup.cic", "bicc.cic", "isup.called", "isup.calling", "isup.cause_indicator", "mtp3.opc", "mtp3.dpc"}

// tsharkColumns lists each field's values as "frame:value", in order.
func tsharkColumns(t *testing.T, path string, draft bool) map[string][]string {
	args := []string{"-r", path, "-Y", "isup.message_type", "-T", "fields", "-e", "frame.number"}
	if draft {
		args = append(args, "-o", "m3ua.version:Internet Draft version 6")
	}
	for _, field := range judgedFields {
		args = append(args, "-e", field)
	}
	columns := map[string][]string{}
	for line := range strings.Lines(testpeer.Tshark(t, args...)) {
		row := strings.Split(strings.TrimRight(line, "\n"), "\t")
		for i, field := range judgedFields {
			for value := range strings.FieldsSeq(strings.ReplaceAll(row[i+1], ",", " ")) {
				var code uint8
				if _, err := fmt.Sscan(value, &code); err == nil && field == "isup.message_type" {
					value = isup.Type(code).String()
				} else if strings.HasPrefix(field, "isup.call") {
					value = strings.TrimSuffix(value, "F") // ST, or a filler
				}
				columns[field] = append(columns[field], row[0]+":"+value)
			}
		}
	}
	return columns
}

func columnsOf(messages []decodedMessage) map[string][]string {
	columns := map[string][]string{}
	for _, m := range messages {
		for field, value := range map[string]any{
			"isup.message_type": m.Type, m.Protocol + ".cic": m.CIC, "isup.called": m.Called, "isup.calling": m.Calling,
			"isup.cause_indicator": m.Cause, "mtp3.opc": m.OPC, "mtp3.dpc": m.DPC,
		} {
			if value != "" && (value != 0 || field != "isup.cause_indicator") {
				columns[field] = append(columns[field], fmt.Sprintf("%d:%v", m.Frame, value))
			}
		}
	}
	return columns
}
