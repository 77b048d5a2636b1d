package player

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

// Link carries the messages of a trunk.
type Link interface {
	// Start begins to deliver events, one batch at a time, until Close. The player keeps their data.
	Start(deliver func([]Event))
	// Send may hold a message back until Flush. Neither blocks.
	Send(message []byte) error
	Flush()
	Status() LinkStatus
	Close()
}

// EventKind is what has happened on a link.
type EventKind uint8

// The kinds of event. The last two concern a link whose CICs are borrowed.
const (
	Received EventKind = iota
	Up
	Down
	// Lent CICs may be seized from now on.
	Lent
	// Recalled CICs have gone to other calls.
	Recalled
)

// Event is a message from the device, or news of the link.
type Event struct {
	Kind    EventKind
	Message []byte
	Reason  string
	CICs    provision.CICs
}

// LinkStatus is what a link knows of itself.
type LinkStatus struct {
	Local     netip.Addr
	Listening netip.AddrPort
	LastFault string
}

// ownLink is an M3UA link of the player's own.
type ownLink struct {
	name        string
	service     uint8
	stack       *sigtran.Stack
	destination *sigtran.Destination
	closed      chan struct{}
	reading     sync.WaitGroup
}

func openLink(profile *scenario.Profile) (Link, error) {
	l := &ownLink{
		name: profile.Link.Name, service: profile.Variant().ServiceIndicator(),
		stack: sigtran.New(sigtran.Options{}), closed: make(chan struct{}),
	}
	l.destination = l.stack.SetDestination(sigtran.TrunkRelation(profile.PointCode, profile.Trunk))
	if err := l.stack.SetLink(profile.Link); err != nil {
		l.stack.Close()
		return nil, err
	}
	return l, nil
}

func (l *ownLink) Start(deliver func([]Event)) {
	l.reading.Go(func() {
		var events []Event
		for {
			select {
			case <-l.stack.Ready():
				events = appendEvents(events[:0], l.stack.Receive())
				deliver(events)
			case <-l.closed:
				return
			}
		}
	})
}

func appendEvents(events []Event, inputs []sigtran.Input) []Event {
	for _, in := range inputs {
		switch in.Kind {
		case sigtran.Message:
			events = append(events, Event{Kind: Received, Message: slices.Clone(in.Payload)})
		case sigtran.Reachable:
			events = append(events, Event{Kind: Up})
		case sigtran.Unreachable:
			events = append(events, Event{Kind: Down, Reason: in.Reason})
		default:
		}
	}
	return events
}

func (l *ownLink) Send(message []byte) error {
	return l.destination.Send(sigtran.CICOf(l.service, message), message)
}

func (l *ownLink) Flush() { l.stack.Flush() }

func (l *ownLink) Status() LinkStatus {
	status, _ := l.stack.Link(l.name)
	return LinkStatus{Local: status.Local.Addr(), Listening: status.Listening, LastFault: status.LastFault}
}

func (l *ownLink) Close() {
	close(l.closed)
	l.reading.Wait()
	l.stack.Close()
}
