package call

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Call is two legs and what is known of them together. A node may hold a million, so its fields are small and lie without gaps.
type Call struct {
	sw      *Switch
	id, tag uint64
	// calling is always there. called is the latest attempt, if there was one.
	calling, called *Side

	numbers            Numbers
	routed             string
	offered, available SharedList

	routing
	// mid is nil until the call has a codec change or a digit.
	mid *midCall
	// transcoding is nil unless the call may be transcoded.
	transcoding *transcoding

	// Times count from the start of the node, and are never until they have come.
	started, alerted, answered, released time.Duration
	reason                               string

	// openLegs counts the legs that are not Done, given-up attempts too.
	openLegs int16
	flow     bearer.Flow
	// transcoded says that the call has or had a transcoder.
	transcoded bool
	releasedBy party
	cause      isup.CauseValue
	trigger    Trigger
}

// midCall is what most calls do without.
type midCall struct {
	change operatorChange
	digits string
}

func (c *Call) midCall() *midCall {
	if c.mid == nil {
		c.mid = new(midCall)
	}
	return c.mid
}

const never time.Duration = -1

// Numbers are a call's parties.
type Numbers struct {
	Called, Calling string
	Restricted      bool
}

// Open starts a call for its calling leg. Unless admission refuses the call,
// which Open reports, the leg goes on with Route and Dial.
func (sw *Switch) Open(leg Leg, numbers Numbers, tag uint64) (admitted bool) {
	sw.lastID++
	c := &Call{
		sw: sw, id: sw.lastID, tag: tag, numbers: numbers,
		started: sw.timers.Now(), alerted: never, answered: never, released: never,
	}
	c.calling = c.attach(leg)
	refusal := sw.admit()
	sw.calls.add(c)
	sw.totals.CallsStarted++
	c.report(callinfo.Event{Kind: callinfo.CallStarted})
	if refusal != nil {
		sw.totals.CallsShed++
		c.calling.Fail(refusal.Cause, refusal.Reason)
	}
	return refusal == nil
}

// ID returns the call's id.
func (c *Call) ID() uint64 { return c.id }

// Calling returns the calling leg.
func (c *Call) Calling() Leg { return c.calling.leg }

// Called returns the called leg, or nil.
func (c *Call) Called() Leg {
	if c.called == nil {
		return nil
	}
	return c.called.leg
}

func (c *Call) sides() [2]*Side { return [2]*Side{c.calling, c.called} }

func (c *Call) attach(leg Leg) *Side {
	s := leg.side()
	s.call, s.leg = c, leg
	c.openLegs++
	return s
}

// State returns how far the call has come.
func (c *Call) State() callinfo.State {
	switch {
	case c.openLegs == 0:
		return callinfo.Ended
	case c.released != never:
		return callinfo.Releasing
	case c.answered != never:
		return callinfo.Answered
	case c.alerted != never:
		return callinfo.Alerting
	}
	return callinfo.SettingUp
}

// note keeps the call's own state in step with what a leg tells its partner.
// It reports whether the partner should hear it.
func (c *Call) note(from *Side, e *Event) bool {
	switch e.Kind {
	case Digits, Continuity, COTReceived:
		c.keepForRetry(e)
	case Selected:
		return c.selected(e)
	case Progress:
		c.tellOfDiversion(e)
		c.commit()
		c.connect(max(c.flow, bearer.Backward))
		if c.State() == callinfo.SettingUp && Alerts(e.Message) {
			c.alerted = c.sw.timers.Now()
			c.report(callinfo.Event{Kind: callinfo.CallAlerting})
		}
	case Answer:
		c.tellOfDiversion(e)
		c.commit()
		c.connect(bearer.Both)
	case Relay, Offer, Accept:
		if from == c.called {
			c.commit()
		}
	case Change, Negotiate, ChangeDone, ChangeFailed:
		return c.noteChange(from, e)
	case Signal, SignalDone, SignalRefused:
		c.noteSignal(e)
	}
	return true
}

// noteHandled reports what is only true once the partner has acted on an event, and not failed the call over it.
func (c *Call) noteHandled(e *Event) {
	switch {
	case c.released != never:
	case e.Kind == ChangeDone:
		c.changeEnded(e)
	case e.Kind == Answer && c.answered == never:
		c.answered = c.sw.timers.Now()
		c.sw.totals.CallsAnswered++
		c.report(callinfo.Event{Kind: callinfo.CallAnswered})
	}
}

// Alerts reports whether an ACM or CPG says that the called party is being alerted.
func Alerts(m *isup.Message) bool {
	var event isup.EventInformation
	if v, _ := m.Get(isup.ParamEventInformation); event.Decode(v) == nil && event.Event == isup.EventAlerting {
		return true
	}
	var backward isup.BackwardCallIndicators
	v, _ := m.Get(isup.ParamBackwardCallIndicators)
	return backward.Decode(v) == nil && backward.Status == isup.StatusSubscriberFree
}

func (c *Call) connect(flow bearer.Flow) {
	if flow != c.flow {
		c.flow = flow
		c.join()
	}
}

func (c *Call) join() {
	if c.flow == bearer.Closed || c.called == nil {
		return
	}
	if c.called.handle != 0 && c.calling.handle != 0 {
		c.sw.Bearers.Join(c.calling.handle, c.called.handle, c.through())
		if c.route != nil && c.route.Record {
			_ = c.Record() // the call's problem says what is wrong
		}
	}
}

func (c *Call) mode() provision.RouteMode { return routeModes[c.mediaPath] }
