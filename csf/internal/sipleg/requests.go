package sipleg

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// enter reports whether one of the leg's dialogs has a remote tag, and makes it the current one.
func (l *Leg) enter(tag string) bool {
	if l.dialog != nil && l.dialog.tag == tag {
		return true
	}
	if l.out == nil || l.confirmed {
		return false
	}
	i := slices.IndexFunc(l.out.forks, func(f *fork) bool { return f.tag == tag })
	if i >= 0 {
		l.turnTo(l.out.forks[i])
	}
	return i >= 0
}

// request takes a request within the current dialog (RFC 3261 §12.2.2).
func (l *Leg) request(path siptx.Path, m *sipmsg.Message) {
	s := l.stack()
	b, fault := s.readBody(m, l.tables)
	switch {
	case m.Method == sipmsg.BYE: // whatever is wrong with it, the peer has left
		l.takeBYE(s.layer.Serve(path, m, 0, nil), m, &b)
		return
	case l.over && m.Method != sipmsg.PRACK:
		s.layer.Reject(path, m, 481, sipmsg.Content{})
		return
	case uint64(m.CSeq) < l.dialog.nextSeq && m.Method != sipmsg.PRACK:
		fault = sipmsg.Faultf(500, "CSeq %d is out of order", m.CSeq)
	case fault == nil && (m.Method == sipmsg.INVITE || m.Method == sipmsg.UPDATE):
		fault = l.checkInterval(m)
	}
	if fault != nil {
		s.reject(path, m, fault, l.faultHeaders(s.lines(), fault.Status))
		return
	}
	l.dialog.nextSeq = max(l.dialog.nextSeq, uint64(m.CSeq)+1)
	if m.Method == sipmsg.INVITE || m.Method == sipmsg.UPDATE {
		l.changeRequested(path, m, &b)
		return
	}
	switch tx := s.layer.Serve(path, m, 0, nil); m.Method {
	case sipmsg.PRACK:
		l.prack(tx, m, &b)
	case sipmsg.INFO:
		tx.Respond(200, sipmsg.Content{})
		l.takeInfo(&b)
	default:
		tx.Respond(200, sipmsg.Content{Headers: l.capabilities(s.lines()).Add("Accept", l.accept)})
	}
}

// changeRequested takes a re-INVITE or an UPDATE.
func (l *Leg) changeRequested(path siptx.Path, m *sipmsg.Message, b *body) {
	s, invite := l.stack(), m.Method == sipmsg.INVITE
	if invite && l.exchange == idle {
		l.skipACKs() // the peer has had our 2xx, or it would not go on (RFC 5407 §3.1.4)
	}
	if invite && l.open >= maxOpen {
		s.reject(path, m, sipmsg.Faultf(500, "the call has too many unfinished transactions"), nil)
		return
	}
	tx := s.layer.Serve(path, m, 0, l)
	if invite {
		l.open++
	}
	if status := l.objection(invite, b.description != nil); status != 0 {
		var headers sipmsg.Lines
		if status == 500 {
			headers = headers.AddNumber("Retry-After", s.sw.Rand.Uint32N(11))
		}
		tx.Respond(status, sipmsg.Content{Headers: headers})
		return
	}
	if invite {
		l.reinvite = tx
	}
	l.dialog.refresh(m)
	if l.confirmed {
		l.agreeInterval(m)
	}
	if b.description != nil {
		l.asker = tx
		l.takeOffer(b)
		return
	}
	var sdp []byte
	if invite {
		sdp = l.writeOfferFor(offer.Both) // as for a new call, or a hold could not end (RFC 3261 §14.2)
	}
	l.grant(tx, sdp)
	l.takeInfo(b)
}

// objection follows RFC 3261 §14.2 and RFC 3311 §5.2.
func (l *Leg) objection(invite, offers bool) int {
	switch {
	case !invite && !offers:
		return 0
	case l.exchange == weOffered, invite && (l.sent != nil && l.sent.Method == sipmsg.INVITE || l.out != nil && !l.confirmed):
		return 491
	case l.exchange == theyOffered, invite && (l.reinvite != nil || !l.confirmed), l.remote == nil:
		return 500
	}
	return 0
}

// grant sends the 2xx of a re-INVITE, an UPDATE or a PRACK.
func (l *Leg) grant(tx *siptx.Server, sdp []byte) {
	headers := l.stack().lines()
	if tx.Method != sipmsg.PRACK {
		headers = l.capabilities(headers)
		if l.confirmed {
			headers = l.confirmInterval(headers)
		}
	}
	tx.Respond(200, sipmsg.Content{Headers: headers, SDP: sdp})
}

// skipACKs stops repeating each 2xx that awaits its ACK.
func (l *Leg) skipACKs() {
	if l.in != nil && l.in.tx.Status == 200 {
		l.in.tx.Forget()
		l.in, l.open = nil, l.open-1
		l.confirm()
	}
	if l.reinvite != nil && l.reinvite.Status >= 200 {
		l.reinvite.Forget()
		l.reinvite, l.open = nil, l.open-1
	}
}
