// Package kernelsctp is SCTP as the Linux kernel provides it, with multi-homing
// and restart detection.
//
// ishidawataru/sctp sets the sockets up. Its own reads block a thread, allocate,
// and hide where a message ends, so messages pass through Go's poller instead.
package kernelsctp

import "errors"

// ErrUnavailable says that this host has no SCTP.
var ErrUnavailable = errors.New(`this kernel has no SCTP: on Linux try "modprobe sctp"; ` +
	`or set transport: sctp-udp or transport: tcp at both ends of the link`)

// Network is the kernel's SCTP.
type Network struct{}
