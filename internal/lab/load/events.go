package load

import (
	"cmp"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Event follows the call in a slot.
func (g *generator) Event(number uint64, e *callinfo.Event) {
	slot := int(number)
	c := g.calls.at(slot)
	if e.Kind == callinfo.CallStarted {
		c.id = e.Call.ID
		g.enter(slot, settingUp, g.lastPlaced)
		return
	}
	if c.id != e.Call.ID {
		return // its RLC was given up, and the slot has gone to another
	}
	switch e.Kind {
	case callinfo.CallAnswered:
		g.answered(slot, c, e.Call)
	case callinfo.CodecChanged, callinfo.CodecChangeFailed:
		g.changeEnded(slot, c, e)
	case callinfo.CallReleased:
		g.released(slot, c, e.Call)
	case callinfo.CallEnded:
		g.ended(slot, c)
	}
}

func (g *generator) answered(slot int, c *call, info *callinfo.Call) {
	now := g.now()
	c.phase, c.answered = holding, true
	g.tally.Answered++
	g.tally.Setup.Record(now - c.since)
	if info.To.Setup != "" {
		g.tally.Setups[string(info.To.Setup)]++
	}
	g.tally.Codecs[g.nameOf(info.Codec, info.Offered)]++
	if wrong := judge(info.Offered, g.expect, info.Codec, info.Available); wrong != "" {
		g.fault(c, WrongCodec, 0, wrong)
	}
	if c.changes {
		g.later(slot, now+c.hold/2)
	}
}

// nameOf names a selected codec as the offer did, whatever type or modes the peer gave it.
func (g *generator) nameOf(selected codec.Codec, offered codec.List) string {
	entry, ok := entryFor(selected, offered)
	if !ok {
		return cmp.Or(selected.Name(), "none")
	}
	name, known := g.names[entry]
	if !known {
		name = entry.String()
		g.names[entry] = name
	}
	return name
}

func (g *generator) released(slot int, c *call, info *callinfo.Call) {
	g.tally.Causes[uint32(info.Cause)]++
	switch {
	case c.answered:
		g.judgeEnd(c, info)
	case c.hungUp && !c.givenUp:
		g.tally.Cancelled++
	default:
		g.tally.Failed++
		g.tally.note(g.failure(c, info))
	}
	c.since = g.now()
	g.enter(slot, releasing, c.since)
}

func (g *generator) failure(c *call, info *callinfo.Call) Problem {
	p := Problem{Kind: Refused, Cause: uint32(info.Cause), Count: 1, Reason: info.Reason, CallID: c.id}
	switch {
	case c.givenUp:
		p.Kind = Unanswered
	case !g.placing || info.ReleasedBy != callinfo.ByNode:
	case lackedMeans(info):
		p.Kind = Generator
	default:
		p.Kind = NotSent
	}
	return p
}

// lackedMeans tells whether a call that never left the node was refused before
// routing, found no CIC, or had a trunk and then found no port.
func lackedMeans(info *callinfo.Call) bool {
	switch info.Cause {
	case isup.CauseCongestion:
		return info.Routed == ""
	case isup.CauseResourceUnavailable:
		return info.To.Protocol != "" && info.To.Protocol != provision.ProtocolLine
	}
	return info.Cause == isup.CauseNoCircuit
}

func (g *generator) judgeEnd(c *call, info *callinfo.Call) {
	if info.Cause != isup.CauseNormalClearing && info.Cause != isup.CauseNormalUnspecified {
		g.fault(c, CutOff, info.Cause, info.Reason)
	}
	trunk, line := &info.To.Media, &info.From.Media
	g.tally.PacketsSent += trunk.PacketsSent
	g.tally.PacketsReceived += trunk.PacketsReceived
	g.tally.PacketsLost += trunk.Lost
	if problem := cmp.Or(trunk.Problem, line.Problem); problem != "" && g.media != provision.MediaNone {
		g.fault(c, BadMedia, 0, problem)
	}
}

func (g *generator) ended(slot int, c *call) {
	if c.answered {
		g.tally.Release.Record(g.now() - c.since)
	}
	wasFull := g.calls.active() >= g.maxActive
	g.calls.remove(slot)
	if wasFull || g.finished() {
		g.wakeBy(0)
	}
}

func (g *generator) fault(c *call, kind Kind, cause isup.CauseValue, reason string) {
	if c.answered && !c.faulty {
		c.faulty = true
		g.tally.Faulty++
	}
	g.tally.note(Problem{Kind: kind, Cause: uint32(cause), Count: 1, Reason: reason, CallID: c.id})
}
