package call

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// operatorChange is a codec change that the node starts itself. It stands in
// for the partner of each leg in turn, which serves end and transit nodes alike.
type operatorChange struct {
	step fsm.Machine[changeStep]
	// asked is the leg whose answer is awaited.
	asked *Side
	// pending is the latest Change, whoever started it.
	pending *pendingChange
	// restoration is set while the first leg has yet to go back.
	restoration *restoration
}

type pendingChange struct {
	codec, old codec.Codec
	available  codec.List
}

type changeStep uint8

const (
	noChange changeStep = iota
	negotiating
	changingFirst
	changingSecond
	restoringFirst
	// awaitingRestoration pauses after the first leg has refused to go back.
	awaitingRestoration
)

var changeSteps = fsm.Table[changeStep]{Machine: "operator's codec change", States: []fsm.State[changeStep]{
	noChange:            {Name: "idle", Next: []changeStep{negotiating, changingFirst}},
	negotiating:         {Name: "negotiating", Next: []changeStep{noChange}},
	changingFirst:       {Name: "changing-first-leg", Next: []changeStep{changingSecond, noChange}},
	changingSecond:      {Name: "changing-second-leg", Next: []changeStep{restoringFirst, noChange}},
	restoringFirst:      {Name: "restoring-first-leg", Next: []changeStep{noChange, awaitingRestoration}},
	awaitingRestoration: {Name: "awaiting-restoration", Next: []changeStep{restoringFirst}},
}}

func (c *Call) change() *operatorChange { return &c.midCall().change }

func (c *Call) enterChange(next changeStep) { changeSteps.Enter(&c.change().step, next, c) }

const busyChanging = "another codec change is under way"

// Errors for an operator's request.
var (
	ErrNotAnswered = errors.New("the call is not answered")
	ErrNoBearer    = errors.New("this node is not in the path of the call's media")
	ErrChanging    = errors.New(busyChanging)
)

func (c *Call) inMediaPath() error {
	switch {
	case c.State() != callinfo.Answered:
		return ErrNotAnswered
	case c.mode() != provision.ModeRelay:
		return ErrNoBearer
	}
	return nil
}

// Facing returns the side that an operator's request goes to: the one asked
// for, or else the called side unless that is a line.
func (c *Call) Facing(toward callinfo.Party) Leg {
	if toward == "" && c.endsOnLine() {
		toward = callinfo.ByCaller
	}
	if toward == callinfo.ByCaller || c.called == nil {
		return c.calling.leg
	}
	return c.called.leg
}

// ChangeCodec starts a modification, or a negotiation of codecs, for an operator.
func (c *Call) ChangeCodec(selected codec.Codec, codecs codec.List, negotiate bool) error {
	if err := c.inMediaPath(); err != nil {
		return err
	}
	if !c.change().step.In(noChange) {
		return ErrChanging
	}
	first := c.Facing("").side()
	if negotiate {
		c.ask(first, negotiating, Event{Kind: Negotiate, Codecs: codecs})
		return nil
	}
	if selected.IsZero() {
		selected = first.Codec
	}
	if len(codecs) > 0 {
		codecs = codec.Intersect(nil, codecs, c.available.Codecs())
		if len(codecs) == 0 {
			return fmt.Errorf("none of those codecs is available on the call, which has %v", c.available.Codecs())
		}
	}
	c.change().pending = &pendingChange{selected, first.Codec, codecs}
	c.ask(first, changingFirst, Event{Kind: Change, Codec: selected, Codecs: codecs})
	return nil
}

func (c *Call) ask(s *Side, step changeStep, e Event) {
	c.enterChange(step)
	c.change().asked = s
	s.post(e)
}

// noteChange reports whether an event of a codec change is for the partner.
func (c *Call) noteChange(from *Side, e *Event) bool {
	ch := c.change()
	selects := from == ch.asked && e.Kind == Change
	if ch.step.In(negotiating) && selects {
		c.enterChange(noChange) // the peer's selection goes on like any other change
	}
	request := e.Kind == Change || e.Kind == Negotiate
	idle := ch.step.In(noChange)
	if idle && c.transcoding != nil {
		c.translateChange(from, e)
	}
	switch {
	case idle && e.Kind == Change:
		ch.pending = &pendingChange{available: slices.Clone(e.Codecs)}
	case idle && e.Kind == ChangeFailed:
		c.changeEnded(e)
	case !idle && request:
		from.post(Event{Kind: ChangeFailed, Reason: busyChanging})
		return false
	case !idle && from == ch.asked:
		c.operatorAnswered(e)
		return false
	}
	return true
}

func (c *Call) operatorAnswered(e *Event) {
	ch := c.change()
	step, other := ch.step.State(), ch.asked.partner()
	if t := c.transcoding; t != nil && step == changingSecond {
		t.wanted = [2]codec.Codec{ch.pending.codec, ch.pending.codec}
		c.translateChange(ch.asked, e)
	}
	switch {
	case step == awaitingRestoration:
	case step == restoringFirst && e.Kind == ChangeFailed:
		ch.restoration.refused(e.Reason)
	case step == restoringFirst:
		ch.restoration = nil
		c.enterChange(noChange)
	case step == changingFirst && e.Kind == ChangeDone:
		c.ask(other, changingSecond, Event{Kind: Change, Codec: ch.pending.codec, Codecs: ch.pending.available})
	case step == changingSecond && e.Kind == ChangeFailed:
		ch.restoration = &restoration{side: other, codec: ch.pending.old}
		ch.restoration.ask()
		c.changeEnded(e)
	default:
		c.enterChange(noChange)
		c.changeEnded(e)
	}
}

func (c *Call) changeEnded(e *Event) {
	pending := c.change().pending
	c.change().pending = nil
	if e.Kind == ChangeFailed {
		c.report(callinfo.Event{Kind: callinfo.CodecChangeFailed, Detail: e.Reason})
		return
	}
	if pending != nil && len(pending.available) > 0 {
		c.available = c.sw.Lists.Keep(pending.available)
	}
	c.report(callinfo.Event{Kind: callinfo.CodecChanged})
}
