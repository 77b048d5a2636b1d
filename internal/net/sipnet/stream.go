package sipnet

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// The limits of one listen address. Strangers have a share of their own, so that they cannot keep peers out.
const (
	maxConnections = 1024
	maxStrangers   = 32
)

// streamSocket is a TCP listener with the connections that it accepted or made.
type streamSocket struct {
	listener *net.TCPListener
	local    netip.AddrPort
	located  *locations
	inbox    *inbox
	log      *zap.Logger
	closing  context.Context
	stop     context.CancelFunc
	running  sync.WaitGroup

	mu        sync.Mutex
	transport string
	security  *tls.Config // nil for plain TCP
	// peers holds each trunk's settings, by its peer.
	peers       map[string]provision.SIP
	connections map[netip.AddrPort]*connection
	strangers   int
}

func listenStream(config provision.SIP, in *inbox, log *zap.Logger, located *locations) (socket, error) {
	s := &streamSocket{
		local: config.ListenAddr(), inbox: in, log: log, located: located,
		peers: map[string]provision.SIP{}, connections: map[netip.AddrPort]*connection{},
	}
	err := s.configure(config)
	if err == nil {
		s.listener, err = net.ListenTCP(family("tcp", s.local), net.TCPAddrFromAddrPort(s.local))
	}
	if err != nil {
		return nil, err
	}
	s.closing, s.stop = context.WithCancel(context.Background())
	s.running.Go(s.accept)
	return s, nil
}

func (s *streamSocket) configure(config provision.SIP) error {
	security, err := loadTLS(config)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.transport != config.Transport {
		for _, c := range s.connections {
			c.stop()
		}
	}
	s.transport, s.security, s.peers[config.PeerKey()] = config.Transport, security, config
	return nil
}

func (s *streamSocket) retain(trunks []provision.SIP) {
	s.mu.Lock()
	defer s.mu.Unlock()
	clear(s.peers)
	for _, config := range trunks {
		if config.ListenAddr() == s.local {
			s.peers[config.PeerKey()] = config
		}
	}
}

func loadTLS(config provision.SIP) (*tls.Config, error) {
	if config.Transport != provision.SIPOverTLS {
		return nil, nil
	}
	cert, err := tls.LoadX509KeyPair(config.TLSCert, config.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("tls_cert and tls_key: %w", err)
	}
	security := &tls.Config{Certificates: []tls.Certificate{cert}, MinVersion: tls.VersionTLS12}
	if config.TLSCA != "" {
		pem, err := os.ReadFile(config.TLSCA)
		if err != nil {
			return nil, fmt.Errorf("tls_ca: %w", err)
		}
		roots := x509.NewCertPool()
		if !roots.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("tls_ca: %s holds no certificate in PEM form", config.TLSCA)
		}
		security.RootCAs, security.ClientCAs, security.ClientAuth = roots, roots, tls.RequireAndVerifyClientCert
	}
	return security, nil
}

func (s *streamSocket) accept() {
	for {
		conn, err := s.listener.AcceptTCP()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // out of descriptors, as a rule
			time.Sleep(50 * time.Millisecond)
			continue
		}
		s.admit(conn)
	}
}

func (s *streamSocket) admit(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	remote := conn.RemoteAddr().(*net.TCPAddr).AddrPort()
	c := s.add(netip.AddrPortFrom(remote.Addr().Unmap(), remote.Port()))
	if c == nil {
		conn.Close()
		return
	}
	if s.security != nil {
		conn = tls.Server(conn, s.security)
	}
	s.running.Go(func() { c.serve(conn) })
}

// add returns nil if there is no room for another connection.
func (s *streamSocket) add(remote netip.AddrPort) *connection {
	stranger := true
	for _, config := range s.peers {
		stranger = stranger && !s.located.accepts(config, remote.Addr())
	}
	full := len(s.connections) >= maxConnections || stranger && s.strangers >= maxStrangers
	if full || s.closing.Err() != nil {
		return nil
	}
	c := &connection{
		socket: s, stranger: stranger, pending: queue.NewSignal(),
		flow: sipmsg.Flow{Transport: s.transport, Local: s.local, Remote: remote},
	}
	c.stopping, c.stop = context.WithCancel(s.closing)
	s.connections[remote] = c
	if stranger {
		s.strangers++
	}
	return c
}

func (s *streamSocket) remove(c *connection) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c.stop()
	if s.connections[c.flow.Remote] == c {
		delete(s.connections, c.flow.Remote)
	}
	if c.stranger {
		s.strangers--
	}
}

// send uses the flow's own connection, or else one to the port where the peer listens (RFC 3261 §18.2.2).
func (s *streamSocket) send(flow *sipmsg.Flow, data []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if flow.Transport != s.transport {
		s.inbox.fail(*flow, fmt.Sprintf("%v is taken for %s", s.local, s.transport))
		return
	}
	listening := netip.AddrPortFrom(flow.Remote.Addr(), flow.Redial)
	c := s.connections[flow.Remote]
	if c == nil {
		c = s.connections[listening]
	}
	if c == nil && flow.Redial != 0 {
		c = s.dial(listening)
	}
	if c == nil || !c.queue(*flow, data) {
		s.inbox.fail(*flow, fmt.Sprintf("there is no connection to %v, or it takes no more", flow.Remote))
	}
}

func (s *streamSocket) dial(remote netip.AddrPort) *connection {
	c := s.add(remote)
	if c == nil {
		return nil
	}
	var security *tls.Config
	if s.security != nil {
		security = s.security.Clone()
		security.ServerName = s.serverName(remote)
		if security.ServerName == "" {
			security.ServerName = remote.Addr().String()
		} else if host, _, err := net.SplitHostPort(security.ServerName); err == nil {
			security.ServerName = host
		}
	}
	s.running.Go(func() { c.connect(security) })
	return c
}

// serverName is the name that the certificate at an address must have, or "" if it is the address.
func (s *streamSocket) serverName(remote netip.AddrPort) string {
	for _, config := range s.peers {
		name, _, named := config.PeerName()
		if config.PeerAddr() == remote || (named && s.located.accepts(config, remote.Addr())) {
			return cmp.Or(config.Domain, strings.TrimSuffix(name, "."))
		}
	}
	return ""
}

func (s *streamSocket) close() {
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	s.listener.Close()
	s.running.Wait()
}
