package player

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/isup"
)

// trunkMessage is the content of a BICC or ISUP message.
type trunkMessage struct {
	// wire is the message that completed it.
	wire    *isup.Message
	variant isup.Variant
	octets  []byte
	// decoded is nil for a message without a fault, until a step asks for more than a glance gives.
	decoded *message.Field
	glanced []*message.Field
}

func (m *trunkMessage) field(name string) *message.Field {
	if m.decoded != nil {
		return m.decoded.Child(name)
	}
	if i := slices.IndexFunc(m.glanced, func(f *message.Field) bool { return f.Name == name }); i >= 0 {
		return m.glanced[i]
	}
	f, served := message.Glance(m.wire, name)
	if f != nil {
		m.glanced = append(m.glanced, f)
	}
	if served || name == "error" {
		return f
	}
	m.decoded = message.Decode(m.variant, m.octets)
	message.DropEmptyShorthands(m.decoded)
	return m.decoded.Child(name)
}

func (m *trunkMessage) summary() string { return m.field("summary").Value }

// wireOf is nil for a SIP message.
func wireOf(a *arrival) *isup.Message {
	if m, ok := a.content.(*trunkMessage); ok {
		return m.wire
	}
	return nil
}

func (c *circuit) receive(m *isup.Message, b []byte) {
	r, t := c.run, c.trunk
	defer r.wake()
	r.drawReceived(c, b)
	c.noteReceived(m)
	r.followTrunkCall(c, m)
	t.cics.note(m)
	switch {
	case r.closing || slices.Contains(supervisionTypes, m.Type) && !r.Expects.Has(m.Type.String()):
		if reply := t.replyTo(m); reply != nil {
			r.answer(reply)
		}
	case r.inLoad && !r.NamesCoding && c.reassembler.IsIdle() && m.Decode(t.variant, b) == nil && message.IsSound(m):
		c.enqueueWhole(m.Type.String(), &trunkMessage{wire: m, variant: t.variant, octets: b})
	case r.RawSegments:
		f := c.reassembler.Decode(t.variant, b)
		c.enqueueWhole(f.Text("type"), &trunkMessage{wire: m, decoded: f})
	default:
		f := c.reassembler.Decode(t.variant, b)
		r.acknowledgeSegments(m)
		ready, _ := c.reassembler.Join(f)
		for _, whole := range ready {
			c.enqueueWhole(whole.Text("type"), &trunkMessage{wire: m, decoded: whole})
		}
	}
}

func (c *circuit) enqueueWhole(messageType string, m *trunkMessage) {
	if c.enqueue(messageType, m) {
		c.follow(messageType, m.field("bat"), false)
	}
}

// acknowledgeSegments lets the device send what follows the first segment in an IAM (Q.765 §10.2.3).
func (r *run) acknowledgeSegments(m *isup.Message) {
	for _, param := range m.Params {
		var p apm.Parameter
		if m.Type == isup.IAM && param.Code == isup.ParamApplicationTransport && p.Decode(param.Value) == nil && p.Remaining > 0 {
			reply, ack := &isup.Message{Type: isup.APM, CIC: m.CIC}, p.Acknowledgement()
			reply.Add(isup.ParamApplicationTransport, ack.Append(nil))
			r.answer(reply)
		}
	}
}
