// Package nomedia is bearer control for media.mode none: it hands out addresses
// and identifiers, opens no sockets and carries nothing.
package nomedia

import (
	"net/netip"
	"sync/atomic"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/slots"
	"github.com/bicc-isn/bicc-isn/internal/model/aal1map"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Control implements bearer.Control.
type Control struct {
	events *media.Events
	table  slots.Table[entry]

	address     netip.Addr
	aal1        *provision.AAL1
	firstPort   uint16
	pairs, turn int
	portsInUse  atomic.Int64
}

type entry struct {
	call             uint64
	kind             bearer.Kind
	checking, awaits bool
	medium           isup.TransmissionMedium
}

// New takes valid settings.
func New(settings *provision.Media, events *media.Events) *Control {
	c := &Control{events: events, address: settings.Address, aal1: &settings.AAL1}
	c.firstPort, c.pairs = settings.Ports.Pairs()
	return c
}

// Reserve makes a termination. Ports are given in turn, in use or not.
func (c *Control) Reserve(spec *bearer.Spec) (bearer.Termination, error) {
	medium := isup.TransmissionMedium(spec.TMR)
	switch spec.Kind {
	case bearer.RTP, bearer.Line:
	case bearer.AAL1:
		if _, err := aal1map.ServiceOf(medium); err != nil {
			return bearer.Termination{}, err
		}
	default:
		return bearer.Termination{}, media.ErrKind
	}
	h, slot := c.table.Add()
	if slot == nil {
		return bearer.Termination{}, slots.ErrFull
	}
	*slot = entry{call: spec.Call, kind: spec.Kind, awaits: spec.Awaits, medium: medium}
	t := bearer.Termination{Handle: h, BNCID: slots.BNCID(h)}
	if spec.Kind == bearer.AAL1 {
		c.portsInUse.Add(1)
		t.IWFAddress = batase.NSAP(c.aal1.IWFAddress)
	}
	if spec.Kind == bearer.RTP {
		c.portsInUse.Add(1)
		t.Local = spec.Local
		if t.Local.Port() == 0 {
			t.Local = netip.AddrPortFrom(c.address, c.firstPort+2*uint16(c.turn))
			c.turn = (c.turn + 1) % c.pairs
		}
	}
	return t, nil
}

// Connect passes a continuity check at once, and takes an AAL1 bearer for set up.
func (c *Control) Connect(h bearer.Handle, s *bearer.Stream) error {
	t := c.table.Get(h)
	if t == nil {
		return slots.ErrReleased
	}
	checkStarts, bearerSetUp := s.Check && !t.checking, t.awaits || !s.IWFAddress.IsZero()
	if checkStarts || bearerSetUp {
		c.events.Post(bearer.Event{Kind: bearer.Up, Call: t.call, Handle: h})
	}
	t.checking, t.awaits = s.Check, false
	return nil
}

// Join does nothing.
func (*Control) Join(_, _ bearer.Handle, _ bearer.Flow) {}

// Signal accepts any signal.
func (c *Control) Signal(h bearer.Handle, _ bearer.Signal) error {
	if c.table.Get(h) == nil {
		return slots.ErrReleased
	}
	return nil
}

// Stats are zero, but for the mapped values of AAL1.
func (c *Control) Stats(h bearer.Handle, s *bearer.Stats) {
	*s = bearer.Stats{}
	if t := c.table.Get(h); t != nil && t.kind == bearer.AAL1 {
		service, _ := aal1map.ServiceOf(t.medium) // Reserve has checked it
		s.Detail = aal1map.Describe(service, aal1map.Qualities[c.aal1.QoS])
	}
}

// Release frees a termination. final may be nil.
func (c *Control) Release(h bearer.Handle, _ isup.CauseValue, final *bearer.Stats) {
	if final != nil {
		c.Stats(h, final)
	}
	if t := c.table.Get(h); t != nil {
		if t.kind != bearer.Line {
			c.portsInUse.Add(-1)
		}
		c.table.Remove(h)
	}
}

// PortsInUse counts the RTP and AAL1 terminations.
func (c *Control) PortsInUse() int { return int(c.portsInUse.Load()) }

// Close does nothing.
func (*Control) Close() {}
