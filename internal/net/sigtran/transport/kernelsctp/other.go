//go:build !linux

package kernelsctp

import (
	"context"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// Check returns ErrUnavailable.
func (Network) Check() error { return ErrUnavailable }

// Dial returns ErrUnavailable.
func (Network) Dial(context.Context, transport.Config) (transport.Conn, error) {
	return nil, ErrUnavailable
}

// Listen returns ErrUnavailable.
func (Network) Listen(transport.Config) (transport.Listener, error) { return nil, ErrUnavailable }
