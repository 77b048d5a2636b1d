package logging

import (
	"encoding/json"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func TestAFloodIsCutAndCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		log := New(provision.Log{Level: "debug"}, &out)
		for range 1000 {
			log.With(zap.Int("call", 1)).Info("call failed")
			log.Debug("message")
		}
		log.Warn("link is down")
		time.Sleep(Period + time.Second)
		log.Info("call failed")
		log.Close()
		for text, want := range map[string]int{"call failed": Burst + 1, "message": 1000, "link is down": 1, `left out {"lines": 950}`: 1} {
			if got := strings.Count(out.String(), text); got != want {
				t.Errorf("%d lines have %q, want %d", got, text, want)
			}
		}
	})
}

func TestAStuckReaderStallsNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		log := New(provision.Log{Level: "debug"}, writer)
		for range 5000 {
			log.Debug("message", zap.String("summary", strings.Repeat("x", 1000)))
		}
		log.Close()
		if log.omitted.Load() < 2500 {
			t.Errorf("only %d lines were dropped, so the queue has outgrown its bound", log.omitted.Load())
		}
		_ = reader.Close()
	})
}

func TestAPeersTextStaysOnItsLine(t *testing.T) {
	const hostile = "x\n2030-01-01 error forged\x1b[2J"
	for _, format := range []string{"text", "json"} {
		var out strings.Builder
		log := New(provision.Log{Format: format}, &out)
		log.Named("isn-a").Info("call failed", zap.String("reason", hostile))
		log.Close()
		line := out.String()
		var fields map[string]string
		err := json.Unmarshal([]byte(line[max(strings.Index(line, "{"), 0):]), &fields)
		if err != nil || fields["reason"] != hostile || strings.Count(line, "\n") != 1 || strings.Contains(line, "\x1b") {
			t.Errorf("%s: %q (%v)", format, line, err)
		}
	}
}
