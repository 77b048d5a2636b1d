package sipnet

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// The limits of a connection.
const (
	maxUnwritten = 4 << 20
	// ioTimeout bounds connecting, the TLS handshake, one write, the rest of a
	// message that has begun, and a stranger's whole stay.
	ioTimeout = 10 * time.Second
	// linger is the time for what is still to be written when a connection ends.
	linger = 500 * time.Millisecond
)

type connection struct {
	socket   *streamSocket
	flow     sipmsg.Flow
	stranger bool
	stopping context.Context
	stop     context.CancelFunc
	pending  queue.Signal

	mu        sync.Mutex
	unwritten []byte
	// waiting are the flows of the unwritten messages, which hear of a failure.
	waiting []sipmsg.Flow
}

func (c *connection) queue(flow sipmsg.Flow, data []byte) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.unwritten)+len(data) > maxUnwritten {
		return false
	}
	c.unwritten = append(c.unwritten, data...)
	if !slices.Contains(c.waiting, flow) {
		c.waiting = append(c.waiting, flow)
	}
	c.pending.Raise()
	return true
}

// end tells the senders of whatever was not written.
func (c *connection) end(reason string) {
	c.socket.remove(c)
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, flow := range c.waiting {
		c.socket.inbox.fail(flow, reason)
	}
}

func (c *connection) connect(security *tls.Config) {
	dialer := &net.Dialer{Timeout: ioTimeout, LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(c.flow.Local.Addr(), 0))}
	dial := dialer.DialContext
	if security != nil {
		dial = (&tls.Dialer{NetDialer: dialer, Config: security}).DialContext
	}
	conn, err := dial(c.stopping, "tcp", c.flow.Remote.String())
	if err != nil {
		c.end(fmt.Sprintf("cannot connect to %v over %s: %v", c.flow.Remote, c.flow.Transport, err))
		return
	}
	c.serve(conn)
}

func (c *connection) serve(conn net.Conn) {
	if c.stranger {
		defer time.AfterFunc(ioTimeout, c.stop).Stop()
	}
	// A write that is stuck must not hold the end up.
	defer context.AfterFunc(c.stopping, func() { _ = conn.SetDeadline(time.Now().Add(linger)) })()
	var reading sync.WaitGroup
	reading.Go(func() {
		defer c.stop()
		err := c.read(conn)
		failed := c.stopping.Err() == nil && !errors.Is(err, io.EOF)
		if failed && !c.stranger {
			c.socket.log.Warn("a SIP connection failed", zap.Stringer("peer", c.flow.Remote), zap.Error(err))
			// A TLS peer refuses our certificate only after our first request has been written.
			c.socket.inbox.fail(c.flow, fmt.Sprintf("the connection to %v failed: %v", c.flow.Remote, err))
		}
	})
	if err := c.write(conn); err != nil {
		c.end(fmt.Sprintf("cannot write to %v: %v", c.flow.Remote, err))
	} else {
		c.end(fmt.Sprintf("the connection to %v has closed", c.flow.Remote))
	}
	conn.Close()
	reading.Wait()
}

// write leaves the flows of a write that failed among the waiting (RFC 3261 §18.4).
func (c *connection) write(conn net.Conn) error {
	var data []byte
	var flows []sipmsg.Flow
	for last := false; !last; {
		wait := ioTimeout
		select {
		case <-c.pending:
		case <-c.stopping.Done():
		}
		last = c.stopping.Err() != nil
		if last {
			wait = linger
		}
		c.mu.Lock()
		data, c.unwritten = c.unwritten, data[:0]
		flows, c.waiting = c.waiting, flows[:0]
		c.mu.Unlock()
		if len(data) == 0 {
			continue
		}
		_ = conn.SetWriteDeadline(time.Now().Add(wait)) // if that fails, so does the write
		if _, err := conn.Write(data); err != nil {
			c.mu.Lock()
			c.waiting = append(c.waiting, flows...)
			c.mu.Unlock()
			return err
		}
	}
	return nil
}

func (c *connection) read(conn net.Conn) error {
	if secure, ok := conn.(*tls.Conn); ok {
		limit, cancel := context.WithTimeout(c.stopping, ioTimeout)
		defer cancel()
		if err := secure.HandshakeContext(limit); err != nil {
			return err
		}
	}
	const chunk = 4096
	var stream []byte
	for begun := false; ; {
		stream = slices.Grow(stream, chunk)
		n, err := conn.Read(stream[len(stream):cap(stream)])
		stream = stream[:len(stream)+n] // TLS may return the last octets with the error
		rest, fault := c.deliver(stream)
		if len(rest) < len(stream) {
			c.socket.inbox.arrived(false)
		}
		if fault != nil {
			time.Sleep(linger) // for the answer
			return fault
		}
		if err != nil {
			return err
		}
		partial := len(rest) > 0
		newMessage := !begun || len(rest) < len(stream)
		if partial && newMessage {
			_ = conn.SetReadDeadline(time.Now().Add(ioTimeout)) // if that fails, so does the read
		} else if !partial && begun {
			_ = conn.SetReadDeadline(time.Time{})
		}
		begun, stream = len(rest) > 0, stream[:copy(stream, rest)]
	}
}

// deliver passes on the whole messages that a stream begins with, and returns the rest.
func (c *connection) deliver(stream []byte) ([]byte, *sipmsg.Fault) {
	for {
		if bytes.HasPrefix(stream, []byte("\r\n\r\n")) {
			c.queue(c.flow, []byte("\r\n")) // a keep-alive (RFC 5626 §3.5.1)
		}
		stream = bytes.TrimLeft(stream, "\r\n")
		size, fault := sipmsg.Frame(stream)
		if size == 0 || size > len(stream) {
			return stream, nil
		}
		c.socket.inbox.put(c.flow, stream[:size])
		if fault != nil {
			return nil, fault
		}
		stream = stream[size:]
	}
}
