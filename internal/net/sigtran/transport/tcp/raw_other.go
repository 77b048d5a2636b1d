//go:build !linux

package tcp

import (
	"io"
	"net"
)

func withRawCalls(stream net.Conn) io.ReadWriter { return stream }
