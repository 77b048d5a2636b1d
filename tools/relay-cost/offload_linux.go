package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/vishvananda/netlink"
)

// offloadVariable is set within the network namespace of a run with -offload.
const offloadVariable = "BICC_BENCH_RELAY_OFFLOAD"

// compareOffload counts the CPU time of the phones too, to which the kernel charges its forwarding,
// less what they need without any relay.
func compareOffload(s settings, out io.Writer) error {
	if os.Getenv(offloadVariable) == "" {
		again := exec.Command(os.Args[0], os.Args[1:]...)
		again.Env, again.Stdout, again.Stderr = append(os.Environ(), offloadVariable+"=1"), out, os.Stderr
		again.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
		return again.Run()
	}
	lo, err := netlink.LinkByName("lo")
	if err == nil {
		err = netlink.LinkSetUp(lo)
	}
	if err != nil {
		return err
	}
	for _, calls := range s.calls {
		none, errNone := measure(func() (relay, error) { return noRelay{}, nil }, calls, s.time, false)
		theirs, errTheirs := measure(func() (relay, error) { return startRTPEngine(s.rtpengine) }, calls, s.time, false)
		ours, errOurs := measure(startBCF, calls, s.time, false)
		if err := errors.Join(errNone, errTheirs, errOurs); err != nil {
			return err
		}
		added := func(r result) float64 { return r.microsWithPhones() - none.microsWithPhones() }
		fmt.Fprintf(out, "%d calls: rtpengine adds %.2f µs to a packet, and bicc-isn %.2f µs, which is %.2f of that\n", calls, added(theirs), added(ours), added(ours)/added(theirs))
		fmt.Fprintf(out, "  packets a second: %.0f without a relay, %.0f through rtpengine, %.0f through bicc-isn, which lost %d\n",
			none.rate(), theirs.rate(), ours.rate(), ours.sent-ours.received)
	}
	return nil
}

func (r result) rate() float64 { return float64(r.sent) / r.elapsed.Seconds() }

func (r result) microsWithPhones() float64 {
	return (r.cpu + r.phonesCPU).Seconds() * 1e6 / float64(r.received)
}

func ownCPU() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for oneself
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// noRelay has the phones send to each other.
type noRelay struct{}

func (noRelay) connect(a, b uint16, _ bool) (fromA, fromB uint16, err error) { return b, a, nil }
func (noRelay) cpuTime() time.Duration                                       { return 0 }
func (noRelay) residentKB() int                                              { return 0 }
func (noRelay) stop()                                                        {}
