package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// outgoing is the set-up of a call to the peer (Q.1912.5 §7).
type outgoing struct {
	iam isup.Message
	// offer is nil if the INVITE has none.
	offer *offer.Stream

	// due says that an INVITE is to be sent, and sealed that further digits are ignored.
	due, sealed bool
	// earlyACM says that TOIW1 ran out.
	earlyACM bool
	// continuous says that the bearers before this node are up.
	continuous bool
	// preconditions says that the INVITE has them, and unconfirmed that ours were unmet in it.
	preconditions, unconfirmed bool

	// invites are those without a final response; overlap makes several.
	invites []*siptx.Client
	forks   []*fork
	// followed is the fork whose answer the media goes by.
	followed *fork
	pracks   int
	retries  int
	// byeEarly ends an early dialog with BYE in any profile.
	byeEarly bool

	acm, alerted, inBand, tone bool
	// withheld waits for continuity.
	withheld []call.Event
}

func (o *outgoing) state() string {
	switch {
	case len(o.forks) > 0:
		return "early"
	case len(o.invites) > 0:
		return "calling"
	case o.due:
		return "awaiting-continuity"
	}
	return "awaiting-digits"
}

func (l *Leg) begin(setup *call.Setup) {
	o := l.out
	o.iam.CopyFrom(&setup.IAM)
	o.continuous = !setup.AwaitContinuity
	o.preconditions = l.config.Preconditions != provision.SIPOff
	l.callID = l.stack().newCallID()
	l.refresh.interval = l.wantedInterval()
	o.offer = l.media().begin(setup)
	if o.offer == nil {
		o.preconditions = false
	}
	l.analyse()
}

// analyse decides whether the number is complete (§7.1).
func (l *Leg) analyse() {
	const longestE164 = 15
	o := l.out
	digits, end := call.Called(&o.iam)
	collecting := !l.config.Overlap && !end && l.NumberMayGrow() && len(digits) < longestE164
	o.due, o.sealed = !collecting, end
	l.Switch().StopTimer(&l.guard)
	if collecting {
		l.Switch().StartTimer(&l.guard, provision.TOIW1, l)
	}
}

// moreDigits takes a SAM (§7.2).
func (l *Leg) moreDigits(sam *isup.Message) {
	o := l.out
	if o == nil || o.sealed {
		return
	}
	digits, _ := call.Called(&o.iam)
	more, end := call.SubsequentDigits(sam)
	call.SetCalled(&o.iam, digits+more, end)
	if more == "" && len(o.invites) > 0 {
		o.sealed = end
		return
	}
	l.analyse()
}

func (l *Leg) continuity() {
	if l.out != nil {
		l.out.continuous = true
	}
}

func (l *Leg) proceedOutgoing() {
	o := l.out
	if o.continuous {
		l.writer.QoS.SetReady()
	}
	// In direct mode the bearer before this node needs the peer's description first.
	if o.due && (o.continuous || o.preconditions || l.direct) && len(o.invites) < maxQueued {
		l.sendInvite()
	}
	if !o.continuous {
		return
	}
	if l.remote != nil && !l.writer.QoS.Awaited() { // §7.6
		l.ConnectAs(l.role)
	}
	if o.unconfirmed && l.exchange == idle { // §7.1 B and D
		o.unconfirmed = false
		l.wanted = l.wanted || l.writer.QoS.InUse()
	}
	for _, e := range o.withheld {
		l.Tell(e)
	}
	o.withheld = nil
	// §7.6.1. A peer that has described its media is left to play the tone itself.
	if tone := o.acm && !l.confirmed && l.remote == nil && !l.tables.Encapsulates(); tone != o.tone {
		o.tone = tone
		l.PlayToCaller(bearer.Signal{Type: batase.RingingTone, Stop: !tone})
	}
	if l.confirmed {
		l.Switch().StopTimer(&l.guard)
		l.answered, l.out = true, nil
	}
}

