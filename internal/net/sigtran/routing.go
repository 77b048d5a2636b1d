package sigtran

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

// changebackDelay is how long traffic waits on the link that it moves to, so
// that it does not overtake what is still on its way over the former one.
const changebackDelay = 500 * time.Millisecond

// route is one destination over one link, with what the peer said of it (RFC 4666 §4.5.2.2).
type route struct {
	destination *Destination
	link        *link
	// settled says that DATA would change nothing here, so the reader need not take Stack.mu.
	settled atomic.Bool

	// context is the routing context of the peer's DATA, if the peer has activated it.
	context    m3ua.List
	obstacle   string
	restricted bool
	// auditAt is when to ask again about a route that is closed or restricted.
	auditAt time.Time
	// asked says that such an audit awaits its answer.
	asked bool
	// presumeOpenAt is when to give up waiting for the first audit's answer.
	presumeOpenAt  time.Time
	congestion     uint8
	congestedUntil time.Time
}

func (r *route) setObstacle(obstacle string) {
	r.obstacle, r.restricted, r.presumeOpenAt, r.auditAt = obstacle, false, time.Time{}, time.Time{}
	r.asked = false
	r.settled.Store(false)
}

// unusable says why the route carries no traffic, or nothing if it can.
func (r *route) unusable() string {
	if reason := r.link.unusable(); reason != "" {
		return reason
	}
	if r.link.bare && r.link.table.Load().routes[0] != r {
		return "without M3UA a link carries one trunk, and another has it"
	}
	if r.withdrawn() {
		return fmt.Sprintf("the peer sent ASP Inactive for routing context %d", r.context.At(0))
	}
	return r.obstacle
}

// routeTable is the routes over one link. It is replaced, never changed.
type routeTable struct {
	routes []*route
	// byLabel is keyed by the labels of incoming messages, without priority and SLS.
	byLabel map[labelKey]*route
}

type labelKey struct{ opc, dpc, service uint32 }

func keyOf(l m3ua.Label) labelKey { return labelKey{l.OPC, l.DPC, uint32(l.NI)<<8 | uint32(l.SI)} }

func (r Relation) outgoing() m3ua.Label {
	return m3ua.Label{OPC: uint32(r.Local), DPC: uint32(r.Remote), SI: r.ServiceIndicator, NI: r.NetworkIndicator}
}

func (r Relation) incoming() m3ua.Label {
	label := r.outgoing()
	label.OPC, label.DPC = label.DPC, label.OPC
	return label
}

// rebuildRoutes follows a change to the set of links or destinations.
func (s *Stack) rebuildRoutes() {
	tables := make(map[*link]*routeTable, len(s.links))
	for _, l := range s.links {
		tables[l] = &routeTable{byLabel: map[labelKey]*route{}}
	}
	for _, name := range slices.Sorted(maps.Keys(s.destinations)) {
		d := s.destinations[name]
		if d.routes == nil {
			d.routes = make([]*route, len(d.relation.Links))
		}
		for i, linkName := range d.relation.Links {
			l := s.links[linkName]
			if l == nil {
				d.routes[i] = nil
				continue
			}
			if d.routes[i] == nil || d.routes[i].link != l {
				d.routes[i] = &route{destination: d, link: l}
			}
			tables[l].routes = append(tables[l].routes, d.routes[i])
			tables[l].byLabel[keyOf(d.relation.incoming())] = d.routes[i]
		}
	}
	for l, table := range tables {
		l.table.Store(table)
	}
	s.reconcile()
}

// reconcile follows any change of state. It tells peers, the log and the user
// what is new to them, and points each destination at the links to use.
func (s *Stack) reconcile() {
	for _, l := range s.links {
		if l.association != nil {
			l.association.notifyServerState()
		}
		l.noteState()
	}
	for _, d := range s.destinations {
		d.choose()
		d.reportCongestion()
	}
}

func (d *Destination) choose() {
	former := d.choice.Load()
	paths := d.bestPaths()
	if paths == nil {
		d.choice.Store(nil)
		if reason := d.whyUnreachable(); reason != d.reason {
			d.reason = reason
			d.report(Input{Kind: Unreachable, Reason: reason})
		}
		return
	}
	if former != nil {
		holdMovedTraffic(former.paths, paths)
	}
	d.choice.Store(&choice{label: d.relation.outgoing(), paths: paths})
	if former == nil {
		d.reason = ""
		d.heard.Store(false)
		d.report(Input{Kind: Reachable})
	}
}

// bestPaths gives the share of each unusable link to the next usable one, so
// that no other CIC moves. Restricted routes are a last resort (RFC 4666 §3.4.6).
func (d *Destination) bestPaths() []path {
	usable := func(r *route) bool { return r != nil && r.unusable() == "" }
	preferred := func(r *route) bool { return usable(r) && !r.restricted }
	if !slices.ContainsFunc(d.routes, usable) {
		return nil
	}
	if !slices.ContainsFunc(d.routes, preferred) {
		preferred = usable
	}
	paths := make([]path, len(d.routes))
	if d.relation.Override {
		paths = paths[:1]
	}
	for share := range paths {
		i := share
		for !preferred(d.routes[i]) {
			i = (i + 1) % len(d.routes)
		}
		paths[share] = path{d.routes[i].link.association, d.routes[i].sendingContext()}
	}
	return paths
}

// holdMovedTraffic delays the links that take traffic over from one that still works.
func holdMovedTraffic(former, next []path) {
	for part := range len(former) * len(next) {
		from, to := former[part/len(next)].association, next[part/len(former)].association
		mayHaveTraffic := from.link.association == from && from.queued.Load() > 0
		if from != to && mayHaveTraffic {
			to.outbox.hold(changebackDelay)
		}
	}
}

func (d *Destination) whyUnreachable() string {
	if len(d.routes) == 0 {
		return "it has no links"
	}
	reasons := make([]string, len(d.routes))
	for i, r := range d.routes {
		reason := "not defined"
		if r != nil {
			reason = r.unusable()
		}
		reasons[i] = fmt.Sprintf("link %s: %s", d.relation.Links[i], reason)
	}
	return strings.Join(reasons, "; ")
}

func (d *Destination) reportCongestion() {
	var level uint8
	for _, r := range d.routes {
		if r != nil && r.unusable() == "" {
			level = max(level, r.congestion)
		}
	}
	if level != d.congestion {
		d.congestion = level
		d.report(Input{Kind: Congestion, Level: level})
	}
}

func (d *Destination) report(event Input) {
	event.Destination = d
	d.stack.addEvent(event)
}
