package sipleg

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// maxForks bounds the early dialogs of a call; later forks can still answer it.
	maxForks = 8
	// maxRetries bounds the INVITEs that follow a refusal which can be put right.
	maxRetries = 3
)

// inviteResponded takes a response to a first INVITE.
func (l *Leg) inviteResponded(c *siptx.Client, m *sipmsg.Message) {
	if l.out != nil && m.Status >= 200 {
		l.out.invites = slices.DeleteFunc(l.out.invites, func(other *siptx.Client) bool { return other == c })
	}
	switch success := m.Status/100 == 2; {
	case success && l.confirmed: // a shorter number of an overlap was answered too
		l.trunk.dismiss(siptx.Path{Trunk: l.trunk, Flow: l.flow, Call: l.CallID()}, m, c.Offered, c.Ack)
	case success:
		l.accepted(c, m)
	case l.over || l.confirmed || m.Status == 100:
	case m.Status < 200:
		l.provisional(c, m)
	case len(l.out.invites) == 0:
		l.failed(c, m)
	}
}

// forkOf returns the early dialog of a response, or nil if it makes none.
func (l *Leg) forkOf(c *siptx.Client, m *sipmsg.Message) *fork {
	o := l.out
	if i := slices.IndexFunc(o.forks, func(f *fork) bool { return f.tag == m.ToTag }); i >= 0 {
		return o.forks[i]
	}
	if m.Status < 200 && (m.ToTag == "" || len(o.forks) == maxForks) {
		return nil
	}
	f := &fork{dialog: dialog{source: l.flow, target: c.URI}}
	f.fromResponse(m)
	o.forks = append(o.forks, f)
	return f
}

func (l *Leg) dropForks() {
	l.dropOffers()
	l.dropChange()
	l.out.forks, l.dialog = nil, nil
}

// turnTo makes a fork the one that the session is with.
func (l *Leg) turnTo(f *fork) {
	if l.dialog == &f.dialog {
		return
	}
	l.dropChange()
	if l.asker != nil {
		l.declineOffer("another fork has taken over")
	}
	l.dialog = &f.dialog
}

func (l *Leg) readResponse(m *sipmsg.Message) body {
	b, fault := l.stack().readBody(m, l.tables)
	if fault != nil {
		l.Warn("ignored a part of a SIP response", zap.Int("status", m.Status), zap.String("reason", fault.Text))
	}
	return b
}

func (l *Leg) provisional(c *siptx.Client, m *sipmsg.Message) {
	f := l.forkOf(c, m)
	if f == nil {
		l.mapProvisional(m.Status, l.readResponse(m).isup, false)
		return
	}
	rseq, reliable := m.Number(sipmsg.RSeq)
	reliable = reliable && m.Lists(sipmsg.Require, optionReliable)
	sum := crc32.ChecksumIEEE(m.Body) + uint32(m.Status)
	// RFC 3262 §4. A reliable response that we cannot deal with yet comes again.
	if reliable && (f.rseq != 0 && rseq != f.rseq+1 || l.reply != nil || l.out.pracks == maxQueued) || !reliable && sum == f.heard {
		return
	}
	f.heard = sum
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
		l.turnTo(f)
	}
	l.describedIn(c, f, &b, prack)
	l.mapProvisional(m.Status, b.isup, b.description != nil)
}

func (l *Leg) sendPRACK(d *dialog, invite *siptx.Client, rseq uint32, sdp []byte) {
	rack := l.stack().lines().AddNumber("RAck", rseq, " ", strconv.Itoa(int(invite.CSeq)), " INVITE")
	l.send(d, sipmsg.PRACK, sipmsg.Content{Headers: rack, SDP: sdp})
}

// describedIn takes the offer or the answer in a response, and acknowledges a reliable one.
func (l *Leg) describedIn(c *siptx.Client, f *fork, b *body, acknowledge func(sdp []byte)) {
	fresh, reliable := b.description != nil && !f.settled, acknowledge != nil
	if fresh && !c.Offered && reliable {
		f.description, f.settled, l.reply = b.description, true, acknowledge
		l.takeOffer(b)
		return
	}
	if reliable {
		acknowledge(nil)
	}
	if fresh && c.Offered {
		f.description, f.settled = b.description, reliable
		l.follow(f)
	}
}

