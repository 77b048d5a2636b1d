package call

import (
	"errors"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

func describeLeg(l Leg) (info callinfo.Side) {
	if l != nil {
		l.Describe(&info)
	}
	return info
}

// Uses reports whether a trunk or a line is one of the call's sides.
func (c *Call) Uses(name string) bool {
	return describeLeg(c.Calling()).Name == name || describeLeg(c.Called()).Name == name
}

// Inject gives one leg a message as if its partner had passed it on.
func (c *Call) Inject(toward callinfo.Party, m *isup.Message) error {
	leg := c.Facing(toward)
	switch {
	case c.State() != callinfo.Answered:
		return ErrNotAnswered
	case describeLeg(leg).Protocol == provision.ProtocolLine:
		return errors.New("that side is a line of this node, so there is nobody to tell")
	}
	leg.side().post(Event{Kind: Relay, Message: m})
	return nil
}

// listener is a called leg that knows whether its peer has replied at all.
type listener interface{ Heard() bool }

// GiveUp releases a call that is not answered.
func (c *Call) GiveUp(after time.Duration) {
	if c.answered != never {
		return
	}
	to := describeLeg(c.Called())
	progress := fmt.Sprintf("the peer on trunk %q had not alerted (state %s)", to.Name, to.State)
	switch l, listens := c.Called().(listener); {
	case c.alerted != never:
		progress = "the call was ringing"
	case !listens:
		progress = "nobody had been alerted"
	case !l.Heard():
		progress = fmt.Sprintf("the peer on trunk %q sent nothing at all", to.Name)
	}
	c.Release(isup.CauseNoAnswer, fmt.Sprintf("the caller gave up, since no answer came within %v: %s", after, progress))
}

// Record writes both directions of the call to a file from now on.
func (c *Call) Record() error {
	coder, ok := c.sw.Bearers.(bearer.Coder)
	if !ok || c.calling.handle == 0 {
		return ErrNoBearer
	}
	return coder.Record(c.calling.handle)
}
