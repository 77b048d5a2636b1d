package ss7leg

import (
	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// recheck holds an ISUP circuit, with no call, while the peer tests its
// continuity (Q.764 §2.1.8). The peer ends the test with REL.
type recheck struct {
	trunk *Trunk
	cic   uint32
	loop  bearer.Handle
	t27   timer.Timer
}

func (t *Trunk) startRecheck(cic uint32, requested bool) {
	r := &recheck{trunk: t, cic: cic}
	if !t.circuits.Admit(cic, r, true) {
		return
	}
	t.sw.StartTimer(&r.t27, provision.T27, r)
	if requested {
		r.connectLoop()
	}
}

func (r *recheck) connectLoop() {
	t := r.trunk
	if r.loop != 0 || !t.hasSpeech() || len(t.g711) == 0 {
		return
	}
	local, stream := t.circuitStream(r.cic, t.g711[0])
	stream.Loop = true
	termination, err := t.sw.Bearers.Reserve(&bearer.Spec{Local: local})
	if err == nil {
		r.loop = termination.Handle
		err = t.sw.Bearers.Connect(r.loop, &stream)
	}
	if err != nil {
		t.sw.Log.Warn("cannot loop a circuit", zap.String("trunk", t.config.Name), zap.Uint32("cic", r.cic), zap.Error(err))
	}
}

func (r *recheck) receive(m *isup.Message) {
	switch m.Type {
	case isup.CCR:
		r.trunk.sw.StartTimer(&r.t27, provision.T27, r)
		r.connectLoop()
	case isup.REL:
		r.drop("")
		r.trunk.sendBare(isup.RLC, r.cic, 0)
	}
}

func (r *recheck) Expired(*timer.Timer) { r.trunk.circuits.Recover(r.cic, "") }

func (r *recheck) Cleared(string) {
	r.trunk.sw.StopTimer(&r.t27)
	if r.loop != 0 {
		r.trunk.sw.Bearers.Release(r.loop, isup.CauseNormalUnspecified, new(bearer.Stats))
		r.loop = 0
	}
}

func (r *recheck) drop(reason string) {
	r.trunk.circuits.Free(r.cic)
	r.Cleared(reason)
}

func (r *recheck) code() uint32            { return r.cic }
func (*recheck) CallID() uint64            { return 0 }
func (*recheck) CallState() isup.CallState { return isup.CircuitTransient }
func (*recheck) Established() bool         { return false }
func (*recheck) Orphaned()                 {}
func (*recheck) Blocked()                  {}
