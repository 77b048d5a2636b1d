package bench

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
)

// codecs are offered from the first on. The called node lacks the first, so there is something to negotiate.
var codecs = []string{"AMR-WB", "AMR", "G722", "G729", "G726", "G728", "PCMA", "PCMU", "G723", "GSM-EFR", "GSM-FR", "GSM-HR"}

// MaxCodecs is the longest list.
var MaxCodecs = len(codecs)

// A node's sides, towards the caller and towards the called line. Each has a link and a trunk of its name.
const (
	back = iota
	forth
)

var sides = [...]string{"back", "forth"}

const (
	calledNumbers, callingNumber = "2079460000-2079469999", "1632960123"
	defaultCICs                  = 100_000
	stallTimeout                 = time.Minute
	reportPeriod                 = 500 * time.Millisecond
	pollPeriod                   = 10 * time.Millisecond
)

func nodeNames(transit bool) []string {
	if transit {
		return []string{"caller", "transit", "called"}
	}
	return []string{"caller", "called"}
}

// LabOptions say which nodes to start.
type LabOptions struct {
	Call
	// CICs is the size of each trunk; 100,000 if zero.
	CICs int
	// BriefCongestion shortens the time for which a peer counts as congested, which in a search only delays the next trial.
	BriefCongestion bool
	// StateDir, if set, holds the nodes' state and call records.
	StateDir string
	// ProfileDir, if set, gets a CPU profile of each node.
	ProfileDir string
}

// Lab is a chain of nodes, of which the first calls a line of the last.
type Lab struct {
	// Clients reach the nodes, and Names name them, in the order of a call.
	Clients []*adminclient.Client
	Names   []string

	options   LabOptions
	processes processes
}

