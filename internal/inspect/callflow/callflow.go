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

// leg is one hop: a CIC between two parties, or a SIP dialog.
type leg struct {
	a, b, callID string
	variant      isup.Variant
	cic          uint32
}

// arrival is an IAM that its receiver may yet send on.
type arrival struct {
	call            *Call
	party           string
	called, calling string
	at              time.Time
}

// Grouper takes messages in order, and hands each call over as it ends.
type Grouper struct {
	done     func(*Call)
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

// acknowledgements end a procedure that is not part of a call.
var acknowledgements = []isup.Type{isup.GRA, isup.CGBA, isup.CGUA, isup.CQR, isup.BLA, isup.UBA, isup.UPA, isup.UCIC}

func (g *Grouper) addSignalling(r *capture.Record, arrow ladder.Arrow) {
	var m isup.Message
	_ = m.Decode(r.Variant, r.Data) // a damaged message belongs to its call too
	l := leg{a: min(arrow.From, arrow.To), b: max(arrow.From, arrow.To), variant: r.Variant, cic: m.CIC}
	c := g.legs[l]
	if m.Type == isup.IAM {
		c = g.begin(l, r, &m, arrow)
	} else if c == nil {
		c = g.open(nil, l, r)
	}
	g.append(c, arrow)

	var cause isup.Cause
	switch value, _ := m.Get(isup.ParamCause); {
	case m.Type == isup.ANM || m.Type == isup.CON:
		c.Answered = true
	case m.Type == isup.REL && c.Cause == 0 && cause.Decode(value) == nil:
		c.Cause = cause.Value
	case m.Type == isup.RLC, slices.Contains(acknowledgements, m.Type) && !hasCall(c):
		g.end(c, l, true)
	}
}

func hasCall(c *Call) bool { return c.Called != "" || c.Answered }

func digitsOf(m *isup.Message, code isup.Code) string {
	value, _ := m.Get(code)
	digits, _ := isup.AppendDigits(nil, code, value)
	return string(digits)
}

// begin opens the leg of an IAM, in the call that it continues if there is one.
func (g *Grouper) begin(l leg, r *capture.Record, m *isup.Message, arrow ladder.Arrow) *Call {
	if c := g.legs[l]; c != nil {
		if last := c.Arrows[len(c.Arrows)-1]; last.From == arrow.To && strings.HasPrefix(last.Text, "IAM") {
			return c // dual seizure
		}
		g.end(c, l, false)
	}
	now := arrival{party: arrow.To, called: digitsOf(m, isup.ParamCalledNumber), calling: digitsOf(m, isup.ParamCallingNumber), at: arrow.At}
	i := slices.IndexFunc(g.arrivals, func(before arrival) bool {
		return before.party == arrow.From && before.calling == now.calling &&
			now.at.Sub(before.at) <= transitDelay && now.called != "" && before.called != "" &&
			(strings.HasSuffix(before.called, now.called) || strings.HasSuffix(now.called, before.called))
	})
	if i >= 0 {
		now.call = g.open(g.arrivals[i].call, l, r)
		g.arrivals = slices.Delete(g.arrivals, i, i+1)
	} else {
		now.call = g.open(nil, l, r)
		now.call.Called, now.call.Calling = now.called, now.calling
	}
	if len(g.arrivals) == transitWindow {
		g.arrivals = slices.Delete(g.arrivals, 0, 1)
	}
	g.arrivals = append(g.arrivals, now)
	return now.call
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
	switch {
	case final && label < "3" && about == "INVITE":
		c.Answered = true
	case final && (about == "BYE" || about != "INVITE" && !hasCall(c)), label == "ACK" && !c.Answered && !challenged(c):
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
	return l.variant.String() + " CIC " + strconv.FormatUint(uint64(l.cic), 10)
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
