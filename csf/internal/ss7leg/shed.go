package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// shed holds the CIC of an IAM that an overloaded node has refused without
// starting a call, until the RLC comes.
type shed struct {
	trunk *Trunk
	cic   uint32
	t1    timer.Timer
}

func (t *Trunk) shed(cic uint32, testCall bool) {
	s := &shed{trunk: t, cic: cic}
	if !t.circuits.Admit(cic, s, testCall) {
		return
	}
	t.sw.CountShed()
	rel := t.sw.Scratch.REL(isup.CauseCongestion, isup.LocationTransit, nil)
	rel.Add(isup.ParamAutomaticCongestionLevel, append(t.sw.Scratch.Buffer(), t.sw.Overload()))
	rel.CIC = cic
	t.send(rel, 0)
	t.sw.StartTimer(&s.t1, provision.T1, s)
}

func (s *shed) receive(m *isup.Message) {
	switch m.Type {
	case isup.RLC:
		s.drop("")
	case isup.REL:
		s.trunk.sendBare(isup.RLC, s.cic, 0)
	}
}

// Expired resets the CIC in place of repeating the REL. The reset is repeated in its turn.
func (s *shed) Expired(*timer.Timer) { s.trunk.circuits.Recover(s.cic, "") }

func (s *shed) Cleared(string) { s.trunk.sw.StopTimer(&s.t1) }

func (s *shed) drop(reason string) {
	s.trunk.circuits.Free(s.cic)
	s.Cleared(reason)
}

func (s *shed) code() uint32            { return s.cic }
func (*shed) CallID() uint64            { return 0 }
func (*shed) CallState() isup.CallState { return isup.CircuitTransient }
func (*shed) Established() bool         { return false }
func (*shed) Heard() bool               { return true }
func (*shed) Orphaned()                 {}
func (*shed) Blocked()                  {}

func (*shed) Activity() string {
	return "its call was refused for overload, and our REL awaits the peer's RLC"
}
