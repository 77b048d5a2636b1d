package sigtran

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
)

// State is how far a link has come.
type State string

// The states of a link. Only an active one carries traffic.
const (
	StateDisabled   State = "disabled"
	StateConnecting State = "connecting"
	StateListening  State = "listening"
	// StateInactive has an association, on which M3UA is not active.
	StateInactive State = "inactive"
	StateActive   State = "active"
)

// LinkStatus is a link at one moment.
type LinkStatus struct {
	Name, Transport string
	State           State
	Since           time.Time
	// Reason says why the link is not active.
	Reason string
	// LastFault is the latest thing that went wrong without ending the link.
	LastFault string
	// Listening is the address that a listening link has, with its real port.
	Listening netip.AddrPort
	// Local, Remote and Streams describe the association, if there is one.
	Local, Remote netip.AddrPort
	Streams       int
	// FailedPaths are the addresses of a multi-homed peer that do not answer.
	FailedPaths []netip.Addr
	// Backlog is the number of octets that wait to be sent.
	Backlog int
	Counters
}

// Counters count from when the link was added or last changed.
type Counters struct {
	// Sent and Received count BICC and ISUP messages. The octets include M3UA's own.
	Sent, Received             uint64
	OctetsSent, OctetsReceived uint64
	// Dropped were not sent: the queue was full, or the association ended first.
	Dropped uint64
	// Malformed were wrong or out of place, and Unrouted matched no trunk.
	Malformed, Unrouted uint64
	// ErrorsReceived counts the peer's ERR messages.
	ErrorsReceived uint64
	// Connections counts associations, Refused the peers turned away, and Restarts the peer's.
	Connections, Refused, Restarts uint64
}

type counters struct {
	sent, received, octetsSent, octetsReceived atomic.Uint64
	dropped, malformed, unrouted               atomic.Uint64
	errorsReceived                             atomic.Uint64
	connections, refused, restarts             atomic.Uint64
}

func (c *counters) snapshot() Counters {
	return Counters{
		Sent: c.sent.Load(), Received: c.received.Load(),
		OctetsSent: c.octetsSent.Load(), OctetsReceived: c.octetsReceived.Load(),
		Dropped: c.dropped.Load(), Malformed: c.malformed.Load(), Unrouted: c.unrouted.Load(),
		ErrorsReceived: c.errorsReceived.Load(),
		Connections:    c.connections.Load(), Refused: c.refused.Load(), Restarts: c.restarts.Load(),
	}
}

// Links returns the status of every link, by name.
func (s *Stack) Links() []LinkStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	statuses := make([]LinkStatus, 0, len(s.links))
	for _, l := range s.sortedLinks() {
		statuses = append(statuses, l.status())
	}
	return statuses
}

// Link returns the status of one link.
func (s *Stack) Link(name string) (status LinkStatus, found bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if l := s.links[name]; l != nil {
		return l.status(), true
	}
	return LinkStatus{}, false
}

func (s *Stack) sortedLinks() []*link {
	return slices.SortedFunc(maps.Values(s.links), func(a, b *link) int { return cmp.Compare(a.config.Name, b.config.Name) })
}

func (l *link) status() LinkStatus {
	status := LinkStatus{
		Name: l.config.Name, Transport: l.config.Transport, State: l.state, Since: l.since,
		Reason: l.unusable(), LastFault: l.lastFault, Counters: l.counters.snapshot(),
	}
	if l.port != nil {
		status.Listening = l.port.listener.Addr()
	}
	if a := l.association; a != nil {
		status.Local, status.Remote, status.Streams = a.info.Local, a.info.Remote, a.info.Streams
		status.FailedPaths = slices.Clone(a.failedPaths)
		status.Backlog = int(a.outbox.backlog.Load())
	}
	return status
}

func (l *link) currentState() State {
	switch {
	case !l.enabled:
		return StateDisabled
	case l.association != nil && l.association.active():
		return StateActive
	case l.association != nil:
		return StateInactive
	case l.port != nil:
		return StateListening
	}
	return StateConnecting
}

// noteState records and logs a change of state.
func (l *link) noteState() {
	former, state := l.state, l.currentState()
	if state == former {
		return
	}
	l.state, l.since = state, time.Now()
	switch {
	case state == StateActive:
		l.log.write(zap.InfoLevel, "link is active", zap.Stringer("peer", l.association.info.Remote))
	case former == StateActive:
		l.log.warn("link is down", l.unusable())
	case former == StateInactive:
		l.log.warn("link did not become active", l.unusable())
	}
}
