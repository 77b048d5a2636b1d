// Package transport says what signalling needs of the layer below it: whole
// messages, in order within a stream. Its sub-packages provide that over TCP,
// kernel SCTP and SCTP in UDP.
package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
)

// MaxMessage is the size of the longest message that a transport delivers.
const MaxMessage = 64 << 10

// ErrRestarted ends an association whose peer has set a new one up in its place.
var ErrRestarted = errors.New("the peer restarted")

// Config describes one end of an association.
type Config struct {
	// Address is the HOST:PORT to listen on or connect to.
	Address string
	// Local is where to connect from, if it is valid.
	Local netip.AddrPort
	// ExtraLocal and ExtraRemote are further addresses for multi-homing.
	ExtraLocal, ExtraRemote []netip.Addr
	Streams                 int
	// PPID is SCTP's payload protocol identifier.
	PPID uint32
	// SCTPPort and SCTPLocalPort are the listening and the connecting end's ports inside UDP.
	SCTPPort, SCTPLocalPort uint16
}

// Network makes the associations of one transport.
type Network interface {
	// Check says why this host cannot use the transport, if it cannot.
	Check() error
	Dial(context.Context, Config) (Conn, error)
	Listen(Config) (Listener, error)
}

// Listener accepts associations. After Close, Accept returns net.ErrClosed.
type Listener interface {
	Accept() (Conn, error)
	Addr() netip.AddrPort
	Close() error
}

// Conn is an association. One goroutine may Serve while another writes, and any may Close.
type Conn interface {
	// Serve hands what arrives to r until the association ends. It returns
	// io.EOF if the peer ended it in good order.
	Serve(r Receiver) error
	// Write sends the messages that lie back to back in data, as frames describes them.
	Write(data []byte, frames []Frame) error
	// Shutdown starts an orderly end, after which Serve returns.
	Shutdown()
	// Close ends the association at once.
	Close() error
	Info() Info
}

// Stream is a Conn of plain octets, whose reads and writes cost so little that no goroutine need be woken for them.
type Stream interface {
	// WriteNow returns how much of data it could send without waiting. It leaves errors to Write, which must not be under way.
	WriteNow(data []byte) int
}

// Info describes an association.
type Info struct {
	Local, Remote netip.AddrPort
	// Streams is the number of outgoing streams, 1 over TCP.
	Streams int
}

// Frame is the size and stream of one outgoing message.
type Frame struct {
	Size   uint32
	Stream uint16
}

// Message is one incoming message. Data is valid only during the call that delivers it.
type Message struct {
	Data   []byte
	Stream uint16
	PPID   uint32
	// Truncated says that Data is only the start of a message above MaxMessage.
	Truncated bool
}

// Receiver takes what arrives on an association, one call at a time.
type Receiver interface {
	Message(Message)
	// Yield ends a burst of messages. It blocks while the receiver has no room,
	// which in time closes the peer's window.
	Yield()
	// Restarted reports that the peer lost its state while the association lives on.
	Restarted()
	// Path reports that one of a multi-homed peer's addresses failed or came back.
	Path(addr netip.Addr, reachable bool)
}

// Unmapped writes an IPv4 address that a dual-stack socket reported in its plain form.
func Unmapped(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
}

// Resolve turns HOST:PORT into one address, IPv4 if the host has one. No host means every IPv4 address.
func Resolve(ctx context.Context, address string) (netip.AddrPort, error) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil {
		return netip.AddrPort{}, err
	}
	port, err := strconv.ParseUint(digits, 10, 16)
	if err != nil {
		return netip.AddrPort{}, fmt.Errorf("address %s: %w", address, err)
	}
	if host == "" {
		return netip.AddrPortFrom(netip.IPv4Unspecified(), uint16(port)), nil
	}
	addrs, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	first := max(0, slices.IndexFunc(addrs, func(a netip.Addr) bool { return a.Unmap().Is4() }))
	return netip.AddrPortFrom(addrs[first].Unmap(), uint16(port)), nil
}
