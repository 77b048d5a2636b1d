package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/supplementary"
	"github.com/bicc-isn/bicc-isn/isup"
)

type holdState uint8

const (
	active holdState = iota
	held
)

var (
	holdStates = []fsm.State[holdState]{
		active: {Name: "active", Next: []holdState{held}},
		held:   {Name: "held", Next: []holdState{active}},
	}
	holdByPartner = fsm.Table[holdState]{Machine: "hold by the partner", States: holdStates}
	holdByPeer    = fsm.Table[holdState]{Machine: "hold by the SIP peer", States: holdStates}
)

func holdStateOf(isHeld bool) holdState {
	if isHeld {
		return held
	}
	return active
}

// hold maps call hold to and from the direction of the stream (Q.1912.5 §B.10,
// Q.1912.5 §B.13). Each party can hold the call by itself.
type hold struct {
	byPartner, byPeer fsm.Machine[holdState]
	// offered is what byPeer becomes if the peer's offer is accepted.
	offered holdState
}

func (h *hold) relayed(l *Leg, m *isup.Message) bool {
	holds, isRequest := supplementary.HoldRequest(m)
	next := holdStateOf(holds)
	switch {
	case !isRequest || h.byPartner.In(next):
		return false
	case l.IsCalling() && !l.answered(): // before the answer only the caller can hold
		return false
	case l.tables.Encapsulates() && m.Type != isup.CPG: // profile C carries SUS and RES as they are
		return false
	}
	holdByPartner.Enter(&h.byPartner, next, l)
	l.offerWith(l.encapsulate(m))
	return true
}

// direction leaves the peer's hold out of a solicited offer, or that hold could never end (RFC 3261 §14.2).
func (h *hold) direction(o occasion) offer.Direction {
	allowed := offer.Both
	if h.byPartner.In(held) {
		allowed &^= offer.Receive
	}
	if h.byPeer.In(held) && o == unsolicited {
		allowed &^= offer.Send
	}
	return allowed
}

func (h *hold) offerReceived(l *Leg, d *offer.Description, m *isup.Message) {
	// A stream that was never active, as before its preconditions are met, is not being held.
	before := l.session.Remote()
	mayHold := l.confirmed() || l.IsCalling()
	wasActive := mayHold && before != nil && receives(before)
	h.offered = holdStateOf(!receives(d) && (wasActive || h.byPeer.In(held)))
	if m == nil {
		return
	}
	// In profile C the request's own CPG tells the partner (Q.1912.5 table B.10-2).
	if _, isRequest := supplementary.HoldRequest(m); isRequest {
		holdByPeer.Enter(&h.byPeer, h.offered, l)
	}
}

func (h *hold) offerAccepted(l *Leg) { h.notifyPartner(l, h.offered) }

func (h *hold) answeredInACK(l *Leg, d *offer.Description) {
	if receives(d) {
		h.notifyPartner(l, active)
	}
}

// notifyPartner maps a hold or a retrieval by the peer to a CPG.
func (h *hold) notifyPartner(l *Leg, next holdState) {
	if h.byPeer.In(next) {
		return
	}
	holdByPeer.Enter(&h.byPeer, next, l)
	l.tellBack(call.Relay, supplementary.HoldNotification(&l.Switch().Scratch, next == held))
}

func receives(d *offer.Description) bool { return d.Direction&offer.Receive != 0 }
