package show

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// CallResult writes what became of a call: its course, codec, media and end.
func CallResult(w io.Writer, c *biccv1.Call) {
	Line(w, "%s", headline(c))
	if c.GetTo().GetName() != "" {
		item(w, "To", describeSide(c.GetTo()))
	}
	item(w, "Codec", describeCodec(c))
	if c.GetAnswered() && c.GetReleasedAt() != nil {
		item(w, "Media", cmp.Or(describeMedia(c.GetMedia()), "no packets"))
	}
	item(w, "Bearer", c.GetMedia().GetDetail())
	item(w, "Recorded", c.GetMedia().GetRecording())
	item(w, "Problem", c.GetMedia().GetProblem())
	writeEnd(w, c)
}

// CallDetails writes all that is known of a call but its messages.
func CallDetails(w io.Writer, c *biccv1.Call) {
	Line(w, "%s", headline(c))
	item(w, "Started", c.GetStartedAt().AsTime().Local().Format("2006-01-02 15:04:05.000 MST"))
	if c.GetRouted() != c.GetCalled() {
		item(w, "Sent as", c.GetRouted())
	}
	if c.GetMode() != string(provision.ModeRelay) {
		item(w, "Mode", c.GetMode())
	}
	item(w, "Codec", describeCodec(c))
	item(w, "Digits", c.GetDigits())
	writeSide(w, "From", c.GetFrom())
	writeSide(w, "To", c.GetTo())
	writeEnd(w, c)
}

func headline(c *biccv1.Call) string {
	call := fmt.Sprintf("Call %d", c.GetId())
	if c.GetCalling() != "" {
		call += " from " + c.GetCalling()
	}
	if c.GetRestricted() {
		call += " (withheld)"
	}
	call += " to " + cmp.Or(c.GetCalled(), "no number")
	setUp := brief(c.GetAnsweredAt().AsTime().Sub(c.GetStartedAt().AsTime()))
	switch released := c.GetReleasedAt() != nil; {
	case c.GetAnswered() && released:
		return fmt.Sprintf("%s was answered after %s and lasted %s.", call, setUp, brief(c.GetReleasedAt().AsTime().Sub(c.GetAnsweredAt().AsTime())))
	case c.GetAnswered():
		return fmt.Sprintf("%s was answered after %s and is up.", call, setUp)
	case released:
		return fmt.Sprintf("%s failed after %s.", call, brief(c.GetReleasedAt().AsTime().Sub(c.GetStartedAt().AsTime())))
	}
	return fmt.Sprintf("%s is %s.", call, strings.ReplaceAll(c.GetState(), "-", " "))
}

func writeEnd(w io.Writer, c *biccv1.Call) {
	if c.GetReleasedAt() == nil {
		return
	}
	item(w, "Cause", fmt.Sprintf("%d, %s", c.GetCause(), c.GetCauseText()))
	item(w, "Reason", c.GetReason())
	if !c.GetAnswered() {
		item(w, "Hint", hint(c))
	}
}

// hint says where to look next, for the causes that a lab meets most.
func hint(c *biccv1.Call) string {
	byPeer := c.GetReleasedBy() == "called" && c.GetTo().GetProtocol() != string(provision.ProtocolLine)
	switch cause := isup.CauseValue(c.GetCause()); {
	case c.GetReleasedBy() == "operator" || c.GetReleasedBy() == "caller":
	case cause == isup.CauseNoRoute || cause == isup.CauseUnallocated || cause == isup.CauseInvalidNumberFormat:
		if byPeer {
			return fmt.Sprintf("check the routes for %s on the peer of trunk %s, and beyond it", cmp.Or(c.GetRouted(), c.GetCalled()), c.GetTo().GetName())
		}
		if c.GetTo().GetName() == "" {
			return "`bicc-isn route test` explains the routing, and `bicc-isn route add` adds a route"
		}
	case cause == isup.CauseNoCircuit || cause == isup.CauseNetworkOutOfOrder:
		if !byPeer && c.GetTo().GetProtocol() != string(provision.ProtocolLine) {
			return "`bicc-isn status` says why a link or trunk is unusable"
		}
	}
	return ""
}

func writeSide(w io.Writer, label string, s *biccv1.CallSide) {
	if s.GetProtocol() == "" {
		return
	}
	item(w, label, describeSide(s))
	var bearer phrases
	bearer.text(s.GetCodec())
	bearer.when(s.GetLocalAddress() != "", "media at %s", s.GetLocalAddress())
	bearer.when(s.GetRemoteAddress() != "", "the peer's at %s", s.GetRemoteAddress())
	bearer.when(s.GetBncId() != 0, "BNC-ID 0x%08x", s.GetBncId())
	bearer.when(s.GetSipCallId() != "", "Call-ID %s", s.GetSipCallId())
	item(w, "", bearer.String())
	item(w, "", s.GetMedia().GetDetail())
	item(w, "", describeMedia(s.GetMedia()))
	item(w, "Recorded", s.GetMedia().GetRecording())
	item(w, "Problem", s.GetMedia().GetProblem())
}

