package integration

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// process is a program in the background. It ends with its test, which shows its output on failure.
type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
}

// spawn starts any program, such as a peer.
func spawn(t testing.TB, path string, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.Command(path, args...), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.Dir = &p.stdout, &p.stderr, t.TempDir()
	// A group of its own lets Kill reach the children of a peer that forks.
	p.cmd.SysProcAttr, p.cmd.WaitDelay = &syscall.SysProcAttr{Setpgid: true}, time.Second
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Kill()
		if log := p.Log(); strings.Contains(log, "DATA RACE") || strings.Contains(log, "\ngoroutine ") {
			t.Errorf("%v crashed or raced", p.cmd)
		}
		if t.Failed() {
			t.Logf("%v:\n%s%s", p.cmd, tail(p.Output()), tail(p.Log()))
		}
	})
	return p
}

func tail(text string) string { return text[max(0, len(text)-8000):] }

// Output returns standard output so far, and Log standard error.
func (p *process) Output() string { return p.stdout.String() }
func (p *process) Log() string    { return p.stderr.String() }

// Running reports whether the process has yet to exit.
func (p *process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// Signal sends a signal.
func (p *process) Signal(s syscall.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(s); err != nil {
		p.t.Fatalf("%v: %v", p.cmd, err)
	}
}

// Kill is kill -9, and returns when the process is gone.
func (p *process) Kill() {
	if p.Running() {
		_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL)
	}
	<-p.exited
}

// Wait waits for the process to exit, and returns its status.
func (p *process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(waitLimit):
		p.t.Fatalf("%v has not exited after %v", p.cmd, waitLimit)
	}
	return p.cmd.ProcessState.ExitCode()
}

// Await waits until check returns nil, and gives up at once if the process exits first.
func (p *process) Await(check func() error) {
	p.t.Helper()
	eventually(p.t, func() error {
		running, err := p.Running(), check()
		if err != nil && !running {
			p.t.Fatalf("%v has exited: %v", p.cmd, errors.Join(err, errors.New(p.cmd.ProcessState.String())))
		}
		return err
	})
}

// AwaitLog waits for a line on standard error that holds all the texts.
func (p *process) AwaitLog(texts ...string) {
	p.t.Helper()
	p.Await(func() error {
		for line := range strings.Lines(p.Log()) {
			if containsAll(line, texts...) {
				return nil
			}
		}
		return fmt.Errorf("no line of the log has %q", texts)
	})
}

func containsAll(s string, texts ...string) bool {
	for _, text := range texts {
		if !strings.Contains(s, text) {
			return false
		}
	}
	return true
}

// transcript is a buffer that one goroutine writes while another reads.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(b)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}
