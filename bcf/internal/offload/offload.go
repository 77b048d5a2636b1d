// Package offload relays RTP in the Linux kernel, with an eBPF program on the ingress of the media interfaces.
package offload

import (
	"net/netip"
	"time"
)

// Flow is a stream that arrives at one port, and leaves from another with a new header.
type Flow struct {
	Port, SendPort uint16
	From, To       netip.AddrPort
	// In and Out are those of the last packet that user space relayed.
	In, Out Header
	// Size, unless zero, is that of every packet.
	Size int
}

// Header is what differs between an RTP packet as it comes and as it goes.
type Header struct {
	Type            uint8
	Sequence        uint16
	Timestamp, SSRC uint32
}

// Progress is what the kernel has forwarded of a flow.
type Progress struct {
	// Octets are those of the payloads.
	Packets, Octets uint64
	// Timestamp is that of the last packet as it came, and Age how long ago that was.
	Timestamp uint32
	Age       time.Duration
}
