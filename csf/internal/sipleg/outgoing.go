package sipleg

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// outgoing is the set-up of a call to the peer (Q.1912.5 §7).
type outgoing struct {
	address       fsm.Machine[addressState]
	progress      fsm.Machine[progressState]
	preconditions fsm.Machine[preconditionState]

	iam isup.Message
	// offer is nil if the INVITE has none.
	offer *offer.Stream

	// continuous says that the bearers before this node are up, and withheld waits for that.
	continuous bool
	withheld   []call.Event

	// invites are those without a final response; overlap makes several.
	invites []*siptx.Client
	forks   []*fork
	// followed is the fork whose answer the media goes by.
	followed *fork
	pracks   int
	retries  int

	// cot holds a direct call's INVITE back, while it is promised.
	cot call.COTPromise
	// firstIAM goes with every INVITE of an overlap (Q.1912.5 §7.2.1).
	firstIAM []byte
	// redirection is where a 3xx has sent the call.
	redirection *redirection
	// targets are all that have been named, and tried the URIs that have failed.
	targets    []*redirection
	tried      []string
	earlyMedia earlyMedia
}

// Heard reports whether the peer has responded to an INVITE of ours, or has not been sent one.
func (l *Leg) Heard() bool {
	return l.out == nil || len(l.out.invites) == 0 || slices.ContainsFunc(l.out.invites, (*siptx.Client).Heard)
}

func (o *outgoing) describe() string {
	switch {
	case len(o.forks) > 0:
		return "early"
	case len(o.invites) > 0:
		return "calling"
	case o.inviteIsDue():
		return "awaiting-continuity"
	}
	return "awaiting-digits"
}

func (l *Leg) begin(setup *call.Setup) {
	o := l.out
	o.iam.CopyFrom(&setup.IAM)
	o.continuous, o.cot = !setup.AwaitContinuity, setup.COT
	if o.cot == call.COTMayAwaitReply {
		l.Switch().StartTimerFor(&l.deadline, timer.Unlisted, replyBeforeCOT, l)
	}
	l.screen.NotePassedOn(&o.iam)
	l.callID = l.stack().newCallID()
	l.refresh.interval = l.wantedInterval()
	o.offer = l.media.begin(setup)
	if o.offer != nil && l.config.Preconditions != provision.SIPOff {
		l.setPreconditions(withPreconditions)
	}
	l.analyse()
}

// analyse decides whether the number is complete (Q.1912.5 §7.1).
func (l *Leg) analyse() {
	const longestE164 = 15
	o := l.out
	digits, end := call.Called(&o.iam)
	mayGrow := l.NumberMayGrow() && len(digits) < longestE164
	l.Switch().StopTimer(&l.guard)
	switch {
	case end:
		l.setAddress(lastInviteDue)
	case mayGrow && !l.config.Overlap:
		l.setAddress(awaitingDigits)
		l.Switch().StartTimer(&l.guard, provision.TOIW1, l)
	default:
		l.setAddress(inviteDue)
	}
}

// moreDigits takes a SAM (Q.1912.5 §7.2).
func (l *Leg) moreDigits(sam *isup.Message) {
	o := l.out
	if o == nil || !o.takesDigits() {
		return
	}
	digits, _ := call.Called(&o.iam)
	more, end := call.SubsequentDigits(sam)
	call.SetCalled(&o.iam, digits+more, end)
	if more != "" || len(o.invites) == 0 {
		l.analyse()
	} else if end {
		l.closeAddress()
	}
}

// replyBeforeCOT ends the wait for a COT whose sender may itself be waiting for
// the codec that only our INVITE can bring. It is shorter than IPBCP's timer.
const replyBeforeCOT = 3 * time.Second

func (l *Leg) cotReceived() {
	l.Switch().StopTimer(&l.deadline)
	if l.out != nil {
		l.out.cot = call.NoCOT
	}
}

func (l *Leg) continuity() {
	l.cotReceived()
	if l.out != nil {
		l.out.continuous = true
	}
}

func (l *Leg) proceedOutgoing() {
	o, qos := l.out, l.session.Preconditions()
	if o.continuous {
		qos.SetReady()
	}
	if o.inviteIsDue() && l.mayInvite() {
		l.sendInvite()
	}
	if !o.continuous {
		return
	}
	if l.session.Remote() != nil && !qos.Awaited() { // Q.1912.5 §7.6
		l.ConnectAs(l.role)
	}
	if o.preconditions.In(confirmationOwed) && l.session.Stable() { // Q.1912.5 §7.1 B and D
		l.setPreconditions(withPreconditions)
		if qos.InUse() {
			l.session.OfferAgain()
		}
	}
	for _, e := range o.withheld {
		l.Tell(e)
	}
	o.withheld = nil
	l.updateRingingTone()
	if l.confirmed() {
		l.Switch().StopTimer(&l.guard)
		l.out = nil
	}
}

