package report

import (
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

func pageOf(t *testing.T, capture *Capture, results ...scenario.Result) string {
	t.Helper()
	var out strings.Builder
	if err := HTML(&out, results, time.Unix(0, 0), time.Second, capture); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTheDevicesTextStaysTextInThePage(t *testing.T) {
	const text = "<img src=x>"
	s := &scenario.Scenario{}
	s.Name, s.Purpose, s.Clause = text, text, text
	got := pageOf(t, &Capture{}, scenario.Result{
		Scenario: s, Status: scenario.Failed, Reason: text,
		Fields: []scenario.Comparison{{Field: text, Expected: text, Received: text}},
		Ladder: []ladder.Arrow{{From: scenario.Device, To: scenario.Player, Text: "REL  " + text}},
	})
	if strings.Contains(got, "<img") || strings.Count(got, "&lt;img src=x&gt;") != 8 {
		t.Errorf("want the text escaped in its eight places:\n%s", got)
	}
}

func TestThePageHoldsACaptureUpToItsLimit(t *testing.T) {
	var capture Capture
	_, _ = capture.Write([]byte("foobar"))
	if got := pageOf(t, &capture); !strings.Contains(got, `;base64,Zm9vYmFy"`) { // RFC 4648 §10
		t.Errorf("no capture in:\n%s", got)
	}
	_, _ = capture.Write(make([]byte, MaxCapture))
	_, _ = capture.Write([]byte("more"))
	if got := pageOf(t, &capture); strings.Contains(got, "base64") || !strings.Contains(got, "larger than 32 MiB") {
		t.Errorf("a capture over the limit gave:\n%.2000s", got)
	}
}
