// Package line is the leg of a built-in subscriber, which places or takes a call.
package line

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

var (
	traits    = call.Traits{Protocol: provision.ProtocolLine}
	allCodecs = codec.All()
	clearMode = codec.List{codec.ClearMode}
)

// Line takes calls.
type Line struct{ config provision.Line }

// New returns a line.
func New(config provision.Line) *Line { return &Line{config} }

// Traits says that a line is the end of a call.
func (*Line) Traits() call.Traits { return traits }

// Seize never refuses: a line takes any number of calls.
func (n *Line) Seize(*call.Setup, provision.RouteMode) (call.Leg, *call.Refusal) {
	c := &n.config
	return &Leg{config: c, state: awaitingBearer, codecs: c.Codecs, hold: c.Hold, hangsUp: c.Hold > 0}, nil
}

type state string

const (
	dialling       state = "dialling"
	awaitingBearer state = "awaiting-bearer"
	ringing        state = "ringing"
	talking        state = "talking"
	idle           state = "idle"
)

// Leg is a subscriber's half of a call.
type Leg struct {
	call.Side
	// config is nil for a caller.
	config *provision.Line
	state  state
	// codecs are those that the subscriber accepts; none means all.
	codecs codec.List
	// selecting is our selection in a mid-call negotiation, until it is confirmed.
	selecting     codec.Codec
	timer         timer.Timer
	hold          time.Duration
	hangsUp       bool
	callingNature isup.Nature
}

// Describe names the line.
func (l *Leg) Describe(info *callinfo.Side) {
	info.Protocol, info.State = provision.ProtocolLine, string(l.state)
	if l.config != nil {
		info.Name = l.config.Name
	}
}

// Bearer fails the call if the line's sound cannot be had.
func (l *Leg) Bearer(e bearer.Event) {
	if e.Kind == bearer.Failed {
		l.Fail(e.Cause, e.Reason)
	}
}

// Handle takes an event from the partner.
func (l *Leg) Handle(e *call.Event) {
	switch e.Kind {
	case call.Begin:
		l.begin(e.Setup)
	case call.Continuity:
		if l.state == awaitingBearer {
			l.ring()
		}
	case call.Selected:
		l.selected(e.Codec)
	case call.Answer:
		l.talk()
	case call.Change, call.Negotiate, call.ChangeDone, call.ChangeFailed:
		l.changeCodec(e)
	case call.Signal:
		if e.Notify {
			l.Tell(call.Event{Kind: call.SignalDone, Signal: e.Signal})
		}
	case call.Relay:
		l.inform(e.Message)
	case call.Release:
		l.finish()
	}
}

// inform answers an INR, since the asking exchange would give the call up without an INF (Q.763 §3.28, §3.29).
func (l *Leg) inform(request *isup.Message) {
	const (
		addressAsked, categoryAsked                       = 0x01, 0x08
		addressMissing, addressIncluded, categoryIncluded = 0x01, 0x03, 0x20
	)
	asked, _ := request.Get(isup.ParamInformationRequestIndicators)
	if request.Type != isup.INR || len(asked) == 0 || !l.IsCalling() {
		return
	}
	inf, numbers, given := l.Switch().Scratch.Message(isup.INF), l.Numbers(), byte(0)
	if asked[0]&addressAsked != 0 {
		given = addressMissing
		if numbers.Calling != "" {
			given = addressIncluded
			inf.Add(isup.ParamCallingNumber, callingNumber(numbers.Calling, l.callingNature, numbers.Restricted).Append(nil))
		}
	}
	if asked[0]&categoryAsked != 0 {
		given |= categoryIncluded
		inf.Add(isup.ParamCallingCategory, isup.CategoryOrdinary.Append(nil))
	}
	inf.Add(isup.ParamInformationIndicators, []byte{given, 0})
	l.Tell(call.Event{Kind: call.Relay, Message: inf})
}

func (l *Leg) begin(setup *call.Setup) {
	if l.config.Release != 0 && l.config.Ring == 0 {
		l.refuse()
		return
	}
	if slices.Contains(setup.Codecs, codec.ClearMode) {
		l.codecs = clearMode
	}
	available := l.carry(setup.Codecs)
	if len(available) == 0 {
		l.Fail(isup.CauseResourceUnavailable,
			fmt.Sprintf("no common codec: the call offers %v, and line %q takes %v", setup.Codecs, l.config.Name, l.accepted()))
		return
	}
	spec := bearer.Spec{Kind: bearer.Line, Media: l.config.Media, Play: l.config.Play, Record: l.config.Record}
	if _, ok := l.Reserve(spec); !ok {
		return
	}
	if err := l.use(available[0]); err != nil {
		l.FailWith(err)
		return
	}
	l.Tell(call.Event{Kind: call.Selected, Codec: available[0], Codecs: available})
	if !setup.AwaitContinuity {
		l.ring()
	}
}

// ring alerts, which waits until every bearer of the call is up.
func (l *Leg) ring() {
	scratch := &l.Switch().Scratch
	acm := scratch.Message(isup.ACM)
	acm.Add(isup.ParamBackwardCallIndicators, isup.BackwardCallIndicators{
		Charge: isup.ChargeApplies, Status: isup.StatusSubscriberFree, Category: isup.CalledOrdinary, ISUPAllTheWay: true, ISDNAccess: true,
	}.Append(scratch.Buffer()))
	l.state = ringing
	if !l.config.Manual && l.config.Ring == 0 {
		l.Tell(call.Event{Kind: call.Progress, Message: acm})
		l.answer()
		return
	}
	// Only some codecs can carry the tone; the call goes on without it.
	if l.Play(bearer.Signal{Type: batase.RingingTone}) == nil {
		acm.Add(isup.ParamOptionalBackwardCallIndicators, isup.OptionalBackwardCallIndicators{InBand: true}.Append(scratch.Buffer()))
	}
	l.Tell(call.Event{Kind: call.Progress, Message: acm})
	if !l.config.Manual {
		l.Switch().StartTimerFor(&l.timer, timer.Unlisted, l.config.Ring, l)
	}
}

// Answer answers a ringing line.
func (l *Leg) Answer() error {
	if l.state != ringing {
		return errors.New("it is not ringing")
	}
	_ = l.Play(bearer.Signal{Stop: true}) // there may have been no tone
	l.answer()
	return nil
}

func (l *Leg) answer() {
	l.Tell(call.Event{Kind: call.Answer, Message: l.Switch().Scratch.Message(isup.ANM)})
	l.talk()
}

func (l *Leg) talk() {
	l.state = talking
	l.Switch().StopTimer(&l.timer)
	if l.hangsUp {
		l.Switch().StartTimerFor(&l.timer, timer.Unlisted, l.hold, l)
	}
}

// Expired ends the ringing or the call.
func (l *Leg) Expired(*timer.Timer) {
	switch {
	case l.state == talking:
		l.Hangup(l.Switch().Scratch.UserREL(isup.CauseNormalClearing), "")
		l.finish()
	case l.config.Release != 0:
		l.refuse()
	default:
		_ = l.Answer() // the timer runs only while it rings
	}
}

func (l *Leg) refuse() {
	l.Hangup(l.Switch().Scratch.UserREL(isup.CauseValue(l.config.Release)), fmt.Sprintf("line %q is set to refuse every call", l.config.Name))
	l.finish()
}

func (l *Leg) finish() {
	l.state = idle
	l.Switch().StopTimer(&l.timer)
	l.Done()
}
