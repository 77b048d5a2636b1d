package sigtran

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"reflect"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// LinkError is the refusal of one link.
type LinkError struct {
	Link string
	Err  error
}

func (e *LinkError) Error() string { return fmt.Sprintf("link %q: %v", e.Link, e.Err) }
func (e *LinkError) Unwrap() error { return e.Err }

// Reserve checks new and changed links and takes their addresses, while the
// links that they replace work on. release frees what SetLinks has not used.
func (s *Stack) Reserve(wanted []provision.Link, removed []string) (release func(), err error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	leaving := s.leavingPorts(wanted, removed)
	for _, config := range wanted {
		if err := s.reserve(config.WithDefaults(), leaving); err != nil {
			s.closeUnusedPorts()
			return nil, &LinkError{config.Name, err}
		}
	}
	return func() {
		s.changing.Lock()
		defer s.changing.Unlock()
		s.closeUnusedPorts()
	}, nil
}

// leavingPorts returns the ports all of whose links are changed or removed.
func (s *Stack) leavingPorts(wanted []provision.Link, removed []string) map[*port]bool {
	goes := map[string]bool{}
	for _, name := range removed {
		goes[name] = true
	}
	for _, config := range wanted {
		goes[config.Name] = true
	}
	leaving := map[*port]bool{}
	for name, l := range s.links {
		if all, seen := leaving[l.port]; l.port != nil && (all || !seen) {
			leaving[l.port] = goes[name]
		}
	}
	return leaving
}

func (s *Stack) reserve(config provision.Link, leaving map[*port]bool) error {
	if err := cmp.Or(config.Validate(), s.checkTransport(config)); err != nil || config.Listen == "" {
		return err
	}
	_, err := s.openPort(newLink(s, config, false))
	for p, leaves := range leaving {
		if err != nil && leaves && p.standsInTheWayOf(config) {
			return nil // the address is ours already, and SetLinks frees it first
		}
	}
	return err
}

func (s *Stack) checkTransport(config provision.Link) error {
	if network := s.networks[config.Transport]; network != nil {
		return network.Check()
	}
	return nil
}

func (p *port) standsInTheWayOf(config provision.Link) bool {
	transport, _, _ := strings.Cut(p.key, " ")
	wanted, err := net.ResolveTCPAddr("tcp", config.Listen)
	if err != nil || transport != config.Transport {
		return false
	}
	held := p.listener.Addr()
	everywhere := wanted.IP == nil || wanted.IP.IsUnspecified() || held.Addr().IsUnspecified()
	samePort := wanted.Port == int(held.Port()) || (wanted.Port == 0 && p.config.Address == config.Listen)
	return samePort && (everywhere || wanted.AddrPort().Addr().Unmap() == held.Addr().Unmap())
}

// closeUnusedPorts needs Stack.changing.
func (s *Stack) closeUnusedPorts() {
	used := map[*port]bool{}
	for _, l := range s.links {
		used[l.port] = true
	}
	for _, p := range s.ports {
		if !used[p] {
			s.closePort(p)
		}
	}
}

// SetLinks adds or replaces links and removes others, at a cost that grows in step
// with their number. The new ones are down until EnableLinks.
func (s *Stack) SetLinks(wanted []provision.Link, removed []string) (err error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	if s.closed {
		return ErrClosed
	}
	var former, added []*link
	for _, name := range removed {
		if l := s.link(name); l != nil {
			former = append(former, l)
		}
	}
	for _, config := range wanted {
		config = config.WithDefaults()
		l := s.link(config.Name)
		if l != nil && reflect.DeepEqual(l.config, config) {
			continue
		}
		if l != nil {
			former = append(former, l)
		}
		added = append(added, newLink(s, config, false))
	}
	s.removeLinks(former...)
	added = slices.DeleteFunc(added, func(l *link) bool {
		var failure error
		if l.config.Listen != "" {
			l.port, failure = s.openPort(l)
		}
		if failure != nil {
			err = errors.Join(err, &LinkError{l.config.Name, failure})
		}
		return failure != nil
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range added {
		s.links[l.config.Name] = l
		l.start()
	}
	s.rebuildRoutes()
	return err
}

// EnableLinks brings up those of some links that are down.
func (s *Stack) EnableLinks(names []string) {
	s.changing.Lock()
	defer s.changing.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, name := range names {
		if l := s.links[name]; l != nil && !l.enabled {
			l.enabled = true
			l.start()
		}
	}
	s.reconcile()
}
