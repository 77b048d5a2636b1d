package lineterm

import (
	"cmp"
	"fmt"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/pattern"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// Stats fills in the figures. A line counts frames as packets.
func (t *Termination) Stats(s *bearer.Stats) {
	*s = bearer.Stats{PacketsSent: t.sent, PacketsReceived: t.received, Pattern: t.tester.Verdict(), RoundTrip: t.tester.RoundTrip()}
	var recordProblem string
	if t.tape != nil {
		recordProblem = t.tape.problem(&t.Format)
		if t.tape.Recording != nil {
			s.Recording = t.tape.Path
		}
	}
	s.Problem = cmp.Or(t.playProblem(), recordProblem, t.Problem())
}

func (t *Termination) playProblem() string {
	if t.sound == nil {
		return ""
	}
	if _, err := t.sound.Samples(); err != nil {
		return err.Error()
	}
	if t.Format.Law == nil && t.Format.Class != media.NoClass {
		return fmt.Sprintf("the file is not played in %v: only G.711 can be encoded; limit the line's codecs to PCMA and PCMU", t.Format.Codec)
	}
	return ""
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