// Start starts a lab, and returns when its trunks are ready.
func Start(ctx context.Context, o LabOptions) (*Lab, error) {
	l := &Lab{options: o, Names: nodeNames(o.Transit)}
	var next string
	for i := range slices.Backward(l.Names) {
		listening, err := l.startNode(ctx, i, next)
		next = listening
		if err != nil {
			l.Close()
			return nil, err
		}
	}
	if err := l.Settle(ctx); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

func (l *Lab) startNode(ctx context.Context, i int, next string) (listening string, err error) {
	p, started, err := spawn(ctx, l.Names[i], request{Config: l.config(i, next)})
	if err != nil {
		return "", err
	}
	l.processes = slices.Insert(l.processes, 0, p)
	client, err := adminclient.New(adminclient.Options{Address: started.Admin, Timeout: stallTimeout})
	if err != nil {
		return "", err
	}
	l.Clients = slices.Insert(l.Clients, 0, client)
	if dir := l.options.ProfileDir; dir != "" {
		_, err = p.ask(ctx, request{Profile: filepath.Join(dir, p.name+".pprof")})
	}
	return started.Listening, err
}

func (l *Lab) offered() []string   { return codecs[:l.options.Codecs] }
func (l *Lab) supported() []string { return l.offered()[min(1, l.options.Codecs-1):] }

func (l *Lab) config(i int, next string) string {
	const firstPort, portsEach = 10_000, 7000
	o, last := &l.options, i == len(l.Names)-1
	mode, stateDir, timers, list, route := "none", "", "", l.offered(), sides[forth]
	if o.Media || o.Ports {
		mode = "rtp"
	}
	if o.BriefCongestion {
		timers = "congestion: 100ms"
	}
	if o.StateDir != "" {
		stateDir = filepath.Join(o.StateDir, l.Names[i])
	}
	if last {
		list, route = l.supported(), "echo"
	}
	var links, trunks []string
	join := func(side int, address string, peer int) {
		links = append(links, fmt.Sprintf("{name: %s, transport: %s, %s}", sides[side], o.Transport, address))
		trunks = append(trunks, fmt.Sprintf("{name: %[1]s, links: [%[1]s], point_code: %d, cics: 1-%d, setup: %s, codecs: [%s]}",
			sides[side], peer, cmp.Or(o.CICs, defaultCICs), o.Setup, strings.Join(list, ", ")))
	}
	if i > 0 {
		join(back, "listen: '127.0.0.1:0'", i)
	}
	if !last {
		join(forth, fmt.Sprintf("connect: %q", next), i+2)
	}
	return fmt.Sprintf(`
node: {name: %s, point_code: %d, state_dir: %q}
admin: {listen: '127.0.0.1:0'}
media: {mode: %s, ports: %d-%d}
links: [%s]
trunks: [%s]
lines: [{name: echo, media: echo}]
routes: [{prefix: "", to: %s}]
timers: {%s}
`, l.Names[i], i+1, stateDir, mode, firstPort+i*portsEach, firstPort+(i+1)*portsEach-1, strings.Join(links, ", "), strings.Join(trunks, ", "), route, timers)
}

// Close ends the nodes.
func (l *Lab) Close() {
	for _, client := range l.Clients {
		client.Close()
	}
	l.processes.close()
}

// Await waits until every node meets a condition. unmet says why one does not, or returns "".
func (l *Lab) Await(ctx context.Context, unmet func(*biccv1.GetStatusResponse) string) error {
	deadline := time.Now().Add(stallTimeout)
	for _, client := range l.Clients {
		for ; ; time.Sleep(pollPeriod) {
			status, err := client.GetStatus(ctx, &biccv1.GetStatusRequest{})
			if err != nil {
				return err
			}
			why := unmet(status)
			if why == "" {
				break
			}
			if time.Now().After(deadline) {
				return fmt.Errorf("after %v, node %s %s", stallTimeout, status.GetName(), why)
			}
		}
	}
	return nil
}

// Settle waits until no node holds a call, a CIC or a port, and all trunks are usable.
func (l *Lab) Settle(ctx context.Context) error {
	return l.Await(ctx, func(s *biccv1.GetStatusResponse) string {
		if s.GetCallsActive()+s.GetCicsBusy()+s.GetPortsInUse() > 0 {
			return fmt.Sprintf("holds %d calls, %d CICs and %d ports", s.GetCallsActive(), s.GetCicsBusy(), s.GetPortsInUse())
		}
		for _, t := range s.GetTrunks() {
			ready := t.GetUsable() && t.GetCicsIdle() >= t.GetCics() && t.GetCongestion() == 0
			if !ready {
				return fmt.Sprintf("is not ready on trunk %s: %s", t.GetName(), cmp.Or(t.GetReason(), "it is congested, or resets its CICs"))
			}
		}
		return ""
	})
}

// Usage returns what each node has used, after a garbage collection.
func (l *Lab) Usage(ctx context.Context) ([]Usage, error) { return l.processes.usage(ctx, true) }

// Plan returns the lab's calls at a constant rate.
func (l *Lab) Plan(rate float64, calls uint64) *biccv1.LoadPlan {
	p := &biccv1.LoadPlan{
		Called: calledNumbers, Calling: callingNumber, Stages: []*biccv1.LoadStage{{Rate: rate}}, Calls: max(calls, 1),
		Hold: durationpb.New(l.options.Hold), Expect: l.supported(),
	}
	if l.options.Media {
		p.Media = "tone"
	}
	return p
}

// MixedOffers are lists of every length from two, which begin with each of the lab's codecs in turn.
func (l *Lab) MixedOffers() (offers []*biccv1.LoadOffer) {
	all := l.offered()
	for first := range all {
		rotated := slices.Concat(all[first:], all[:first])
		for length := 2; length <= len(all); length++ {
			offers = append(offers, &biccv1.LoadOffer{Codecs: rotated[:length], Weight: 1})
		}
	}
	return offers
}

// CPUPerCall returns each node's microseconds of CPU time for one of the calls that work counts.
func (l *Lab) CPUPerCall(ctx context.Context, work func() (calls uint64, err error)) (map[string]float64, error) {
	return l.processes.cpuPerCall(ctx, work)
}

// Drive runs a plan from the first node, and also returns each node's microseconds of CPU time for a call.
func (l *Lab) Drive(ctx context.Context, o load.Options) (result *load.Result, cpu map[string]float64, err error) {
	o.Nodes, o.Interval = l.Clients[:1], reportPeriod
	cpu, err = l.CPUPerCall(ctx, func() (uint64, error) {
		result, err = load.Drive(ctx, o)
		if err != nil {
			return 0, err
		}
		return result.Attempted, nil
	})
	return result, cpu, err
}
