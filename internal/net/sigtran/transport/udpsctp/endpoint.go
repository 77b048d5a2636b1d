package udpsctp

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

const (
	socketBuffer = 4 << 20
	maxDatagram  = 64 << 10
)

// endpoint is one UDP socket and the associations inside it.
type endpoint struct {
	socket *net.UDPConn
	// connected says that the socket has one peer, and one association.
	connected bool
	streams   int
	// initiated is called for an INIT that starts an association, and reports whether to go on with it.
	initiated func(p packet, from netip.AddrPort) bool
	running   sync.WaitGroup

	mu      sync.Mutex
	tunnels []*tunnel
}

func newEndpoint(socket *net.UDPConn, streams int) *endpoint {
	// A smaller buffer than asked for only means more retransmission.
	_ = socket.SetReadBuffer(socketBuffer)
	return &endpoint{socket: socket, connected: socket.RemoteAddr() != nil, streams: streams}
}

func (e *endpoint) addr() netip.AddrPort {
	return transport.Unmapped(e.socket.LocalAddr().(*net.UDPAddr).AddrPort())
}

func (e *endpoint) newTunnel(localPort, remotePort uint16, remote netip.AddrPort) *tunnel {
	t := &tunnel{
		Conn: e.socket, endpoint: e, localPort: localPort, remotePort: remotePort, streams: e.streams,
		incoming: make(chan packet, tunnelQueue), closed: make(chan struct{}),
	}
	t.remote.Store(&remote)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.tunnels = append(slices.Clip(e.tunnels), t)
	return t
}

// all returns the tunnels. The slice is replaced, never changed.
func (e *endpoint) all() []*tunnel {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.tunnels
}

func (e *endpoint) forget(gone *tunnel) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.tunnels = slices.DeleteFunc(slices.Clone(e.tunnels), func(t *tunnel) bool { return t == gone })
}

// close aborts what is left, and waits for the endpoint's goroutines.
func (e *endpoint) close() error {
	for _, t := range e.all() {
		t.abort(net.ErrClosed)
	}
	err := e.socket.Close()
	e.running.Wait()
	return err
}

// send treats a failure as a lost packet, which SCTP recovers from.
func (e *endpoint) send(p packet, to netip.AddrPort) {
	if e.connected {
		_, _ = e.socket.Write(p)
	} else {
		_, _ = e.socket.WriteToUDPAddrPort(p, to)
	}
}

func (e *endpoint) receive() {
	buffer := make([]byte, maxDatagram)
	for {
		n, from, err := e.socket.ReadFromUDPAddrPort(buffer)
		if err == nil {
			e.dispatch(buffer[:n], transport.Unmapped(from))
			continue
		}
		closed := errors.Is(err, net.ErrClosed)
		// ICMP cannot be verified here, so it ends nothing that the peer has answered (RFC 6951 §5.5).
		for _, t := range e.all() {
			unanswered := e.connected && t.peerTag.Load() == 0
			if closed || unanswered {
				t.fail(err)
			}
		}
		if closed {
			return
		}
	}
}

func (e *endpoint) dispatch(datagram []byte, from netip.AddrPort) {
	p, ok := parse(datagram)
	if !ok {
		return
	}
	sameEnds := false
	for _, t := range e.all() {
		samePorts := t.localPort == p.destinationPort() && t.remotePort == p.sourcePort()
		if !samePorts || t.remote.Load().Addr() != from.Addr() {
			continue
		}
		sameEnds = true
		if t.verifies(p) {
			t.arrive(p, from)
			return
		}
	}
	if first := p.firstChunk(); first.kind() == chunkInit {
		if p.tag() != 0 || first.initiateTag() == 0 {
			return
		}
		if e.initiated != nil && e.initiated(p, from) {
			return
		}
	} else if sameEnds {
		return // a wrong tag is discarded in silence (RFC 9260 §8.5)
	}
	if answer := answerStray(p); answer != nil {
		e.send(answer, from)
	}
}

// verifies checks the verification tag (RFC 9260 §8.5). A repeated INIT is known by its initiate tag.
func (t *tunnel) verifies(p packet) bool {
	switch first := p.firstChunk(); {
	case first.kind() == chunkInit:
		return p.tag() == 0 && first.initiateTag() == t.peerTag.Load()
	case p.reflected():
		return p.tag() != 0 && p.tag() == t.peerTag.Load()
	}
	return p.tag() != 0 && p.tag() == t.localTag.Load()
}
