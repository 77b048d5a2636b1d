package sipleg

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxRetries bounds the INVITEs that follow a refusal which can be put right.
const maxRetries = 5

// inviteResponded takes a response to a first INVITE.
func (l *Leg) inviteResponded(c *siptx.Client, m *sipmsg.Message) {
	if l.out != nil && m.Status >= 200 {
		l.out.invites = slices.DeleteFunc(l.out.invites, func(other *siptx.Client) bool { return other == c })
	}
	switch success := m.Status/100 == 2; {
	case success && !l.awaitsAnswer(): // a shorter number of an overlap was answered too
		l.trunk.endUnwanted(siptx.Path{Trunk: l.trunk, Flow: l.flow, Call: l.CallID()}, m, c.Offered, c.Ack)
	case success:
		l.accepted(c, m)
	case !l.state.In(dialogEarly) || m.Status == 100:
	case m.Status < 200:
		l.provisional(c, m)
	case len(l.out.invites) == 0:
		l.failed(c, m)
	}
}

func (l *Leg) readResponse(m *sipmsg.Message) body {
	b, fault := l.stack().readBody(m, l.settings)
	if fault != nil {
		l.Warn("ignored a part of a SIP response", zap.Int("status", m.Status), zap.String("reason", fault.Text))
	}
	return b
}

func (l *Leg) provisional(c *siptx.Client, m *sipmsg.Message) {
	f := l.forkOf(c, m)
	if f == nil {
		l.mapProvisional(m, l.readResponse(m).isup, false)
		return
	}
	rseq, reliable := m.Number(sipmsg.RSeq)
	reliable = reliable && m.Lists(sipmsg.Require, optionReliable)
	sum := crc32.ChecksumIEEE(m.Body) + uint32(m.Status) + crc32.ChecksumIEEE([]byte(m.Get(sipmsg.EarlyMedia)+m.Get(sipmsg.HistoryInfo)))
	if reliable && !l.mayAcknowledge(f, rseq) {
		return
	}
	if !reliable && sum == f.checksum { // a copy
		return
	}
	f.checksum = sum
	if reliable {
		f.rseq = rseq
	}
	f.refresh(m)
	b := l.readResponse(m)
	var prack func(sdp []byte)
	if reliable {
		prack = func(sdp []byte) {
			l.out.pracks++
			l.sendPRACK(&f.dialog, c, rseq, sdp)
		}
	}
	if l.dialog == nil || b.description != nil {
		l.selectFork(f)
	}
	l.describedIn(c, f, &b, prack)
	l.mapProvisional(m, b.isup, b.description != nil)
}

// mayAcknowledge follows RFC 3262 §4. A reliable response that we cannot deal with yet comes again.
func (l *Leg) mayAcknowledge(f *fork, rseq uint32) bool {
	inOrder := f.rseq == 0 || rseq == f.rseq+1
	busy := l.answerIn.acknowledge != nil || l.out.pracks == maxQueued
	return inOrder && !busy
}

func (l *Leg) sendPRACK(d *dialog, invite *siptx.Client, rseq uint32, sdp []byte) {
	rack := l.stack().lines().AddNumber("RAck", rseq, " ", strconv.Itoa(int(invite.CSeq)), " INVITE")
	l.send(d, sipmsg.PRACK, sipmsg.Content{Headers: rack, SDP: sdp})
}

// describedIn takes the offer or the answer in a response, and acknowledges a reliable one.
func (l *Leg) describedIn(c *siptx.Client, f *fork, b *body, acknowledge func(sdp []byte)) {
	fresh, reliable := b.description != nil && !f.settled, acknowledge != nil
	if isOffer := fresh && !c.Offered; isOffer && reliable {
		f.description, f.settled, f.firstAddr = b.description, true, b.description.Addr
		l.offerInResponse(b.description, acknowledge)
		return
	}
	if reliable {
		acknowledge(nil)
	}
	if (fresh && c.Offered) || (f.hasMoved(b.description) && l.session.Stable()) {
		f.description, f.settled = b.description, f.settled || reliable
		l.follow(f)
	}
	if f.settled && !f.firstAddr.IsValid() {
		f.firstAddr = f.description.Addr
	}
}

