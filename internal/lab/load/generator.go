package load

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// burst is how many calls one batch of the loop places or releases, so that the answers get their turn.
	burst = 128
	// backlogPause is how long releases wait for a link that is full.
	backlogPause = 5 * time.Millisecond
	never        = time.Duration(1<<63 - 1)
)

// generator is one run on one node. Only the node's event loop touches it.
// Its times count from start.
type generator struct {
	*plan
	attachment *node.Attachment
	start      time.Time
	random     *rand.Rand
	schedule   schedule
	calls      calls
	waits      waits
	agenda     agenda
	// tally is what has happened since it was last collected.
	tally *Tally
	names map[codec.Codec]string

	wakeAt, lastPlaced time.Duration
	// placing is set during Place, when a call that fails has not left the node.
	placing bool
	// stopped says why the run ends early, and swept how many slots have been released since.
	stopped string
	swept   int
	// negotiates is how the latest codec change was made.
	negotiates bool
	// done is closed once every call has ended.
	done chan struct{}

	placement csf.Placement
	described callinfo.Call
}

func startGenerator(l *node.Loop, p *plan, part, parts uint64) *generator {
	g := &generator{
		plan: p, start: time.Now(), random: rand.New(rand.NewPCG(p.seed, part)),
		tally: newTally(), names: map[codec.Codec]string{}, wakeAt: never, done: make(chan struct{}),
	}
	g.schedule, g.attachment = newSchedule(p, part, parts, g.random), l.Attach(g)
	g.wakeBy(0)
	return g
}

// now reads the clock, since the loop's own time stands still during a batch and would flatter the figures.
func (g *generator) now() time.Duration { return time.Since(g.start) }

func (g *generator) wakeBy(t time.Duration) {
	if t < g.wakeAt {
		g.wakeAt = t
		g.attachment.WakeAt(g.start.Add(t))
	}
}

// stop places no more calls, and releases those that are up.
func (g *generator) stop(why string) {
	if g.stopped == "" && !g.finished() {
		g.stopped, g.schedule.ended = why, true
		g.wakeBy(0)
	}
}

func (g *generator) finished() bool { return g.schedule.ended && g.calls.active() == 0 }

// Wake does whatever is due.
func (g *generator) Wake(l *node.Loop) {
	now := g.now()
	g.wakeAt = never
	g.giveUpOverdue(l, now)
	g.followAgenda(l, now)
	if g.stopped != "" {
		g.sweep(l, now)
	}
	g.placeDue(l, now)
	if g.finished() {
		g.attachment.Detach()
		close(g.done)
	}
}

func (g *generator) placeDue(l *node.Loop, now time.Duration) {
	s := &g.schedule
	// Calls that fail without leaving the node cost little, so more of them fit a batch.
	const tries = 8 * burst
	for n := 0; n < tries && !s.ended && now-s.due > g.giveUp; n++ {
		g.miss(now)
	}
	most := min(g.calls.active()+burst, g.maxActive)
	for n := 0; n < tries && !s.ended && s.due <= now && g.calls.active() < most; n++ {
		g.place(l, now)
	}
	switch {
	case s.ended:
	case g.calls.active() < g.maxActive:
		g.wakeBy(s.due)
	default:
		g.wakeBy(s.due + g.giveUp + time.Millisecond)
	}
}

func (g *generator) miss(now time.Duration) {
	reason := "the node was too busy to place the call in time"
	if g.calls.active() >= g.maxActive {
		reason = "the call waited in vain for one of the calls that may be up at once to end"
	}
	g.tally.Attempted++
	g.tally.Failed++
	g.tally.Lag.Record(now - g.schedule.due)
	g.tally.note(Problem{Kind: Generator, Count: 1, Reason: reason})
	g.lastPlaced = now
	g.schedule.advance()
}

func (g *generator) place(l *node.Loop, now time.Duration) {
	slot, c := g.calls.add()
	c.since, c.hold = g.schedule.due, g.hold
	if g.maxHold > g.hold {
		c.hold += time.Duration(g.random.Int64N(int64(g.maxHold-g.hold) + 1))
	}
	c.changes = g.changeShare > 0 && g.random.Float64() < g.changeShare
	g.placement = csf.Placement{
		Codecs: g.offers.draw(g.random), Setup: g.setups.draw(g.random), Media: g.media,
		// A call that changes its codec must outlast the change, so the agenda releases it.
		Hold: c.hold, UntilReleased: c.changes, Tag: g.attachment.Tag(uint64(slot)),
	}
	g.particularise(&g.placement, g.schedule.index)
	g.tally.Attempted++
	g.tally.Lag.Record(now - g.schedule.due)
	g.lastPlaced = now
	g.schedule.advance()

	g.placing = true
	_, err := l.CSF.Place(&g.placement)
	g.placing = false
	if err != nil {
		g.tally.Failed++
		g.calls.remove(slot)
		g.stop(err.Error())
	}
}

// enter moves a call to a phase in which it waits for the peer.
func (g *generator) enter(slot int, p phase, now time.Duration) {
	g.calls.at(slot).phase = p
	g.waits.push(g.calls.step(slot, now+g.giveUp))
	g.wakeBy(now + g.giveUp)
}

func (g *generator) giveUpOverdue(l *node.Loop, now time.Duration) {
	for n := 0; ; n++ {
		next, ok := g.waits.first(&g.calls)
		if !ok {
			return
		}
		if next.due > now || n == burst {
			g.wakeBy(next.due)
			return
		}
		g.waits.pop()
		g.giveUpOn(l, next.slot)
	}
}

func (g *generator) giveUpOn(l *node.Loop, slot int) {
	switch c := g.calls.at(slot); c.phase {
	case settingUp:
		c.givenUp, c.hungUp = true, true
		_ = l.CSF.GiveUp(c.id, g.giveUp) // a call that has a slot is live
	case changing:
		g.fault(c, ChangeFailed, 0, fmt.Sprintf("the peer did not complete the change within %v", g.giveUp))
		g.release(l, c, isup.CauseNormalClearing)
	case releasing:
		g.fault(c, NoRLC, 0, fmt.Sprintf("the peer did not acknowledge the release within %v; the CIC stays busy until it does", g.giveUp))
		g.calls.remove(slot)
	}
}

func (g *generator) release(l *node.Loop, c *call, cause isup.CauseValue) {
	c.hungUp = true
	_ = l.CSF.Release(c.id, cause) // a call that has a slot is live
}

// sweep releases the calls of a stopped run at the pace of the links, whose queues would not hold every REL at once.
func (g *generator) sweep(l *node.Loop, now time.Duration) {
	if l.Backlogged() {
		g.wakeBy(now + backlogPause)
		return
	}
	for n := 0; g.swept < len(g.calls.slots); g.swept++ {
		if c := g.calls.at(g.swept); c.phase != free && c.phase != releasing {
			n++
			if n > burst {
				g.wakeBy(now)
				return
			}
			g.release(l, c, isup.CauseNormalClearing)
		}
	}
}
