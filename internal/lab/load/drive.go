package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
)

// defaultSilence is how long a node may send nothing before it counts as lost.
const defaultSilence = 30 * time.Second

// Options say what Drive runs, and where.
type Options struct {
	Plan *biccv1.LoadPlan
	// Nodes share the plan's calls evenly.
	Nodes []*adminclient.Client
	// Silence is how long a node may send nothing before it counts as lost; 30 s if zero.
	Silence time.Duration
	// Interval is the time between a node's reports. If zero, it suits the plan's length.
	Interval time.Duration
	// Stop, once closed, ends the run early but in order.
	Stop <-chan struct{}
	// Progress, unless nil, sees the result so far whenever a node reports. It must not keep it.
	Progress func(*Result)
}

// Drive runs a plan to its end, or to that of ctx. A node that is lost on the
// way is noted in the result, and the others go on. An error means that the run
// could not begin.
func Drive(ctx context.Context, o Options) (*Result, error) {
	p, err := parsePlan(o.Plan)
	if err != nil {
		return nil, err
	}
	d := &driver{Options: o, result: newResult(p)}
	d.result.timeline.width = cmp.Or(o.Interval, d.result.timeline.width)
	d.Interval = d.result.timeline.width
	if d.Silence <= 0 {
		d.Silence = defaultSilence
	}
	for _, client := range o.Nodes {
		status, err := client.GetStatus(ctx, &biccv1.GetStatusRequest{})
		if err != nil {
			return nil, client.Explained(err)
		}
		d.result.Nodes = append(d.result.Nodes, &NodeResult{Name: status.GetName(), Admin: client.URL, Tally: *newTally()})
	}
	d.result.StartedAt = time.Now()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	var running sync.WaitGroup
	for part := range o.Nodes {
		running.Go(func() {
			if began, err := d.follow(ctx, part); err != nil && !began {
				abort(refusal{err})
			} else if err != nil {
				d.lose(part, err)
			}
		})
	}
	running.Wait()
	if refused, ok := errors.AsType[refusal](context.Cause(ctx)); ok {
		return nil, refused.error
	}
	d.result.finish()
	return d.result, nil
}

// refusal is why one node would not begin, which ends the run on all.
type refusal struct{ error }

type driver struct {
	Options
	mu     sync.Mutex
	result *Result
}

// follow runs one node's part.
func (d *driver) follow(ctx context.Context, part int) (began bool, err error) {
	client := d.Nodes[part]
	service := biccv1connect.NewLoadServiceClient(client.HTTP, client.URL, client.Options...)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	timeout := d.Silence + d.Interval
	watchdog := time.AfterFunc(timeout, func() { cancel(fmt.Errorf("it sent nothing for %v", d.Silence)) })
	defer watchdog.Stop()

	stream, err := service.RunLoad(ctx, &biccv1.RunLoadRequest{
		Plan: d.Plan, Interval: durationpb.New(d.Interval), Part: uint32(part), Parts: uint32(len(d.Nodes)),
	})
	if err != nil {
		return false, client.Explained(err)
	}
	complete := false
	err = adminclient.Each(ctx, stream, func(r *biccv1.RunLoadResponse) error {
		watchdog.Reset(timeout)
		if !began {
			began = true
			go d.stopWhenAsked(ctx, service, r.GetId())
		}
		complete = r.GetTotal() != nil
		return d.take(part, r)
	})
	switch {
	case complete:
		return began, nil
	case err != nil:
		return began, client.Explained(err)
	case ctx.Err() != nil:
		return began, context.Cause(ctx)
	}
	return began, errors.New("it ended the stream early")
}

func (d *driver) stopWhenAsked(ctx context.Context, service biccv1connect.LoadServiceClient, id uint64) {
	select {
	case <-d.Stop:
		_, _ = service.StopLoad(ctx, &biccv1.StopLoadRequest{Id: id}) // the stream tells how the run ends
	case <-ctx.Done():
	}
}

func (d *driver) take(part int, r *biccv1.RunLoadResponse) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	err := d.result.add(d.result.Nodes[part], r)
	if err == nil && d.Progress != nil {
		d.Progress(d.result)
	}
	return err
}

func (d *driver) lose(part int, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	n := d.result.Nodes[part]
	n.Lost, n.active = err.Error(), 0
	if errors.Is(err, context.Canceled) {
		n.Lost = "its last figures were not waited for"
	}
}
