package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// body is a message's body, read. Each part is nil if absent.
type body struct {
	description *offer.Description
	// isup lasts until the input has settled.
	isup *isup.Message
	dtmf []byte
}

// readBody returns the parts that could be read, and the fault of another.
func (s *Stack) readBody(m *sipmsg.Message, trunk *settings) (body, *sipmsg.Fault) {
	parts, fault := m.Parts(trunk.tables.Encapsulates())
	b := body{dtmf: parts.DTMF}
	if parts.ISUP != nil {
		b.isup = s.sw.Scratch.Message(0)
		if err := sipmap.Decapsulate(b.isup, parts.ISUP); err != nil {
			b.isup, fault = nil, sipmsg.Faultf(400, "the ISUP body is malformed: %v", err)
		} else {
			trunk.tables.Screen(b.isup)
		}
	}
	if parts.SDP != nil {
		var err error
		b.description, err = s.reader.Read(parts.SDP, offer.Peer{Codecs: trunk.config.Codecs, Host: s.arrival.flow.Remote.Addr()})
		if err != nil {
			b.description, fault = nil, sipmsg.Faultf(400, "the SDP is malformed: %.120s", err)
		}
	}
	return b, fault
}
