// Package udp lets one goroutine serve thousands of UDP sockets: with epoll
// and batched reads on Linux, and with a reader for each socket elsewhere.
package udp

import (
	"net/netip"
	"time"
)

// MaxPacket is the size of the largest datagram that is delivered whole.
// A longer one is delivered empty.
const MaxPacket = 2000

// Receiver takes a socket's datagrams. It may change the bytes, but not keep
// them, and it must not close a socket.
type Receiver interface {
	Receive(packet []byte, from netip.AddrPort)
}

// Anticipator is a Receiver that wants to know a moment before its datagrams are delivered.
type Anticipator interface {
	Anticipate()
}

// Socket is a bound UDP socket.
type Socket interface {
	// Send never waits: a datagram that finds the buffer full is an error.
	Send(packet []byte, to netip.AddrPort) error
	// SetReceiver passes whatever is delivered from now on to r.
	SetReceiver(r Receiver)
	// Close frees the port at once. Nothing more is delivered.
	Close()
}

// Poller owns sockets. Wait and Wake are safe at any time; the caller keeps
// all other calls, those of the sockets included, from overlapping.
type Poller interface {
	Open(local netip.AddrPort, r Receiver) (Socket, error)
	// Adopt takes over a socket from another poller of the same type.
	Adopt(Socket) error
	// Wait returns when a datagram has come, on Wake, or after the time-out.
	Wait(timeout time.Duration)
	// Deliver passes on what Wait found at one socket, and reports whether it did.
	Deliver() bool
	Wake()
	// Close is called last, once the sockets are closed.
	Close()
}
