package sigtran

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

const (
	// A peer that reconnects may be quicker than the news that it had left, so
	// up to maxWaiting newcomers wait for a busy link, each for vacancyWait.
	maxWaiting   = 8
	vacancyWait  = time.Second
	vacancyCheck = 10 * time.Millisecond
	// acceptPause keeps a lack of file descriptors from spinning the accept loop.
	acceptPause = 100 * time.Millisecond
)

// port is a listening address, which several links may share.
type port struct {
	stack    *Stack
	key      string
	config   transport.Config
	listener transport.Listener
	serving  sync.Once
	waiting  chan struct{}
	closed   chan struct{}
}

// openPort finds or opens the port of a link that listens. The caller holds Stack.changing.
func (s *Stack) openPort(l *link) (*port, error) {
	config := l.transportConfig()
	config.ExtraRemote = nil
	key := l.config.Transport + " " + l.config.Listen
	if strings.HasSuffix(key, ":0") {
		key += " " + l.config.Name
	}
	if p := s.ports[key]; p != nil {
		if !reflect.DeepEqual(p.config, config) {
			return nil, fmt.Errorf("listen: another link has %s with other streams, adaptation, extra_local or sctp_port; make them agree", l.config.Listen)
		}
		return p, nil
	}
	listener, err := s.networks[l.config.Transport].Listen(config)
	if err != nil {
		return nil, fmt.Errorf("listen: %w", err)
	}
	p := &port{
		stack: s, key: key, config: config, listener: listener,
		waiting: make(chan struct{}, maxWaiting), closed: make(chan struct{}),
	}
	s.ports[key] = p
	return p, nil
}

// serve starts accepting, once the port's first link is in place.
func (p *port) serve() { p.serving.Do(func() { p.stack.running.Go(p.accept) }) }

// releasePort closes a removed link's port unless another link has it. The caller holds Stack.changing.
func (s *Stack) releasePort(removed *link) {
	p := removed.port
	if p == nil || s.ports[p.key] != p {
		return
	}
	for _, l := range s.links {
		if l.port == p {
			return
		}
	}
	s.closePort(p)
}

func (s *Stack) closePort(p *port) {
	delete(s.ports, p.key)
	close(p.closed)
	_ = p.listener.Close()
}

func (p *port) accept() {
	for {
		conn, err := p.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(acceptPause)
		default:
			p.admit(conn)
		}
	}
}

func (p *port) admit(conn transport.Conn) {
	if p.place(conn, false) {
		return
	}
	select {
	case p.waiting <- struct{}{}:
		p.stack.running.Go(func() {
			p.awaitVacancy(conn)
			<-p.waiting
		})
	default:
		p.place(conn, true)
	}
}

func (p *port) awaitVacancy(conn transport.Conn) {
	deadline := time.Now().Add(vacancyWait)
	for !p.place(conn, time.Now().After(deadline)) {
		select {
		case <-time.After(vacancyCheck):
		case <-p.closed:
			_ = conn.Close()
			return
		}
	}
}

// place gives conn to a link or turns it away, and reports whether it did
// either. Unless this is the last try, it does neither while the link is busy.
func (p *port) place(conn transport.Conn, lastTry bool) bool {
	p.stack.mu.Lock()
	defer p.stack.mu.Unlock()
	peer := conn.Info().Remote
	all, candidates := p.linksFor(peer)
	why := "remote names another address"
	for _, l := range candidates {
		if l.enabled && l.association == nil {
			p.stack.running.Go(l.attach(conn).run)
			return true
		}
		why = takenDown
	}
	if slices.ContainsFunc(candidates, func(l *link) bool { return l.enabled }) {
		if !lastTry {
			return false
		}
		why = "the link already has a peer"
	}
	if len(candidates) == 0 {
		candidates = all
	}
	for _, l := range candidates {
		l.counters.refused.Add(1)
		l.fault("link refused a peer", fmt.Sprintf("refused %v: %s", peer, why))
	}
	_ = conn.Close()
	return true
}

// linksFor returns the port's links, and those that name peer most closely.
func (p *port) linksFor(peer netip.AddrPort) (all, best []*link) {
	closest := fitsAnyone
	for _, l := range p.stack.links {
		if l.port == p {
			all = append(all, l)
		}
	}
	slices.SortFunc(all, func(a, b *link) int { return cmp.Compare(a.config.Name, b.config.Name) })
	for _, l := range all {
		if fit := l.fit(peer); fit > closest {
			closest, best = fit, []*link{l}
		} else if fit == closest {
			best = append(best, l)
		}
	}
	return all, best
}

const (
	fitsNot = iota
	fitsAnyone
	fitsHost
	fitsHostAndPort
)

func (l *link) fit(peer netip.AddrPort) int {
	remote := provision.LinkEndpoint(l.config.Remote)
	switch {
	case !remote.IsValid():
		return fitsAnyone
	case remote.Addr() != peer.Addr() && !slices.Contains(addresses(l.config.ExtraRemote), peer.Addr()):
		return fitsNot
	case remote.Port() == 0:
		return fitsHost
	case remote.Port() == peer.Port():
		return fitsHostAndPort
	}
	return fitsNot
}
