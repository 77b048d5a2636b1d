//go:build !linux

package tcp

import (
	"io"
	"net"
)

func quieten(stream net.Conn) io.ReadWriter { return stream }