func (l *Leg) mayInvite() bool {
	o := l.out
	// In direct mode the calling leg's own bearer needs the peer's description first (Q.1912.5 §7.1 C).
	mayPrecedeCOT := o.usesPreconditions() || (l.isDirect() && o.cot == call.NoCOT)
	return len(o.invites) < maxQueued && (o.continuous || mayPrecedeCOT)
}

// sendInvite follows Q.1912.5 table 25.
func (l *Leg) sendInvite() {
	o, sw := l.out, l.Switch()
	late := o.address.In(lateInviteDue)
	if o.address.In(inviteDue) && l.config.Overlap {
		l.setAddress(awaitingDigits)
	} else {
		l.setAddress(addressSent)
	}
	l.dropForks()
	l.session.Abandon()
	caller := l.tables.Caller(&o.iam, l.host, sw.Node.CountryCode)
	l.local = withTag(caller.From, l.tag)
	to := l.tables.Called(&o.iam, l.domain, sw.Node.CountryCode)
	uri, flow := cmp.Or(l.contactURI, to), l.inviteFlow()
	if o.redirection != nil {
		uri = o.redirection.uri
	}
	if o.firstIAM == nil {
		o.firstIAM = l.encapsulate(&o.iam)
	}
	content := sipmsg.Content{Headers: l.inviteHeaders(caller, uri), ISUP: o.firstIAM}
	l.startPreconditions()
	if o.offer != nil {
		l.session.Propose(o.offer)
		content.SDP = l.writeOffer(unsolicited)
	}
	o.invites = append(o.invites, l.start(siptx.Path{Trunk: l.trunk, Flow: flow, Call: l.CallID()}, siptx.Request{
		Method: sipmsg.INVITE, URI: uri, From: l.local, To: "<" + to + ">", CallID: l.callID, MaxForwards: l.tables.MaxForwards(&o.iam),
	}, content))
	switch {
	case !o.progress.In(beforeACM):
	case late:
		l.sendEarlyACM()
	default:
		sw.StartTimer(&l.guard, provision.TOIW2, l)
	}
}

// startPreconditions gives the session the status table of a new INVITE.
func (l *Leg) startPreconditions() {
	o, qos := l.out, l.session.Preconditions()
	*qos = offer.Preconditions{}
	if o.usesPreconditions() {
		*qos = offer.Require(l.config.Preconditions == provision.PreconditionsEndToEnd)
		if o.continuous {
			l.setPreconditions(withPreconditions)
		} else {
			l.setPreconditions(confirmationOwed)
		}
	}
	if o.continuous {
		qos.SetReady()
	}
}

func (l *Leg) inviteHeaders(caller sipmap.Caller, uri string) sipmsg.Lines {
	headers := l.askInterval(l.capabilities(l.stack().lines()), "")
	if l.config.PRACK == provision.PRACKRequired {
		headers = headers.Add("Require", optionReliable)
	}
	if l.out.usesPreconditions() {
		headers = headers.Add("Require", optionPreconditions)
	}
	if l.tables.Encapsulates() {
		headers = headers.Add("Accept", l.accept)
	}
	if caller.Asserted != "" {
		headers = headers.Add("P-Asserted-Identity", caller.Asserted)
	}
	if caller.Privacy != "" {
		headers = headers.Add("Privacy", caller.Privacy)
	}
	if l.config.Trusted || l.config.EarlyMedia {
		headers = headers.Add("P-Early-Media", "supported")
	}
	headers = l.tables.AddDiversions(headers, &l.out.iam, uri, l.host, l.Switch().Node.CountryCode)
	return l.tables.AddUserToUser(headers, &l.out.iam)
}

// outgoingExpired follows Q.1912.5 table 41.
func (l *Leg) outgoingExpired(id provision.Timer) {
	switch id {
	case provision.TOIW1:
		l.setAddress(lateInviteDue)
	case provision.TOIW2:
		l.sendEarlyACM()
	case provision.TOIW3:
		l.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the peer on trunk %q answered 484 Address Incomplete, and no more digits came", l.config.Name))
	case provision.TBearer:
		l.Fail(isup.CauseTimerExpiry, fmt.Sprintf("the peer on trunk %q answered, but the caller's bearer never came up", l.config.Name))
	default:
		l.Fail(isup.CauseNoAnswer, fmt.Sprintf("nobody on trunk %q answered before T9 ran out", l.config.Name))
	}
}
