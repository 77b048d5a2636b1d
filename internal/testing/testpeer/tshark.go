package testpeer

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Tshark runs tshark with its default settings and returns what it prints. It
// takes about a second to start, so put many messages in one file.
func Tshark(t testing.TB, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), Need(t, "tshark"), append([]string{"-n"}, args...)...)
	cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return string(out)
}

// Fields returns tshark's values of the fields, a row for each packet that
// matches the display filter ("" matches all). Commas join repeated values.
func Fields(t testing.TB, pcap, filter string, fields ...string) [][]string {
	t.Helper()
	args := []string{"-r", pcap, "-Y", filter, "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	var rows [][]string
	for line := range strings.Lines(Tshark(t, args...)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
}

// WellFormed fails the test for each packet that tshark marks as malformed or in
// error. tshark 4.0 wrongly marks the first segment of a segmented APP.
func WellFormed(t testing.TB, pcap string) {
	t.Helper()
	const filter = "_ws.malformed || _ws.expert.severity == error"
	for _, row := range Fields(t, pcap, filter, "frame.number", "_ws.col.Info", "_ws.expert.message") {
		t.Errorf("tshark finds fault with frame %s", strings.Join(row, ": "))
	}
}

// Pcap returns the path of a new capture with a frame for each BICC or ISUP
// message, sent from point code 1 to point code 2.
func Pcap(t testing.TB, v isup.Variant, messages ...[]byte) string {
	t.Helper()
	var file bytes.Buffer
	w, err := capture.NewWriter(&file)
	for i := 0; err == nil && i < len(messages); i++ {
		err = w.Signalling(time.UnixMilli(int64(i)), capture.Label{OPC: 1, DPC: 2, NI: 2}, v, messages[i])
	}
	path := filepath.Join(t.TempDir(), "messages.pcapng")
	if err == nil {
		err = os.WriteFile(path, file.Bytes(), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}
