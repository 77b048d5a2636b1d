package sipleg

import (
	"fmt"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// faultHeaders returns the headers that a refusal needs.
func (s *settings) faultHeaders(headers sipmsg.Lines, status int) sipmsg.Lines {
	switch status {
	case 415:
		return headers.Add("Accept", s.accept).Add("Accept-Encoding", "identity")
	case 421:
		return headers.Add("Require", optionReliable)
	case 422:
		return headers.AddNumber("Min-SE", s.leastInterval())
	}
	return headers
}

// readInvite finds what is wrong with a first INVITE before it counts as a call.
func (t *Trunk) readInvite(m *sipmsg.Message) (called sipmsg.Number, b body, fault *sipmsg.Fault) {
	called, fault = sipmsg.ParseNumber(m.URI)
	if fault != nil {
		return called, b, fault
	}
	b, fault = t.stack.readBody(m, t.settings)
	if fault != nil {
		return called, b, fault
	}
	var qos offer.Preconditions
	if b.description != nil {
		qos.Merge(&b.description.QoS)
	}
	switch forwards, limited := m.Number(sipmsg.MaxForwards); {
	case t.stack.layer.Full():
		fault = sipmsg.Faultf(503, "%d SIP transactions are unfinished", siptx.MaxLive)
	case limited && forwards == 0:
		fault = sipmsg.Faultf(483, "Max-Forwards is 0")
	case len(called.Digits) > call.MaxDigits:
		fault = sipmsg.Faultf(414, "the number has more than %d digits", call.MaxDigits)
	case b.isup != nil && b.isup.Type != isup.IAM:
		fault = sipmsg.Faultf(400, "the ISUP body is %v, and must be IAM", b.isup.Type)
	case b.description != nil && b.description.QoS.Unknown, qos.Awaited() && t.config.PRACK == provision.SIPOff:
		fault = sipmsg.Faultf(580, "a mandatory precondition is not supported")
	case (qos.Awaited() || t.config.PRACK == provision.PRACKRequired) && !m.Supports(optionReliable):
		fault = sipmsg.Faultf(421, "the call needs reliable provisional responses")
	default:
		fault = t.checkInterval(m)
	}
	return called, b, fault
}

// invite starts an incoming call (Q.1912.5 §6.1), or adds digits to one.
func (t *Trunk) invite(path siptx.Path, m *sipmsg.Message) {
	s, country := t.stack, t.stack.sw.Node.CountryCode
	called, b, fault := t.readInvite(m)
	if fault != nil {
		s.reject(path, m, fault, t.faultHeaders(s.lines(), fault.Status))
		return
	}
	if l := s.dialling[origin{m.CallID, m.FromTag}]; l != nil && l.trunk == t {
		l.nextInvite(path, m, called.Digits, &b)
		l.proceed()
		return
	}
	iam := b.isup
	if iam == nil {
		iam = s.sw.Scratch.Message(isup.IAM)
	}
	t.tables.IAM(iam, &sipmap.Invite{Message: m, Called: called, Complete: !t.config.Overlap, Country: country})
	numbers := call.NumbersOf(iam)

	l := t.newLeg()
	l.callID, l.in = strings.Clone(m.CallID), &incoming{digits: called.Digits}
	admitted := s.sw.Open(l, numbers, 0)
	l.serveInvite(path, m, b.description)
	if limit := t.config.MaxCalls; limit > 0 && t.calls > limit {
		l.Fail(isup.CauseCongestion, t.fullReason())
	} else if admitted && l.route(iam) && (b.isup == nil || l.screened(iam) != nil) {
		l.media.dial(iam, b.description)
	}
	l.proceed()
}

// serveInvite makes an INVITE the one that the leg answers, in a dialog of its own.
func (l *Leg) serveInvite(path siptx.Path, m *sipmsg.Message, d *offer.Description) {
	in := l.in
	path.Call = l.CallID()
	l.trunk.Heard(path.Call)
	l.open++
	in.tx = l.stack().layer.Serve(path, m, l.tag, l)
	in.reliability = l.reliabilityOf(m)
	in.recordRoutes = string(l.stack().lines().Repeat(m, sipmsg.RecordRoute))
	l.local, l.dialog = withTag(m.To, l.tag), new(dialog)
	l.dialog.fromRequest(path.Flow, m)
	l.agreeInterval(m)
	in.gatesEarlyMedia = m.Get(sipmsg.EarlyMedia) != ""
	if seconds, _ := m.Number(sipmsg.Expires); seconds > 0 {
		l.Switch().StartTimerFor(&l.deadline, timer.Unlisted, time.Duration(seconds)*time.Second, l)
	}

	in.hasOffer = d != nil
	qos := l.session.Preconditions()
	if in.hasOffer {
		l.session.ReceiveOffer(d)
	} else if in.reliability != unreliable && m.Lists(sipmsg.Require, optionPreconditions) {
		*qos = offer.Require(false)
	}
	qos.SetReady()
}

func (s *settings) reliabilityOf(invite *sipmsg.Message) reliability {
	switch {
	case s.config.PRACK == provision.SIPOff || !invite.Supports(optionReliable):
		return unreliable
	case invite.Lists(sipmsg.Require, optionReliable):
		return reliableRequired
	}
	return reliableSupported
}

// route reports whether the number leads somewhere.
func (l *Leg) route(iam *isup.Message) bool {
	number, traits := call.Growing, l.trunk.Traits()
	digits, end := call.Called(iam)
	if end {
		number = call.Complete
	}
	// Q.1912.5 annex A has nowhere to put the offer of a bearer that must be up before the answer.
	traits.Direct = l.in.hasOffer || l.in.reliability != unreliable
	switch l.Route(digits, number, traits) {
	case call.NeedDigits:
		l.refuse(484, isup.CauseInvalidNumberFormat, fmt.Sprintf("the number %q needs more digits", digits))
		return false
	case call.Unroutable:
		l.setIncoming(incomingUnroutable)
		return false
	}
	l.chooseMedia(l.Mode())
	if l.config.Overlap {
		l.stack().dialling[origin{l.callID, l.dialog.tag}] = l
	}
	return true
}

// stopDialling ends the time in which further INVITEs belong to the call.
func (l *Leg) stopDialling() {
	if l.in != nil && l.config.Overlap {
		if key := (origin{l.callID, l.dialog.tag}); l.stack().dialling[key] == l {
			delete(l.stack().dialling, key)
		}
	}
}

// nextInvite follows Q.1912.5 §6.2.
func (l *Leg) nextInvite(path siptx.Path, m *sipmsg.Message, digits string, b *body) {
	in := l.in
	more, extends := strings.CutPrefix(digits, in.digits)
	addsDigits := extends && more != "" && in.state.In(incomingDeferred, incomingDialling)
	if !addsDigits || !in.fits(m, b) {
		path.Call = l.CallID()
		l.stack().reject(path, m, sipmsg.Faultf(484, "the call already has the digits %s", in.digits), nil)
		return
	}
	in.tx.Respond(484, sipmsg.Content{})
	l.dropOffer()
	l.dropModification()
	l.session.Abandon()
	l.takeTag()
	in.digits = digits
	l.serveInvite(path, m, b.description)
	if in.state.In(incomingDeferred) {
		in.undialled += more
	} else {
		l.tellDigits(more)
	}
	if b.description != nil {
		l.setFirstSDP(sdpPending)
		l.media.offered(b.description)
	} else if !in.firstSDP.In(sdpPending) {
		l.offerFirst(in.offer)
	}
}

// fits reports whether a later INVITE is of the kind that the other side's set-up was begun for.
func (in *incoming) fits(m *sipmsg.Message, b *body) bool {
	if in.hasOffer {
		return b.description != nil
	}
	return b.description == nil && (in.reliability == unreliable || m.Supports(optionReliable))
}

func (l *Leg) tellDigits(digits string) {
	scratch := &l.Switch().Scratch
	sam := scratch.Message(isup.SAM)
	sam.Add(isup.ParamSubsequentNumber, isup.SubsequentNumber{Digits: digits}.Append(scratch.Buffer()))
	l.Tell(call.Event{Kind: call.Digits, Message: sam})
}
