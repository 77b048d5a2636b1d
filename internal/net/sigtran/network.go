package sigtran

import (
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

const (
	// auditInterval separates the audits of a route that is closed or restricted (RFC 4666 §4.5.3).
	auditInterval = 5 * time.Second
	// congestionLife ends a congestion that the peer does not repeat (RFC 4666 §3.4.4).
	congestionLife = 5 * time.Second
	maxCongestion  = 3
	// answerInterval separates the DUNA and DUPU that answer stray DATA (RFC 4666 §3.4.1).
	answerInterval = time.Second
)

// onNetworkManagement acts on the messages of RFC 4666 §3.4.
func (a *association) onNetworkManagement(m *m3ua.Message) *m3ua.Error {
	switch {
	case a.local == aspDown && a.remote == aspDown:
		return m3ua.Errorf(m3ua.UnexpectedMessage, "%v came before ASP Up", m.Type)
	case m.Type == m3ua.DUPU && m.Affected.At(0)>>24 != 0:
		return m3ua.Errorf(m3ua.InvalidParameterValue, "DUPU has a mask")
	case m.Type == m3ua.DAUD:
		a.answerAudit(m.Affected)
		return nil
	}
	for _, r := range a.link.table.Load().routes {
		if m.Affected.Covers(uint32(r.destination.relation.Remote)) {
			r.apply(m)
		}
	}
	return nil
}

func (r *route) apply(m *m3ua.Message) {
	relation := r.destination.relation
	switch m.Type {
	case m3ua.DUNA:
		r.setObstacle(fmt.Sprintf("the peer cannot reach point code %d (DUNA)", relation.Remote))
		r.auditAt = time.Now().Add(auditInterval)
	case m3ua.DAVA:
		r.admitLateArrival()
		if r.asked && r.destination.choice.Load() == nil {
			r.destination.report(Input{Kind: Unconfirmed})
		}
		r.setObstacle("")
	case m3ua.DRST:
		r.setObstacle("")
		r.restricted, r.auditAt = true, time.Now().Add(auditInterval)
	case m3ua.SCON:
		// The international method has no levels, and so sends none.
		r.congestion, r.congestedUntil = 1, time.Now().Add(congestionLife)
		if m.Congestion.Present {
			r.congestion = min(uint8(m.Congestion.Value), maxCongestion)
		}
	case m3ua.DUPU:
		if uint16(m.UserCause.Value) == uint16(relation.ServiceIndicator) {
			reason := fmt.Sprintf("the user part %d at point code %d is %s (DUPU)",
				relation.ServiceIndicator, relation.Remote, unavailability(m.UserCause.Value>>16))
			r.link.fault("link's peer lacks a user part", reason)
			r.destination.report(Input{Kind: UserPartUnavailable, Reason: reason})
		}
	}
}

// admitLateArrival reads DAVA for a destination that we took for reachable, but
// never heard from, as news that it was not. osmo-stp discards what is sent to
// an absent peer, so the user must start again, as after any outage.
func (r *route) admitLateArrival() {
	d := r.destination
	available := r.unusable() == "" && !r.restricted
	silent := d.choice.Load() != nil && !d.heard.Load()
	if available && silent {
		reason := fmt.Sprintf("link %s: the peer did not reach point code %d until now (DAVA)", r.link.config.Name, d.relation.Remote)
		d.report(Input{Kind: Unreachable, Reason: reason})
		d.report(Input{Kind: Reachable})
	}
}

func unavailability(cause uint32) string {
	switch cause {
	case m3ua.UserUnequipped:
		return "unequipped"
	case m3ua.UserInaccessible:
		return "inaccessible"
	}
	return "unavailable"
}

// forgetRoutes drops what the peer said before this activation.
func (a *association) forgetRoutes() {
	for _, r := range a.link.table.Load().routes {
		r.setObstacle("")
		r.congestion, r.context = 0, nil
	}
}

// auditRoutes has a newly active ASP ask before it sends, since a gateway may
// discard messages for an absent peer without a word (RFC 4666 §4.5.3).
func (a *association) auditRoutes() {
	if a.link.config.Role != provision.RoleASP {
		return
	}
	for _, r := range a.link.table.Load().routes {
		if r.obstacle == "" {
			r.setObstacle(fmt.Sprintf("asking the peer whether it reaches point code %d", r.destination.relation.Remote))
			r.presumeOpenAt = time.Now().Add(ackTimeout)
		}
		a.sendAbout(m3ua.DAUD, uint32(r.destination.relation.Remote))
	}
}

// superviseRoutes runs the routes' timers, and reports whether a route changed.
func (a *association) superviseRoutes(now time.Time) (changed bool) {
	due := func(t time.Time) bool { return !t.IsZero() && !now.Before(t) }
	for _, r := range a.link.table.Load().routes {
		if due(r.presumeOpenAt) {
			r.setObstacle("")
			changed = true
		}
		if r.congestion > 0 && due(r.congestedUntil) {
			r.congestion, changed = 0, true
		}
		if due(r.auditAt) && a.active() {
			r.auditAt, r.asked = now.Add(auditInterval), true
			a.sendAbout(m3ua.DAUD, uint32(r.destination.relation.Remote))
		}
	}
	return changed
}

// answerAudit says that our own point codes are available. We transfer for no other.
func (a *association) answerAudit(asked m3ua.List) {
	var own, others []uint32
	for i := range asked.Len() {
		entry, found := asked[4*i:4*i+4], false
		for _, r := range a.link.table.Load().routes {
			if local := uint32(r.destination.relation.Local); entry.Covers(local) {
				found = true
				if !slices.Contains(own, local) {
					own = append(own, local)
				}
			}
		}
		if !found {
			others = append(others, entry.At(0))
		}
	}
	a.sendAbout(m3ua.DUNA, others...)
	a.sendAbout(m3ua.DAVA, own...)
}

func (a *association) sendAbout(t m3ua.Type, pointCodes ...uint32) {
	if len(pointCodes) > 0 {
		a.send(a.about(t, pointCodes...))
	}
}

func (a *association) about(t m3ua.Type, pointCodes ...uint32) m3ua.Message {
	return m3ua.Message{
		Type: t, NetworkAppearance: a.link.networkAppearance, RoutingContexts: a.namedContexts(),
		Affected: m3ua.ListOf(pointCodes...),
	}
}

// onData takes the DATA that the reader could not simply deliver.
func (a *association) onData(m *m3ua.Message) *m3ua.Error {
	// DATA on another stream may overtake ASP Active Ack, and implies it (RFC 4666 §4.3.4.3).
	activating := a.local == aspInactive && a.requesting() && a.refusal == ""
	if activating {
		a.activate(&a.local)
	}
	if !a.carried.Load() {
		return m3ua.Errorf(m3ua.UnexpectedMessage, "DATA came before ASP Active")
	}
	r := a.link.table.Load().byLabel[keyOf(m.Label)]
	if r == nil {
		a.discard(m.Label)
		return nil
	}
	if r.obstacle != "" {
		// A message from the destination is as good as DAVA, which it may have overtaken.
		r.setObstacle("")
	}
	r.learnContext(m.RoutingContexts)
	r.settled.Store(!r.withdrawn())
	a.link.stack.reconcile()
	a.deliver(r, m.Label.SLS, m.Payload)
	return nil
}

// discard accounts for DATA that matches no trunk, and says which key to look at.
func (a *association) discard(got m3ua.Label) {
	var ownPointCode, ownUserPart bool
	hint := "no trunk on this link has that point_code"
	for _, r := range a.link.table.Load().routes {
		want := r.destination.relation.incoming()
		if want.DPC != got.DPC {
			continue
		}
		ownPointCode, ownUserPart = true, ownUserPart || want.SI == got.SI
		if want.OPC == got.OPC && want.SI == got.SI {
			hint = fmt.Sprintf("trunk %s has network_indicator %d", r.destination.name, want.NI)
		}
	}
	var answer *m3ua.Message
	switch {
	case !ownPointCode:
		hint = "it is not for this node's point_code, or no trunk uses this link"
		if a.link.config.Role == provision.RoleServer {
			answer = new(a.about(m3ua.DUNA, got.DPC&0xffffff))
		}
	case !ownUserPart:
		hint = "no trunk on this link has that protocol (BICC is 13, ISUP 5)"
		if a.link.config.Role != provision.RoleASP {
			answer = new(a.about(m3ua.DUPU, got.DPC))
			answer.UserCause = m3ua.Some(m3ua.UserUnequipped<<16 | uint32(got.SI))
		}
	}
	if answer != nil && time.Since(a.watch.answeredAt) >= answerInterval {
		a.watch.answeredAt = time.Now()
		a.send(*answer)
	}
	a.link.counters.unrouted.Add(1)
	a.link.fault("link discarded a message", fmt.Sprintf("DATA from point code %d to %d with service indicator %d and network indicator %d: %s",
		got.OPC, got.DPC, got.SI, got.NI, hint))
}
