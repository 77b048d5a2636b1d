package csf

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/ss7leg"
	"github.com/bicc-isn/bicc-isn/csf/internal/supplementary"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Service is a supplementary service that an operator invokes as a subscriber would.
type Service string

// Hold and Retrieve send a CPG with that notification; Suspend and Resume send SUS and RES.
const (
	Hold     Service = "hold"
	Retrieve Service = "retrieve"
	Suspend  Service = "suspend"
	Resume   Service = "resume"
)

// Invoke tells one side of an answered call, chosen as for a signal, of a service.
func (n *Node) Invoke(id uint64, toward callinfo.Party, service Service) error {
	return n.withCall(id, func(c *call.Call) error {
		switch service {
		case Hold, Retrieve:
			return c.Inject(toward, supplementary.HoldNotification(&n.sw.Scratch, service == Hold))
		case Suspend, Resume:
			return c.Inject(toward, supplementary.Suspension(&n.sw.Scratch, service == Suspend))
		}
		return fmt.Errorf("%w: %q is not a service", ErrInvalid, service)
	})
}

// SendMessage sends any message on the CIC of one side of a call, chosen as for
// a signal. The call's state takes no notice of it.
func (n *Node) SendMessage(id uint64, toward callinfo.Party, m *isup.Message) error {
	return n.withCall(id, func(c *call.Call) error {
		l, ok := c.Facing(toward).(*ss7leg.Leg)
		if !ok {
			return errors.New("that side is not a BICC or ISUP trunk")
		}
		return l.SendAsGiven(m)
	})
}

// GiveUp releases a call with cause 19 unless it is answered, and says how far it had come in the time given.
func (n *Node) GiveUp(id uint64, after time.Duration) error {
	return n.withCall(id, func(c *call.Call) error {
		c.GiveUp(after)
		return nil
	})
}

// ReleaseOn looks at up to limit calls with ids above after, and releases those on
// a trunk or line, or all if name is empty. It returns the last id, or 0 if none is left.
func (n *Node) ReleaseOn(name string, cause isup.CauseValue, after uint64, limit int) (last uint64, released int) {
	for range limit {
		c := n.sw.Next(after)
		if c == nil {
			return 0, released
		}
		after = c.ID()
		if c.State() != callinfo.Releasing && (name == "" || c.Uses(name)) {
			c.Release(cmp.Or(cause, isup.CauseNormalClearing), "an operator released the call")
			n.sw.Settle()
			released++
		}
	}
	return after, released
}

// Record writes both directions of a call to a file, until it ends.
func (n *Node) Record(id uint64) error {
	return n.withCall(id, (*call.Call).Record)
}
