//go:build unix

package tcp

import (
	"errors"
	"syscall"
)

// reuseAddress lets a link reconnect from its fixed port while the last connection lingers.
func reuseAddress(_, _ string, socket syscall.RawConn) error {
	var optionErr error
	err := socket.Control(func(fd uintptr) {
		optionErr = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
	})
	return errors.Join(err, optionErr)
}
