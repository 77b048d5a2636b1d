package sigtran

import (
	"bytes"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

// recoveryTimeout is T(r): how long an application server stays pending (RFC 4666 §4.3.2).
const recoveryTimeout = 2 * time.Second

// otherASPs returns the other associations of the peer's application server:
// those that share a trunk and the routing context with this one.
func (a *association) otherASPs() []*association {
	var others []*association
	for _, own := range a.link.table.Load().routes {
		for _, r := range own.destination.routes {
			otherIsConnected := r != nil && r.link != a.link && r.link.association != nil
			if !otherIsConnected {
				continue
			}
			other := r.link.association
			if bytes.Equal(other.link.routingContext, a.link.routingContext) && !slices.Contains(others, other) {
				others = append(others, other)
			}
		}
	}
	return others
}

// overrideOthers gives all of the application server's traffic to this association (RFC 4666 §4.3.4.3).
func (a *association) overrideOthers() {
	for _, other := range a.otherASPs() {
		if other.remote == aspActive {
			other.remote, other.standby = aspInactive, true
			other.notify(m3ua.AlternateASPActive)
		}
	}
}

// notifyServerState tells a peer that is up when its application server changes state (RFC 4666 §4.3.4.5).
func (a *association) notifyServerState() {
	if a.remote == aspDown {
		a.told = 0
		return
	}
	if state := a.serverState(); state != a.told {
		a.told, a.toldAt = state, time.Now()
		a.standby = a.standby && state == m3ua.ASActive
		a.notify(state)
	}
}

func (a *association) serverState() uint32 {
	serves := func(a *association) bool { return a.remote == aspActive }
	switch {
	case serves(a) || slices.ContainsFunc(a.otherASPs(), serves):
		return m3ua.ASActive
	case a.told == m3ua.ASActive, a.told == m3ua.ASPending && time.Since(a.toldAt) < recoveryTimeout:
		return m3ua.ASPending
	}
	return m3ua.ASInactive
}

func (a *association) notify(status uint32) {
	a.send(m3ua.Message{Type: m3ua.NTFY, Status: m3ua.Some(status), RoutingContexts: a.namedContexts()})
}