// follow takes a fork's description as the one that counts.
func (l *Leg) follow(f *fork) {
	l.outstanding = cmp.Or(l.out.offer, &l.current)
	l.takeAnswer(f.description, sipmsg.INVITE)
	l.out.followed = f
	if !f.settled {
		l.exchange = weOffered
	}
}

// updateFork keeps what an UPDATE has agreed in an early dialog, for when that fork answers.
func (l *Leg) updateFork(d *offer.Description) {
	if l.out == nil || d == nil {
		return
	}
	for _, f := range l.out.forks {
		if &f.dialog == l.dialog {
			f.description, l.out.followed = d, f
		}
	}
}

// mapProvisional is table 33.
func (l *Leg) mapProvisional(status int, m *isup.Message, described bool) {
	switch o := l.out; {
	case m != nil && (m.Type == isup.ACM || m.Type == isup.CPG):
		l.tellProgress(m)
	case m != nil && sipmap.Transparent(m.Type):
		l.Tell(call.Event{Kind: call.Relay, Message: m})
	case status == 180 && !o.alerted:
		l.tellProgress(l.newACM(isup.StatusSubscriberFree))
	case status == 183 && described && l.config.EarlyMedia && !o.inBand:
		o.inBand = true
		acm := l.newACM(isup.StatusNoIndication)
		acm.Add(isup.ParamOptionalBackwardCallIndicators, isup.OptionalBackwardCallIndicators{InBand: true}.Append(nil))
		l.tellProgress(acm)
	}
}

// accepted takes the 2xx that answers the call (§7.5).
func (l *Leg) accepted(c *siptx.Client, m *sipmsg.Message) {
	o, f := l.out, l.forkOf(c, m)
	f.fromResponse(m)
	l.turnTo(f)
	l.confirmed, o.due, o.sealed = true, false, true
	for _, other := range o.invites {
		other.Cancel(nil)
	}
	if l.over { // §7.7.1 3)
		l.ack(c, l.trunk.refusalOf(m, c.Offered || f.settled))
		l.bye()
		return
	}
	if l.reply != nil {
		l.reply = nil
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
	case l.reply == nil && (!f.settled || c.Offered && o.followed != f || !c.Offered && len(o.forks) > 1):
		f.settled = true
		l.follow(f)
	}
	l.confirm()
	l.tellAnswer(b.isup)
}

// failed takes the refusal of the last INVITE (§7.7.6).
func (l *Leg) failed(c *siptx.Client, m *sipmsg.Message) {
	o := l.out
	l.dropForks()
	switch {
	case o.due: // more digits are waiting
	case m.Status == 484 && l.config.Overlap && !o.sealed:
		l.Switch().StartTimer(&l.guard, provision.TOIW3, l)
	case o.retries < maxRetries && l.mend(m):
		o.retries++
		o.due = true
	case c.Failure != "":
		l.abandon(l.tables.Cause(m), fmt.Sprintf("trunk %q: %s", l.config.Name, c.Failure))
	default:
		reason := fmt.Sprintf("the peer on trunk %q answered %d %.60s", l.config.Name, m.Status, m.Phrase)
		if warning := m.Get(sipmsg.Warning); warning != "" {
			reason += fmt.Sprintf(" (%.200s)", sipmsg.Printable(warning))
		}
		l.peerReleased(m, l.readResponse(m).isup, reason)
	}
}

// mend reports whether another INVITE can do without what a response objects to.
func (l *Leg) mend(m *sipmsg.Message) bool {
	if m.Status == 420 && l.out.preconditions && m.Lists(sipmsg.Unsupported, optionPreconditions) {
		l.out.preconditions, l.out.unconfirmed = false, false
		return true
	}
	return l.raiseInterval(m)
}
