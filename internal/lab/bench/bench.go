// Package bench measures how many calls a second nodes can carry, and how many
// their links could carry without call control. Every node is a process of its
// own on loopback.
package bench

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// The bounds of Options.Time.
const (
	MinTime = 2 * time.Second
	MaxTime = time.Hour
)

const maxHold = 10 * time.Second

// Transports are those that a lab's links can have.
var Transports = []string{provision.TransportTCP, provision.TransportSCTPUDP, provision.TransportSCTP}

// Call says what a lab's calls are like, and which way they take.
type Call struct {
	Transport string `json:"transport"`
	Setup     string `json:"setup"`
	// Codecs is the length of the list that is offered.
	Codecs int  `json:"codec_list_length"`
	Media  bool `json:"media"`
	// Ports opens every call's RTP and RTCP ports, but sends nothing through them.
	Ports   bool          `json:"ports"`
	Transit bool          `json:"transit"`
	Hold    time.Duration `json:"-"`
}

// Standard is the call that figures are quoted for.
var Standard = Call{Transport: provision.TransportTCP, Setup: string(provision.DelayedForward), Codecs: 8}

// Options say what Run measures.
type Options struct {
	Call
	// MaxP99 bounds the set-up time at a rate that counts as sustained.
	MaxP99 time.Duration
	// Time is about how long the whole takes.
	Time time.Duration
	// Progress, unless nil, hears of each trial.
	Progress func(Trial)
}

// Check says what is wrong with the options.
func (o *Options) Check() error {
	switch {
	case !slices.Contains(Transports, o.Transport):
		return fmt.Errorf("the transport %q is not one of %s", o.Transport, strings.Join(Transports, ", "))
	case !slices.Contains(apiconv.Setups, o.Setup):
		return fmt.Errorf("the set-up %q is not one of %s", o.Setup, strings.Join(apiconv.Setups, ", "))
	case o.Codecs < 1 || o.Codecs > len(codecs):
		return fmt.Errorf("the list holds 1 to %d codecs", len(codecs))
	case o.Time < MinTime || o.Time > MaxTime:
		return fmt.Errorf("the duration is from %v to %v", MinTime, MaxTime)
	case o.Hold < 0 || o.Hold > maxHold:
		return fmt.Errorf("the hold time is from 0 to %v", maxHold)
	case o.MaxP99 <= 0:
		return errors.New("the bound on the set-up time must be above zero")
	}
	return nil
}

// Result is what Run found. Without a sustained rate, CallsPerSecond is zero.
type Result struct {
	CallsPerSecond float64 `json:"calls_per_second"`
	Ceiling        float64 `json:"transport_ceiling_per_second"`
	Ratio          float64 `json:"ratio"`
	Call
	HoldSeconds float64 `json:"hold_seconds"`
	// Messages and Octets are one call's on all links, without M3UA.
	Messages int `json:"messages_per_call"`
	Octets   int `json:"octets_per_call"`
	// SetupTime, Selected and CPU are of the trial that gave the rate. CPU is in microseconds a call, by node.
	SetupTime load.Histogram     `json:"setup_time"`
	Selected  map[string]uint64  `json:"codecs"`
	CPU       map[string]float64 `json:"cpu_us_per_call"`
	// CeilingCPU is the same for the processes that stood in for the nodes.
	CeilingCPU map[string]float64 `json:"ceiling_cpu_us_per_call"`
	Trials     []Trial            `json:"trials"`
	Cores      int                `json:"cores"`
	Seconds    float64            `json:"seconds"`
}

// Run finds the highest sustained rate, and the transport's ceiling.
func Run(ctx context.Context, o Options) (*Result, error) {
	began := time.Now()
	lab, err := Start(ctx, LabOptions{Call: o.Call, BriefCongestion: true})
	if err != nil {
		return nil, err
	}
	defer lab.Close()
	scripts, err := lab.recordCall(ctx)
	if err != nil {
		return nil, err
	}
	r := &Result{Call: o.Call, HoldSeconds: o.Hold.Seconds(), Selected: map[string]uint64{}, CPU: map[string]float64{}, Cores: runtime.GOMAXPROCS(0)}
	for _, s := range scripts {
		messages, octets := s.sent()
		r.Messages, r.Octets = r.Messages+messages, r.Octets+octets
	}
	r.Ceiling, r.CeilingCPU, err = ceiling(ctx, o.Transport, scripts, o.Time/8)
	if err != nil {
		return nil, fmt.Errorf("measuring the ceiling: %w", err)
	}
	best, trials, err := lab.Search(ctx, o.MaxP99, max(o.Time-time.Since(began), o.Time/2), o.Progress)
	if err != nil {
		return nil, err
	}
	if best != nil {
		r.CallsPerSecond, r.SetupTime, r.Selected, r.CPU = best.Rate, best.result.Setup, best.result.Codecs, best.cpu
	}
	r.Trials, r.Ratio, r.Seconds = trials, r.CallsPerSecond/r.Ceiling, time.Since(began).Seconds()
	return r, nil
}
