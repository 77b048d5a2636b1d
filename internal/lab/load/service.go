package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

const (
	maxRuns        = 8
	minSteeredRate = 0.001
	minInterval    = 100 * time.Millisecond
	maxInterval    = 10 * time.Second
	// interrupted is why a run ends that its user has stopped.
	interrupted = "it was interrupted"
)

// service is LoadService. Only the node's event loop touches its runs.
type service struct {
	node   *node.Node
	runs   map[uint64]*generator
	lastID uint64
}

func newService(n *node.Node) *service { return &service{node: n, runs: map[uint64]*generator{}} }

// Service returns a node's LoadService, to be mounted on its admin port.
func Service(n *node.Node) func(...connect.HandlerOption) (string, http.Handler) {
	return func(options ...connect.HandlerOption) (string, http.Handler) {
		return biccv1connect.NewLoadServiceHandler(newService(n), options...)
	}
}

func (s *service) StopLoad(ctx context.Context, r *biccv1.StopLoadRequest) (*biccv1.StopLoadResponse, error) {
	return &biccv1.StopLoadResponse{}, s.node.Do(ctx, func(*node.Loop) error {
		g := s.runs[r.GetId()]
		if g == nil {
			return connect.NewError(connect.CodeNotFound, fmt.Errorf("there is no load run %d", r.GetId()))
		}
		g.stop(interrupted)
		return nil
	})
}

func (s *service) SetLoadRate(ctx context.Context, r *biccv1.SetLoadRateRequest) (*biccv1.SetLoadRateResponse, error) {
	if !within(r.GetRate(), minSteeredRate, MaxRate) {
		return nil, connect.NewError(connect.CodeInvalidArgument, fmt.Errorf("a new rate is from %v to %d calls a second", minSteeredRate, MaxRate))
	}
	changed := &biccv1.SetLoadRateResponse{Id: r.GetId()}
	return changed, s.node.Do(ctx, func(*node.Loop) error {
		running := slices.Sorted(maps.Keys(s.runs))
		if changed.GetId() == 0 && len(running) == 1 {
			changed.Id = running[0]
		}
		switch g := s.runs[changed.GetId()]; {
		case len(running) == 0:
			return connect.NewError(connect.CodeNotFound, errors.New("the node has no load run"))
		case g == nil:
			return connect.NewError(connect.CodeNotFound, fmt.Errorf("name one of the node's load runs, which are %v", running))
		case g.schedule.ended:
			return connect.NewError(connect.CodeFailedPrecondition, fmt.Errorf("load run %d has placed its last call", changed.GetId()))
		default:
			g.schedule.setRate(r.GetRate(), g.now())
			g.wakeBy(0)
			return nil
		}
	})
}

func (s *service) RunLoad(ctx context.Context, r *biccv1.RunLoadRequest, stream *connect.ServerStream[biccv1.RunLoadResponse]) error {
	return s.run(ctx, r, stream.Send)
}

func (s *service) run(ctx context.Context, r *biccv1.RunLoadRequest, send func(*biccv1.RunLoadResponse) error) error {
	interval, parts := cmp.Or(r.GetInterval().AsDuration(), time.Second), max(r.GetParts(), 1)
	p, err := parsePlan(r.GetPlan())
	switch {
	case interval < minInterval || interval > maxInterval:
		err = fmt.Errorf("the interval is from %v to %v", minInterval, maxInterval)
	case parts > MaxNodes || r.GetPart() >= parts:
		err = fmt.Errorf("a plan has at most %d parts, which count from 0", MaxNodes)
	}
	if err != nil {
		return connect.NewError(connect.CodeInvalidArgument, err)
	}
	var id uint64
	var g *generator
	err = s.node.Do(ctx, func(l *node.Loop) error {
		if len(s.runs) == maxRuns {
			return connect.NewError(connect.CodeResourceExhausted, fmt.Errorf("the node already has %d load runs, which is its limit", maxRuns))
		}
		s.lastID++
		id, g = s.lastID, startGenerator(l, p, uint64(r.GetPart()), uint64(parts))
		s.runs[id] = g
		return nil
	})
	if err != nil {
		return err
	}
	defer s.end(id, g)
	return s.stream(ctx, id, g, interval, send)
}

// end stops a run whose client has gone, and keeps its place until its calls have ended.
func (s *service) end(id uint64, g *generator) {
	// Do fails only once the node has stopped, and the run with it.
	_ = s.node.Do(context.Background(), func(*node.Loop) error { g.stop("its client has gone"); return nil })
	select {
	case <-g.done:
	case <-s.node.Done():
	}
	_ = s.node.Do(context.Background(), func(*node.Loop) error { delete(s.runs, id); return nil })
}

// stream leaves the loop only the swapping of a tally, so a slow client delays no call.
func (s *service) stream(ctx context.Context, id uint64, g *generator, interval time.Duration, send func(*biccv1.RunLoadResponse) error) error {
	tick := time.NewTicker(interval)
	defer tick.Stop()
	response, total := &biccv1.RunLoadResponse{Id: id}, newTally()
	for {
		if err := send(response); err != nil || response.Total != nil {
			return err
		}
		select {
		case <-tick.C:
		case <-g.done:
		case <-ctx.Done():
		}
		latest, last := newTally(), false
		err := s.node.Do(ctx, func(l *node.Loop) error {
			if l.CSF.Totals().Draining {
				g.stop("the node is shutting down")
			}
			latest, g.tally = g.tally, latest
			response = &biccv1.RunLoadResponse{
				Id: id, Elapsed: durationpb.New(g.now()), Placing: durationpb.New(g.lastPlaced), Active: uint32(g.calls.active()),
			}
			last = g.finished()
			if last {
				response.Stopped = g.stopped
			}
			return nil
		})
		if err != nil {
			return err
		}
		response.Interval = latest.message()
		total.add(latest)
		if last {
			response.Total = total.message()
		}
	}
}