// sendInvite follows table 25.
func (l *Leg) sendInvite() {
	o, sw := l.out, l.Switch()
	o.due, o.sealed = false, o.sealed || !l.config.Overlap
	l.dropForks()
	l.exchange = idle
	caller := l.tables.Caller(&o.iam, l.host, sw.Node.CountryCode)
	l.local = withTag(caller.From, l.tag)
	uri := sipmap.Called(&o.iam, l.domain, sw.Node.CountryCode)
	content := sipmsg.Content{Headers: l.inviteHeaders(caller), ISUP: l.encapsulate(&o.iam)}
	l.writer.QoS = (offer.Preconditions{})
	if o.preconditions {
		l.writer.QoS, o.unconfirmed = offer.Require(l.config.Preconditions == provision.PreconditionsEndToEnd), !o.continuous
	}
	if o.continuous {
		l.writer.QoS.SetReady()
	}
	if o.offer != nil {
		l.proposal = o.offer
		content.SDP = l.writeOffer()
	}
	o.invites = append(o.invites, l.start(siptx.Path{Trunk: l.trunk, Flow: l.flow, Call: l.CallID()}, siptx.Request{
		Method: sipmsg.INVITE, URI: uri, From: l.local, To: "<" + uri + ">", CallID: l.callID, MaxForwards: l.tables.MaxForwards(&o.iam),
	}, content))
	switch {
	case o.acm:
	case o.earlyACM:
		l.tellProgress(l.newACM(isup.StatusNoIndication))
	default:
		sw.StartTimer(&l.guard, provision.TOIW2, l)
	}
}

func (l *Leg) inviteHeaders(caller sipmap.Caller) sipmsg.Lines {
	headers := l.askInterval(l.capabilities(l.stack().lines()), "")
	if l.config.PRACK == provision.PRACKRequired {
		headers = headers.Add("Require", optionReliable)
	}
	if l.out.preconditions {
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
	return headers
}

// outgoingExpired follows table 41.
func (l *Leg) outgoingExpired(id provision.Timer) {
	o := l.out
	switch id {
	case provision.TOIW1:
		o.due, o.sealed, o.earlyACM = true, true, true
	case provision.TOIW2:
		l.tellProgress(l.newACM(isup.StatusNoIndication))
	case provision.TOIW3:
		l.Fail(isup.CauseInvalidNumberFormat, fmt.Sprintf("the peer on trunk %q answered 484 Address Incomplete, and no more digits came", l.config.Name))
	case provision.TBearer:
		l.Fail(isup.CauseTimerExpiry, fmt.Sprintf("the peer on trunk %q answered, but the caller's bearer never came up", l.config.Name))
	default:
		l.Fail(isup.CauseNoAnswer, fmt.Sprintf("nobody on trunk %q answered before T9 ran out", l.config.Name))
	}
}

func (l *Leg) newACM(status isup.CalledStatus) *isup.Message {
	acm := l.Switch().Scratch.Message(isup.ACM)
	l.tables.AddBackwardIndicators(acm, status)
	return acm
}

// tellProgress passes on an ACM or a CPG as the one that the call's state needs (§7.3).
func (l *Leg) tellProgress(m *isup.Message) {
	o := l.out
	alerts := call.Alerts(m)
	switch {
	case m.Type == isup.CPG && !o.acm:
		l.tellProgress(l.newACM(isup.StatusNoIndication))
	case m.Type == isup.ACM && o.acm:
		event := isup.EventInformation{Event: isup.EventProgress}
		if alerts {
			event.Event = isup.EventAlerting
		} else if sipmap.InBand(m) {
			event.Event = isup.EventInBand
		}
		m.Type = isup.CPG
		m.Add(isup.ParamEventInformation, event.Append(l.Switch().Scratch.Buffer()))
	case m.Type == isup.ACM:
		o.acm, o.sealed = true, true
		l.tables.DeclineUserToUser(m, &o.iam)
		l.Switch().StartTimer(&l.guard, provision.T9, l)
	}
	o.alerted = o.alerted || alerts
	l.tellBack(call.Progress, m)
}

// tellAnswer passes on an ANM or a CON likewise (§7.5). m is nil if the 200 had neither.
func (l *Leg) tellAnswer(m *isup.Message) {
	if m == nil || m.Type != isup.ANM && m.Type != isup.CON {
		m = l.Switch().Scratch.Message(isup.ANM)
	}
	m.Type = isup.ANM
	if !l.out.acm {
		m.Type = isup.CON
		if !m.Has(isup.ParamBackwardCallIndicators) {
			l.tables.AddBackwardIndicators(m, isup.StatusNoIndication)
		}
		l.tables.DeclineUserToUser(m, &l.out.iam)
	}
	l.tellBack(call.Answer, m)
}

// tellBack keeps a message until the bearers before this node are up (§7.4).
func (l *Leg) tellBack(kind call.Kind, m *isup.Message) {
	switch o := l.out; {
	case o == nil || o.continuous && len(o.withheld) == 0:
		l.Tell(call.Event{Kind: kind, Message: m})
	case len(o.withheld) < maxQueued || kind == call.Answer:
		o.withheld = append(o.withheld, call.Event{Kind: kind, Message: m.Clone()})
	}
}
