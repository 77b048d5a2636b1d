package integration

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	// Imported so that a change to the product voids cached results.
	_ "github.com/bicc-isn/bicc-isn/internal/cli"
)

// waitLimit bounds every wait. It is long because the machine may be loaded.
// The whole scenario suite, which mostly waits for timers, takes a minute.
const waitLimit = 3 * time.Minute

var buildDir string

func TestMain(m *testing.M) {
	defer func() { _ = os.RemoveAll(buildDir) }()
	m.Run()
}

var build = sync.OnceValues(func() (path string, err error) {
	path = os.Getenv("BICC_ISN")
	if path != "" {
		return path, nil
	}
	buildDir, err = os.MkdirTemp("", "bicc-isn-build")
	if err != nil {
		return "", err
	}
	path = filepath.Join(buildDir, "bicc-isn")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, "../cmd/bicc-isn").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
})

// binary returns the path of bicc-isn.
func binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// outcome is what a command left behind.
type outcome struct {
	Status         int
	Stdout, Stderr string
}

func (o outcome) String() string { return fmt.Sprintf("status %d\n%s%s", o.Status, o.Stdout, o.Stderr) }

// run runs bicc-isn to its end, whatever its exit status.
func run(t testing.TB, args ...string) outcome {
	t.Helper()
	path := binary(t)
	ctx, cancel := context.WithTimeout(t.Context(), waitLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, path, args...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); ctx.Err() != nil || err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatalf("bicc-isn %s: %v\n%s%s", strings.Join(args, " "), err, &stdout, &stderr)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// decodeJSON reads a command's standard output.
func decodeJSON[T any](t testing.TB, o outcome) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(o.Stdout), &value); err != nil {
		t.Fatalf("the output is not JSON: %v\n%v", err, o)
	}
	return value
}

// eventually waits until check returns nil.
func eventually(t testing.TB, check func() error) {
	t.Helper()
	end := time.Now().Add(waitLimit)
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(end) {
			t.Fatalf("after %v: %v", waitLimit, err)
		}
		time.Sleep(pause)
	}
}

// Ports are handed out from below the media range and the kernel's own, so that
// nothing else takes one while its node restarts. tshark gives none of these
// to a protocol, and so recognises SIP on them.
// The port after each stays unused, because a SIP phone listens there for TLS unasked.
const firstPort, portCount, portStep = 14100, 1600, 2

var (
	portOffset  = rand.Uint32N(portCount / portStep)
	portsChosen atomic.Uint32
)

// freeAddress returns a loopback address whose port is free for TCP and UDP. Use
// it for a port that must be known beforehand or survive a restart, and port 0 otherwise.
func freeAddress(t testing.TB) string {
	t.Helper()
	for range portCount / portStep {
		port := firstPort + (portOffset+portsChosen.Add(1))*portStep%portCount
		if isFree(loopbackAt(port)) && isFree(loopbackAt(port+1)) {
			return loopbackAt(port)
		}
	}
	t.Fatal("no port is free")
	return ""
}

func loopbackAt(port uint32) string { return fmt.Sprintf("127.0.0.1:%d", port) }

// isFree connects to the TCP port, because a listener of ours could live on in a
// child process that another test is just starting.
func isFree(address string) bool {
	if conn, err := net.Dial("tcp", address); err == nil {
		_ = conn.Close()
		return false
	}
	socket, err := net.ListenPacket("udp", address)
	if err == nil {
		_ = socket.Close()
	}
	return err == nil
}
