package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/screen"
	"github.com/bicc-isn/bicc-isn/csf/internal/session"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// Leg is one call on a SIP trunk. Each input changes its machines and ends with
// proceed, which sends whatever has become possible.
type Leg struct {
	call.TrunkSide
	*settings
	trunk *Trunk

	state fsm.Machine[dialogState]
	// tag is ours, and local our From or To with it.
	tag           uint64
	callID, local string
	cseq          uint32
	// dialog is the confirmed one, or the early one last heard from, or nil.
	dialog *dialog
	// open counts our requests, and the peer's INVITEs, that are unfinished.
	open int32

	// in is there until the ACK of an incoming call, and out until an outgoing one is answered.
	in  *incoming
	out *outgoing

	// session has the offers and answers, and media, once the route is known, chooses them.
	session  session.Session
	media    media
	answerIn answerCarrier
	// reinvite is the peer's, until its ACK.
	reinvite     *siptx.Server
	modification modification
	refresh      sessionTimer

	screen screen.Procedures
	// credentials is nil until the peer has challenged a request.
	credentials *credentials
	hold        hold
	infos       infoQueue
	ending

	// guard runs one timer of the set-up at a time, and at last the wait before Done.
	guard timer.Timer
	// deadline is the Expires of the peer's INVITE, or the end of our INVITE's wait for a COT.
	deadline timer.Timer
}

func (t *Trunk) newLeg() *Leg {
	l := &Leg{settings: t.settings, trunk: t}
	l.session.Start(t.stack.sw.Rand.Uint32N(1<<31), l)
	l.screen = t.stack.screening.For(&l.Side, screenLink{l})
	l.takeTag()
	t.calls++
	return l
}

func (l *Leg) takeTag() {
	s := l.stack()
	delete(s.legs, l.tag)
	l.tag = 0
	for l.tag == 0 || s.legs[l.tag] != nil {
		l.tag = s.sw.Rand.Uint64()
	}
	s.legs[l.tag] = l
}

func (l *Leg) stack() *Stack { return l.trunk.stack }

// Describe names the trunk, the Call-ID and the dialog's state.
func (l *Leg) Describe(info *callinfo.Side) {
	info.Name, info.Protocol, info.CallID = l.config.Name, provision.ProtocolSIP, l.callID
	info.Local, info.Remote = l.Local, l.Remote
	switch {
	case l.ended():
		info.State = "terminated"
	case l.confirmed():
		info.State = "confirmed"
	case l.in != nil && l.in.tx != nil && l.in.tx.Status >= 200:
		info.State = "awaiting-ack"
	case l.out != nil:
		info.State = l.out.describe()
	default:
		info.State = "proceeding"
	}
}

// Bearer passes the peer's digits on, and fails the call if its media is lost.
func (l *Leg) Bearer(e bearer.Event) {
	switch e.Kind {
	case bearer.Digit:
		l.Tell(call.Event{Kind: call.Signal, Signal: e.Signal})
	case bearer.Failed:
		l.Fail(e.Cause, e.Reason)
	case bearer.Flowing, bearer.Stopped:
		if l.out != nil {
			l.out.earlyMedia.flows = e.Kind == bearer.Flowing
		}
	case bearer.Switched:
		l.media.switched(e.Codec)
	}
	l.proceed()
}

// Handle takes an event from the partner.
func (l *Leg) Handle(e *call.Event) {
	switch e.Kind {
	case call.Begin:
		l.begin(e.Setup)
	case call.Digits:
		l.moreDigits(e.Message)
	case call.Continuity:
		l.continuity()
	case call.COTReceived:
		l.cotReceived()
	case call.Progress:
		l.progress(e.Message)
	case call.Answer:
		l.answer(e.Message)
	case call.Relay:
		l.forward(e.Message)
	case call.Signal:
		l.PlaySignal(e)
	case call.Release:
		l.release(e.Message, e.Reason)
	default:
		l.media.handle(e)
	}
	l.proceed()
}

// Responded takes a response to one of the leg's requests.
func (l *Leg) Responded(c *siptx.Client, m *sipmsg.Message) {
	l.credentials.note(m.Status)
	final := m.Status >= 200
	if final {
		l.open--
	}
	switch {
	case c == l.modification.tx:
		l.modificationResponded(c, m)
	case c.Method == sipmsg.INVITE:
		l.inviteResponded(c, m)
	case !final, l.repeatChallenged(c, m):
	case c.Method == sipmsg.PRACK && l.out != nil:
		l.out.pracks--
	case c.Method == sipmsg.INFO:
		l.infos.tx = nil
		l.checkDialog(c, m)
	}
	l.proceed()
}

// Expired takes the end of one of the leg's timers.
func (l *Leg) Expired(t *timer.Timer) {
	switch {
	case l.ended():
		l.Done()
	case t == &l.refresh.timer:
		l.refreshExpired()
	case t == &l.modification.timer:
		l.modificationExpired()
	case t == &l.deadline && l.out != nil:
		l.cotReceived()
	case t == &l.deadline:
		l.inviteExpired()
	case l.out != nil:
		l.outgoingExpired(t.ID)
	default:
		l.incomingExpired(t.ID)
	}
	l.proceed()
}

func (l *Leg) proceed() {
	if l.ended() {
		if l.open == 0 {
			l.forget()
		}
		return
	}
	if l.in != nil && !l.Released() {
		l.proceedIncoming()
	}
	if l.out != nil && !l.Released() {
		l.proceedOutgoing()
	}
	if !l.Released() {
		l.media.reconcile()
		l.sendModification()
		l.sendInfo()
	}
}
