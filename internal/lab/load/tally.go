package load

import (
	"cmp"
	"strings"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

// Kind sorts problems.
type Kind string

// The kinds of problem. The first four make a call fail, and the others make an answered one faulty.
const (
	// Refused calls left the node and were released without an answer.
	Refused Kind = "refused"
	// Unanswered calls were given up.
	Unanswered Kind = "unanswered"
	// NotSent calls were stopped by the node's routes, codecs or links, or withheld from a congested peer.
	NotSent Kind = "not-sent"
	// Generator calls were not sent because the node lacked the time, a CIC or a port.
	Generator Kind = "generator"

	WrongCodec   Kind = "wrong-codec"
	ChangeFailed Kind = "change-failed"
	CutOff       Kind = "cut-off"
	BadMedia     Kind = "media"
	NoRLC        Kind = "no-rlc"

	// FailedStep is why a call of a scenario fails.
	FailedStep Kind = "step"
)

// Problem is something that went wrong with some calls. Reason, Node and CallID are of the first.
type Problem struct {
	Kind   Kind   `json:"kind"`
	Cause  uint32 `json:"cause"`
	Count  uint64 `json:"count"`
	Reason string `json:"reason"`
	Node   string `json:"node"`
	CallID uint64 `json:"call_id"`
	// Step is the one of a scenario that failed, with its file and line.
	Step string `json:"step,omitempty"`
}

// Tally is a LoadFigures, which describes its fields, in a form that can be added up.
type Tally struct {
	Attempted       uint64            `json:"attempted"`
	Answered        uint64            `json:"answered"`
	Failed          uint64            `json:"failed"`
	Cancelled       uint64            `json:"cancelled"`
	Faulty          uint64            `json:"faulty"`
	Changes         uint64            `json:"changes"`
	ChangesSkipped  uint64            `json:"changes_skipped"`
	Codecs          map[string]uint64 `json:"codecs"`
	Setups          map[string]uint64 `json:"setups"`
	Causes          map[uint32]uint64 `json:"causes"`
	Problems        []Problem         `json:"problems"`
	PacketsSent     uint64            `json:"packets_sent"`
	PacketsReceived uint64            `json:"packets_received"`
	PacketsLost     uint64            `json:"packets_lost"`
	Setup           Histogram         `json:"setup"`
	Change          Histogram         `json:"change"`
	Release         Histogram         `json:"release"`
	Lag             Histogram         `json:"lag"`
}

func newTally() *Tally {
	return &Tally{Codecs: map[string]uint64{}, Setups: map[string]uint64{}, Causes: map[uint32]uint64{}, Problems: []Problem{}}
}

// Bad counts the calls that failed or were faulty.
func (t *Tally) Bad() uint64 { return t.Failed + t.Faulty }

func (t *Tally) note(p Problem) {
	for i := range t.Problems {
		if known := &t.Problems[i]; known.Kind == p.Kind && known.Cause == p.Cause && known.Step == p.Step {
			known.Count += p.Count
			return
		}
	}
	t.Problems = append(t.Problems, p)
}

func (t *Tally) add(o *Tally) {
	t.Attempted += o.Attempted
	t.Answered += o.Answered
	t.Failed += o.Failed
	t.Cancelled += o.Cancelled
	t.Faulty += o.Faulty
	t.Changes += o.Changes
	t.ChangesSkipped += o.ChangesSkipped
	t.PacketsSent += o.PacketsSent
	t.PacketsReceived += o.PacketsReceived
	t.PacketsLost += o.PacketsLost
	addCounts(t.Codecs, o.Codecs)
	addCounts(t.Setups, o.Setups)
	addCounts(t.Causes, o.Causes)
	for _, p := range o.Problems {
		t.note(p)
	}
	t.Setup.add(o.Setup)
	t.Change.add(o.Change)
	t.Release.add(o.Release)
	t.Lag.add(o.Lag)
}

func addCounts[K comparable](to, from map[K]uint64) {
	for key, n := range from {
		to[key] += n
	}
}

func (t *Tally) message() *biccv1.LoadFigures {
	m := &biccv1.LoadFigures{
		Attempted: t.Attempted, Answered: t.Answered, Failed: t.Failed, Cancelled: t.Cancelled, Faulty: t.Faulty,
		Changes: t.Changes, ChangesSkipped: t.ChangesSkipped, Codecs: t.Codecs, Setups: t.Setups, Causes: t.Causes,
		PacketsSent: t.PacketsSent, PacketsReceived: t.PacketsReceived, PacketsLost: t.PacketsLost,
		Setup: t.Setup.message(), Change: t.Change.message(), Release: t.Release.message(), Lag: t.Lag.message(),
	}
	for _, p := range t.Problems {
		m.Problems = append(m.Problems, &biccv1.LoadProblem{
			Kind: string(p.Kind), Cause: p.Cause, Count: p.Count, Reason: strings.ToValidUTF8(p.Reason, "\ufffd"), CallId: p.CallID,
		})
	}
	return m
}

func tallyOf(m *biccv1.LoadFigures, node string) (*Tally, error) {
	t := &Tally{
		Attempted: m.GetAttempted(), Answered: m.GetAnswered(), Failed: m.GetFailed(), Cancelled: m.GetCancelled(), Faulty: m.GetFaulty(),
		Changes: m.GetChanges(), ChangesSkipped: m.GetChangesSkipped(), Codecs: m.GetCodecs(), Setups: m.GetSetups(), Causes: m.GetCauses(),
		PacketsSent: m.GetPacketsSent(), PacketsReceived: m.GetPacketsReceived(), PacketsLost: m.GetPacketsLost(),
	}
	for _, p := range m.GetProblems() {
		t.Problems = append(t.Problems, Problem{
			Kind: Kind(p.GetKind()), Cause: p.GetCause(), Count: p.GetCount(), Reason: p.GetReason(), Node: node, CallID: p.GetCallId(),
		})
	}
	return t, cmp.Or(t.Setup.read(m.GetSetup()), t.Change.read(m.GetChange()), t.Release.read(m.GetRelease()), t.Lag.read(m.GetLag()))
}
