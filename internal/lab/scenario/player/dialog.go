package player

import (
	"context"
	"fmt"
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/media"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// dialog is a leg in SIP.
type dialog struct {
	mailbox
	*sipua.Dialog
	agent *agent
	// callIDs are those under which the agent knows the leg: more than one if a step has changed it.
	callIDs []string
	// heard says that the device has sent something.
	heard  bool
	closed bool
}

// sipMessage is the content of a SIP message.
type sipMessage struct{ *sipua.Message }

func (m sipMessage) field(name string) *message.Field { return m.Field(name) }
func (m sipMessage) summary() string                  { return message.SummarySIP(m.Wire) }

func (r *run) openDialog() *dialog {
	d := &dialog{mailbox: mailbox{run: r}, agent: r.p.agent}
	d.Dialog = d.agent.userAgent.NewDialog(d.mediaAddress)
	r.owned = append(r.owned, d)
	return d
}

func (d *dialog) register(callID string) {
	if d.agent.dialogs[callID] == nil && len(d.callIDs) < maxLegs {
		d.agent.dialogs[callID], d.callIDs = d, append(d.callIDs, callID)
	}
}

func (d *dialog) close() {
	for _, callID := range d.callIDs {
		delete(d.agent.dialogs, callID)
	}
	if d.MayHearRepeats() {
		d.Media = nil // which would keep the run
		d.agent.ended.add(d.Dialog)
	}
	d.closed = true
	d.port.close()
}

func (d *dialog) send(_ context.Context, s *scenario.Step) error {
	p, err := d.Send(s.Value, d.run.lookup(s.Leg).Fields(s.Fields))
	if err != nil {
		return err
	}
	d.last = nil
	d.transmit(p)
	return d.port.err
}

func (d *dialog) transmit(p *sipua.Packet) {
	d.register(p.CallID)
	d.resend(p)
	d.run.followSIPCall(d, p.Message)
	now := time.Now()
	d.note(p.Type(), now)
	if p.Repeats() {
		d.agent.repeatLater(d, p, now)
	}
}

func (d *dialog) resend(p *sipua.Packet) {
	d.agent.transmit(p)
	d.run.drawSent(d, p.Wire)
}

// receive keeps repeats from the steps, and 100, OPTIONS and PRACK too unless one expects them.
func (d *dialog) receive(m *sipua.Message) {
	r := d.run
	r.drawReceived(d, m.Wire)
	d.heard = true
	isNew, reply := d.Receive(m)
	if reply != nil {
		d.resend(reply)
	}
	if !isNew {
		return
	}
	r.followSIPCall(d, m)
	switch kind := m.Type(); {
	case r.closing:
		d.clear()
	case kind == "100" && !r.Expects.Has(kind):
		return
	case (kind == sipmsg.OPTIONS || kind == sipmsg.PRACK) && !r.Expects.Has(kind):
		ok, err := d.Accept(m)
		if err == nil {
			d.transmit(ok)
			return
		}
		r.lost = fmt.Errorf("%s could not be answered: %w", kind, err)
	default:
		d.enqueue(kind, sipMessage{m})
	}
	r.wake()
}

func (d *dialog) taken(a *arrival) { d.Take(a.content.(sipMessage).Message) }

// idle counts a device that has never spoken as idle: nothing can be cleared with it (RFC 3261 §9.1).
func (d *dialog) idle() bool { return d.Idle() || !d.heard && !d.awaitsFirstWord() }

// awaitsFirstWord is true for a moment after an INVITE, whose response may be on its way.
func (d *dialog) awaitsFirstWord() bool {
	sent, ok := d.latest(sipmsg.INVITE)
	return ok && d.run.lost == nil && time.Since(sent) < d.run.timeout
}

func (d *dialog) clear() {
	for _, p := range d.Clear() {
		d.transmit(p)
	}
}

func (d *dialog) variable(name string) string {
	switch name {
	case "call_id":
		return d.CallID
	case "sip_player":
		return d.Own
	case "sip_device":
		return d.Domain
	}
	return ""
}

func (d *dialog) mediaAddress() (netip.AddrPort, error) {
	e, err := d.run.openPort(&d.port, netip.AddrPort{})
	if err != nil {
		return netip.AddrPort{}, err
	}
	return e.Local(), nil
}

func (d *dialog) speech() (*media.Endpoint, error) {
	e, err := d.run.openPort(&d.port, netip.AddrPort{})
	if path, agreed := d.Path(); agreed && err == nil && d.run.hearsMedia() {
		c, _ := path.Payload.Codec()
		e.Connect(media.Path{Remote: path.Remote, PayloadType: path.Payload.Type, Codec: c, OctetAlign: path.Payload.OctetAligned()})
	}
	return e, err
}
