package node

import (
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// observer passes what call control does to everything that keeps or shows it.
type observer struct{ *Loop }

func (o observer) Event(e *callinfo.Event) {
	o.tally.Event(e)
	logEvent(o.node.log, e)
	if e.Kind == callinfo.CallAnswered && o.recorder != nil {
		o.recorder.answered(e.Call.ID, o.now)
	}
	if e.Kind == callinfo.CallEnded {
		o.callEnded(e.Call)
	}
	if e.Call != nil && e.Call.Tag != 0 {
		o.tellAgent(e)
	}
	o.publishEvent(e)
}

func (l *Loop) callEnded(c *callinfo.Call) {
	l.node.calls.Ended(c)
	if l.node.records != nil {
		l.node.records.Add(c)
	}
	if len(l.messageStreams) > 0 {
		l.endedNumbers[c.ID] = numbersOf(c)
	}
}

func (o observer) Message(m *callinfo.Message) {
	label := o.labelOf(m)
	o.tally.Message(m)
	o.traces.Add(m, label)
	if len(o.messageStreams) > 0 {
		o.holdMessage(m, label)
	}
	if line := o.node.log.Check(zap.DebugLevel, "message"); line != nil {
		line.Write(zap.Uint64("call", m.Call), zap.String("trunk", m.Trunk), zap.Bool("sent", m.Sent), zap.String("summary", summary(m)))
	}
}

func summary(m *callinfo.Message) string {
	switch m.Protocol {
	case provision.ProtocolSIP:
		return message.SummarySIP(m.Data)
	case provision.ProtocolISUP:
		return message.Summary(isup.ISUP, m.Data)
	}
	return message.Summary(isup.BICC, m.Data)
}

func logEvent(log *zap.Logger, e *callinfo.Event) {
	line := log.Check(lineOf(e))
	if line == nil {
		return
	}
	var fields []zap.Field
	text := func(key, value string) {
		if value != "" {
			fields = append(fields, zap.String(key, value))
		}
	}
	if c := e.Call; c != nil {
		fields = append(fields, zap.Uint64("call", c.ID))
		text("state", string(c.State))
		text("called", c.Called)
		text("from", c.From.Name)
		text("to", c.To.Name)
		if !c.Codec.IsZero() {
			text("codec", c.Codec.String())
		}
		if e.Kind == callinfo.CallReleased {
			fields = append(fields, zap.Uint8("cause", uint8(c.Cause)))
			text("released_by", string(c.ReleasedBy))
			text("reason", c.Reason)
		}
	}
	text("trunk", e.Trunk)
	text("detail", e.Detail)
	line.Write(fields...)
}

// lineOf keeps calls that go well out of the log, unless it is at debug level.
func lineOf(e *callinfo.Event) (zapcore.Level, string) {
	switch e.Kind {
	case callinfo.CallReleased:
		if e.Call.AnsweredAt.IsZero() {
			return zap.InfoLevel, "call failed"
		}
		if e.Call.Cause != isup.CauseNormalClearing {
			return zap.InfoLevel, "call cut off"
		}
	case callinfo.CodecChangeFailed:
		return zap.InfoLevel, "codec change failed"
	case callinfo.SignalRefused:
		return zap.InfoLevel, "signal refused"
	case callinfo.ApplicationFailed:
		return zap.InfoLevel, "application transport failed"
	case callinfo.CircuitsChanged:
		return zap.InfoLevel, "CICs changed"
	}
	return zap.DebugLevel, string(e.Kind)
}
