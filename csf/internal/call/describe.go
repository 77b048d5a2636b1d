package call

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// Describe fills in the call's state, with the current media figures.
func (c *Call) Describe(info *callinfo.Call) {
	c.describe(info)
	if h := c.calling.handle; h != 0 {
		c.sw.Bearers.Stats(h, &info.From.Media)
	}
	if c.called != nil && c.called.handle != 0 {
		c.sw.Bearers.Stats(c.called.handle, &info.To.Media)
	}
}

func (c *Call) describe(info *callinfo.Call) {
	*info = callinfo.Call{} // a literal with the fields would be built aside and copied, for every event
	info.ID, info.Tag, info.State, info.Mode = c.id, c.tag, c.State(), c.mode()
	info.Called, info.Routed, info.Calling, info.Restricted = c.numbers.Called, c.routed, c.numbers.Calling, c.numbers.Restricted
	info.Offered, info.Available = c.offered.Codecs(), c.available.Codecs()
	if c.mid != nil {
		info.Digits = c.mid.digits
	}
	info.StartedAt, info.AlertedAt = c.clock(c.started), c.clock(c.alerted)
	info.AnsweredAt, info.ReleasedAt = c.clock(c.answered), c.clock(c.released)
	info.Transcoded = c.transcoded
	info.Cause, info.ReleasedBy, info.Reason = c.cause, parties[c.releasedBy], c.reason
	c.calling.describe(&info.From)
	if c.called != nil {
		c.called.describe(&info.To)
	}
	info.Codec = info.To.Codec
	if info.Codec.IsZero() {
		info.Codec = info.From.Codec
	}
}

func (s *Side) describe(info *callinfo.Side) {
	info.Codec = s.Codec
	if s.final != nil {
		info.Media = *s.final
	}
	s.leg.Describe(info)
}

// clock counts back from now, so that a step of the wall clock leaves durations right.
func (c *Call) clock(t time.Duration) time.Time {
	switch t {
	case never:
		return time.Time{}
	case c.sw.timers.Now():
		return c.sw.now
	}
	return c.sw.now.Add(t - c.sw.timers.Now())
}

func (c *Call) report(e callinfo.Event) {
	c.describe(&c.sw.info)
	e.Call = &c.sw.info
	c.sw.Report(e)
}
