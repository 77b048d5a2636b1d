package lineterm

import (
	"cmp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/pattern"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// Stats fills in the figures. A line counts frames as packets.
func (t *Termination) Stats(s *bearer.Stats) {
	*s = bearer.Stats{
		PacketsSent: t.sent, PacketsReceived: t.received,
		Pattern: t.tester.Verdict(), PatternLevel: t.tester.Level(), RoundTrip: t.tester.RoundTrip(),
		Recording: t.tape.Path(), Problem: cmp.Or(t.playProblem(), t.tape.Problem(), t.Problem()),
	}
}

// Diagnose does not count a missing pattern as a fault: the far side need not be an echo.
func (t *Termination) Diagnose() string {
	since := t.SteadySince()
	switch {
	case t.Now()-since < media.SettleTime && t.tester.Verdict() != pattern.Damaged:
		return t.earlier
	case t.sentAt > since+media.InFlight && t.heardAt < since+media.InFlight && t.Now()-since >= media.SettleTime:
		return "one-way audio: the line sent sound and heard nothing"
	case t.tester.Verdict() == pattern.Damaged:
		return "the test pattern came back with parts lost, reordered or changed"
	}
	return t.Mismatch()
}
