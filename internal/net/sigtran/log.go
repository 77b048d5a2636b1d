package sigtran

import (
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// A link writes each kind of line at most logBurst times in logPeriod.
const (
	logBurst  = 10
	logPeriod = 10 * time.Second
)

// limitedLog keeps a peer from filling the log. zap's own sampler would cost each
// link half a megabyte, and not say how much it left out.
type limitedLog struct {
	logger *zap.Logger
	lines  map[string]lineCount
}

type lineCount struct {
	since time.Time
	count int
}

func (q *limitedLog) warn(line, reason string) {
	q.write(zap.WarnLevel, line, zap.String("reason", reason))
}

func (q *limitedLog) write(level zapcore.Level, line string, fields ...zap.Field) {
	if q.lines == nil {
		q.lines = map[string]lineCount{}
	}
	seen := q.lines[line]
	if time.Since(seen.since) >= logPeriod {
		if seen.count > logBurst {
			fields = append(fields, zap.Int("left_out", seen.count-logBurst))
		}
		seen = lineCount{since: time.Now()}
	}
	seen.count++
	q.lines[line] = seen
	if seen.count <= logBurst {
		q.logger.Log(level, line, fields...)
	}
}
