package capture_test

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// A BICC REL on CIC 5, bare and in each layer.
	bareREL = "05000000 0c 02 00 02 8090"
	inMTP3  = "8d 02400050 " + bareREL
	inM2UA  = "01000601 00000024 0001 0008 00000001 0300 0013 " + inMTP3 + " 00"
	inSCTP  = "0b580b58 00000001 00000000 0003 0034 00000001 0001 0000 00000002 " + inM2UA
	inIPv4  = "45000054 00004000 40840000 7f000001 7f000002 " + inSCTP
	inVLAN  = "020000000001 020000000002 8100 0005 0800 " + inIPv4
	inPPPoE = "020000000001 020000000002 8864 1100 0001 0056 0021 " + inIPv4
)

func recordsIn(input []byte) (found []string) {
	_, _ = capture.Read(bytes.NewReader(input), capture.Options{}, func(r *capture.Record) error {
		found = append(found, cmp.Or(r.Problem, hex.EncodeToString(r.Data)))
		return nil
	})
	return found
}

func TestHexAtAnyLayerAndInAnyDress(t *testing.T) {
	for _, text := range []string{
		inMTP3, "80 80 0f " + inMTP3, inM2UA, inSCTP, inIPv4, inVLAN, inPPPoE,
		"0000 0304 0006 0000000000000000 0800 " + inIPv4,
		"000c 0004 6d747033 0000 0000 " + inMTP3,
		"RX: " + bareREL, "12:00:01.250 TX> " + bareREL, "<-- " + bareREL,
		"'050000000C0200028090'H", "H'05 H'00 H'00 H'00 H'0C H'02 H'00 H'02 H'80 H'90",
		"00: 05 00 00 00 0c 02 00 02\n08: 80 90",
		"/* Frame (10 bytes) */\nstatic const unsigned char pkt1[10] = {\n0x05, 0x00, 0x00, 0x00, /* ..}. */\n0x0c, 0x02, 0x00, 0x02, 0x80, 0x90\n};",
		"+---------+---------------+----------+\n12:00:00,000,000   ETHER\n|0   |05|00|00|00|0c|02|00|02|80|90|",
		"Frame (10 bytes):\n0000  " + bareREL + "\nReassembled SCTP (4 bytes):\n0000  01 02 03 04",
	} {
		if got := recordsIn([]byte(text)); !slices.Equal(got, []string{"050000000c0200028090"}) {
			t.Errorf("%s\ngave %q", text, got)
		}
	}
}

func TestHexThatFitsNoLayerIsRefused(t *testing.T) {
	for _, text := range []string{inM2UA[18:], inVLAN[13:], "de ad be ef 10 00 11 22 33 44 55 66"} {
		if got := recordsIn([]byte(text)); len(got) != 1 || !strings.Contains(got[0], "give the hex from the CIC") {
			t.Errorf("%s\ngave %q", text, got)
		}
	}
}

func TestWhatWiresharksToolsWrite(t *testing.T) {
	dir := t.TempDir()
	path := func(name string) string { return filepath.Join(dir, name) }
	for _, name := range []string{"a", "b"} {
		var file bytes.Buffer
		w, _ := capture.NewWriter(&file)
		err := w.Signalling(time.Unix(1, 0), capture.Label{OPC: 1, DPC: 2}, isup.BICC, []byte{5, 0, 0, 0, 0x0c, 2, 0, 2, 0x80, 0x90})
		if err = errors.Join(err, os.WriteFile(path(name), file.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	for command, want := range map[string]int{
		"mergecap -w - a b": 2, "tshark -n -r a -x": 1, "tshark -n -r a -P -x": 1, "tshark -n -r a -V -x": 1,
		"tcpdump -n -r a -x": 1, "tcpdump -n -tttt -vv -r a -XX": 1, "tshark -n -r a -U IP -w -": 1,
	} {
		words := strings.Fields(command)
		cmd := exec.CommandContext(t.Context(), testpeer.Need(t, words[0]), words[1:]...)
		cmd.Dir = dir
		out, err := cmd.Output()
		if got := recordsIn(out); err != nil || !slices.Equal(got, slices.Repeat([]string{"050000000c0200028090"}, want)) {
			t.Errorf("%s: %v gave %q from\n%.400q", command, err, got, out)
		}
	}
}
