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

// Accept returns the 200 for an OPTIONS or a PRACK within the dialog.
func (d *Dialog) Accept(m *Message) (*Packet, error) {
	s := d.serverOf(m)
	if m.Method == sipmsg.OPTIONS {
		s.described = &Packet{}
	}
	return d.respondTo(s, statusOK, nil)
}

// MayHearRepeats reports whether the device would repeat a message if the player's last one were lost.
func (d *Dialog) MayHearRepeats() bool {
	return len(d.servers) > 0 || slices.ContainsFunc(d.clients, func(c *client) bool { return c.ack != nil && !c.final.isSuccess() })
}

// EarlierReply returns what the player has replied to a message that has come before, or nil.
func (d *Dialog) EarlierReply(m *Message) *Packet {
	if c := d.clientOf(m); c != nil && m.isFinal() {
		return c.ack
	}
	if s := d.serverOf(m); s != nil && m.Status == 0 {
		return s.latest
	}
	return nil
}
