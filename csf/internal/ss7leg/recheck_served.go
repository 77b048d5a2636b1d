package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// servedRecheck holds an ISUP circuit, with no call, while the peer tests its
// continuity (Q.764 §2.1.8). The peer ends the test with REL.
type servedRecheck struct {
	trunk *Trunk
	cic   uint32
	loop  bearer.Handle
	t27   timer.Timer
}

func (t *Trunk) serveRecheck(cic uint32, requested bool) {
	r := &servedRecheck{trunk: t, cic: cic}
	if !t.circuits.Admit(cic, r, true) {
		return
	}
	t.sw.StartTimer(&r.t27, provision.T27, r)
	if requested {
		r.connectLoop()
	}
}

func (r *servedRecheck) connectLoop() {
	if t := r.trunk; r.loop == 0 && t.hasSpeech() && len(t.g711) > 0 {
		r.loop = t.openCircuit(r.cic, func(s *bearer.Stream) { s.Loop = true })
	}
}

func (r *servedRecheck) receive(m *isup.Message) {
	switch m.Type {
	case isup.CCR:
		r.trunk.sw.StartTimer(&r.t27, provision.T27, r)
		r.connectLoop()
	case isup.COT: // only a failure is reported, and another CCR follows
		r.Cleared("")
		r.trunk.sw.StartTimer(&r.t27, provision.T27, r)
	case isup.REL:
		r.drop("")
		r.trunk.sendBare(isup.RLC, r.cic, 0)
	}
}

func (r *servedRecheck) Expired(*timer.Timer) { r.trunk.circuits.Recover(r.cic, "") }

func (r *servedRecheck) Cleared(string) {
	r.trunk.sw.StopTimer(&r.t27)
	r.trunk.closeCircuit(r.loop)
	r.loop = 0
}

func (r *servedRecheck) drop(reason string) {
	r.trunk.circuits.Free(r.cic)
	r.Cleared(reason)
}

func (r *servedRecheck) code() uint32            { return r.cic }
func (*servedRecheck) CallID() uint64            { return 0 }
func (*servedRecheck) CallState() isup.CallState { return isup.CircuitTransient }
func (*servedRecheck) Established() bool         { return false }
func (*servedRecheck) Heard() bool               { return true }
func (*servedRecheck) Orphaned()                 {}
func (*servedRecheck) Blocked()                  {}

func (r *servedRecheck) Activity() string {
	if r.loop != 0 {
		return "the peer is checking its continuity, and ends that with REL"
	}
	return "its continuity check failed, and it awaits the peer's CCR"
}
