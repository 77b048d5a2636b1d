// Package callflow groups the messages of a capture into calls.
package callflow

import (
	"cmp"
	"container/list"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// maxHeld bounds the messages of unfinished calls. Beyond it the oldest call is given up.
	maxHeld = 100_000
	// maxText bounds what is kept of a message's summary, and of a Call-ID.
	maxText = 400
	// A node's outgoing IAM continues one of the last transitWindow that it
	// received, if that came at most transitDelay before.
	transitWindow = 256
	transitDelay  = 2 * time.Second
)

// Call is a call, or a procedure such as a group reset.
type Call struct {
	// Legs names the CIC or Call-ID of each hop.
	Legs            []string
	Called, Calling string
	Answered        bool
	Cause           isup.CauseValue // of the first REL
	Finished        bool            // false if the capture or the room for it ended first
	Frame           int             // of the first message
	Arrows          []ladder.Arrow

	open  []leg
	place *list.Element
}

// leg is a hop or a SIP dialog.
type leg struct {
	hop    *Hop
	callID string
}

// arrival is an IAM that its receiver may yet send on.
type arrival struct {
	call *Call
	hop  *Hop
	at   time.Time
}

// Grouper takes messages in order, and hands each call over as it ends.
type Grouper struct {
	done     func(*Call)
	hops     Hops
	legs     map[leg]*Call
	calls    list.List // the unfinished, oldest first
	held     int
	arrivals []arrival
}

// New returns a Grouper that gives its calls to done.
func New(done func(*Call)) *Grouper { return &Grouper{done: done, legs: map[leg]*Call{}} }

// Add takes a message with the parties and the text that its arrow shows.
func (g *Grouper) Add(r *capture.Record, arrow ladder.Arrow) {
	arrow.Text = shorten(arrow.Text)
	if r.Kind == capture.SIP {
		g.addSIP(r, arrow)
	} else {
		g.addSignalling(r, arrow)
	}
	for g.held > maxHeld {
		g.handOver(g.calls.Front().Value.(*Call))
	}
}

// Flush hands over the calls that have not ended.
func (g *Grouper) Flush() {
	for g.calls.Len() > 0 {
		g.handOver(g.calls.Front().Value.(*Call))
	}
}

func (g *Grouper) addSignalling(r *capture.Record, arrow ladder.Arrow) {
	var m isup.Message
	_ = m.Decode(r.Variant, r.Data) // a damaged message belongs to its call too
	placed := g.hops.Place(arrow.From, arrow.To, r.Variant, &m)
	if placed.Superseded != nil {
		old := leg{hop: placed.Superseded}
		g.end(g.legs[old], old, false)
	}
	l := leg{hop: placed.Hop}
	if placed.First {
		g.begin(l, r, arrow.At)
	}
	c := g.legs[l]
	g.append(c, arrow)

	c.Answered = c.Answered || l.hop.answered
	if m.Type == isup.REL && c.Cause == 0 {
		c.Cause = causeOf(&m)
	}
	if placed.Last {
		g.end(c, l, true)
	}
}

func causeOf(m *isup.Message) isup.CauseValue {
	var cause isup.Cause
	value, _ := m.Get(isup.ParamCause)
	if cause.Decode(value) != nil {
		return 0
	}
	return cause.Value
}

func hasCall(c *Call) bool { return c.Called != "" || c.Answered }

// begin opens the leg of a hop, in the call that its IAM continues if there is one.
func (g *Grouper) begin(l leg, r *capture.Record, at time.Time) {
	if !l.hop.Seized {
		g.open(nil, l, r)
		return
	}
	now := arrival{hop: l.hop, at: at}
	if i := slices.IndexFunc(g.arrivals, now.continues); i >= 0 {
		now.call = g.open(g.arrivals[i].call, l, r)
		g.arrivals = slices.Delete(g.arrivals, i, i+1)
	} else {
		now.call = g.open(nil, l, r)
		now.call.Called, now.call.Calling = l.hop.Called, l.hop.Calling
	}
	if len(g.arrivals) == transitWindow {
		g.arrivals = slices.Delete(g.arrivals, 0, 1)
	}
	g.arrivals = append(g.arrivals, now)
}

// continues reports whether this IAM is the one before, sent on by its receiver.
func (a arrival) continues(before arrival) bool {
	in, out := before.hop, a.hop
	followsSoon := in.To == out.From && a.at.Sub(before.at) <= transitDelay
	return followsSoon && in.Calling == out.Calling && differByPrefix(in.Called, out.Called)
}

func differByPrefix(a, b string) bool {
	if a == "" || b == "" {
		return false
	}
	return strings.HasSuffix(a, b) || strings.HasSuffix(b, a)
}

func (g *Grouper) addSIP(r *capture.Record, arrow ladder.Arrow) {
	l := leg{callID: shorten(cmp.Or(message.SIPCallID(r.Data), "?"))}
	label, details, _ := strings.Cut(arrow.Text, "  ")
	about, _, _ := strings.Cut(details, " ")
	c := g.legs[l]
	if c == nil {
		c = g.open(nil, l, r)
		if label == "INVITE" {
			_, user, _ := strings.Cut(about, ":")
			c.Called, _, _ = strings.Cut(strings.ReplaceAll(user, ";", "@"), "@")
		}
	}
	g.append(c, arrow)

	final := label >= "2" && label < "7"
	success := final && label < "3"
	outsideCall := about != "INVITE" && !hasCall(c)
	acknowledgesFailure := label == "ACK" && !c.Answered && !challenged(c)
	switch {
	case success && about == "INVITE":
		c.Answered = true
	case final && about == "BYE", final && outsideCall, acknowledgesFailure:
		g.end(c, l, true)
	}
}

// challenged reports whether the message before the last asked for credentials,
// so that another INVITE will follow.
func challenged(c *Call) bool {
	before := c.Arrows[max(len(c.Arrows)-2, 0)].Text
	return strings.HasPrefix(before, "401") || strings.HasPrefix(before, "407")
}

// open adds a leg to c, or to a new call if c is nil.
func (g *Grouper) open(c *Call, l leg, r *capture.Record) *Call {
	if c == nil {
		c = &Call{Frame: r.Frame}
		c.place = g.calls.PushBack(c)
	}
	c.open, c.Legs, g.legs[l] = append(c.open, l), append(c.Legs, l.String()), c
	return c
}

func (l leg) String() string {
	if l.callID != "" {
		return "Call-ID " + l.callID
	}
	return l.hop.circuit.variant.String() + " CIC " + strconv.FormatUint(uint64(l.hop.circuit.cic), 10)
}

func (g *Grouper) append(c *Call, arrow ladder.Arrow) {
	c.Arrows = append(c.Arrows, arrow)
	g.held++
}

func (g *Grouper) end(c *Call, l leg, finished bool) {
	delete(g.legs, l)
	c.open = slices.DeleteFunc(c.open, func(other leg) bool { return other == l })
	if len(c.open) == 0 {
		c.Finished = finished
		g.handOver(c)
	}
}

func (g *Grouper) handOver(c *Call) {
	for _, l := range c.open {
		delete(g.legs, l)
		if l.hop != nil {
			g.hops.Forget(l.hop)
		}
	}
	g.calls.Remove(c.place)
	g.held -= len(c.Arrows)
	g.arrivals = slices.DeleteFunc(g.arrivals, func(a arrival) bool { return a.call == c })
	g.done(c)
}

func shorten(s string) string {
	if len(s) > maxText {
		return strings.ToValidUTF8(s[:maxText], "") + "..."
	}
	return s
}
