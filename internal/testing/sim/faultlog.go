package sim

import (
	"strings"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// faultLog returns a log that turns what call control reports as a fault of
// its own, such as an illegal state transition, into a violation.
func (n *Node) faultLog() *zap.Logger {
	encoder := zapcore.NewConsoleEncoder(zapcore.EncoderConfig{MessageKey: "message"})
	return zap.New(zapcore.NewCore(encoder, zapcore.AddSync(faultWriter{n}), zap.DPanicLevel))
}

type faultWriter struct{ node *Node }

func (w faultWriter) Write(line []byte) (int, error) {
	w.node.net.violate("%s: %s", w.node.name, strings.TrimSpace(string(line)))
	return len(line), nil
}
