package call

import (
	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// Logger returns the node's log. With LogFields it lets a call own state machines.
func (c *Call) Logger() *zap.Logger { return c.sw.Log }

// LogFields names the call.
func (c *Call) LogFields() []zap.Field { return []zap.Field{zap.Uint64("call", c.id)} }

// Logger returns the node's log. With LogFields it lets a leg own state machines.
func (s *Side) Logger() *zap.Logger { return s.call.Logger() }

// LogFields names the call, and the leg's trunk and state.
func (s *Side) LogFields() []zap.Field {
	var info callinfo.Side
	s.leg.Describe(&info)
	return append(s.call.LogFields(), zap.String("trunk", info.Name), zap.String("state", info.State))
}

// Warn logs something that an operator should know and that does not end the call.
func (s *Side) Warn(msg string, fields ...zap.Field) {
	if entry := s.Logger().Check(zap.WarnLevel, msg); entry != nil {
		entry.Write(append(fields, s.LogFields()...)...)
	}
}
