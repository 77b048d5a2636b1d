// Package udpsctp is SCTP in UDP (RFC 6951) on pion/sctp, for hosts whose kernel has no SCTP.
package udpsctp

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/pion/logging"
	"github.com/pion/sctp"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

const (
	// maxHandshakes bounds the state kept for INITs, each for handshakeTimeout.
	maxHandshakes    = 16
	handshakeTimeout = 3 * time.Second
	// receiveWindow holds two of the longest messages.
	receiveWindow = 2 * transport.MaxMessage
	// The retransmission time-out, in milliseconds.
	rtoMin, rtoMax = 300, 2000
)

// Network is SCTP in UDP.
type Network struct{}

// Check finds nothing wrong: every host has UDP.
func (Network) Check() error { return nil }

// options converts pion's options to those of its client or its server.
func options[Side any](t *tunnel) []Side {
	var converted []Side
	for _, option := range []sctp.AssociationOption{
		sctp.WithNetConn(t),
		sctp.WithLoggerFactory(&logging.DefaultLoggerFactory{DefaultLogLevel: logging.LogLevelDisabled}),
		sctp.WithEnableInterleaving(false),
		sctp.WithMaxMessageSize(transport.MaxMessage),
		sctp.WithMaxReceiveBufferSize(receiveWindow),
		sctp.WithRTOMin(rtoMin),
		sctp.WithRTOMax(rtoMax),
	} {
		converted = append(converted, any(option).(Side))
	}
	return converted
}

// Dial sets an association up with a peer.
func (Network) Dial(ctx context.Context, c transport.Config) (transport.Conn, error) {
	remote, err := transport.Resolve(ctx, c.Address)
	if err != nil {
		return nil, err
	}
	var local *net.UDPAddr
	if c.Local.IsValid() {
		local = net.UDPAddrFromAddrPort(c.Local)
	}
	socket, err := net.DialUDP("udp", local, net.UDPAddrFromAddrPort(remote))
	if err != nil {
		return nil, err
	}
	e := newEndpoint(socket, c.Streams)
	remote = transport.Unmapped(socket.RemoteAddr().(*net.UDPAddr).AddrPort())
	t := e.newTunnel(cmp.Or(c.SCTPLocalPort, e.addr().Port()), cmp.Or(c.SCTPPort, remote.Port()), remote)
	e.running.Go(e.receive)
	association, err := sctp.ClientContext(ctx, options[sctp.ClientOption](t)...)
	if err != nil {
		t.fail(err)
		_ = e.close()
		return nil, cmp.Or(ctx.Err(), t.cause)
	}
	return newConn(t, association, c.PPID)
}

// Listen waits for peers. Unless c.SCTPPort is set, they may ask for any SCTP port.
func (Network) Listen(c transport.Config) (transport.Listener, error) {
	local, err := transport.Resolve(context.Background(), c.Address)
	if err != nil {
		return nil, err
	}
	socket, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(local))
	if err != nil {
		return nil, err
	}
	l := &listener{
		endpoint: newEndpoint(socket, c.Streams), config: c,
		handshakes: make(chan struct{}, maxHandshakes), accepted: make(chan transport.Conn), closed: make(chan struct{}),
	}
	l.initiated = l.startHandshake
	l.running.Go(l.receive)
	return l, nil
}

type listener struct {
	*endpoint
	config     transport.Config
	handshakes chan struct{}
	accepted   chan transport.Conn
	closing    sync.Once
	closed     chan struct{}
}

func (l *listener) Addr() netip.AddrPort { return l.addr() }

func (l *listener) Accept() (transport.Conn, error) {
	select {
	case conn := <-l.accepted:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Close also ends the accepted associations, which share the socket.
func (l *listener) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return l.close()
}

func (l *listener) startHandshake(p packet, from netip.AddrPort) bool {
	if l.config.SCTPPort != 0 && l.config.SCTPPort != p.destinationPort() {
		return false
	}
	select {
	case l.handshakes <- struct{}{}:
	default:
		return true // the peer will repeat its INIT
	}
	t := l.newTunnel(p.destinationPort(), p.sourcePort(), from)
	t.peerTag.Store(p.firstChunk().initiateTag())
	t.arrive(p, from)
	l.running.Go(func() {
		l.handshake(t)
		<-l.handshakes
	})
	return true
}

func (l *listener) handshake(t *tunnel) {
	timeout := time.AfterFunc(handshakeTimeout, func() { _ = t.Close() })
	association, err := sctp.ServerWithOptions(options[sctp.ServerOption](t)...)
	timeout.Stop()
	if err != nil {
		t.fail(err)
		return
	}
	// Only now has the peer proved that it is at its address, and may displace its former self.
	for _, former := range l.all() {
		sameEnds := former.localPort == t.localPort && former.remotePort == t.remotePort && *former.remote.Load() == *t.remote.Load()
		if former != t && sameEnds {
			former.fail(transport.ErrRestarted)
		}
	}
	conn, err := newConn(t, association, l.config.PPID)
	if err != nil {
		return
	}
	select {
	case l.accepted <- conn:
	case <-l.closed:
		_ = conn.Close()
	}
}
