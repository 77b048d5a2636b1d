// Package sigtran carries BICC and ISUP messages over signalling links: M3UA
// (RFC 4666) or no adaptation at all, over SCTP, SCTP in UDP, or TCP.
//
// A Stack keeps its links up by itself. Its user names destinations, sends to
// them, and takes messages and events from one ordered inbox:
//
//	for range stack.Ready() {
//		for _, in := range stack.Receive() {
//			if in.Kind == sigtran.Message {
//				in.Destination.Send(CICOf(si, in.Payload), answer(in.Payload))
//			}
//		}
//		stack.Flush()
//	}
//
// Every method is safe from any goroutine, but only one may call Receive.
//
// Stack.mu guards all management state. Messages pass by it: they read routing
// tables that reconcile replaces whole, and lock only the queue that they join.
package sigtran

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport/kernelsctp"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport/tcp"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport/udpsctp"
)

// Errors of the methods that manage links.
var (
	ErrNoSuchLink = errors.New("no such link")
	ErrClosed     = errors.New("the signalling stack is closed")
)

// Options configure a Stack.
type Options struct {
	// Logger may be nil.
	Logger *zap.Logger
	// Tap, unless nil, sees every M3UA message but sound DATA, from any goroutine. It must copy what it keeps.
	Tap Tap
	// Arrived, unless nil, may be called in place of raising Ready when a link's reader has read
	// a few messages. It may call Receive and do the work there, which saves waking a goroutine.
	Arrived func()
}

// Tap sees a message that a link sends or receives.
type Tap func(link string, sent bool, local, remote netip.AddrPort, message []byte)

// Stack is a node's signalling links and the destinations behind them.
type Stack struct {
	log      *zap.Logger
	networks map[string]transport.Network
	tap      Tap
	inbox    *queue.Queue[Input]
	ready    queue.Signal
	arrived  func()
	running  sync.WaitGroup

	// changing serialises changes to the set of links, which wait for sockets without mu.
	changing sync.Mutex

	mu           sync.Mutex
	closed       bool
	links        map[string]*link
	ports        map[string]*port
	destinations map[string]*Destination

	unflushedMu sync.Mutex
	unflushed   []*association
}

// New returns a stack without links.
func New(options Options) *Stack {
	if options.Logger == nil {
		options.Logger = zap.NewNop()
	}
	return &Stack{
		log: options.Logger, tap: options.Tap, arrived: options.Arrived,
		networks: map[string]transport.Network{
			provision.TransportSCTP:    kernelsctp.Network{},
			provision.TransportSCTPUDP: udpsctp.Network{},
			provision.TransportTCP:     tcp.Network{},
		},
		inbox:        newInbox(),
		ready:        queue.NewSignal(),
		links:        map[string]*link{},
		ports:        map[string]*port{},
		destinations: map[string]*Destination{},
	}
}

// SetLink adds a link, or replaces the one of that name if it differs. A link
// that listens has its address when SetLink returns. After an error the former
// link, if any, is in place again. Replacing a link waits for its association
// to end, for half a second at most.
func (s *Stack) SetLink(config provision.Link) error { return s.setLink(config.WithDefaults(), true) }

// SetDisabledLink is SetLink for a link that the operator has taken down. It
// does not touch its peer before EnableLink.
func (s *Stack) SetDisabledLink(config provision.Link) error {
	if err := s.setLink(config.WithDefaults(), false); err != nil {
		return err
	}
	return s.EnableLink(config.Name, false)
}

func (s *Stack) setLink(config provision.Link, mayStart bool) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("link %q: %w", config.Name, err)
		}
	}()
	if err := config.Validate(); err != nil {
		return err
	}
	if err := s.networks[config.Transport].Check(); err != nil {
		return err
	}
	s.changing.Lock()
	defer s.changing.Unlock()
	former := s.link(config.Name)
	if former == nil {
		return s.addLink(config, mayStart)
	}
	if reflect.DeepEqual(former.config, config) {
		return nil
	}
	s.removeLinks(former)
	err = s.addLink(config, former.enabled && mayStart)
	if err != nil {
		err = errors.Join(err, s.addLink(former.config, former.enabled))
	}
	return err
}

func (s *Stack) link(name string) *link {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.links[name]
}

func (s *Stack) addLink(config provision.Link, enabled bool) error {
	if s.closed {
		return ErrClosed
	}
	l := newLink(s, config, enabled)
	if config.Listen != "" {
		var err error
		l.port, err = s.openPort(l)
		if err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.links[config.Name] = l
	l.start()
	s.rebuildRoutes()
	return nil
}

// RemoveLink sends what is queued on a link, ends its association and forgets
// it. That takes half a second at most.
func (s *Stack) RemoveLink(name string) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	l := s.link(name)
	if l == nil {
		return fmt.Errorf("%w: %q", ErrNoSuchLink, name)
	}
	s.removeLinks(l)
	return nil
}

func (s *Stack) removeLinks(links ...*link) {
	var leaving []*association
	s.mu.Lock()
	for _, l := range links {
		if l.association != nil {
			leaving = append(leaving, l.association)
		}
		l.stop("the link was removed")
		delete(s.links, l.config.Name)
	}
	s.rebuildRoutes()
	s.mu.Unlock()
	for _, a := range leaving {
		<-a.ended
	}
	for _, l := range links {
		s.releasePort(l)
	}
}

// EnableLink is the operator's "link up" and "link down". A link that is down
// keeps its listening address and turns peers away.
func (s *Stack) EnableLink(name string, enabled bool) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.links[name]
	if l == nil {
		return fmt.Errorf("%w: %q", ErrNoSuchLink, name)
	}
	if l.enabled == enabled {
		return nil
	}
	l.enabled = enabled
	if enabled {
		l.start()
	} else {
		l.stop(takenDown)
	}
	s.reconcile()
	return nil
}

// Flush writes everything sent so far, or hands it to the links' writers. It does not block.
func (s *Stack) Flush() {
	s.unflushedMu.Lock()
	defer s.unflushedMu.Unlock()
	for _, a := range s.unflushed {
		a.flush()
	}
	clear(s.unflushed)
	s.unflushed = s.unflushed[:0]
}

// Close removes every link, and returns when the stack's goroutines have ended.
func (s *Stack) Close() {
	s.changing.Lock()
	defer s.changing.Unlock()
	s.mu.Lock()
	s.closed = true
	links := slices.Collect(maps.Values(s.links))
	s.mu.Unlock()
	s.removeLinks(links...)
	s.running.Wait()
}
