//go:build !linux

package tcp

import (
	"net"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

func withRawCalls(stream net.Conn) transport.Conn { return conn{stream, stream} }
