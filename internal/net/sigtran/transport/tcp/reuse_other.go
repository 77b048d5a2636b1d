//go:build !unix

package tcp

import "syscall"

func reuseAddress(_, _ string, _ syscall.RawConn) error { return nil }