func describeSide(s *biccv1.CallSide) string {
	switch {
	case s.GetName() == "":
		return "an operator"
	case s.GetProtocol() == string(provision.ProtocolLine):
		return "line " + s.GetName()
	}
	parts := phrases{"trunk " + s.GetName(), strings.ToUpper(s.GetProtocol())}
	parts.when(s.GetProtocol() != string(provision.ProtocolSIP), "CIC %d", s.GetCic())
	parts.text(s.GetSetup())
	parts.when(s.GetBearer() != "" && s.GetBearer() != string(provision.BearerRTP), "%s bearer", s.GetBearer())
	parts.when(s.GetFraming() == string(provision.FramingNb), "Nb framing")
	return parts.String()
}

func describeCodec(c *biccv1.Call) string {
	var lists []string
	switch from, to := c.GetFrom().GetCodec(), c.GetTo().GetCodec(); {
	case c.GetTranscoded() && from != to:
		lists = append(lists, fmt.Sprintf("transcoded between %s and %s", from, to))
	case c.GetTranscoded():
		lists = append(lists, "transcoded earlier")
	}
	if offered := c.GetOfferedCodecs(); len(offered) > 0 {
		lists = append(lists, "offered "+Codecs(offered))
	}
	if available := c.GetAvailableCodecs(); len(available) > 0 {
		lists = append(lists, "available "+Codecs(available))
	}
	if len(lists) == 0 {
		return c.GetCodec()
	}
	return fmt.Sprintf("%s (%s)", cmp.Or(c.GetCodec(), "none selected"), strings.Join(lists, "; "))
}

// Codecs lists codecs, but only the first few of a line's, which takes dozens.
func Codecs(names []string) string {
	const most = 8
	if len(names) <= most+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

// describeMedia is empty for a side that carried nothing.
func describeMedia(m *biccv1.MediaStats) string {
	var parts phrases
	parts.when(m.GetPacketsSent()+m.GetPacketsReceived() > 0, "%s sent, %d received, %d lost",
		plural(m.GetPacketsSent(), "packet"), m.GetPacketsReceived(), m.GetPacketsLost())
	parts.count(m.GetPacketsReordered(), "reordered")
	parts.count(m.GetPeerPacketsLost(), "lost on the way to the peer")
	parts.count(m.GetPacketsFromStrangers(), "dropped as from strangers")
	parts.count(m.GetPacketsDiscarded(), "discarded")
	measured := func(name string, d time.Duration) { parts.when(d > 0, "%s %s", name, brief(d)) }
	measured("jitter", m.GetJitter().AsDuration())
	measured("peer's jitter", m.GetPeerJitter().AsDuration())
	measured("round trip", m.GetRoundTrip().AsDuration())
	parts.when(m.GetPattern() != "", "test pattern %s", m.GetPattern())
	parts.when(m.GetPatternLevel() != 0, "tone back at %.1f dBm0", m.GetPatternLevel())
	return parts.String()
}

// Calls writes a table of calls.
func Calls(w io.Writer, calls []*biccv1.Call, now time.Time) {
	t := newTable("ID", "STARTED", "STATE", "CALLING", "CALLED", "FROM", "TO", "CODEC", "TALKED", "CAUSE")
	for _, c := range calls {
		var talked, cause string
		end := now
		if c.GetReleasedAt() != nil {
			end, cause = c.GetReleasedAt().AsTime(), fmt.Sprintf("%d %s", c.GetCause(), c.GetCauseText())
		}
		if c.GetAnswered() {
			talked = brief(end.Sub(c.GetAnsweredAt().AsTime()))
		}
		t.add(c.GetId(), c.GetStartedAt().AsTime().Local().Format(time.TimeOnly), c.GetState(), orDash(c.GetCalling()), orDash(c.GetCalled()),
			place(c.GetFrom()), place(c.GetTo()), orDash(c.GetCodec()), orDash(talked), cause)
	}
	t.write(w)
}

// place names a side in a word: its line, or its trunk and CIC.
func place(s *biccv1.CallSide) string {
	switch protocol := provision.Protocol(s.GetProtocol()); {
	case protocol == provision.ProtocolBICC || protocol == provision.ProtocolISUP:
		return fmt.Sprintf("%s/%d", s.GetName(), s.GetCic())
	case protocol == provision.ProtocolLine && s.GetName() == "":
		return "operator"
	}
	return orDash(s.GetName())
}
