package testss7

import (
	"bufio"
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

//go:embed testdata
var sources embed.FS

// Program names one of the programs. Each describes its commands at its top.
type Program string

// Reporter sends what it is told to and reports what comes. Exchange serves calls by itself.
const (
	Reporter Program = "reporter.c"
	Exchange Program = "exchange.c"
)

// Build compiles a program and returns its path. Without libss7 the test is skipped, or fails in CI.
func Build(t *testing.T, program Program) string {
	t.Helper()
	if _, err := os.Stat("/usr/include/libss7.h"); err != nil {
		testpeer.Missing(t, "libss7-dev is not installed")
	}
	dir := t.TempDir()
	must(t, os.CopyFS(dir, sources))
	driver := filepath.Join(dir, "driver")
	gcc := exec.CommandContext(t.Context(), testpeer.Need(t, "gcc"), "-o", driver, "link.c", string(program), "-lss7")
	gcc.Dir = filepath.Join(dir, "testdata")
	if out, err := gcc.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return driver
}

// Peer is libss7's ISUP behind as much of MTP as it needs. It has point code 2, and speaks to 1.
type Peer struct {
	// Crossing holds ISUP back in both directions while it is locked.
	Crossing sync.RWMutex

	t          *testing.T
	ctx        context.Context
	commands   io.Writer
	events     chan string
	link       net.Conn
	stack      *sigtran.Stack
	far        *sigtran.Destination
	fromDriver chan []byte

	mu                sync.Mutex
	backward, forward byte // the sequence numbers of MTP2
}

// Options say how a program is run.
type Options struct {
	// Driver is what Build returned.
	Driver string
	// Connect is the address of an M3UA link over TCP. Without one the peer listens.
	Connect string
	// Timers are libss7's. It runs no others.
	Timers provision.Timers
}

const linkName = "m3ua"

// Start runs a program until ctx or the test ends.
func Start(ctx context.Context, t *testing.T, o Options) *Peer {
	t.Helper()
	pair, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_SEQPACKET|syscall.SOCK_CLOEXEC, 0)
	must(t, err)
	ours, theirs := os.NewFile(uintptr(pair[0]), "link"), os.NewFile(uintptr(pair[1]), "link")
	ctx, cancel := context.WithCancel(ctx)
	s := &Peer{t: t, ctx: ctx, events: make(chan string, 100), fromDriver: make(chan []byte, 100), backward: 127, forward: 127}
	s.link, err = net.FileConn(ours)
	must(t, err)
	cmd := exec.CommandContext(ctx, o.Driver, timerArguments(&o.Timers)...)
	cmd.ExtraFiles, cmd.Stderr = []*os.File{theirs}, t.Output()
	s.commands, err = cmd.StdinPipe()
	must(t, err)
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, errors.Join(cmd.Start(), ours.Close(), theirs.Close()))
	s.stack = sigtran.New(sigtran.Options{})
	var running sync.WaitGroup
	t.Cleanup(func() {
		cancel()
		_ = s.link.Close()
		running.Wait()
		_ = cmd.Wait()
		s.stack.Close()
	})
	running.Go(func() {
		defer cancel() // nothing more will be reported
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			s.events <- strings.TrimSpace(lines.Text())
		}
	})
	running.Go(s.serveMTP)
	s.Want("up")

	trunk := provision.Trunk{Name: "far", Protocol: provision.ProtocolISUP, SS7: provision.SS7{PointCode: 1, Links: []string{linkName}}}
	s.far = s.stack.SetDestination(sigtran.TrunkRelation(2, trunk.WithDefaults()))
	link := provision.Link{Name: linkName, Transport: provision.TransportTCP, Connect: o.Connect}
	if o.Connect == "" {
		link.Listen = "127.0.0.1:0"
	}
	must(t, s.stack.SetLink(link.WithDefaults()))
	running.Go(s.carryISUP)
	return s
}

func timerArguments(timers *provision.Timers) (arguments []string) {
	for id, d := range timers {
		if d > 0 {
			arguments = append(arguments, provision.TimerTable[id].Name, strconv.FormatInt(d.Milliseconds(), 10))
		}
	}
	return arguments
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Listening returns the address of a peer that listens.
func (s *Peer) Listening() string {
	link, _ := s.stack.Link(linkName)
	return link.Listening.String()
}

// Queued reports whether a message from libss7 waits behind the one that Crossing holds.
func (s *Peer) Queued() bool { return len(s.fromDriver) > 0 }

// Say gives the program a command. Any goroutine may call it.
func (s *Peer) Say(command string) {
	s.t.Helper()
	if _, err := fmt.Fprintln(s.commands, command); err != nil {
		s.t.Error(err)
	}
}

// Want awaits these reports in order, and fails on anything else, such as libss7's own resets.
func (s *Peer) Want(events ...string) {
	s.t.Helper()
	for _, event := range events {
		s.WantAll(event)
	}
}

// WantAll is Want in any order.
func (s *Peer) WantAll(events ...string) {
	s.t.Helper()
	for len(events) > 0 {
		select {
		case got := <-s.events:
			i := slices.Index(events, got)
			if i < 0 {
				s.t.Fatalf("libss7 reports %q, want %q", got, events)
			}
			events = slices.Delete(events, i, i+1)
		case <-s.ctx.Done():
			s.t.Fatalf("libss7 never reported %q", events)
		}
	}
}
