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
	// decoded is nil until a step asks for a field of a message without a fault.
	decoded *message.Field
}

func (m *trunkMessage) field(name string) *message.Field {
	if m.decoded == nil && name == "error" {
		return nil
	}
	if m.decoded == nil {
		m.decoded = message.Decode(m.variant, m.octets)
		message.DropEmptyShorthands(m.decoded)
	}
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
	defer r.changed.raise()
	r.drawReceived(c, b)
	c.noteReceived(m)
	r.followTrunkCall(c, m)
	t.cics.note(m)
	switch {
	case r.closing || slices.Contains(supervisionTypes, m.Type) && !r.Expects.Has(m.Type.String()):
		if reply := t.replyTo(m); reply != nil {
			r.answer(reply)
		}
	case isPlain(t.variant, m, b):
		c.enqueue(m.Type.String(), &trunkMessage{wire: m, variant: t.variant, octets: b})
	case r.RawSegments:
		c.enqueueDecoded(c.reassembler.Decode(t.variant, b), m)
	default:
		f := c.reassembler.Decode(t.variant, b)
		r.acknowledgeSegments(m)
		ready, _ := c.reassembler.Join(f)
		for _, whole := range ready {
			c.enqueueDecoded(whole, m)
		}
	}
}

// isPlain reports whether a message has no fault, and nothing that the bearer or the joining of segments must see.
func isPlain(v isup.Variant, m *isup.Message, b []byte) bool {
	return m.Type != isup.IAM && !m.Has(isup.ParamApplicationTransport) && m.Decode(v, b) == nil && message.IsSound(m)
}

func (c *circuit) enqueueDecoded(f *message.Field, m *isup.Message) {
	if c.enqueue(f.Text("type"), &trunkMessage{wire: m, decoded: f}) {
		c.follow(f, false)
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
