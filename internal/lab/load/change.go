package load

import (
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (g *generator) later(slot int, due time.Duration) {
	g.agenda.add(g.calls.step(slot, due))
	g.wakeBy(due)
}

func (g *generator) followAgenda(l *node.Loop, now time.Duration) {
	for n := 0; len(g.agenda) > 0; n++ {
		if g.agenda[0].due > now || n == burst {
			g.wakeBy(g.agenda[0].due)
			return
		}
		switch s := g.agenda.take(); {
		case !g.calls.stands(&s):
		case s.phase == holding:
			g.change(l, s.slot, now)
		default:
			g.release(l, g.calls.at(s.slot), isup.CauseNormalClearing)
		}
	}
}

// change asks for the best available codec that is not in use.
func (g *generator) change(l *node.Loop, slot int, now time.Duration) {
	c, info := g.calls.at(slot), &g.described
	c.since = now
	l.CSF.Describe(c.id, info)
	other := slices.IndexFunc(info.Available, func(other codec.Codec) bool { return other.Base() != info.Codec.Base() })
	if other < 0 {
		g.tally.ChangesSkipped++
		g.holdOn(slot, c)
		return
	}
	request := csf.CodecChange{Codec: info.Available[other]}
	g.negotiates = g.changeBy == byNegotiating || g.changeBy == byBoth && !g.negotiates
	if g.negotiates {
		request = csf.CodecChange{Negotiate: true, Codecs: slices.Concat(info.Available[other:], info.Available[:other])}
	}
	c.wanted = request.Codec
	g.enter(slot, changing, now)
	if err := l.CSF.ChangeCodec(c.id, request); err != nil {
		g.fault(c, ChangeFailed, 0, err.Error())
		g.holdOn(slot, c)
	}
}

func (g *generator) changeEnded(slot int, c *call, e *callinfo.Event) {
	if c.phase != changing {
		return // the peer's own change
	}
	g.holdOn(slot, c)
	if e.Kind == callinfo.CodecChangeFailed {
		g.fault(c, ChangeFailed, 0, e.Detail)
		return
	}
	g.tally.Changes++
	g.tally.Change.Record(g.now() - c.since)
	wrong := judge(e.Call.Offered, nil, e.Call.Codec, e.Call.Available)
	if !c.wanted.IsZero() && !allows(codec.List{c.wanted}, e.Call.Codec) {
		wrong = fmt.Sprintf("the call uses %v, not %v", e.Call.Codec, c.wanted)
	}
	if wrong != "" {
		g.fault(c, WrongCodec, 0, "after a change, "+wrong)
	}
}

// holdOn gives a call the second half of its hold time.
func (g *generator) holdOn(slot int, c *call) {
	c.phase = changed
	g.later(slot, c.since+c.hold-c.hold/2)
}
