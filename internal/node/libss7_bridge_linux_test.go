package node

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// libss7 is libss7's ISUP behind as much of MTP as it needs, with point code 2.
type libss7 struct {
	t        *testing.T
	ctx      context.Context
	commands io.Writer
	events   chan string
	link     net.Conn
	stack    *sigtran.Stack
	toNode   *sigtran.Destination
	// crossing holds ISUP back in both directions while it is locked.
	crossing   sync.RWMutex
	fromDriver chan []byte

	mu                sync.Mutex
	backward, forward byte // the sequence numbers of MTP2
}

const (
	sioManagement, sioTest, sioISUP = 0x80, 0x81, 0x85
	sltm, slta, tra                 = 0x11, 0x21, 0x17
)

func buildLibss7Driver(t *testing.T) string {
	t.Helper()
	if _, err := os.Stat("/usr/include/libss7.h"); err != nil {
		testpeer.Missing(t, "libss7-dev is not installed")
	}
	driver := filepath.Join(t.TempDir(), "driver")
	out, err := exec.CommandContext(t.Context(), testpeer.Need(t, "gcc"), "-o", driver, "testdata/libss7_driver.c", "-lss7").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return driver
}

// startLibss7 connects libss7 to a node's link "l".
func startLibss7(t *testing.T, n *testNode, driver string) *libss7 {
	t.Helper()
	pair, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_SEQPACKET|syscall.SOCK_CLOEXEC, 0)
	must(t, err)
	ours, theirs := os.NewFile(uintptr(pair[0]), "link"), os.NewFile(uintptr(pair[1]), "link")
	ctx, cancel := context.WithCancel(n.ctx)
	s := &libss7{t: t, ctx: ctx, events: make(chan string, 100), fromDriver: make(chan []byte, 100), backward: 127, forward: 127}
	s.link, err = net.FileConn(ours)
	must(t, err)
	cmd := exec.CommandContext(ctx, driver)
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
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			s.events <- strings.TrimSpace(lines.Text())
		}
	})
	running.Go(s.serveMTP)
	s.want("up")

	link, _ := n.Link("l")
	peer := provision.Trunk{Name: "node", Protocol: provision.ProtocolISUP, SS7: provision.SS7{PointCode: 1, Links: []string{"l"}}}
	s.toNode = s.stack.SetDestination(sigtran.TrunkRelation(2, peer.WithDefaults()))
	must(t, s.stack.SetLink(provision.Link{Name: "l", Transport: "tcp", Connect: link.Listening.String()}))
	running.Go(s.carryISUP)
	return s
}

func (s *libss7) frame(body ...byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if isMSU := len(body) > 2; isMSU {
		s.forward = (s.forward + 1) & 0x7f
	}
	header := []byte{0x80 | s.backward, 0x80 | s.forward, byte(min(len(body), 63))}
	_, _ = s.link.Write(slices.Concat(header, body, []byte{0, 0})) // it fails only once the test has ended
}

func (s *libss7) msu(sio byte, payload ...byte) {
	const label = 2 | 1<<14
	s.frame(append(binary.LittleEndian.AppendUint32([]byte{sio}, label), payload...)...)
}

func (s *libss7) serveMTP() {
	const emergencyAlignment = 2
	var inService sync.Once
	for unit := make([]byte, 512); ; {
		size, err := s.link.Read(unit)
		if err != nil {
			return
		}
		switch body := unit[3 : size-2]; len(body) {
		case 0:
			inService.Do(func() { s.frame() })
		case 1, 2:
			s.frame(emergencyAlignment)
		default:
			s.mu.Lock()
			s.backward = unit[1] & 0x7f
			s.mu.Unlock()
			s.frame()
			s.serveMSU(body[0], slices.Clone(body[5:]))
		}
	}
}

func (s *libss7) serveMSU(sio byte, payload []byte) {
	switch {
	case sio == sioISUP:
		s.fromDriver <- payload
	case sio == sioTest && payload[0] == sltm:
		s.msu(sioTest, append([]byte{slta}, payload[1:]...)...)
		s.msu(sioTest, payload...)
	case sio == sioManagement && payload[0] == tra:
		s.msu(sioManagement, tra)
	}
}

func (s *libss7) carryISUP() {
	for {
		select {
		case <-s.ctx.Done():
			return
		case message := <-s.fromDriver:
			s.crossing.RLock()
			_ = s.toNode.Send(uint32(message[0]), message) // a loss shows as a missing answer
			s.stack.Flush()
			s.crossing.RUnlock()
		case <-s.stack.Ready():
			s.crossing.RLock()
			for _, in := range s.stack.Receive() {
				if in.Kind == sigtran.Message {
					s.msu(sioISUP, in.Payload...)
				}
			}
			s.crossing.RUnlock()
		}
	}
}

func (s *libss7) say(command string) {
	s.t.Helper()
	_, err := fmt.Fprintln(s.commands, command)
	must(s.t, err)
}

// want fails on anything else, such as libss7's own resets.
func (s *libss7) want(events ...string) {
	s.t.Helper()
	for _, event := range events {
		s.wantAll(event)
	}
}

// wantAll is want in any order.
func (s *libss7) wantAll(events ...string) {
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
