//go:build !linux

package offload

import (
	"errors"
	"net/netip"
)

var errNotLinux = errors.New("it needs Linux")

// Forwarder exists only on Linux.
type Forwarder struct{}

// Open fails.
func Open(netip.Addr, uint8) (*Forwarder, error) { return nil, errNotLinux }

// Add fails.
func (*Forwarder) Add(*Flow) error { return errNotLinux }

// Progress fails.
func (*Forwarder) Progress(uint16) (Progress, error) { return Progress{}, errNotLinux }

// Remove fails.
func (*Forwarder) Remove(uint16) (Progress, error) { return Progress{}, errNotLinux }

// Close does nothing.
func (*Forwarder) Close() {}
