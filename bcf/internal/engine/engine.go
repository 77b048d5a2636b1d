// Package engine is bearer control with real media: it finds the termination
// that call control means, and works on it with its loop locked.
package engine

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/aal1"
	"github.com/bicc-isn/bicc-isn/bcf/internal/lineterm"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/rtpterm"
	"github.com/bicc-isn/bicc-isn/bcf/internal/slots"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
	"github.com/bicc-isn/bicc-isn/bcf/internal/wav"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Engine implements bearer.Control.
type Engine struct {
	// loops carry every call but the transcoded ones, which codingLoops do.
	loops, codingLoops []*media.Loop
	table              slots.Table[entry]
	ports              *rtpterm.Ports
	files              lineterm.Files
	// atm runs on the first loop.
	atm *aal1.Network

	portsInUse    atomic.Int64
	setApartCount int
}

type entry struct {
	media.Termination
	kind bearer.Kind
}

// New starts a loop on each poller. Half of them are for transcoded calls.
func New(shared *media.Shared, pollers []udp.Poller, log *zap.Logger) *Engine {
	e := &Engine{ports: rtpterm.NewPorts(&shared.Settings)}
	e.files.Library.Dir = shared.Settings.PlayDir
	if dir := shared.Settings.RecordDir; dir != "" {
		e.files.Recorder = wav.NewRecorder(dir, int64(shared.Settings.RecordLimit), log)
	}
	for _, poller := range pollers {
		e.loops = append(e.loops, media.StartLoop(shared, poller))
	}
	e.loops, e.codingLoops = e.loops[:len(pollers)/2], e.loops[len(pollers)/2:]
	e.atm = aal1.NewNetwork(e.loops[0], log)
	return e
}

// OpenAAL1 opens the sockets of AAL1 bearers, if any are configured.
func (e *Engine) OpenAAL1() error {
	e.loops[0].Lock()
	defer e.loops[0].Unlock()
	return e.atm.Open()
}

// loopOf keeps the terminations of a call on one loop, so that frames pass between them without locks.
func (e *Engine) loopOf(call uint64) *media.Loop {
	const spread = 0x9e3779b97f4a7c15
	return e.loops[call*spread>>32%uint64(len(e.loops))]
}

// Reserve makes a termination.
func (e *Engine) Reserve(spec *bearer.Spec) (bearer.Termination, error) {
	h, slot := e.table.Add()
	if slot == nil {
		return bearer.Termination{}, slots.ErrFull
	}
	loop, iwf := e.loopOf(spec.Call), batase.NSAP{}
	if spec.Kind == bearer.AAL1 {
		loop, iwf = e.loops[0], batase.NSAP(loop.Settings.AAL1.IWFAddress)
	}
	loop.Lock()
	defer loop.Unlock()
	t, local, err := e.open(loop, h, spec)
	if err != nil {
		e.table.Remove(h)
		return bearer.Termination{}, err
	}
	*slot = entry{t, spec.Kind}
	t.Base().MayTranscode = spec.Transcode
	if spec.Kind != bearer.Line {
		e.portsInUse.Add(1)
	}
	return bearer.Termination{Handle: h, Local: local, BNCID: slots.BNCID(h), IWFAddress: iwf, ReportsNb: true, WatchesMedia: true}, nil
}

// open is the one place that knows the kinds of termination.
func (e *Engine) open(loop *media.Loop, h bearer.Handle, spec *bearer.Spec) (media.Termination, netip.AddrPort, error) {
	switch spec.Kind {
	case bearer.RTP:
		t, err := rtpterm.Reserve(loop, h, spec, e.ports)
		if err != nil {
			return nil, netip.AddrPort{}, err
		}
		return t, t.Local(), nil
	case bearer.AAL1:
		t, err := e.atm.Reserve(h, spec)
		return t, e.atm.Local(), err
	case bearer.Line:
		return lineterm.Reserve(loop, h, spec, &e.files), netip.AddrPort{}, nil
	}
	return nil, netip.AddrPort{}, media.ErrKind
}

// lock returns a live termination with its loop locked, or nil.
func (e *Engine) lock(h bearer.Handle) *entry {
	t := e.table.Get(h)
	if t == nil {
		return nil
	}
	t.Base().Loop.Lock()
	return t
}

// lockToChange is lock, and takes the termination's streams back from the kernel.
func (e *Engine) lockToChange(h bearer.Handle) *entry {
	t := e.lock(h)
	if t != nil {
		t.Base().Reclaim()
	}
	return t
}

