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
	config  *provision.Line
	// anm is set if the answer must carry parameters.
	anm *isup.Message
}

func (l *Called) enter(next calledState) { calledStates.Enter(&l.machine, next, l) }

// Describe names the line.
func (l *Called) Describe(info *callinfo.Side) {
	info.Name, info.Protocol, info.State = l.config.Name, provision.ProtocolLine, calledStates.Name(l.machine.State())
}

// Handle takes an event from the partner.
func (l *Called) Handle(e *call.Event) {
	switch e.Kind {
	case call.Begin:
		l.begin(e.Setup)
	case call.Continuity:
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
	if l.config.Release != 0 && l.config.Ring == 0 {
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
func (l *Called) ring() {
	scratch := &l.Switch().Scratch
	acm := scratch.Message(isup.ACM)
	acm.Add(isup.ParamBackwardCallIndicators, isup.BackwardCallIndicators{
		Charge: isup.ChargeApplies, Status: isup.StatusSubscriberFree, Category: isup.CalledOrdinary, ISUPAllTheWay: true, ISDNAccess: true,
	}.Append(scratch.Buffer()))
	l.enter(ringing)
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
		l.startTimer(l.config.Ring, l)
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
	l.Tell(call.Event{Kind: call.Answer, Message: anm})
	l.enter(calledTalking)
	l.stopTimer()
	if l.config.Hold > 0 {
		l.startTimer(l.config.Hold, l)
	}
}

// Expired ends the ringing or the call.
func (l *Called) Expired(*timer.Timer) {
	switch {
	case l.machine.In(calledTalking):
		l.hangUp(isup.CauseNormalClearing, "")
		l.finish()
	case l.config.Release != 0:
		l.refuse()
	default:
		_ = l.Answer() // the timer runs only while it rings
	}
}

func (l *Called) refuse() {
	l.hangUp(isup.CauseValue(l.config.Release), fmt.Sprintf("line %q is set to refuse every call", l.config.Name))
	l.finish()
}

func (l *Called) finish() {
	l.enter(calledIdle)
	l.stopTimer()
	l.Done()
}