// accepted takes the 2xx that answers the call (Q.1912.5 §7.5).
func (l *Leg) accepted(c *siptx.Client, m *sipmsg.Message) {
	o, f := l.out, l.forkOf(c, m)
	f.fromResponse(m)
	l.selectFork(f)
	l.setAddress(addressSent)
	for _, other := range o.invites {
		other.Cancel(nil)
	}
	if l.ended() { // Q.1912.5 §7.7.1 3)
		l.ack(c, l.trunk.refusalOf(m, c.Offered || f.settled))
		l.bye()
		return
	}
	l.setDialog(dialogConfirmed)
	if l.answerIn.acknowledge != nil {
		l.answerIn.acknowledge = nil
		l.ack(c, l.trunk.refusalOf(m, f.settled))
		l.Fail(isup.CauseProtocolError, fmt.Sprintf("the peer on trunk %q sent 200 while its earlier offer awaited our answer", l.config.Name))
		return
	}
	l.Switch().StartTimer(&l.guard, provision.TBearer, l)
	l.takeInterval(m)
	b := l.readResponse(m)
	l.describedIn(c, f, &b, func(sdp []byte) { l.ack(c, sdp) })
	switch {
	case f.description == nil:
		l.takeAnswer(nil, "200")
	case l.answerIn.acknowledge == nil && !o.mediaFollows(f, c):
		f.settled = true
		l.follow(f)
	}
	l.confirm()
	l.tellAnswer(l.screened(b.isup), m)
}

// failed takes the refusal of the last INVITE (Q.1912.5 §7.7.6).
func (l *Leg) failed(c *siptx.Client, m *sipmsg.Message) {
	o := l.out
	l.dropForks()
	switch {
	case o.inviteIsDue(): // more digits are waiting
	case m.Status == 484 && o.takesDigits():
		l.Switch().StartTimer(&l.guard, provision.TOIW3, l)
	case o.retries < maxRetries && l.adaptInvite(c, m):
		o.retries++
		l.inviteAgain()
	case c.Failure != "":
		l.abandon(l.tables.Cause(m), fmt.Sprintf("trunk %q: %s", l.config.Name, c.Failure))
	default:
		reason := fmt.Sprintf("the peer on trunk %q answered %d %.60s", l.config.Name, m.Status, m.Phrase)
		if warning := m.Get(sipmsg.Warning); warning != "" {
			reason += fmt.Sprintf(" (%.200s)", sipmsg.Printable(warning))
		}
		l.peerReleased(m, l.readResponse(m).isup, reason+l.advice(m.Status))
	}
}

// adaptInvite reports whether another INVITE can do without what a response objects to.
func (l *Leg) adaptInvite(c *siptx.Client, m *sipmsg.Message) bool {
	lacksPreconditions := m.Status == 420 && m.Lists(sipmsg.Unsupported, optionPreconditions)
	if lacksPreconditions && l.out.usesPreconditions() {
		l.setPreconditions(withoutPreconditions)
		return true
	}
	if c.Failure != "" && l.out.redirection == nil && l.out.retries+1 < len(l.trunk.location.addresses) && l.trunk.tryNextAddress(l.flow.Remote) {
		l.settings = l.trunk.settings
		return true
	}
	return l.raiseInterval(m) || l.takeChallenge(m) || l.redirect(c, m)
}

// advice says what an operator can do about a refusal.
func (l *Leg) advice(status int) string {
	switch challenged := status == 401 || status == 407; {
	case challenged && l.config.Username == "":
		return "; give the trunk a username and a password"
	case challenged:
		return "; check the trunk's username and password"
	case status >= 300 && status <= 302 && !l.tables.MapsStatus(status):
		return "; a redirection is followed only to the peer's hosts and those of accept_from"
	}
	return ""
}
