package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"
)

// ChildCommand is the argument with which the running program must call Serve.
const ChildCommand = "bench-child"

// exitTimeout is how long a child gets to end by itself.
const exitTimeout = 3 * time.Second

// request is one line to a child. Its first makes it a node or a player.
type request struct {
	Config string  `json:",omitempty"`
	Player *player `json:",omitempty"`
	Replay *replay `json:",omitempty"`
	// Collect runs the garbage collector, so that the reply has the live heap.
	Collect bool `json:",omitempty"`
	// Profile starts a CPU profile into a file, which ends with the child.
	Profile string `json:",omitempty"`
}

// reply answers each request.
type reply struct {
	Error            string
	Admin, Listening string
	Calls            int
	Elapsed          time.Duration
	Usage
}

// Usage is what a process has used.
type Usage struct {
	// CPU is user and system time.
	CPU time.Duration
	// Heap is the live heap in bytes at the latest garbage collection.
	Heap       uint64
	Goroutines int
}

// process is a child. It ends when its input does, so it cannot outlive its parent.
type process struct {
	name    string
	cmd     *exec.Cmd
	input   io.WriteCloser
	replies *json.Decoder
	log     bytes.Buffer
}

func spawn(ctx context.Context, name string, first request) (*process, reply, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, reply{}, err
	}
	p := &process{name: name, cmd: exec.Command(self, ChildCommand)}
	p.cmd.Stderr = &p.log
	input, errIn := p.cmd.StdinPipe()
	output, errOut := p.cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut, p.cmd.Start()); err != nil {
		return nil, reply{}, err
	}
	p.input, p.replies = input, json.NewDecoder(output)
	answer, err := p.ask(ctx, first)
	if err != nil {
		p.close()
	}
	return p, answer, err
}

func (p *process) ask(ctx context.Context, r request) (answer reply, err error) {
	defer context.AfterFunc(ctx, func() { _ = p.cmd.Process.Kill() })()
	if err = json.NewEncoder(p.input).Encode(r); err == nil {
		err = p.replies.Decode(&answer)
	}
	switch {
	case ctx.Err() != nil:
		return answer, ctx.Err()
	case err != nil:
		p.close()
		return answer, fmt.Errorf("the process of %s has ended (%v) %s", p.name, p.cmd.ProcessState, strings.TrimSpace(p.log.String()))
	case answer.Error != "":
		return answer, fmt.Errorf("%s: %s", p.name, answer.Error)
	}
	return answer, nil
}

func (p *process) close() {
	_ = p.input.Close()
	defer time.AfterFunc(exitTimeout, func() { _ = p.cmd.Process.Kill() }).Stop()
	_ = p.cmd.Wait() // a child that failed has said so in a reply
}

// processes are in the order of a call.
type processes []*process

func (ps processes) close() {
	for _, p := range ps {
		p.close()
	}
}

func (ps processes) usage(ctx context.Context, collect bool) ([]Usage, error) {
	all := make([]Usage, len(ps))
	for i, p := range ps {
		answer, err := p.ask(ctx, request{Collect: collect})
		if err != nil {
			return nil, err
		}
		all[i] = answer.Usage
	}
	return all, nil
}

// cpuPerCall runs work, which returns its number of calls, and gives each process's microseconds for one.
func (ps processes) cpuPerCall(ctx context.Context, work func() (uint64, error)) (map[string]float64, error) {
	before, err := ps.usage(ctx, false)
	if err != nil {
		return nil, err
	}
	calls, err := work()
	if err != nil {
		return nil, err
	}
	after, err := ps.usage(ctx, false)
	cost := map[string]float64{}
	for i := range after {
		cost[ps[i].name] = float64((after[i].CPU-before[i].CPU)/time.Duration(max(calls, 1))) / 1000
	}
	return cost, err
}
