package sigtran

import (
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

// ackTimeout is T(ack) (RFC 4666 §4.3.4.1).
const ackTimeout = 2 * time.Second

// aspState is a state of RFC 4666 §4.3.1.
type aspState uint8

const (
	aspDown aspState = iota
	aspInactive
	aspActive
)

// asp is an association's M3UA state. Any role answers the peer's requests, so
// a peer that expects a double exchange is served without being configured.
type asp struct {
	// local is how far the peer has acknowledged our requests, remote how far we have its.
	local, remote aspState
	// requestAt is when to repeat our request.
	requestAt time.Time
	// refusal is the peer's answer to our last request.
	refusal string
	// withdrawal is the peer's message that last lowered the state.
	withdrawal string
	// standby says that another ASP has overridden us or the peer.
	standby bool
	// contexts are the routing contexts that the peer has active, or had last.
	contexts m3ua.List
	// told is the state of its application server that the peer last heard, since toldAt.
	told   uint32
	toldAt time.Time
}

// requests reports whether this end sends ASP Up and ASP Active.
func (l *link) requests() bool {
	return !l.bare && l.config.Role != provision.RoleServer && (l.config.Role != provision.RoleIPSP || l.port == nil)
}

func (l *link) doubleExchange() bool { return l.config.Role == provision.RoleIPSPDouble }

// begin starts from ASP-DOWN, on a new or restarted association.
func (a *association) begin() {
	a.asp = asp{}
	a.forgetRoutes()
	a.carried.Store(a.link.bare)
	a.request()
}

func (a *association) active() bool {
	if a.link.doubleExchange() && !a.link.bare {
		return a.local == aspActive && a.remote == aspActive
	}
	return a.link.bare || a.local == aspActive || a.remote == aspActive
}

// requesting reports whether we want the peer to acknowledge something.
func (a *association) requesting() bool {
	return a.link.requests() && a.local != aspActive && !a.standby && !a.active()
}

func (a *association) unusable() string {
	switch {
	case a.active():
		return ""
	case a.standby:
		return "on standby: an alternate ASP is active"
	case a.requesting() && a.refusal != "":
		return fmt.Sprintf("the peer refused %v: %s", a.nextRequest().Type, a.refusal)
	case a.withdrawal != "":
		return "the peer sent " + a.withdrawal
	case a.requesting():
		return fmt.Sprintf("the peer has not acknowledged %v", a.nextRequest().Type)
	case a.remote == aspDown:
		return "connected, but the peer has not sent ASP Up"
	}
	return "the peer's ASP is up but not active"
}

func (a *association) nextRequest() m3ua.Message {
	if a.local == aspDown {
		return m3ua.Message{Type: m3ua.ASPUp, ASPIdentifier: optional(a.link.config.ASPIdentifier)}
	}
	return m3ua.Message{Type: m3ua.ASPActive, TrafficMode: a.link.trafficMode, RoutingContexts: a.link.routingContext}
}

func (a *association) request() {
	if a.requesting() {
		a.forgetRoutes() // not at the acknowledgement, which DUNA may precede (RFC 4666 §4.5.1)
		a.send(a.nextRequest())
		a.requestAt, a.withdrawal = time.Now().Add(ackTimeout), ""
	}
}

// handle acts on a well-formed message, or returns the error to answer it with.
func (a *association) handle(m *m3ua.Message) *m3ua.Error {
	switch m.Type {
	case m3ua.DATA:
		return a.onData(m)
	case m3ua.ERR:
		a.onError(m)
	case m3ua.NTFY:
		a.onNotify(m)
	case m3ua.BEAT:
		a.send(m3ua.Message{Type: m3ua.BEATAck, Heartbeat: m.Heartbeat})
	case m3ua.BEATAck:
	case m3ua.ASPUp:
		return a.onUp()
	case m3ua.ASPActive:
		return a.onActive(m)
	case m3ua.ASPInactive:
		return a.onInactive(m)
	case m3ua.ASPDown:
		a.send(m3ua.Message{Type: m3ua.ASPDownAck})
		a.peerFallsTo(aspDown, m.Type)
	case m3ua.ASPUpAck, m3ua.ASPActiveAck, m3ua.ASPInactiveAck, m3ua.ASPDownAck:
		return a.onAcknowledgement(m)
	default:
		return a.onNetworkManagement(m)
	}
	return nil
}

// onUp follows RFC 4666 §4.3.4.1. From an active peer, ASP Up means that it has restarted.
func (a *association) onUp() *m3ua.Error {
	a.send(m3ua.Message{Type: m3ua.ASPUpAck})
	if a.remote != aspActive {
		a.remote, a.withdrawal = aspInactive, ""
		return nil
	}
	a.reportRestart("ASP Up came from an active peer")
	a.remote, a.local, a.told = aspInactive, aspDown, 0
	return m3ua.Errorf(m3ua.UnexpectedMessage, "ASP Up came from an active peer")
}

// onActive follows RFC 4666 §4.3.4.3.
func (a *association) onActive(m *m3ua.Message) *m3ua.Error {
	mode, configured, served := m.TrafficMode, a.link.trafficMode, a.link.served(m)
	switch {
	case a.remote == aspDown && a.local == aspDown:
		return m3ua.Errorf(m3ua.UnexpectedMessage, "ASP Active came before ASP Up")
	case mode.Present && mode.Value != m3ua.Override && mode.Value != m3ua.Loadshare:
		return m3ua.Errorf(m3ua.UnsupportedTrafficMode, "the peer asks for mode %d; only override and loadshare are served", mode.Value)
	case mode.Present && configured.Present && mode != configured:
		return m3ua.Errorf(m3ua.UnsupportedTrafficMode, "the peer asks for the other mode, and traffic_mode is %s", a.link.config.TrafficMode)
	case served.Len() > maxContexts, a.remote == aspActive && served.Len()+a.contexts.Without(served).Len() > maxContexts:
		return m3ua.Errorf(m3ua.NoConfiguredAS, "the peer asks for more than %d routing contexts", maxContexts)
	}
	a.send(m3ua.Message{Type: m3ua.ASPActiveAck, TrafficMode: mode, RoutingContexts: served})
	if !a.active() {
		a.forgetRoutes()
	}
	a.addContexts(served)
	a.activate(&a.remote)
	if override := m3ua.Some(m3ua.Override); mode == override || configured == override {
		a.overrideOthers()
	}
	return a.link.refuseForeign(m)
}

// onInactive follows RFC 4666 §4.3.4.4.
func (a *association) onInactive(m *m3ua.Message) *m3ua.Error {
	if a.remote == aspDown && a.local == aspDown {
		return m3ua.Errorf(m3ua.UnexpectedMessage, "ASP Inactive came before ASP Up")
	}
	served := a.link.served(m)
	a.send(m3ua.Message{Type: m3ua.ASPInactiveAck, RoutingContexts: served})
	if left := a.contexts.Without(served); served != nil && left != nil {
		a.setContexts(left)
	} else {
		a.peerFallsTo(aspInactive, m.Type)
	}
	return a.link.refuseForeign(m)
}

// peerFallsTo lowers the peer's state. In a single exchange that is ours too (RFC 4666 §4.3).
func (a *association) peerFallsTo(state aspState, cause m3ua.Type) {
	a.remote, a.standby, a.withdrawal = min(a.remote, state), false, cause.String()
	if !a.link.doubleExchange() {
		a.fallTo(state, cause)
	}
}

// fallTo lowers our state. The request that restores it follows after T(ack).
func (a *association) fallTo(state aspState, cause m3ua.Type) {
	if a.local > state {
		a.local, a.requestAt, a.withdrawal = state, time.Now().Add(ackTimeout), cause.String()
	}
}

func (a *association) onAcknowledgement(m *m3ua.Message) *m3ua.Error {
	premature := m.Type == m3ua.ASPActiveAck && a.local == aspDown
	if !a.link.requests() || premature {
		return m3ua.Errorf(m3ua.UnexpectedMessage, "%v answers nothing that we sent", m.Type)
	}
	a.refusal = ""
	switch m.Type {
	case m3ua.ASPUpAck:
		if a.local != aspInactive {
			a.local, a.standby = aspInactive, false
			a.request()
		}
	case m3ua.ASPActiveAck:
		a.activate(&a.local)
	case m3ua.ASPInactiveAck:
		a.fallTo(aspInactive, m.Type)
	case m3ua.ASPDownAck:
		a.standby = false
		a.fallTo(aspDown, m.Type)
	}
	return nil
}

func (a *association) activate(side *aspState) {
	was := a.active()
	*side, a.standby, a.withdrawal = aspActive, false, ""
	if !was && a.active() {
		a.auditRoutes()
		// The user hears that a destination is reachable before it hears from it.
		a.link.stack.reconcile()
		a.carried.Store(true)
	}
}
