package line

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

type calledState uint8

const (
	awaitingBearer calledState = iota
	ringing
	calledTalking
	calledIdle
)

var calledStates = fsm.Table[calledState]{Machine: "called line", States: []fsm.State[calledState]{
	awaitingBearer: {Name: "awaiting-bearer", Next: []calledState{ringing, calledIdle}},
	ringing:        {Name: "ringing", Next: []calledState{calledTalking, calledIdle}},
	calledTalking:  {Name: "talking", Next: []calledState{calledIdle}},
	calledIdle:     {Name: "idle"},
}}

// Called is the leg of a line that takes a call.
type Called struct {
	subscriber
	machine fsm.Machine[calledState]
	line    *Line
	// anm is set if the answer must carry parameters.
	anm *isup.Message
	// kept is the setup of a call that will be diverted if there is no reply.
	kept *call.Setup
}

func (l *Called) enter(next calledState) { calledStates.Enter(&l.machine, next, l) }

// Describe names the line.
func (l *Called) Describe(info *callinfo.Side) {
	info.Name, info.Protocol, info.State = l.line.config.Name, provision.ProtocolLine, calledStates.Name(l.machine.State())
}

// Handle takes an event from the partner.
func (l *Called) Handle(e *call.Event) {
	switch e.Kind {
	case call.Begin:
		l.begin(e.Setup)
	case call.Continuity:
		if l.kept != nil {
			l.kept.AwaitContinuity = false
		}
		if l.machine.In(awaitingBearer) {
			l.ring()
		}
	case call.Release:
		l.finish()
	default:
		l.handle(e)
	}
}

func (l *Called) begin(setup *call.Setup) {
	if l.divertsAtOnce(setup) {
		return
	}
	if l.line.config.Release != 0 && l.line.config.Ring == 0 {
		l.refuse()
		return
	}
	l.anm = owedAnswer(&setup.IAM)
	if slices.Contains(setup.Codecs, codec.ClearMode) {
		l.codecs = clearMode
	}
	available := l.carry(setup.Codecs)
	if len(available) == 0 {
		l.Fail(isup.CauseResourceUnavailable,
			fmt.Sprintf("no common codec: the call offers %v, and line %q takes %v", setup.Codecs, l.line.config.Name, l.accepted()))
		return
	}
	spec := bearer.Spec{Kind: bearer.Line, Media: l.line.config.Media, Play: l.line.config.Play, Record: l.line.config.Record, Early: l.line.config.EarlyMedia}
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
func (l *Called) ring() {
	config := &l.line.config
	l.enter(ringing)
	switch {
	case config.Connect:
	case !config.Manual && config.Ring == 0:
		l.alert(l.addressComplete())
	default:
		l.alert(l.withSound(l.addressComplete()))
	}
	switch {
	case config.Ring > 0 && (!config.Manual || l.kept != nil):
		l.startTimer(config.Ring, l)
	case !config.Manual:
		l.answer()
	}
}

var subscriberFree = isup.BackwardCallIndicators{
	Charge: isup.ChargeApplies, Status: isup.StatusSubscriberFree, Category: isup.CalledOrdinary, ISUPAllTheWay: true, ISDNAccess: true,
}

// addressComplete lends the ACM. That of an announcement has the cause of the release to come, and alerts nobody.
func (l *Called) addressComplete() *isup.Message {
	scratch, config, indicators := &l.Switch().Scratch, &l.line.config, subscriberFree
	acm := scratch.Message(isup.ACM)
	if config.EarlyMedia && config.Release != 0 {
		indicators.Status = isup.StatusNoIndication
		acm.Add(isup.ParamCause, isup.Cause{Value: isup.CauseValue(config.Release), Location: isup.LocationPublicRemote}.Append(scratch.Buffer()))
	}
	acm.Add(isup.ParamBackwardCallIndicators, indicators.Append(scratch.Buffer()))
	return acm
}

// withSound starts the ringing tone, unless the line has early media, and says so in the ACM.
func (l *Called) withSound(acm *isup.Message) *isup.Message {
	// Only some codecs can carry the tone; the call goes on without it.
	if l.line.config.EarlyMedia || l.Play(bearer.Signal{Type: batase.RingingTone}) == nil {
		acm.Add(isup.ParamOptionalBackwardCallIndicators, isup.OptionalBackwardCallIndicators{InBand: true}.Append(l.Switch().Scratch.Buffer()))
	}
	return acm
}

func (l *Called) alert(acm *isup.Message) {
	l.line.acm.Apply(acm)
	l.Tell(call.Event{Kind: call.Progress, Message: acm})
	if l.line.cpg != nil {
		cpg := l.Switch().Scratch.Message(isup.CPG)
		cpg.Add(isup.ParamEventInformation, isup.EventInformation{Event: isup.EventAlerting}.Append(nil))
		l.line.cpg.Apply(cpg)
		l.Tell(call.Event{Kind: call.Progress, Message: cpg})
	}
}

// Answer answers a ringing line.
func (l *Called) Answer() error {
	if !l.machine.In(ringing) {
		return errors.New("it is not ringing")
	}
	_ = l.Play(bearer.Signal{Stop: true}) // there may have been no tone
	l.answer()
	return nil
}

func (l *Called) answer() {
	anm := l.anm
	if anm == nil {
		anm = l.Switch().Scratch.Message(isup.ANM)
	}
	if l.line.config.Connect {
		anm.Type = isup.CON
		anm.Add(isup.ParamBackwardCallIndicators, subscriberFree.Append(nil))
	}
	l.line.anm.Apply(anm)
	l.kept = nil
	l.Tell(call.Event{Kind: call.Answer, Message: anm})
	l.enter(calledTalking)
	l.stopTimer()
	if l.line.config.Hold > 0 {
		l.startTimer(l.line.config.Hold, l)
	}
}

// Expired ends the ringing or the call.
func (l *Called) Expired(*timer.Timer) {
	switch {
	case l.machine.In(calledTalking):
		l.hangUp(isup.CauseNormalClearing, "")
		l.finish()
	case l.kept != nil:
		l.divert(l.kept, isup.RedirectNoReply)
	case l.line.config.Release != 0:
		l.refuse()
	default:
		_ = l.Answer() // the timer runs only while it rings
	}
}

func (l *Called) refuse() {
	l.hangUp(isup.CauseValue(l.line.config.Release), fmt.Sprintf("line %q is set to refuse every call", l.line.config.Name))
	l.finish()
}

func (l *Called) finish() {
	l.enter(calledIdle)
	l.line.calls--
	l.stopTimer()
	l.Done()
}
