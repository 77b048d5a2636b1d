package integration

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// sipFile fills in a template of testdata/sip, and returns its path.
func (l *lab) sipFile(name string) string {
	l.t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "sip", name))
	path := filepath.Join(l.t.TempDir(), name)
	if err = errors.Join(err, os.WriteFile(path, []byte(l.Expand(string(text))), 0o600)); err != nil {
		l.t.Fatal(err)
	}
	return path
}

var sippCount atomic.Uint32

// sipp runs SIPp at one of the lab's addresses. Each has a loopback address of
// its own for media and control, since it takes more ports than it is told.
func (l *lab) sipp(at string, args ...string) *process {
	l.t.Helper()
	host, port, _ := net.SplitHostPort(l.Address(at))
	own := fmt.Sprintf("127.6.%d.%d", os.Getpid()%250, 1+sippCount.Add(1)%250)
	return spawn(l.t, testpeer.Need(l.t, "sipp"), append([]string{
		"-i", host, "-p", port, "-bind_local", "-mi", own, "-ci", own, "-buff_size", "4194304",
		"-nostdin", "-timeout", "55s", "-timeout_error",
	}, args...)...)
}

// awaitBound waits until a peer has taken its address, without sending it anything.
func (l *lab) awaitBound(p *process, name string) {
	l.t.Helper()
	port := fmt.Appendf(nil, " 0100007F:%04X ", must(net.ResolveUDPAddr("udp", l.Address(name))).Port)
	p.Await(func() error {
		udp, _ := os.ReadFile("/proc/net/udp")
		tcp, _ := os.ReadFile("/proc/net/tcp")
		if !bytes.Contains(append(udp, tcp...), port) {
			return fmt.Errorf("nothing is bound to %s", l.Address(name))
		}
		return nil
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// kamailio runs a proxy at the address "proxy", which sends calls from the address node to out, and others to in.
func (l *lab) kamailio(workers int, in, node, out string) *process {
	l.t.Helper()
	l.Values["workers"], l.Values["in"], l.Values["node"], l.Values["out"] = workers, l.Address(in), l.Address(node), l.Address(out)
	p := spawn(l.t, testpeer.Need(l.t, "kamailio"), "-f", l.sipFile("kamailio.cfg"), "-DD", "-E", "-m", "512", "-Y", l.t.TempDir())
	l.awaitBound(p, "proxy")
	return p
}

func wantSuccess(t testing.TB, peers ...*process) {
	t.Helper()
	for _, p := range peers {
		if status := p.Wait(); status != 0 {
			t.Fatalf("%v ended with status %d", p.cmd, status)
		}
	}
}
