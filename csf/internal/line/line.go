// Package line has the legs of built-in subscribers: a Caller places a call,
// and a Called takes one.
package line

import (
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

var (
	traits = call.Traits{Protocol: provision.ProtocolLine}
	// allCodecs leaves out EVS, which only passes through a node.
	allCodecs = slices.DeleteFunc(codec.All(), func(c codec.Codec) bool { return c == codec.EVS })
	clearMode = codec.List{codec.ClearMode}
)

// Line takes calls.
type Line struct {
	config        provision.Line
	acm, cpg, anm *message.Edit
	// calls counts those that ring or talk.
	calls int
}

// New returns a line.
func New(config provision.Line) *Line {
	return &Line{config: config, acm: editOf(isup.ACM, config.ACM), cpg: editOf(isup.CPG, config.CPG), anm: editOf(isup.ANM, config.ANM)}
}

func editOf(t isup.Type, assignments []string) *message.Edit {
	if len(assignments) == 0 {
		return nil
	}
	edit, _ := message.ParseEdit(t, assignments) // it was checked with the line
	return edit
}

// Traits says that a line is the end of a call.
func (n *Line) Traits() call.Traits {
	return call.Traits{Protocol: provision.ProtocolLine, Codecs: n.config.Codecs}
}

// Seize takes any number of calls.
func (n *Line) Seize(setup *call.Setup, _ provision.RouteMode) (call.Leg, *call.Refusal) {
	if setup.HasCIC {
		return nil, call.NoCICs("line", n.config.Name)
	}
	n.calls++
	return &Called{subscriber: subscriber{codecs: n.config.Codecs}, line: n}, nil
}

// subscriber is what the two roles have in common.
type subscriber struct {
	call.Side
	// codecs are those that the subscriber accepts; none means all.
	codecs codec.List
	// selecting is our selection in a mid-call negotiation, until it is confirmed.
	selecting codec.Codec
	timer     timer.Timer
}

// Bearer fails the call if the line's sound cannot be had.
func (l *subscriber) Bearer(e bearer.Event) {
	if e.Kind == bearer.Failed {
		l.Fail(e.Cause, e.Reason)
	}
}

// handle takes the events that mean the same to both roles.
func (l *subscriber) handle(e *call.Event) {
	switch e.Kind {
	case call.Change, call.Negotiate, call.ChangeDone, call.ChangeFailed:
		l.changeCodec(e)
	case call.Signal:
		if e.Notify {
			l.Tell(call.Event{Kind: call.SignalDone, Signal: e.Signal})
		}
	}
}

func (l *subscriber) startTimer(d time.Duration, owner timer.Owner) {
	l.Switch().StartTimerFor(&l.timer, timer.Unlisted, d, owner)
}

func (l *subscriber) stopTimer() { l.Switch().StopTimer(&l.timer) }

func (l *subscriber) hangUp(cause isup.CauseValue, reason string) {
	l.Hangup(l.Switch().Scratch.UserREL(cause), reason)
}
