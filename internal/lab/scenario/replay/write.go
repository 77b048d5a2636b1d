package replay

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// shortestPause is the least gap that is played; a shorter one is the sender's reaction time.
	shortestPause = 50 * time.Millisecond
	// usualTimeout is the profile's default. A longer gap gives its step more.
	usualTimeout = 5 * time.Second
	// firstCall is how long the called side waits for someone to make the device call.
	firstCall = time.Minute
)

// Options say how a call is written.
type Options struct {
	// Called plays the side that received the IAM or the INVITE.
	Called bool
	// Exact expects every field as captured, and not only those that steer the call.
	Exact    bool
	MaxPause time.Duration
}

// event is a message with its segments joined.
type event struct {
	*message.Field
	at       time.Time
	ours     bool
	segments int
}

// Scenario returns the text of a scenario file, and what a reader should know about it.
func (c *Call) Scenario(o Options) (text []byte, warnings []string) {
	w := writer{Options: o, variant: c.variant, called: c.Called}
	side, where := "calling", fmt.Sprintf("on CIC %d", c.CIC)
	if o.Called {
		side = "called"
	}
	steps := &message.Field{Kind: message.List}
	if c.IsSIP() {
		steps.Fields, where = w.sipSteps(c.sipEvents(!o.Called)), "in SIP"
	} else {
		steps.Fields = w.steps(c.events(!o.Called))
	}
	file := group("version", uint8(scenario.Version))
	file.Add("name", fmt.Sprintf("call-%d-%s-side", c.Index, side))
	file.Add("purpose", fmt.Sprintf("The %s side of the call from %s to %s %s, at frame %d.", side, c.From, c.To, where, c.Frame))
	switch c.Protocol {
	case withISUP:
		file.Add("needs", "profile-c")
	case plainSIP:
	default:
		file.Add("protocol", c.Protocol)
	}
	if c.Called != "" {
		file.Add("variables", group("called", strings.ReplaceAll(c.Called, "$", "$$")))
	}
	file.Add("steps", steps)
	return bareDigits(file).YAML(), w.warnings
}

const endsEarly = "the capture ends before the call does; the player clears the call after the last step"

func (w *writer) steps(events []event) (steps []*message.Field) {
	w.awaitsCOT = slices.ContainsFunc(events, func(e event) bool { return !e.ours && e.Text("type") == "COT" })
	for i, e := range events {
		gap := e.at.Sub(events[max(i-1, 0)].at)
		if e.ours {
			steps = append(steps, w.pause(gap)...)
		}
		if step := w.step(e, i == 0, gap); step != nil {
			steps = append(steps, step)
		}
	}
	if last := events[len(events)-1]; last.Text("type") != "RLC" {
		w.warn(endsEarly)
	}
	return steps
}

// pause returns a step for the time that our side took, or none.
func (w *writer) pause(gap time.Duration) []*message.Field {
	if pause := min(gap, w.MaxPause).Round(10 * time.Millisecond); pause >= shortestPause {
		return []*message.Field{group("pause", setting.FormatDuration(pause))}
	}
	return nil
}

// expectation begins a step that waits as long as the capture shows the other side to take.
func expectation(kind string, first bool, gap time.Duration) *message.Field {
	step := group("expect", kind)
	if first {
		step.Add("within", setting.FormatDuration(firstCall))
	} else if gap > usualTimeout/2 {
		step.Add("within", setting.FormatDuration(min(gap+usualTimeout, time.Hour).Round(time.Second)))
	}
	return step
}

func (c *Call) events(calling bool) (events []event) {
	reassemblers := map[bool]*scenario.Reassembler{true: {}, false: {}}
	began := map[*message.Field]captured{}
	var segmentedIAM bool
	for _, m := range c.kept {
		j := reassemblers[m.forward]
		f := j.Decode(c.variant, m.data)
		if segmentedIAM && !m.forward && isAcknowledgement(f) { // the player sends and awaits it by itself
			segmentedIAM = false
			continue
		}
		began[f] = m
		ready, segments := j.Join(f)
		segmentedIAM = segmentedIAM || len(ready) == 0 && f.Text("type") == "IAM"
		for _, whole := range ready {
			if segments > 1 { // the player chooses its own reference
				removeIf(whole, func(c *message.Field) bool { return c.Name == "segment" })
			}
			events = append(events, event{whole, began[whole].at, m.forward == calling, segments})
		}
	}
	for _, forward := range []bool{true, false} {
		for _, f := range reassemblers[forward].Flush() {
			events = append(events, event{f, began[f].at, forward == calling, 1})
		}
	}
	slices.SortStableFunc(events, func(a, b event) int { return a.at.Compare(b.at) })
	return events
}

// isAcknowledgement reports whether a message is an APM with one empty APP (Q.765 §10.2.3).
func isAcknowledgement(f *message.Field) bool {
	parameters := slices.DeleteFunc(message.Parameters(f).Fields, func(p *message.Field) bool { return p.Get("release_call") == nil })
	return f.Text("type") == "APM" && len(parameters) == 1 && !slices.ContainsFunc(parameters[0].Fields, func(c *message.Field) bool {
		return !slices.Contains([]string{"context", "release_call", "send_notification", "origin", "destination"}, c.Name)
	})
}

type writer struct {
	Options
	variant   isup.Variant
	called    string
	awaitsCOT bool
	// request is the device's latest IPBCP Request.
	request  *message.Field
	warnings []string
}

func (w *writer) warn(text string) {
	if !slices.Contains(w.warnings, text) {
		w.warnings = append(w.warnings, text)
	}
}

func (w *writer) step(e event, first bool, gap time.Duration) *message.Field {
	kind := e.Text("type")
	switch {
	case kind == "":
		w.warn("a message without a type was left out")
		return nil
	case e.ours:
		step := group("send", kind)
		if e.segments > 1 {
			step.Add("segments", uint8(e.segments))
		}
		step.Fields = append(step.Fields, w.sent(e.Field)...)
		return step
	}
	step := expectation(kind, first, gap)
	// COT follows the bearer of the hop before, so its place among this hop's APMs is chance.
	if other := map[string]string{"APM": "COT", "COT": "APM"}[kind]; w.awaitsCOT && other != "" {
		step.Add("leave", other)
	}
	step.Fields = append(step.Fields, w.expected(e.Field)...)
	if e.Text("bat.ipbcp.type") == "Request" {
		w.request = e.Get("bat.ipbcp")
	}
	return step
}

func group(name string, value any) *message.Field {
	g := &message.Field{Kind: message.Group}
	g.Add(name, value)
	return g
}

// bareDigits writes numbers without quotes, but for those that another reader of YAML would change.
func bareDigits(n *tree.Field) *tree.Field {
	if n.IsScalar() && n.Value != "" && len(n.Value) < 16 && n.Value[0] != '0' && strings.Trim(n.Value, "0123456789") == "" {
		n.Kind = tree.Number
	}
	for _, item := range n.Fields {
		bareDigits(item)
	}
	return n
}

// UsualMaxPause keeps a scenario short, and its timing recognisable.
const UsualMaxPause = 2 * time.Second