// Connect sets or changes a termination's stream.
func (e *Engine) Connect(h bearer.Handle, s *bearer.Stream) error {
	t := e.lockToChange(h)
	if t == nil {
		return slots.ErrReleased
	}
	defer t.Base().Loop.Unlock()
	defer e.setApart(t.Base())
	defer t.Base().Follow()
	return t.Connect(s)
}

// Join sets which way media passes between two terminations.
func (e *Engine) Join(calling, called bearer.Handle, flow bearer.Flow) {
	a, b := e.table.Get(calling), e.table.Get(called)
	if a == nil || b == nil || calling == called {
		return
	}
	stays, moves := a.Base(), b.Base()
	if b.kind == bearer.AAL1 { // it shares its loop's sockets
		stays, moves = moves, stays
	}
	loop := stays.Loop
	loop.Lock()
	defer loop.Unlock()
	stays.Reclaim()
	if from := moves.Loop; from != loop { // only this goroutine ever holds two loops
		from.Lock()
		moves.Reclaim()
		if err := moves.MoveTo(loop); err != nil {
			moves.Report(bearer.Event{Kind: bearer.Failed, Cause: isup.CauseResourceUnavailable, Reason: "cannot join the bearers: " + err.Error()})
		}
		from.Unlock()
	}
	moves.Reclaim()
	media.Join(a.Base(), b.Base(), flow)
	a.Base().Follow()
	e.setApart(a.Base())
}

// setApart moves a call that has become a transcoded one to a loop for those. Its present loop is locked.
func (e *Engine) setApart(c *media.Core) {
	if !c.Transcoded() || slices.Contains(e.codingLoops, c.Loop) {
		return
	}
	if e.table.Get(c.Handle).kind == bearer.AAL1 || e.table.Get(c.Partner().Handle).kind == bearer.AAL1 {
		return // it shares its loop's sockets
	}
	loop := e.codingLoops[e.setApartCount%len(e.codingLoops)]
	e.setApartCount++
	loop.Lock()
	defer loop.Unlock()
	if err := c.MoveWithPartner(loop); err != nil {
		c.Report(bearer.Event{Kind: bearer.Failed, Cause: isup.CauseResourceUnavailable, Reason: "cannot transcode: " + err.Error()})
	}
}

// Record records the call of a termination.
func (e *Engine) Record(h bearer.Handle) error {
	t := e.lockToChange(h)
	if t == nil {
		return slots.ErrReleased
	}
	defer t.Base().Loop.Unlock()
	if t.Base().Tape == nil {
		t.Base().Tape = media.NewTape(e.files.Recorder, 2)
	}
	if e.files.Recorder == nil {
		return errors.New(t.Base().Tape.Problem())
	}
	return nil
}

func (t *entry) figures(s *bearer.Stats) {
	t.Stats(s)
	if tape := t.Base().Tape; tape != nil {
		s.Recording, s.Problem = cmp.Or(tape.Path(), s.Recording), cmp.Or(s.Problem, tape.Problem())
	}
}

// Signal starts or stops a digit or a tone.
func (e *Engine) Signal(h bearer.Handle, s bearer.Signal) error {
	t := e.lockToChange(h)
	if t == nil {
		return slots.ErrReleased
	}
	defer t.Base().Loop.Unlock()
	return t.Signal(s)
}

// Stats fills in what a termination has carried so far.
func (e *Engine) Stats(h bearer.Handle, s *bearer.Stats) {
	*s = bearer.Stats{}
	if t := e.lock(h); t != nil {
		t.Base().Sync()
		t.figures(s)
		t.Base().Loop.Unlock()
	}
}

// Release frees a termination. final may be nil.
func (e *Engine) Release(h bearer.Handle, cause isup.CauseValue, final *bearer.Stats) {
	if final != nil {
		*final = bearer.Stats{}
	}
	t := e.lockToChange(h)
	if t == nil {
		return
	}
	defer t.Base().Loop.Unlock()
	if final != nil {
		t.figures(final)
	}
	t.Close(cause)
	if t.kind != bearer.Line {
		e.portsInUse.Add(-1)
	}
	e.table.Remove(h)
}

// PortsInUse counts the RTP and AAL1 terminations.
func (e *Engine) PortsInUse() int { return int(e.portsInUse.Load()) }

// Close releases every termination, finishes recordings and stops the loops.
func (e *Engine) Close() {
	for t := range e.table.All {
		e.Release(t.Base().Handle, isup.CauseTemporaryFailure, nil)
	}
	e.ports.Close()
	e.loops[0].Lock()
	e.atm.Close()
	e.loops[0].Unlock()
	for _, loop := range slices.Concat(e.loops, e.codingLoops) {
		loop.Stop()
	}
	e.files.Library.Close()
	if e.files.Recorder != nil {
		e.files.Recorder.Close()
	}
}
