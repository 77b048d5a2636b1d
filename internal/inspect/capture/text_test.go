package capture_test

import (
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// pastedMessage ends in two octets whose characters look hexadecimal.
const pastedMessage = "BICC 050000000c02000c809001020304050631323334"

var pasted = map[string]string{
	"plain":          "050000000C02000C809001020304050631323334",
	"spaces":         " 05 00 00 00  0c 02 00 0c 80 90 01 02 03 04 05 06 31 32 33 34 \r\n",
	"colons":         "05:00:00:00:0c:02:00:0c:80:90:01:02:03:04:05:06:31:32:33:34",
	"one prefix":     "\ufeff\"0x050000000c02000c809001020304050631323334\"",
	"escapes":        `\x05\x00\x00\x00\x0c\x02\x00\x0c\x80\x90\x01\x02\x03\x04\x05\x06\x31\x32\x33\x34`,
	"a C array":      "{ 0x5, 0x0, 0x0, 0x0, /* CIC */\n0x0c, 0x02, 0x00, // REL\n0x0c,0x80,0x90,0x1,0x2,0x3,0x4,0x5,0x6,0x31,0x32,0x33,0x34 };",
	"wrapped":        "# REL\n050000000c02000c\r8090010203040506\r31323334\r",
	"Wireshark":      "0000   05 00 00 00 0c 02 00 0c 80 90 01 02 03 04 05 06   ................\n0010   31 32 33 34                                       1234\n",
	"xxd":            "00000000: 0500 0000 0c02 000c 8090 0102 0304 0506  ................\n00000010: 3132 3334                                1234\n",
	"hexdump -C":     "00000000  05 00 00 00 0c 02 00 0c  80 90 01 02 03 04 05 06  |................|\n00000010  31 32 33 34                                       |1234|\n00000014\n",
	"od -t x1":       "0000000 05 00 00 00 0c 02 00 0c 80 90 01 02 03 04 05 06\n0000020 31 32 33 34\n0000024\n",
	"tcpdump -x":     "\t0x0000:  0500 0000 0c02 000c 8090 0102 0304 0506\n\t0x0010:  3132 3334\n",
	"UTF-16, no BOM": strings.Join(strings.Split("050000000c02000c809001020304050631323334\r\n", ""), "\x00") + "\x00",
}

func TestHexAsPeoplePasteIt(t *testing.T) {
	for name, text := range pasted {
		if got := readAll([]byte(text), capture.Options{}); !slices.Equal(got, []string{pastedMessage}) {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestLinesOfHex(t *testing.T) {
	frame := ethernet("\x08\x00" + plainIP)
	for text, want := range map[string][]string{
		"050000000c020002\n050000001000":                                {"BICC 050000000c020002", "BICC 050000001000"},
		"00000000 10 00":                                                {"BICC 000000001000"},
		"0500 zz\n050000001\n050000001000":                              {`1@2 "zz" is not hexadecimal`, `2@4 "050000001" has an odd number of hexadecimal digits`, "BICC 050000001000"},
		"0000  05 00 00 00\n0010  10 00":                                {"2@4 dump: offset 0010 does not follow the 4 octets before it", "BICC 05000000"},
		"0000  05 00 00 00 12\n0000  06 00 00":                          {"BICC 0500000012", "BICC 060000"},
		"050000000c0200ff\n8090010203040506\n31":                        {"BICC 050000000c0200ff809001020304050631"},
		fmt.Sprintf("%x", m3ua(rel)):                                    {gotREL},
		fmt.Sprintf("%x", plainIP):                                      {gotREL},
		hex.Dump([]byte(frame)):                                         {gotREL},
		fmt.Sprintf("%x\n%x\n%x", frame[:16], frame[16:32], frame[32:]): {gotREL},
	} {
		if diff := cmp.Diff(want, readAll([]byte(text), capture.Options{})); diff != "" {
			t.Errorf("%q:\n%s", text, diff)
		}
	}
}

func TestWrappedMessagesRoundTrip(t *testing.T) {
	vectors := testpeer.Vectors(t)
	names := rapid.SampledFrom(slices.Sorted(maps.Keys(vectors)))
	rapid.Check(t, func(t *rapid.T) {
		var text string
		var want []string
		width, asDump := rapid.SampledFrom([]int{8, 16, 20, 30, 32, 40, 500}).Draw(t, "width"), rapid.Bool().Draw(t, "dump")
		for _, name := range rapid.SliceOfN(names, 1, 4).Draw(t, "messages") {
			want = append(want, fmt.Sprintf("BICC %x", vectors[name]))
			if asDump {
				text += hex.Dump(vectors[name])
				continue
			}
			for line := range slices.Chunk(vectors[name], width) {
				text += fmt.Sprintf("% x\n", line)
			}
		}
		if diff := cmp.Diff(want, readAll([]byte(text), capture.Options{})); diff != "" {
			t.Fatalf("%s\n%s", text, diff)
		}
	})
}
