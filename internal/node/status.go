package node

import (
	"context"
	"net/http"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/node/metrics"
	"github.com/bicc-isn/bicc-isn/internal/node/record"
	"github.com/bicc-isn/bicc-isn/store"
)

// Status is a node at one moment.
type Status struct {
	Name      string
	PointCode provision.PointCode
	StartedAt time.Time
	callinfo.Totals
	PortsInUse    int
	Links         []sigtran.LinkStatus
	Trunks        []callinfo.Trunk
	Lines, Routes int
	// Recording says whether the node keeps call records, and Records how that goes.
	Recording bool
	Records   record.Stats
	// Warnings name the operators' stored changes that are not in force.
	Warnings []string
}

// Status describes the node. Its cost does not grow with the calls.
func (n *Node) Status(ctx context.Context) (Status, error) {
	return ask(ctx, n, func(l *Loop) (Status, error) { return l.status(), nil })
}

func (l *Loop) status() Status {
	n := l.node
	identity := n.config.Load().Node
	s := Status{
		Name: identity.Name, PointCode: identity.PointCode, StartedAt: n.startedAt,
		Totals: l.CSF.Totals(), PortsInUse: n.bearers.PortsInUse(), Links: n.stack.Links(), Trunks: l.CSF.Trunks(),
		Lines: n.Lines.Len(), Routes: n.Routes.Len(), Recording: n.records != nil, Warnings: n.store.Warnings(),
	}
	if s.Recording {
		s.Records = n.records.Stats()
	}
	return s
}

// Link returns the state of one link.
func (n *Node) Link(name string) (status sigtran.LinkStatus, found bool) { return n.stack.Link(name) }

// Metrics returns a handler for Prometheus.
func (n *Node) Metrics() http.Handler {
	return metrics.Handler(func(ctx context.Context) (*metrics.Snapshot, error) {
		return ask(ctx, n, func(l *Loop) (*metrics.Snapshot, error) { return l.snapshot(), nil })
	})
}

func (l *Loop) snapshot() *metrics.Snapshot {
	s, stats := l.status(), l.stats
	stats.Requests, stats.Watchers = len(l.requests), l.watching()
	return &metrics.Snapshot{
		Node: s.Name, Totals: s.Totals, PortsInUse: s.PortsInUse, Links: s.Links, Trunks: s.Trunks,
		Records: s.Records, Loop: stats, Tally: l.tally.Clone(),
	}
}

// StoredChanges lists the changes that were made through the API.
func (n *Node) StoredChanges() []store.StoredChange { return n.store.StoredChanges() }
