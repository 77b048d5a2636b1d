package ss7leg

import (
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// stage is a step on a message's way to call control. The message can be held at most of them.
type stage uint8

const (
	// joining awaits the SGM of simple segmentation.
	joining stage = iota
	// routing awaits more digits for an IAM.
	routing
	// screening applies the compatibility procedures, and holds nothing.
	screening
	// reassembling awaits the rest of its application data (Q.765 §7.2.3.2.2).
	reassembling
)

// maxBacklog bounds the messages and BAT data that wait behind a held message.
const maxBacklog = 8

// held is a message that call control may not have yet.
type held struct {
	leg     *Leg
	message *isup.Message
	stage   stage
	timer   timer.Timer
	bats    [][]byte
	backlog []*isup.Message
}

// receive takes a message on the leg's CIC.
func (l *Leg) receive(m *isup.Message) {
	switch {
	case l.state.In(releasing):
		l.releasing(m)
	case m.Type == isup.REL:
		l.releasedByPeer(m)
	case m.Type == isup.RLC:
		l.Fail(isup.CauseProtocolError, l.peer("sent RLC though we had sent no REL"))
	case m.Type == isup.CCR && l.Established() && l.trunk.variant == isup.ISUP:
		l.Orphaned() // only an idle circuit is rechecked
	case m.Type == isup.COT:
		l.receiveCOT(m)
	case !l.IsCalling() && m.Type == isup.SAM: // of the peer's call that lost a dual seizure
	case l.held != nil:
		l.held.receive(m)
	case m.Type != isup.SGM:
		l.process(m, joining)
	}
}

// process takes a message through the stages, from the one given.
func (l *Leg) process(m *isup.Message, from stage) {
	if !l.trunk.variant.Has(m.Type) {
		l.screen.UnknownMessage(m)
		return
	}
	if !l.IsCalling() && confirms(m.Type) {
		l.confirmed = true
	}
	if from == joining && takeSegmentationFlag(m) {
		l.hold(m, joining, provision.T34)
		return
	}
	needsRoute := m.Type == isup.IAM && from <= routing
	if needsRoute && !l.route(m, false) {
		return
	}
	if !l.screen.Passes(m) {
		return
	}
	bats, began := l.screen.TakeApplications(m, l.trunk.bats[:0])
	l.trunk.bats = bats[:0]
	switch {
	case l.Released():
	case began && m.Type != isup.APM:
		l.hold(m, reassembling, timer.Unlisted)
		l.held.keep(bats)
	default:
		l.deliver(m, bats)
	}
}

// confirms reports whether a backward message shows that the peer has taken our IAM up.
func confirms(t isup.Type) bool {
	return t != isup.SUS && t != isup.RES && t != isup.CCR && t != isup.CFN
}

// deliver acts on a message's BAT data, and then on the message.
func (l *Leg) deliver(m *isup.Message, bats [][]byte) {
	if m.Type == isup.IAM {
		var first *batase.Data
		if len(bats) > 0 {
			first, bats = l.readBAT(bats[0], m), bats[1:]
		}
		if !l.Released() {
			l.path.(incomingPath).accept(m, first)
		}
	}
	for _, bat := range bats {
		if l.Released() {
			return
		}
		if d := l.readBAT(bat, m); d != nil {
			l.path.receive(d)
		}
	}
	if m.Type != isup.IAM && !l.Released() {
		l.control(m)
	}
}

// hold keeps a message. T-reass belongs to the reassembler, so that stage starts no timer here.
func (l *Leg) hold(m *isup.Message, s stage, id provision.Timer) {
	l.held = &held{leg: l, message: m.Clone(), stage: s}
	if id != timer.Unlisted {
		l.trunk.sw.StartTimer(&l.held.timer, id, l.held)
	}
}

func (l *Leg) dropHeld() {
	if l.held != nil {
		l.trunk.sw.StopTimer(&l.held.timer)
		l.held = nil
	}
}

func (h *held) keep(bats [][]byte) {
	for _, bat := range bats[:min(len(bats), maxBacklog-len(h.bats))] {
		h.bats = append(h.bats, slices.Clone(bat))
	}
}

func (h *held) queue(m *isup.Message) {
	if len(h.backlog) == maxBacklog {
		h.leg.Warn("too many messages wait behind an incomplete one; this one is discarded", zap.Stringer("type", m.Type))
		return
	}
	h.backlog = append(h.backlog, m.Clone())
}

func (h *held) receive(m *isup.Message) {
	l := h.leg
	switch {
	case h.stage == joining && m.Type == isup.SGM:
		for _, p := range m.Params {
			if p.Code != isup.ParamMessageCompatibility {
				h.message.Add(p.Code, p.Value)
			}
		}
		h.resume(false)
	case h.stage == joining: // the SGM is lost
		h.queue(m)
		h.resume(false)
	case h.stage == routing && m.Type == isup.SAM:
		digits, _ := call.Called(h.message)
		more, end := call.SubsequentDigits(m)
		call.SetCalled(h.message, digits+more, end)
		h.resume(false)
	case h.stage == reassembling && m.Type == isup.APM:
		bats, _ := l.screen.TakeApplications(m, nil)
		h.keep(bats)
		if m.Has(isup.ParamApplicationTransport) {
			h.queue(m)
		}
		l.resumeIfReassembled()
	default:
		h.queue(m)
	}
}

// Expired goes on without what was awaited.
func (h *held) Expired(*timer.Timer) { h.resume(h.stage == routing) }

func (l *Leg) resumeIfReassembled() {
	if l.held != nil && l.held.stage == reassembling && !l.screen.Reassembling() {
		l.held.resume(false)
	}
}

func (h *held) resume(lastDigit bool) {
	l := h.leg
	l.dropHeld()
	switch {
	case l.Released():
	case h.stage == reassembling:
		l.deliver(h.message, h.bats)
	case !lastDigit:
		l.process(h.message, routing)
	case l.route(h.message, true):
		l.process(h.message, screening)
	}
	for _, m := range h.backlog {
		if l.Released() {
			return
		}
		// The partner must have the held message, and Begin above all, before the next.
		l.trunk.sw.Later(func() {
			if !l.state.In(releasing, idle) {
				l.receive(m)
			}
		})
	}
}
