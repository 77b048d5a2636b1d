package sigtran

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

// maxContexts bounds the routing contexts that a peer may have active on one association.
const maxContexts = 64

// pinned reports whether the link serves only its configured routing context.
// In a double exchange that one is ours, and the peer has its own (RFC 4666 §5.6.2).
func (l *link) pinned() bool { return l.routingContext != nil && !l.doubleExchange() }

func (l *link) inContext(m *m3ua.Message) bool {
	return l.routingContext == nil || m.RoutingContexts == nil || m.RoutingContexts.Contains(l.routingContext.At(0))
}

// served returns the contexts that the link serves, of a message that is in context.
func (l *link) served(m *m3ua.Message) m3ua.List {
	if l.pinned() && m.RoutingContexts != nil {
		return l.routingContext
	}
	return slices.Clone(m.RoutingContexts)
}

// refuseForeign returns the error for the contexts of m that the link does not
// serve, if there are any, and leaves only those in m for the ERR to quote (RFC 4666 §3.8.1).
func (l *link) refuseForeign(m *m3ua.Message) *m3ua.Error {
	if !l.pinned() {
		return nil
	}
	foreign := m.RoutingContexts.Without(l.routingContext)
	if foreign == nil {
		return nil
	}
	m.RoutingContexts = foreign
	code := m3ua.InvalidRoutingContext
	if m.Type == m3ua.ASPActive {
		code = m3ua.NoConfiguredAS // RFC 4666 §4.3.4.3
	}
	return m3ua.Errorf(code, "%v has routing context %d, and routing_context is %d", m.Type, foreign.At(0), l.routingContext.At(0))
}

// addContexts notes what an ASP Active names. A peer may activate its contexts
// one by one, and hears of each that its application server is active (RFC 4666 §4.3.4.3).
func (a *association) addContexts(named m3ua.List) {
	if a.remote != aspActive && named != nil {
		a.setContexts(named)
	} else if added := named.Without(a.contexts); added != nil {
		a.setContexts(slices.Concat(a.contexts, added))
		a.send(m3ua.Message{Type: m3ua.NTFY, Status: m3ua.Some(m3ua.ASActive), RoutingContexts: added})
	}
}

func (a *association) setContexts(contexts m3ua.List) {
	a.contexts = contexts
	for _, r := range a.link.table.Load().routes {
		r.settled.Store(false)
	}
}

// namedContexts returns the contexts that our management messages name.
func (a *association) namedContexts() m3ua.List {
	if a.contexts != nil {
		return a.contexts
	}
	return a.link.routingContext
}

// learnContext notes in which of the peer's contexts a route's DATA came.
// Nothing else says which of several a trunk belongs to.
func (r *route) learnContext(got m3ua.List) {
	if got.Len() == 1 && r.link.association.contexts.Contains(got.At(0)) {
		r.context = slices.Clone(got)
	}
}

// sendingContext is the context of a route's DATA, which names one at most (RFC 4666 §3.3.1).
func (r *route) sendingContext() m3ua.List {
	if r.context != nil {
		return r.context
	}
	named := r.link.association.namedContexts()
	return named[:min(len(named), 4)]
}

// withdrawn reports whether the peer has made the route's context inactive.
func (r *route) withdrawn() bool {
	return r.context != nil && !r.link.association.contexts.Contains(r.context.At(0))
}
