// Package call owns what all protocols share: a call as two legs, the
// vocabulary between them, admission, routing and the end of a call. A leg
// embeds Side and implements Leg; it never learns its partner's protocol.
package call

import (
	"math/rand/v2"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Router finds the route of a number.
type Router interface {
	// Route returns the route with the longest prefix of digits, or nil. The route never changes afterwards.
	Route(digits string) *provision.Route
	// HasLonger reports whether some route's prefix extends digits.
	HasLonger(digits string) bool
}

// trunkRouter is a Router that also has routes for the calls of one trunk.
type trunkRouter interface {
	RouteFrom(trunk, digits string) *provision.Route
	HasLongerFrom(trunk, digits string) bool
}

func (sw *Switch) route(from, digits string) *provision.Route {
	if r, ok := sw.Router.(trunkRouter); ok {
		return r.RouteFrom(from, digits)
	}
	return sw.Router.Route(digits)
}

func (sw *Switch) hasLongerRoute(from, digits string) bool {
	if r, ok := sw.Router.(trunkRouter); ok {
		return r.HasLongerFrom(from, digits)
	}
	return sw.Router.HasLonger(digits)
}

// Settings are the parts of the configuration that hold for the whole node.
type Settings struct {
	Node   provision.Node
	Timers provision.Timers
	Limits provision.Limits
}

// Switch holds a node's calls. One goroutine owns it.
type Switch struct {
	Settings
	Router   Router
	Bearers  bearer.Control
	Observer callinfo.Observer
	Log      *zap.Logger
	// Rand is seeded, so that a simulation repeats.
	Rand    *rand.Rand
	Scratch Scratch
	Lists   Lists
	// Destinations are the trunks and lines, by name.
	Destinations map[string]Destination

	timers     timer.Queue
	epoch, now time.Time
	calls      table
	lastID     uint64
	admission  admission
	totals     callinfo.Totals
	freeSetups []*Setup

	queue     []delivery
	poisoners []func()
	edits     map[string]*message.Edit
	// codingTotal is the share of the capacity for transcoding that is in use.
	codingTotal float64

	// Reused, since what is passed to an interface would otherwise be allocated.
	current Event
	spec    bearer.Spec
	stream  bearer.Stream
	stats   bearer.Stats
	info    callinfo.Call
	event   callinfo.Event
	message callinfo.Message
}

type delivery struct {
	to    *Side
	event Event
	// do, if set, takes the place of an event.
	do func()
}

// NewSwitch returns a switch whose first call gets the id after lastID. The
// caller fills in the exported fields.
func NewSwitch(now time.Time, lastID uint64) *Switch {
	return &Switch{epoch: now, now: now, lastID: lastID, Destinations: map[string]Destination{}}
}

// Now returns the time of the input that is being handled.
func (sw *Switch) Now() time.Time { return sw.now }

// Advance sets the time and runs the timers that are due.
func (sw *Switch) Advance(now time.Time) {
	elapsed := now.Sub(sw.epoch)
	if elapsed >= sw.timers.Now() {
		sw.now = now
	}
	for sw.timers.Step(elapsed) {
		sw.Settle()
	}
}

// NextDeadline returns when Advance next has work.
func (sw *Switch) NextDeadline() (time.Time, bool) {
	due, ok := sw.timers.Next()
	return sw.epoch.Add(due), ok
}

// Settle delivers the events that an input has queued, and those that follow
// from them. Every input ends with it, so no handler runs inside another.
func (sw *Switch) Settle() {
	for i := 0; i < len(sw.queue); i++ {
		if next := &sw.queue[i]; next.do != nil {
			next.do()
		} else {
			sw.current = next.event
			next.to.deliver(&sw.current)
		}
	}
	clear(sw.queue)
	sw.queue = sw.queue[:0]
	for _, poison := range sw.poisoners {
		poison()
	}
	sw.Scratch.reset()
}

// Later runs do after the events that are queued now.
func (sw *Switch) Later(do func()) { sw.queue = append(sw.queue, delivery{do: do}) }

// StartTimer starts a timer with its value from the timer table.
func (sw *Switch) StartTimer(t *timer.Timer, id provision.Timer, owner timer.Owner) {
	sw.timers.Start(t, id, sw.Timers.Get(id), owner)
}

// StartTimerFor starts a timer with a value of the caller's.
func (sw *Switch) StartTimerFor(t *timer.Timer, id provision.Timer, d time.Duration, owner timer.Owner) {
	sw.timers.Start(t, id, d, owner)
}

// StopTimer stops a timer if it runs.
func (sw *Switch) StopTimer(t *timer.Timer) { sw.timers.Stop(t) }

// Totals returns the node's counts, but for those of its trunks.
func (sw *Switch) Totals() callinfo.Totals {
	t := sw.totals
	t.CallsActive, t.TimersRunning = sw.calls.live, sw.timers.Len()
	t.Draining, t.Overload = sw.admission.draining, sw.admission.overload
	return t
}

// Trace shows the observer a message that was sent or received.
func (sw *Switch) Trace(m callinfo.Message) {
	m.Time = sw.now
	sw.message = m
	sw.Observer.Message(&sw.message)
}

// Report shows the observer an event.
func (sw *Switch) Report(e callinfo.Event) {
	e.Time = sw.now
	sw.event = e
	sw.Observer.Event(&sw.event)
}

// BearerEvent hands a report of bearer control to the leg whose termination it is about.
func (sw *Switch) BearerEvent(e bearer.Event) {
	c := sw.Find(e.Call)
	if c == nil || e.Handle == 0 {
		return
	}
	for _, s := range c.sides() {
		if s != nil && s.handle == e.Handle {
			s.leg.Bearer(e)
			return
		}
	}
}
