package sipleg

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// selectDialog reports whether one of the leg's dialogs has a remote tag, and makes it the current one.
func (l *Leg) selectDialog(tag string) bool {
	if l.dialog != nil && l.dialog.tag == tag {
		return true
	}
	if !l.awaitsAnswer() {
		return false
	}
	i := slices.IndexFunc(l.out.forks, func(f *fork) bool { return f.tag == tag })
	if i >= 0 {
		l.selectFork(l.out.forks[i])
	}
	return i >= 0
}

// request takes a request within the current dialog (RFC 3261 §12.2.2).
func (l *Leg) request(path siptx.Path, m *sipmsg.Message) {
	s := l.stack()
	b, fault := s.readBody(m, l.settings)
	modifies := m.Method == sipmsg.INVITE || m.Method == sipmsg.UPDATE
	switch {
	case m.Method == sipmsg.BYE: // whatever is wrong with it, the peer has left
		l.takeBYE(s.layer.Serve(path, m, 0, nil), m, &b)
		return
	case l.ended() && m.Method != sipmsg.PRACK:
		s.layer.Reject(path, m, 481, sipmsg.Content{})
		return
	case uint64(m.CSeq) < l.dialog.nextSeq && m.Method != sipmsg.PRACK:
		fault = sipmsg.Faultf(500, "CSeq %d is out of order", m.CSeq)
	case fault == nil && modifies:
		fault = l.checkInterval(m)
	}
	if fault != nil {
		s.reject(path, m, fault, l.faultHeaders(s.lines(), fault.Status))
		return
	}
	l.dialog.nextSeq = max(l.dialog.nextSeq, uint64(m.CSeq)+1)
	if modifies {
		l.modificationRequested(path, m, &b)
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

// modificationRequested takes a re-INVITE or an UPDATE.
func (l *Leg) modificationRequested(path siptx.Path, m *sipmsg.Message, b *body) {
	s, invite := l.stack(), m.Method == sipmsg.INVITE
	if invite && l.session.Stable() {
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
	if status := l.conflictStatus(invite, b.description != nil); status != 0 {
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
	if l.out != nil {
		l.noteEarlyMedia(m, false)
	}
	if l.confirmed() {
		l.agreeInterval(m)
	}
	if b.description != nil {
		l.offerInRequest(tx, b)
		return
	}
	var sdp []byte
	if invite {
		l.media.solicit()
		sdp = l.writeOffer(solicited)
	}
	l.respondOK(tx, sdp)
	l.takeInfo(b)
}

// conflictStatus returns the refusal of a request that meets another, or zero (RFC 3261 §14.2, RFC 3311 §5.2).
func (l *Leg) conflictStatus(invite, offers bool) int {
	weInvite := l.modification.isInvite() || l.awaitsAnswer()
	peerInvites := l.reinvite != nil || !l.confirmed()
	switch {
	case !invite && !offers:
		return 0
	case l.session.AwaitsAnswer(), invite && weInvite:
		return 491
	case l.session.OwesAnswer(), invite && peerInvites, l.session.Remote() == nil:
		return 500
	}
	return 0
}

// respondOK sends the 2xx of a re-INVITE, an UPDATE or a PRACK.
func (l *Leg) respondOK(tx *siptx.Server, sdp []byte) {
	headers := l.stack().lines()
	if tx.Method != sipmsg.PRACK {
		headers = l.capabilities(headers)
		if l.confirmed() {
			headers = l.confirmInterval(headers)
		}
	}
	tx.Respond(200, sipmsg.Content{Headers: headers, SDP: sdp})
}

// skipACKs stops repeating each 2xx that awaits its ACK.
func (l *Leg) skipACKs() {
	if l.in != nil && l.in.tx.Status == 200 {
		l.in.tx.Forget()
		l.in = nil
		l.open--
		l.confirm()
	}
	if l.reinvite != nil && l.reinvite.Status >= 200 {
		l.reinvite.Forget()
		l.reinvite = nil
		l.open--
	}
}
