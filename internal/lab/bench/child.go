package bench

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"runtime"
	"runtime/metrics"
	"runtime/pprof"
	"syscall"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

// StartNode runs a node as the run command does, and returns the address of its admin port.
type StartNode func(*config.Config) (n *node.Node, admin string, err error)

// Serve is the whole life of a child process: it answers requests until its
// input ends. What it started ends with the process.
func Serve(in io.Reader, out io.Writer, start StartNode) error {
	defer pprof.StopCPUProfile()
	c, requests := &child{start: start}, json.NewDecoder(in)
	for {
		var r request
		if err := requests.Decode(&r); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		answer, err := c.do(&r)
		answer.Usage = usage()
		if err != nil {
			answer.Error = err.Error()
		}
		if err := json.NewEncoder(out).Encode(answer); err != nil {
			return err
		}
	}
}

type child struct {
	start  StartNode
	player *player
}

func (c *child) do(r *request) (reply, error) {
	switch {
	case r.Config != "":
		return c.runNode(r.Config)
	case r.Player != nil:
		c.player = r.Player
		return c.player.start()
	case r.Replay != nil && c.player != nil:
		return c.player.replay(*r.Replay)
	case r.Profile != "":
		file, err := os.Create(r.Profile)
		if err != nil {
			return reply{}, err
		}
		return reply{}, pprof.StartCPUProfile(file)
	case r.Collect:
		runtime.GC()
	}
	return reply{}, nil
}

func (c *child) runNode(text string) (reply, error) {
	cfg, err := config.Parse("bench.yaml", []byte(text))
	if err != nil {
		return reply{}, err
	}
	n, admin, err := c.start(cfg)
	if err != nil {
		return reply{}, err
	}
	link, _ := n.Link(sides[back])
	return reply{Admin: admin, Listening: link.Listening.String()}, nil
}

func usage() Usage {
	var self syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &self) // it fails only for another target
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(heap)
	return Usage{CPU: time.Duration(self.Utime.Nano() + self.Stime.Nano()), Heap: heap[0].Value.Uint64(), Goroutines: runtime.NumGoroutine()}
}
