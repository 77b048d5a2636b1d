package main

import (
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Both relays take their ports from this range, below the ephemeral ones.
const firstPort, lastPort = 10000, 31999

// The address is the tool's own, so that so wide a range takes no port from a node or a test on 127.0.0.1.
var loopback = netip.AddrFrom4([4]byte{127, 0, 80, 1})

// relay is a program under test.
type relay interface {
	// connect sets a call up between two phones' ports, and returns the port that each sends to.
	connect(a, b uint16, transcode bool) (fromA, fromB uint16, err error)
	cpuTime() time.Duration
	residentKB() int
	stop()
}

type process struct{ *exec.Cmd }

func (p process) start() error {
	p.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return p.Start()
}

// cpuTime is the user and system time of all threads, from the process's CPU clock.
func (p process) cpuTime() time.Duration {
	const schedulerClock = 2
	var t unix.Timespec
	_ = unix.ClockGettime(int32(^p.Process.Pid<<3|schedulerClock), &t)
	return time.Duration(t.Nano())
}

func (p process) residentKB() int {
	var size, resident int
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.Process.Pid))
	_, _ = fmt.Sscan(string(text), &size, &resident)
	return resident * os.Getpagesize() / 1024
}

func (p process) stop() {
	_ = p.Process.Kill()
	_ = p.Wait()
}
