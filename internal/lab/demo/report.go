package demo

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

var bearerWords = map[string]string{bearerRTP: "RTP", bearerNb: "RTP with Nb framing", bearerAAL1: "emulated AAL1 to " + nameTransit + " and RTP beyond"}

// Introduce describes the lab, and the call that is about to be placed.
func (l *Lab) Introduce(w io.Writer) {
	ends, transit := l.options.codecs()
	fmt.Fprintf(w, "Three nodes are up on loopback, joined by M3UA over TCP.\n\n")
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	row := func(name, role string, codecs fmt.Stringer) {
		fmt.Fprintf(table, "  %s\t%s\tpoint code %d\tcarries %v\n", name, role, pointCodes[name], codecs)
	}
	row(nameA, "originating ISN", ends)
	row(nameTransit, "transit node", transit)
	row(nameB, "terminating ISN", ends)
	_ = table.Flush()
	fmt.Fprintf(w, "\n%s calls the echo line of %s: %s set-up, %s.\n\n", nameA, nameB, l.options.Setup, bearerWords[l.options.Bearer])
}

// Report writes the call's ladder, its codec negotiation, its media and its end.
func (r *Result) Report(w io.Writer) {
	fmt.Fprintln(w, r.ladder())
	if r.Answered() {
		r.writeNegotiation(w)
		r.writeMapping(w)
		r.writeMedia(w)
	}
	show.CallResult(w, apiconv.Call(&r.A.Call))
	fmt.Fprintln(w, "\nEvery node has given its CICs and ports back.")
}

// ladder is the transit node's trace, which has both trunks in one order.
func (r *Result) ladder() string {
	var stream message.Stream
	var arrows []ladder.Arrow
	for _, m := range r.Transit.Messages {
		from, to := m.Trunk, nameTransit
		if m.Sent {
			from, to = to, from
		}
		arrows = append(arrows, ladder.Arrow{At: m.Time, From: from, To: to, Text: stream.Summary(from, to, isup.BICC, m.Data)})
	}
	arrows = append(arrows, r.bearerControl...)
	slices.SortStableFunc(arrows, func(a, b ladder.Arrow) int { return a.At.Compare(b.At) })
	return ladder.Render(arrows, nameA, nameTransit, nameB)
}

func (r *Result) writeNegotiation(w io.Writer) {
	if r.Transit.Transcoded {
		fmt.Fprintf(w, "%s has only %v, and %s only %v, so %s transcoded the call.\n", nameA, r.A.Codec, nameB, r.B.Codec, nameTransit)
		return
	}
	dropped := slices.Clone(r.A.Offered)
	for _, c := range r.B.Offered {
		if i := slices.Index(dropped, c); i >= 0 {
			dropped = slices.Delete(dropped, i, i+1)
		}
	}
	if len(dropped) > 0 {
		fmt.Fprintf(w, "%s offered %v; %s took %v out; %s selected %v.\n", nameA, r.A.Offered, nameTransit, dropped, nameB, r.B.Codec)
	}
}

func (r *Result) writeMedia(w io.Writer) {
	fmt.Fprintf(w, "A tone went through %s to the echo line and back:\n\n", nameTransit)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	hop := func(sender string, out *callinfo.Side, receiver string, in *callinfo.Side) {
		fmt.Fprintf(table, "  %s\t%s\t──>\t%s\t%s\t%d sent\t%d received\n",
			sender, addressOf(out), receiver, addressOf(in), out.Media.PacketsSent, in.Media.PacketsReceived)
	}
	hop(nameA, &r.A.To, nameTransit, &r.Transit.From)
	hop(nameTransit, &r.Transit.To, nameB, &r.B.From)
	hop(nameB, &r.B.From, nameTransit, &r.Transit.To)
	hop(nameTransit, &r.Transit.From, nameA, &r.A.To)
	_ = table.Flush()
	fmt.Fprintln(w)
}

func addressOf(s *callinfo.Side) string {
	if !s.Local.IsValid() {
		return ""
	}
	return s.Local.String()
}
