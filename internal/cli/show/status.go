package show

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Status writes a node's totals, links and trunks.
func Status(w io.Writer, s *biccv1.GetStatusResponse, now time.Time) {
	Line(w, "Node %s, point code %d, up for %s (bicc-isn %s)", s.GetName(), s.GetPointCode(), brief(now.Sub(s.GetStartedAt().AsTime())), s.GetVersion())
	item(w, "Now", fmt.Sprintf("%s, %s busy, %s in use",
		plural(uint64(s.GetCallsActive()), "call"), plural(uint64(s.GetCicsBusy()), "CIC"), plural(uint64(s.GetPortsInUse()), "port")))
	totals := phrases{fmt.Sprintf("%s, %d answered, %d failed", plural(s.GetCallsStarted(), "call"), s.GetCallsAnswered(), s.GetCallsFailed())}
	totals.count(s.GetCallsShed(), "of those refused by a limit or overload")
	item(w, "So far", totals.String())
	coding := phrases{Codecs(s.GetSpeechCodecs())}
	coding.when(s.GetCallsTranscoding() > 0, "in use for %s", plural(uint64(s.GetCallsTranscoding()), "transcoded call"))
	item(w, "Encodes", coding.String())
	if s.GetDraining() {
		item(w, "Warning", "the node is stopping, and refuses new calls")
	}
	if s.GetOverload() > 0 {
		item(w, "Warning", fmt.Sprintf("the node is overloaded (level %d), and refuses new calls", s.GetOverload()))
	}
	for _, warning := range s.GetWarnings() {
		item(w, "Warning", warning)
	}
	if len(s.GetLinks()) > 0 {
		fmt.Fprintln(w)
		LinkStates(w, s.GetLinks(), now)
	}
	if len(s.GetTrunks()) > 0 {
		fmt.Fprintln(w)
		TrunkStates(w, s.GetTrunks())
	}
}

// LinkStates writes a table of the links' states.
func LinkStates(w io.Writer, links []*biccv1.LinkStatus, now time.Time) {
	t := newTable("LINK", "STATE", "FOR", "TRANSPORT", "LOCAL", "REMOTE", "SENT", "RECEIVED", "NOTE")
	for _, l := range links {
		var note phrases
		note.text(l.GetReason())
		note.when(len(l.GetFailedPaths()) > 0, "no answer from %s", strings.Join(l.GetFailedPaths(), " and "))
		note.count(l.GetMessagesDropped(), "dropped")
		note.count(l.GetMessagesMalformed(), "malformed")
		note.count(l.GetMessagesUnrouted(), "for no trunk")
		note.when(!repeats(l.GetLastFault(), l.GetReason()), "last fault: %s", l.GetLastFault())
		t.add(l.GetName(), l.GetState(), brief(now.Sub(l.GetSince().AsTime())), l.GetTransport(),
			orDash(cmp.Or(l.GetLocalAddress(), l.GetListenAddress())), orDash(l.GetRemoteAddress()), l.GetMessagesSent(), l.GetMessagesReceived(), note)
	}
	t.write(w)
}

// repeats reports whether a fault adds to a reason nothing but its lead-in.
func repeats(fault, reason string) bool {
	_, detail, _ := strings.Cut(fault, ": ")
	return strings.HasSuffix(reason, cmp.Or(detail, fault))
}

// TrunkStates writes a table of the trunks' states.
func TrunkStates(w io.Writer, trunks []*biccv1.TrunkStatus) {
	t := newTable("TRUNK", "STATE", "PROTOCOL", "CALLS", "IDLE CICS", "SENT", "RECEIVED", "NOTE")
	for _, s := range trunks {
		cics := "-"
		if s.GetCics() > 0 {
			cics = fmt.Sprintf("%d of %d", s.GetCicsIdle(), s.GetCics())
		}
		var note phrases
		note.text(s.GetReason())
		note.count(uint64(s.GetCicsBlockedLocally()), "blocked here")
		note.count(uint64(s.GetCicsBlockedRemotely()), "blocked by the peer")
		note.when(s.GetUsable() && s.GetCicsResetting() > 0, "%d being reset", s.GetCicsResetting())
		note.count(uint64(s.GetCicsUnequipped()), "unknown to the peer")
		note.when(s.GetCongestion() > 0, "congestion level %d", s.GetCongestion())
		note.when(s.GetMessagesMalformed() > 0, "%s", plural(s.GetMessagesMalformed(), "malformed message"))
		t.add(s.GetName(), usability(s.GetUsable()), s.GetProtocol(), s.GetCalls(), cics, s.GetMessagesSent(), s.GetMessagesReceived(), note)
	}
	t.write(w)
}

func usability(usable bool) string {
	if usable {
		return "usable"
	}
	return "unusable"
}

// CICs writes a table of CICs, with one row for each run of them that are alike.
func CICs(w io.Writer, cics []*biccv1.Cic) {
	t := newTable("CICS", "STATE", "CALL", "NOTE")
	for len(cics) > 0 {
		first, n := cics[0], 1
		for n < len(cics) && cics[n].GetCic() == first.GetCic()+uint32(n) && alike(first, cics[n]) {
			n++
		}
		call, note := "", first.GetReason()
		if first.GetCallId() != 0 {
			call = fmt.Sprint(first.GetCallId())
		}
		if note == cicState(first) || note == "it holds a call" {
			note = ""
		}
		t.add(provision.CICRange{First: first.GetCic(), Last: cics[n-1].GetCic()}, cicState(first), call, note)
		cics = cics[n:]
	}
	t.write(w)
}

// PeerCICs writes the peer's answer to a query.
func PeerCICs(w io.Writer, answer *biccv1.QueryCicsResponse) {
	t := newTable("CICS", "THE PEER SAYS")
	for _, s := range answer.GetStates() {
		t.add(s.GetCics(), append(phrases{s.GetState()}, blocks(s)...))
	}
	if answer.GetUnanswered() != "" {
		t.add(answer.GetUnanswered(), "nothing: it is unreachable, or did not answer")
	}
	t.write(w)
}

type blockable interface {
	GetBlockedLocally() bool
	GetBlockedRemotely() bool
	GetFailedLocally() bool
	GetFailedRemotely() bool
}

func blocks(c blockable) (state phrases) {
	state.when(c.GetBlockedLocally(), "blocked here")
	state.when(c.GetBlockedRemotely(), "blocked by the peer")
	state.when(c.GetFailedLocally(), "failed here")
	state.when(c.GetFailedRemotely(), "failed at the peer")
	return state
}

func alike(a, b *biccv1.Cic) bool {
	return a.GetCallId() == b.GetCallId() && a.GetReason() == b.GetReason() && cicState(a) == cicState(b)
}

func cicState(c *biccv1.Cic) string {
	var state phrases
	state.when(c.GetBusy() && c.GetCallId() != 0, "busy")
	state.when(c.GetBusy() && c.GetCallId() == 0, "out of use")
	state = append(state, blocks(c)...)
	state.when(c.GetResetting(), "resetting")
	state.when(c.GetUnequipped(), "unequipped")
	return cmp.Or(state.String(), "idle")
}
