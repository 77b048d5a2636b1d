package sipua

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// Idle reports whether neither side holds a call or awaits a message.
func (d *Dialog) Idle() bool {
	return d.state != confirmed &&
		!slices.ContainsFunc(d.clients, func(c *client) bool { return c.isOpen() || c.owesACK() }) &&
		!slices.ContainsFunc(d.servers, func(s *server) bool { return s.isOpen() || s.awaitsACK() })
}

// Clear returns the messages that bring the dialog nearer to idle. Call it again after each message from the device.
func (d *Dialog) Clear() (packets []*Packet) {
	send := func(p *Packet, err error) {
		if err == nil { // a dialog that stays busy is reported
			packets = append(packets, p)
		}
	}
	for _, s := range slices.Backward(d.servers) {
		if s.isOpen() {
			send(d.respondTo(s, d.closingStatus(s), nil))
		}
	}
	for _, c := range slices.Clone(d.clients) {
		mayCancel := c.isCalling() && c.provisional != nil && !c.cancelled // RFC 3261 §9.1
		if c.owesACK() {
			send(d.acknowledge(nil))
		} else if mayCancel && d.state == unconfirmed {
			send(d.cancelInvite(c, nil))
		}
	}
	if d.state == confirmed && !slices.ContainsFunc(d.servers, (*server).awaitsACK) { // RFC 3261 §15
		send(d.request(sipmsg.BYE, nil))
	}
	return packets
}

func (d *Dialog) closingStatus(s *server) int {
	isCancelled := func(other *server) bool { return other.request.Method == sipmsg.CANCEL }
	switch {
	case !s.isInvite():
		return statusOK
	case d.state == terminated || slices.ContainsFunc(d.servers, isCancelled):
		return statusTerminated
	case d.state == confirmed:
		return statusOK
	}
	return statusUnavailable
}

// AnswerOptions returns the answer to an OPTIONS within the dialog.
func (d *Dialog) AnswerOptions(m *Message) *Packet {
	s := latest(d.servers, func(s *server) bool { return s.request == m })
	s.described = &Packet{}
	p, _ := d.respondTo(s, statusOK, nil) // only a step's fields can fail
	return p
}
