package show

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Settings writes a link, trunk, line or route as a configuration file holds it.
func Settings(w io.Writer, m proto.Message) {
	for line := range strings.Lines(string(apiconv.Tree(m).YAML())) {
		Line(w, "%s", strings.TrimSuffix(line, "\n"))
	}
}

// Links writes a table of the links' settings, with their states.
func Links(w io.Writer, links []*biccv1.Link, status *biccv1.GetStatusResponse) {
	states := map[string]string{}
	for _, l := range status.GetLinks() {
		states[l.GetName()] = l.GetState()
	}
	t := newTable("LINK", "STATE", "TRANSPORT", "CONNECT", "LISTEN", "ROLE", "ROUTING CONTEXT")
	for _, l := range links {
		role, context := l.GetRole(), ""
		if l.GetAdaptation() == "none" {
			role = "no M3UA"
		}
		if l.RoutingContext != nil {
			context = fmt.Sprint(l.GetRoutingContext())
		}
		t.add(l.GetName(), states[l.GetName()], l.GetTransport(), l.GetConnect(), l.GetListen(), role, context)
	}
	t.write(w)
}

// Trunks writes a table of the trunks' settings, with their states.
func Trunks(w io.Writer, trunks []*biccv1.Trunk, status *biccv1.GetStatusResponse) {
	states := map[string]string{}
	for _, t := range status.GetTrunks() {
		states[t.GetName()] = usability(t.GetUsable())
	}
	t := newTable("TRUNK", "STATE", "PROTOCOL", "PEER", "LINKS", "CICS", "SETUP", "CODECS")
	for _, trunk := range trunks {
		peer := trunk.GetPeer()
		if trunk.GetPointCode() != 0 {
			peer = fmt.Sprint("point code ", trunk.GetPointCode())
		}
		t.add(trunk.GetName(), states[trunk.GetName()], trunk.GetProtocol(), peer,
			strings.Join(trunk.GetLinks(), ","), trunk.GetCics(), trunk.GetSetup(), strings.Join(trunk.GetCodecs(), ","))
	}
	t.write(w)
}

// Lines writes a table of lines.
func Lines(w io.Writer, lines []*biccv1.Line) {
	t := newTable("LINE", "CODECS", "BEHAVIOUR")
	for _, l := range lines {
		codecs := strings.Join(l.GetCodecs(), ",")
		if codecs == "" {
			codecs = "all"
		}
		t.add(l.GetName(), codecs, behaviour(l))
	}
	t.write(w)
}

func behaviour(l *biccv1.Line) phrases {
	var does phrases
	ring, hold := l.GetRing().AsDuration(), l.GetHold().AsDuration()
	if l.GetDivertTo() != "" && l.GetDivertWhen() == string(provision.DivertAlways) {
		return phrases{"diverts to " + l.GetDivertTo()}
	}
	does.when(l.GetDivertTo() != "", "diverts to %s on %s", l.GetDivertTo(), l.GetDivertWhen())
	does.when(ring > 0 && !l.GetManual(), "rings for %s", setting.FormatDuration(ring))
	does.when(l.GetEarlyMedia(), "gives early media")
	does.when(len(l.GetAcm())+len(l.GetCpg())+len(l.GetAnm()) > 0, "sets fields")
	if l.GetRelease() != 0 {
		return append(does, fmt.Sprint("refuses with cause ", l.GetRelease()))
	}
	does.when(l.GetManual(), "rings until an operator answers")
	does.when(!l.GetManual(), "answers")
	does.when(l.GetConnect(), "with a CON")
	does.when(l.GetPlay() != "", "plays %s", l.GetPlay())
	does.when(l.GetPlay() == "", "sends %s", l.GetMedia())
	does.when(l.GetRecord(), "records")
	does.when(hold > 0, "hangs up after %s", setting.FormatDuration(hold))
	return does
}

// Routes writes a table of routes.
func Routes(w io.Writer, routes []*biccv1.Route) {
	t := newTable("PREFIX", "TO", "ALTERNATIVES", "OPTIONS")
	for _, r := range routes {
		var alternatives, options phrases
		for _, a := range r.GetAlternatives() {
			alternatives.text(weighted(a.GetTo(), a.GetWeight()))
		}
		options.when(r.GetStrip() > 0, "strip %d", r.GetStrip())
		options.when(r.GetPrepend() != "", "prepend %s", r.GetPrepend())
		options.when(r.GetMinDigits() > 0, "at least %d digits", r.GetMinDigits())
		options.when(r.GetCallingStrip() > 0, "calling: strip %d", r.GetCallingStrip())
		options.when(r.GetCallingPrepend() != "", "calling: prepend %s", r.GetCallingPrepend())
		options.when(r.GetCalledNature() != "", "called is %s", r.GetCalledNature())
		options.when(r.GetCallingNature() != "", "calling is %s", r.GetCallingNature())
		options.when(len(r.GetRemove()) > 0, "remove %s", strings.Join(r.GetRemove(), " "))
		options.when(len(r.GetSet()) > 0, "set %s", strings.Join(r.GetSet(), " "))
		options.when(r.GetRecord(), "record")
		options.when(r.GetMode() != "relay", "%s", r.GetMode())
		t.add(prefix(r), weighted(r.GetTo(), r.GetWeight()), alternatives, options)
	}
	t.write(w)
}

func prefix(r *biccv1.Route) string {
	return cmp.Or(provision.RouteName(r.GetPrefix(), r.GetFrom()), strconv.Quote(""))
}

func weighted(name string, weight uint32) string {
	if weight == 0 {
		return name
	}
	return fmt.Sprintf("%s (weight %d)", name, weight)
}

// RouteTest writes the explanation of a routing decision.
func RouteTest(w io.Writer, r *biccv1.TestRouteResponse) {
	Line(w, "%s.", capital(r.GetReason()))
	if r.GetRoute() == nil {
		return
	}
	var shorter phrases
	for _, route := range r.GetShadowed() {
		shorter.text(prefix(route) + " to " + route.GetTo())
	}
	if len(shorter) > 0 {
		Line(w, "Shorter prefixes that match too: %s.", shorter)
	}
	if mode := r.GetRoute().GetMode(); mode != "relay" {
		Line(w, "The route's mode is %s.", mode)
	}
	fmt.Fprintln(w)
	if len(r.GetChanges()) > 0 {
		changes := newTable("FIELD", "COMES AS", "GOES ON AS")
		for _, c := range r.GetChanges() {
			changes.add(c.GetPath(), cmp.Or(c.GetBefore(), "absent"), cmp.Or(c.GetAfter(), "absent"))
		}
		changes.write(w)
		fmt.Fprintln(w)
	}
	t := newTable("TO", "PROTOCOL", "TRIED FIRST", "STATE", "NOTE")
	for _, c := range r.GetCandidates() {
		t.add(c.GetTo(), c.GetProtocol(), fmt.Sprintf("%.0f%%", 100*c.GetShare()), usability(c.GetUsable()), c.GetReason())
	}
	t.write(w)
}

func capital(s string) string {
	if s == "" {
		return ""
	}
	return strings.ToUpper(s[:1]) + s[1:]
}
