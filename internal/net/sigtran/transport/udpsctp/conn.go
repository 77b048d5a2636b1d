package udpsctp

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/pion/sctp"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

const (
	// sendBuffer bounds what pion holds unacknowledged; it has no bound of its own.
	sendBuffer = 128 << 10
	// sendBufferCheck is how often a writer looks whether there is room again.
	sendBufferCheck = time.Millisecond
	usualMessage    = 2 << 10
)

type conn struct {
	tunnel      *tunnel
	association *sctp.Association
	streams     []*sctp.Stream
	ppid        sctp.PayloadProtocolIdentifier
}

// newConn opens every stream at once, since pion drops DATA for streams that it finds too many at a time.
func newConn(t *tunnel, association *sctp.Association, ppid uint32) (transport.Conn, error) {
	c := &conn{tunnel: t, association: association, ppid: sctp.PayloadProtocolIdentifier(ppid)}
	for id := range t.streams {
		stream, err := association.OpenStream(uint16(id), c.ppid)
		if err != nil {
			_ = c.Close()
			return nil, err
		}
		c.streams = append(c.streams, stream)
	}
	go t.supervise()
	return c, nil
}

func (c *conn) Info() transport.Info {
	t := c.tunnel
	return transport.Info{Local: t.endpoint.addr(), Remote: *t.remote.Load(), Streams: t.outgoingStreams()}
}

func (c *conn) Write(data []byte, frames []transport.Frame) error {
	for c.association.BufferedAmount() > sendBuffer {
		select {
		case <-c.tunnel.closed:
			return c.tunnel.cause
		case <-time.After(sendBufferCheck):
		}
	}
	for _, frame := range frames {
		if _, err := c.streams[frame.Stream].WriteSCTP(data[:frame.Size], c.ppid); err != nil {
			return err
		}
		data = data[frame.Size:]
	}
	return nil
}

// Serve has a goroutine for each stream, as pion demands, and lets one at a time reach r.
func (c *conn) Serve(r transport.Receiver) error {
	var turn sync.Mutex
	var readers sync.WaitGroup
	for _, stream := range c.streams {
		readers.Go(func() {
			readStream(stream, func(m transport.Message) {
				turn.Lock()
				defer turn.Unlock()
				r.Message(m)
				r.Yield()
			})
		})
	}
	readers.Wait()
	c.tunnel.fail(io.EOF)
	if errors.Is(c.tunnel.cause, net.ErrClosed) {
		return io.EOF // pion closes the tunnel after an orderly shutdown
	}
	return c.tunnel.cause
}

func readStream(stream *sctp.Stream, deliver func(transport.Message)) {
	buffer := make([]byte, usualMessage)
	for {
		n, ppid, err := stream.ReadSCTP(buffer)
		if errors.Is(err, io.ErrShortBuffer) {
			// The message stays queued, and the receive window bounds its size.
			buffer = make([]byte, max(n, 2*len(buffer)))
			continue
		}
		if err != nil {
			return
		}
		deliver(transport.Message{Data: buffer[:n], Stream: stream.StreamIdentifier(), PPID: uint32(ppid), Truncated: n > transport.MaxMessage})
	}
}

// Shutdown returns when the peer has acknowledged everything, or after Close.
func (c *conn) Shutdown() { _ = c.association.Shutdown(context.Background()) }

func (c *conn) Close() error {
	select {
	case <-c.tunnel.closed:
	default:
		c.tunnel.abort(net.ErrClosed)
	}
	err := c.association.Close()
	if e := c.tunnel.endpoint; e.connected {
		return e.close()
	}
	return err
}
