package sigtran

import (
	"errors"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
)

// Service indicators (RFC 4666 §3.4.5).
const (
	ServiceISUP = 5
	ServiceBICC = 13
)

// MaxPayload is the size of the longest message that Send takes.
const MaxPayload = 65000

// Why Send may refuse a message.
var (
	ErrUnreachable = errors.New("no link to the destination is usable")
	ErrBacklog     = errors.New("the link's send queue is full")
	ErrSize        = errors.New("the message is empty or longer than 65000 octets")
)

// Relation says how to reach one user part of one peer.
type Relation struct {
	Name  string
	Links []string
	// Override uses the first usable link alone. Otherwise all share the load by CIC.
	Override                           bool
	Local, Remote                      provision.PointCode
	NetworkIndicator, ServiceIndicator uint8
}

var networkIndicators = map[string]uint8{"international": 0, "international-spare": 1, "national": 2, "": 2, "national-spare": 3}

// TrunkRelation is the relation of a BICC or ISUP trunk at the node with the point code local.
func TrunkRelation(local provision.PointCode, trunk provision.Trunk) Relation {
	relation := Relation{
		Name: trunk.Name, Links: trunk.Links, Override: trunk.LinkMode == "override",
		Local: local, Remote: trunk.PointCode,
		NetworkIndicator: networkIndicators[trunk.NetworkIndicator], ServiceIndicator: ServiceBICC,
	}
	if trunk.Protocol == provision.ProtocolISUP {
		relation.ServiceIndicator = ServiceISUP
	}
	return relation
}

// Destination is the handle of a Relation. It stays the same when the relation changes.
type Destination struct {
	// User is for the stack's user, to find its own trunk from an Input without a look-up.
	User any

	stack *Stack
	name  string
	// choice is nil while the destination is unreachable.
	choice atomic.Pointer[choice]
	// heard says that a message has come since the destination became reachable.
	heard atomic.Bool

	// The rest is guarded by Stack.mu.
	relation Relation
	// routes has one entry for each of relation.Links, nil if there is no such link.
	routes []*route
	// reason and congestion are what the user was last told.
	reason     string
	congestion uint8
}

// choice is the paths in use. A CIC takes the path that its share falls on.
type choice struct {
	label m3ua.Label
	paths []path
}

type path struct {
	association    *association
	routingContext m3ua.List
}

// SetDestination adds a destination or changes the one of that name. Its links
// need not exist yet. The inbox gets a Reachable or Unreachable for a new one.
func (s *Stack) SetDestination(relation Relation) *Destination {
	return s.SetDestinations([]Relation{relation})[0]
}

// SetDestinations is SetDestination for many, at the cost of one.
func (s *Stack) SetDestinations(relations []Relation) (set []*Destination) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, relation := range relations {
		d := s.destinations[relation.Name]
		if d == nil {
			d = &Destination{stack: s, name: relation.Name}
			s.destinations[d.name] = d
		}
		if !reflect.DeepEqual(d.relation, relation) {
			relation.Links = slices.Clone(relation.Links)
			d.relation, d.routes = relation, nil
		}
		set = append(set, d)
	}
	s.rebuildRoutes()
	return set
}

// RemoveDestination forgets a destination. Inputs that are already in the inbox may still name it.
func (s *Stack) RemoveDestination(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if d := s.destinations[name]; d != nil {
		d.choice.Store(nil)
		delete(s.destinations, name)
		s.rebuildRoutes()
	}
}

// Name is the relation's name.
func (d *Destination) Name() string { return d.name }

// Send queues a copy of payload, which starts at the CIC, until the next
// Stack.Flush. The messages of one CIC stay in order, and its low four bits
// are their SLS (Q.763 §1.2). Send never blocks, and allocates only to grow the queue.
func (d *Destination) Send(cic uint32, payload []byte) error {
	c := d.choice.Load()
	if c == nil {
		return ErrUnreachable
	}
	if len(payload) == 0 || len(payload) > MaxPayload {
		return ErrSize
	}
	index, rest := shareOf(cic).among(len(c.paths))
	p := &c.paths[index]
	a := p.association
	m := m3ua.Message{
		Type: m3ua.DATA, NetworkAppearance: a.link.networkAppearance, RoutingContexts: p.routingContext,
		Label: c.label, Payload: payload,
	}
	m.Label.SLS = uint8(cic & slsMask)
	first, err := a.outbox.addTraffic(&m, a.link.bare, a.streamFor(rest))
	if err != nil {
		a.link.counters.dropped.Add(1)
		return err
	}
	a.queued.Add(1)
	if first {
		d.stack.unflushedMu.Lock()
		d.stack.unflushed = append(d.stack.unflushed, a)
		d.stack.unflushedMu.Unlock()
	}
	return nil
}

// Backlog is the number of octets that wait on the fullest link in use. Send
// fails at MaxBacklog, so a user sheds new calls well before that.
func (d *Destination) Backlog() int {
	var most int64
	if c := d.choice.Load(); c != nil {
		for _, p := range c.paths {
			most = max(most, p.association.outbox.backlog.Load())
		}
	}
	return int(most)
}
