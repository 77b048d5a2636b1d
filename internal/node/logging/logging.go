// Package logging makes a node's log, which neither floods nor makes anybody wait.
package logging

import (
	"io"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Above debug level, each kind of line is written at most Burst times in a Period.
const (
	Burst  = 50
	Period = 10 * time.Second
)

// Log is a logger with the means to change its level and to end it.
type Log struct {
	*zap.Logger
	Level zap.AtomicLevel

	unlimited *zap.Logger
	queue     *lineQueue
	omitted   atomic.Uint64
	stop      chan struct{}
	stopped   chan struct{}
}

// New returns a log that writes to w from a goroutine of its own.
func New(settings provision.Log, w io.Writer) *Log {
	l := &Log{Level: zap.NewAtomicLevelAt(LevelOf(settings)), stop: make(chan struct{}), stopped: make(chan struct{})}
	l.queue = newLineQueue(w, &l.omitted)
	core := zapcore.NewCore(encoder(settings.Format), zapcore.AddSync(l.queue), l.Level)
	count := zapcore.SamplerHook(func(_ zapcore.Entry, decision zapcore.SamplingDecision) {
		if decision&zapcore.LogDropped != 0 {
			l.omitted.Add(1)
		}
	})
	l.unlimited = zap.New(core)
	l.Logger = zap.New(&limited{core, zapcore.NewSamplerWithOptions(core, Period, Burst, 0, count), l.Level})
	go l.run()
	return l
}

// LevelOf returns the level that the settings name, or info.
func LevelOf(settings provision.Log) zapcore.Level {
	level, _ := zapcore.ParseLevel(settings.Level)
	return level
}

func encoder(format string) zapcore.Encoder {
	config := zapcore.EncoderConfig{
		TimeKey: "time", LevelKey: "level", NameKey: "node", MessageKey: "message", ConsoleSeparator: " ",
		EncodeTime:  zapcore.TimeEncoderOfLayout("2006-01-02T15:04:05.000Z07:00"),
		EncodeLevel: zapcore.LowercaseLevelEncoder, EncodeDuration: zapcore.StringDurationEncoder,
	}
	if format == "json" {
		return zapcore.NewJSONEncoder(config)
	}
	return zapcore.NewConsoleEncoder(config)
}

func (l *Log) run() {
	defer close(l.stopped)
	tick := time.NewTicker(Period)
	defer tick.Stop()
	for {
		select {
		case <-l.queue.filled:
			l.queue.drain()
		case <-tick.C:
			l.reportOmitted()
		case <-l.stop:
			l.queue.drain()
			l.reportOmitted()
			l.queue.drain()
			return
		}
	}
}

func (l *Log) reportOmitted() {
	if n := l.omitted.Swap(0); n > 0 {
		l.unlimited.Warn("log lines were left out", zap.Uint64("lines", n))
	}
}

// Close writes what is queued. It gives up on a writer that is stuck for a second.
func (l *Log) Close() {
	close(l.stop)
	select {
	case <-l.stopped:
	case <-time.After(time.Second):
	}
}

// limited samples every level but debug: who asks for that wants each line.
type limited struct {
	zapcore.Core
	sampled zapcore.Core
	level   zap.AtomicLevel
}

// Enabled goes straight to the level, since a call asks some fifty times.
func (c *limited) Enabled(level zapcore.Level) bool { return c.level.Enabled(level) }

func (c *limited) With(fields []zap.Field) zapcore.Core {
	return &limited{c.Core.With(fields), c.sampled.With(fields), c.level}
}

func (c *limited) Check(entry zapcore.Entry, checked *zapcore.CheckedEntry) *zapcore.CheckedEntry {
	if entry.Level == zap.DebugLevel {
		return c.Core.Check(entry, checked)
	}
	return c.sampled.Check(entry, checked)
}
