package show

import (
	"fmt"
	"io"
	"net/netip"
	"strings"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Ladder draws a call's messages, with the node between its trunks.
func Ladder(w io.Writer, r *biccv1.GetCallResponse) {
	node := r.GetNode()
	var arrows []ladder.Arrow
	runs := mediaRuns{}
	for _, m := range r.GetMessages() {
		a := ladder.Arrow{At: m.GetTime().AsTime(), From: peerOf(m, r.GetCall()), To: node, Text: m.GetSummary()}
		if a.From == node {
			a.From = "trunk " + node
		}
		if m.GetSent() {
			a.From, a.To = a.To, a.From
		}
		if IsMedia(m) {
			arrows = runs.add(arrows, a, m)
		} else {
			arrows = append(arrows, a)
			clear(runs)
		}
	}
	parties := []string{node}
	if from := r.GetCall().GetFrom(); from != nil && from.GetProtocol() != string(provision.ProtocolLine) && from.GetName() != node {
		parties = []string{from.GetName(), node}
	}
	fmt.Fprint(w, ladder.Render(arrows, parties...))
}

// IsMedia tells RTP and RTCP from signalling.
func IsMedia(m *biccv1.SignallingMessage) bool {
	return m.GetProtocol() == string(callinfo.RTP) || m.GetProtocol() == string(callinfo.RTCP)
}

// peerOf names the other end of a message: its trunk or link, or else the address of its media.
func peerOf(m *biccv1.SignallingMessage, call *biccv1.Call) string {
	if m.GetProtocol() == string(callinfo.M3UA) {
		return "link " + m.GetTrunk()
	}
	if !IsMedia(m) {
		return m.GetTrunk()
	}
	local, _ := netip.ParseAddrPort(m.GetLocalAddress())
	for _, side := range []*biccv1.CallSide{call.GetFrom(), call.GetTo()} {
		if rtp, err := netip.ParseAddrPort(side.GetLocalAddress()); err == nil && local.Port()-rtp.Port() <= 1 {
			return side.GetName()
		}
	}
	return "media"
}

// mediaRuns draws the packets of a stream between two messages as one arrow.
type mediaRuns map[string]*mediaRun

type mediaRun struct{ arrow, packets int }

func (runs mediaRuns) add(arrows []ladder.Arrow, a ladder.Arrow, m *biccv1.SignallingMessage) []ladder.Arrow {
	gist, _, _ := strings.Cut(a.Text, " sequence=")
	key := a.From + m.GetLocalAddress() + gist
	if runs[key] == nil {
		runs[key] = &mediaRun{arrow: len(arrows)}
		arrows = append(arrows, a)
	}
	run := runs[key]
	run.packets++
	arrows[run.arrow].Text = fmt.Sprintf("%s packets=%d", gist, run.packets)
	return arrows
}

// Message writes a message on one line, and below it whatever fields it comes with.
func Message(w io.Writer, m *biccv1.SignallingMessage) {
	direction := "<-"
	if m.GetSent() {
		direction = "->"
	}
	var where phrases
	where.when(m.GetCallId() != 0, "call %d", m.GetCallId())
	where.when(m.GetLabel() != nil, "CIC %d", m.GetCic())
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
