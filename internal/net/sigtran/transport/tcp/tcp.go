// Package tcp carries M3UA over TCP, where only the length in each common
// header separates one message from the next (RFC 4666 §1.3.1).
package tcp

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 5 * time.Second, Interval: 2 * time.Second, Count: 3}

// Network is the TCP transport.
type Network struct{}

// Check finds nothing wrong: every host has TCP.
func (Network) Check() error { return nil }

// Dial connects to a peer.
func (Network) Dial(ctx context.Context, c transport.Config) (transport.Conn, error) {
	dialer := net.Dialer{KeepAliveConfig: keepAlive}
	if c.Local.IsValid() {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(c.Local)
		dialer.Control = reuseAddress
	}
	socket, err := dialer.DialContext(ctx, "tcp", c.Address)
	if err != nil {
		return nil, err
	}
	return Wrap(socket), nil
}

// Listen waits for peers.
func (Network) Listen(c transport.Config) (transport.Listener, error) {
	config := net.ListenConfig{KeepAliveConfig: keepAlive}
	socket, err := config.Listen(context.Background(), "tcp", c.Address)
	if err != nil {
		return nil, err
	}
	return listener{socket}, nil
}

type listener struct{ net.Listener }

func (l listener) Addr() netip.AddrPort { return addrPort(l.Listener.Addr()) }

func (l listener) Accept() (transport.Conn, error) {
	socket, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return Wrap(socket), nil
}

func addrPort(addr net.Addr) netip.AddrPort {
	tcpAddr, _ := addr.(*net.TCPAddr)
	return transport.Unmapped(tcpAddr.AddrPort())
}

// Wrap carries messages over any byte stream.
func Wrap(stream net.Conn) transport.Conn { return withRawCalls(stream) }

type conn struct {
	stream net.Conn
	data   io.ReadWriter
}

func (c conn) Info() transport.Info {
	return transport.Info{Local: addrPort(c.stream.LocalAddr()), Remote: addrPort(c.stream.RemoteAddr()), Streams: 1}
}

func (c conn) Write(data []byte, _ []transport.Frame) error {
	_, err := c.data.Write(data)
	return err
}

func (c conn) Shutdown() {
	if socket, ok := c.stream.(*net.TCPConn); !ok || socket.CloseWrite() != nil {
		_ = c.Close()
	}
}

func (c conn) Close() error { return c.stream.Close() }

func (c conn) Serve(r transport.Receiver) error {
	buffer := make([]byte, transport.MaxMessage)
	var held int
	var split splitter
	for {
		n, readErr := c.data.Read(buffer[held:])
		rest, err := split.deliver(buffer[:held+n], r)
		held = copy(buffer, rest)
		r.Yield()
		if err != nil {
			return err
		}
		if readErr != nil {
			return readErr
		}
	}
}

// splitter finds the messages in a byte stream.
type splitter struct {
	// padding is how many zeros may follow a message whose length left them out (RFC 4666 §3.1.4).
	padding int
}

// deliver hands over each whole message in b and returns what is left. After a
// length that cannot be true, the start of the next message is lost for good.
func (s *splitter) deliver(b []byte, r transport.Receiver) (rest []byte, err error) {
	for {
		for s.padding > 0 && len(b) > 0 && b[0] == 0 {
			b, s.padding = b[1:], s.padding-1
		}
		if len(b) < m3ua.HeaderSize {
			return b, nil
		}
		length := m3ua.Length(b)
		if length < m3ua.HeaderSize || length > transport.MaxMessage {
			r.Message(transport.Message{Data: b[:m3ua.HeaderSize], Truncated: length > transport.MaxMessage})
			return nil, fmt.Errorf("the peer announced a message of %d octets, outside %d to %d; is it speaking M3UA?",
				length, m3ua.HeaderSize, transport.MaxMessage)
		}
		if len(b) < int(length) {
			return b, nil
		}
		r.Message(transport.Message{Data: b[:length]})
		b, s.padding = b[length:], m3ua.Padding(int(length))
	}
}
