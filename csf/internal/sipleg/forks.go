package sipleg

import (
	"net/netip"
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// maxForks bounds the early dialogs of a call; later forks can still answer it.
const maxForks = 8

// fork is an early dialog of an outgoing call.
type fork struct {
	dialog
	// rseq is that of its latest reliable provisional response, and checksum that of its latest of any kind.
	rseq, checksum uint32
	// description is the fork's answer, and settled says that it came reliably.
	description *offer.Description
	// firstAddr is that of its first reliable answer, which a 200 may merely repeat.
	firstAddr netip.AddrPort
	settled   bool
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
	f := &fork{dialog: dialog{source: l.inviteFlow(), target: c.URI}}
	f.fromResponse(m)
	o.forks = append(o.forks, f)
	return f
}

func (l *Leg) dropForks() {
	l.dropOffer()
	l.dropModification()
	l.out.forks, l.dialog = nil, nil
}

// selectFork makes a fork the one that the session is with.
func (l *Leg) selectFork(f *fork) {
	if l.dialog == &f.dialog {
		return
	}
	l.dropModification()
	if l.answerIn.request != nil {
		l.declineOffer("another fork has taken over")
	}
	l.dialog = &f.dialog
}

// follow takes a fork's description as the one that counts.
func (l *Leg) follow(f *fork) {
	l.session.Rewind(l.out.offer)
	l.takeAnswer(f.description, sipmsg.INVITE)
	l.out.followed = f
	if !f.settled {
		l.session.AwaitFinalAnswer()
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

// mediaFollows reports whether the media already goes by a fork's final description.
func (o *outgoing) mediaFollows(f *fork, invite *siptx.Client) bool {
	if invite.Offered {
		return f.settled && o.followed == f
	}
	return f.settled && len(o.forks) == 1
}

// hasMoved reports whether a later response names a new address. RFC 3261 §13.2.1
// would have it ignored, but the peer then listens there, and nowhere else.
func (f *fork) hasMoved(d *offer.Description) bool {
	return d != nil && f.settled && d.Addr.Port() != 0 && d.Addr != f.description.Addr && d.Addr != f.firstAddr
}
