package udpsctp

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// pionPort is the port that pion's client gives both ends.
	pionPort = 5000
	// tunnelQueue is how many packets may wait for pion. SCTP repeats those dropped.
	tunnelQueue = 512

	heartbeatInterval = time.Second
	// maxSilence is how many heartbeat intervals a peer may say nothing.
	maxSilence = 8
)

var (
	errAborted   = errors.New("the peer aborted the association")
	errLongChunk = errors.New("the peer sent an SCTP chunk above 8180 octets, which sctp-udp cannot take; lower its path MTU")
	errSilent    = fmt.Errorf("the peer has not answered SCTP heartbeats for %v", maxSilence*heartbeatInterval)
)

// tunnel is the net.Conn under one pion association. pion was made for WebRTC,
// so the tunnel adds what plain SCTP peers expect: real ports, verification
// tags, heartbeats and prompt acknowledgements.
type tunnel struct {
	// Conn supplies the methods that pion calls only to no effect.
	net.Conn
	endpoint              *endpoint
	localPort, remotePort uint16
	streams               int

	// remote is the peer's UDP address, whose port may change (RFC 6951 §5.4).
	remote            atomic.Pointer[netip.AddrPort]
	localTag, peerTag atomic.Uint32
	// peerStreams is the number of streams that the peer takes in.
	peerStreams atomic.Int32
	silence     atomic.Int32

	incoming chan packet
	// unread is the chunks of the current packet that pion has not had yet.
	unread    []byte
	unreadTag uint32
	outgoing  []byte

	closing sync.Once
	closed  chan struct{}
	cause   error
}

func (t *tunnel) fail(cause error) {
	t.closing.Do(func() {
		t.cause = cause
		close(t.closed)
		t.endpoint.forget(t)
	})
}

func (t *tunnel) Close() error {
	t.fail(net.ErrClosed)
	return nil
}

// The socket is shared, so one association must not set its deadlines.
func (t *tunnel) SetDeadline(time.Time) error      { return nil }
func (t *tunnel) SetReadDeadline(time.Time) error  { return nil }
func (t *tunnel) SetWriteDeadline(time.Time) error { return nil }

// arrive takes a packet whose ports and verification tag are this association's.
func (t *tunnel) arrive(p packet, from netip.AddrPort) {
	t.silence.Store(0)
	if *t.remote.Load() != from {
		t.remote.Store(new(from))
	}
	select {
	case t.incoming <- slices.Clone(p):
	default:
	}
}

// Read gives pion the chunks that it understands. It drops a whole packet for
// one that it does not, and cannot take a packet as long as loopback allows.
func (t *tunnel) Read(buffer []byte) (int, error) {
	for {
		if len(t.unread) == 0 {
			select {
			case p := <-t.incoming:
				t.unread, t.unreadTag = p[headerSize:], p.tag()
			case <-t.closed:
				return 0, t.cause
			}
		}
		if p := t.nextChunks(buffer); len(p) > headerSize {
			return len(p.seal()), nil
		}
	}
}

func (t *tunnel) nextChunks(buffer []byte) packet {
	p := newPacket(buffer, pionPort, pionPort, t.unreadTag)
	for c := range elements(t.unread) {
		size := len(c) + padding(len(c))
		switch {
		case len(p)+size <= len(buffer):
			p = t.admit(p, c)
		case len(p) > headerSize:
			return p
		case chunk(c).kind() == chunkData:
			t.abort(errLongChunk)
		}
		t.unread = t.unread[min(size, len(t.unread)):]
	}
	t.unread = nil
	return p
}

// admit appends c to p in the form that pion needs, if pion needs it.
func (t *tunnel) admit(p packet, c chunk) packet {
	switch c.kind() {
	case chunkData:
		if len(c) >= dataHeaderSize && c.stream() < t.streams {
			c[1] |= flagImmediate // pion would wait 200 ms
			return appendPadded(p, c)
		}
	case chunkInit, chunkInitAck:
		if len(c) >= initSize && t.adoptPeerTag(c.initiateTag()) {
			t.peerStreams.Store(int32(c.incomingStreams()))
			return appendPlainInit(p, c)
		}
	case chunkSack, chunkShutdown, chunkShutdownAck, chunkShutdownComplete, chunkCookieEcho, chunkCookieAck:
		return appendPadded(p, c)
	case chunkHeartbeat:
		c[0] = chunkHeartbeatAck
		t.sendChunk(c)
	case chunkAbort:
		t.fail(errAborted)
	}
	return p
}

// adoptPeerTag keeps the first tag that the peer gives, and reports whether this is that one.
func (t *tunnel) adoptPeerTag(tag uint32) bool {
	t.peerTag.CompareAndSwap(0, tag)
	return t.peerTag.Load() == tag
}

// Write sends pion's packet from the real ports.
func (t *tunnel) Write(b []byte) (int, error) {
	p := newPacket(t.outgoing, t.localPort, t.remotePort, packet(b).tag())
	for element := range elements(b[headerSize:]) {
		switch c := chunk(element); {
		case c.initiates():
			t.localTag.Store(c.initiateTag())
			p = appendPlainInit(p, c)
			p.firstChunk().setStreams(t.outgoingStreams(), t.streams) // pion's INIT ACK swaps the peer's two limits
		case c.kind() != chunkHeartbeat: // pion's is empty, and Linux aborts on that
			p = appendPadded(p, c)
		}
	}
	t.outgoing = p
	if len(p) > headerSize {
		t.endpoint.send(p.seal(), *t.remote.Load())
	}
	return len(b), nil
}

// outgoingStreams is as many as we want and the peer, once it has said so, takes in (RFC 9260 §5.1.1).
func (t *tunnel) outgoingStreams() int {
	return min(t.streams, cmp.Or(int(t.peerStreams.Load()), t.streams))
}

func (t *tunnel) sendChunk(c chunk) {
	p := packet(appendPadded(newPacket(nil, t.localPort, t.remotePort, t.peerTag.Load()), c))
	t.endpoint.send(p.seal(), *t.remote.Load())
}

// abort ends the association and tells the peer so.
func (t *tunnel) abort(cause error) {
	if t.peerTag.Load() != 0 {
		t.sendChunk(chunk{chunkAbort, 0, 0, chunkHeaderSize})
	}
	t.fail(cause)
}

// supervise gives a silent peer up, which pion never does.
func (t *tunnel) supervise() {
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	for {
		select {
		case <-t.closed:
			return
		case <-ticker.C:
		}
		if silence := t.silence.Add(1); silence > maxSilence {
			t.abort(errSilent)
		} else if silence > 1 {
			t.sendChunk(chunk{chunkHeartbeat, 0, 0, 12, 0, parameterHeartbeatInfo, 0, 8, 0, 0, 0, byte(silence)})
		}
	}
}
