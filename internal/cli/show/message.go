package show

import (
	"fmt"
	"io"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Ladder draws a call's messages, with the node between its trunks.
func Ladder(w io.Writer, r *biccv1.GetCallResponse) {
	node := r.GetNode()
	var arrows []ladder.Arrow
	for _, m := range r.GetMessages() {
		a := ladder.Arrow{At: m.GetTime().AsTime(), From: m.GetTrunk(), To: node, Text: m.GetSummary()}
		if a.From == node {
			a.From = "trunk " + node
		}
		if m.GetSent() {
			a.From, a.To = a.To, a.From
		}
		arrows = append(arrows, a)
	}
	parties := []string{node}
	if from := r.GetCall().GetFrom(); from.GetProtocol() != string(provision.ProtocolLine) && from.GetName() != node {
		parties = []string{from.GetName(), node}
	}
	fmt.Fprint(w, ladder.Render(arrows, parties...))
}

// Message writes a message on one line, and below it whatever fields it comes with.
func Message(w io.Writer, m *biccv1.SignallingMessage) {
	direction := "<-"
	if m.GetSent() {
		direction = "->"
	}
	var where phrases
	where.when(m.GetCallId() != 0, "call %d", m.GetCallId())
	where.when(m.GetProtocol() != string(provision.ProtocolSIP), "CIC %d", m.GetCic())
	Line(w, "%s  %s %-8s %-18s %s", clock(m.GetTime().AsTime()), direction, m.GetTrunk(), where, m.GetSummary())
	fmt.Fprint(w, apiconv.ToFields(m.GetFields()).Compact("    "))
}

// Event writes an event on one line.
func Event(w io.Writer, e *biccv1.Event) {
	var what phrases
	subject, c := "", e.GetCall()
	switch {
	case c != nil:
		subject = fmt.Sprintf("call %d", c.GetId())
	case e.GetLink() != "":
		subject = "link " + e.GetLink()
	case e.GetTrunk() != "":
		subject = "trunk " + e.GetTrunk()
	}
	switch e.GetKind() {
	case "call-started":
		what.when(c.GetCalled() != "", "called %s", c.GetCalled())
		what.when(c.GetCalling() != "", "calling %s", c.GetCalling())
		what.text("from " + place(c.GetFrom()))
	case "call-alerting", "call-answered":
		what.text("on " + place(c.GetTo()))
		what.text(c.GetCodec())
	case "call-released":
		what.text(fmt.Sprintf("cause %d: %s", c.GetCause(), c.GetReason()))
		what.text(c.GetMedia().GetProblem())
	case "codec-changed":
		what.text(c.GetCodec())
	}
	what.text(describeSignal(e.GetSignal()))
	if app := e.GetApplication(); app != nil {
		what.when(e.GetKind() == "application-data", "context %d", app.GetContext())
		what.when(app.GetOrigin() != "", "from %s", app.GetOrigin())
		what.when(app.GetDestination() != "", "to %s", app.GetDestination())
		what.when(len(app.GetData()) > 0, "%s: %x", plural(uint64(len(app.GetData())), "octet"), app.GetData())
	}
	what.text(e.GetDetail())
	Line(w, "%s  %-19s  %-12s  %s", clock(e.GetTime().AsTime()), e.GetKind(), subject, what)
}

func describeSignal(s *biccv1.Signal) string {
	switch {
	case s.GetStop():
		return "stop"
	case s.GetDuration().AsDuration() > 0:
		return s.GetName() + " for " + brief(s.GetDuration().AsDuration())
	}
	return s.GetName()
}
