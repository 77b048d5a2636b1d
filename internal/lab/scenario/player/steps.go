package player

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

func (r *run) steps(ctx context.Context, steps []*scenario.Step) error {
	for _, s := range steps {
		err := cmp.Or(context.Cause(ctx), r.lost)
		if err == nil {
			err = r.step(ctx, s)
		}
		if err == nil {
			continue
		}
		if _, placed := errors.AsType[*failure](err); placed {
			return err
		}
		if errors.Is(err, context.Canceled) {
			return &failure{step: s, text: "interrupted"}
		}
		return &failure{step: s, text: err.Error()}
	}
	return nil
}

func (r *run) step(ctx context.Context, s *scenario.Step) error {
	switch s.Kind {
	case scenario.Send, scenario.Hex:
		l, err := r.bound(s.Leg)
		if err != nil {
			return err
		}
		return l.send(ctx, s)
	case scenario.Expect:
		if l := r.legs[s.Leg]; s.Optional && s.Within == 0 && l != nil {
			l.inbox().optional = append(l.inbox().optional, s)
			return nil
		}
		fallthrough
	case scenario.Silence:
		_, err := r.await(ctx, time.Now(), []*scenario.Step{s})
		return err
	case scenario.Pause:
		r.until(ctx, time.Now().Add(s.Within), never)
		return context.Cause(ctx)
	case scenario.Media:
		return r.checkMedia(ctx, s)
	case scenario.Operate:
		return r.operate(ctx, s)
	case scenario.AnyOrder, scenario.OneOf:
		return r.choose(ctx, s)
	case scenario.Parallel:
		return r.parallel(ctx, s)
	case scenario.Block:
		return r.block(ctx, s)
	}
	return fmt.Errorf("a step of kind %q cannot be played", s.Kind)
}

// block ends without failing at a message that it was to last until, which stays for the next step.
func (r *run) block(ctx context.Context, s *scenario.Step) error {
	if !s.If.Holds(r.lookup(s.Leg)) {
		return nil
	}
	err := r.steps(ctx, s.Branches[0])
	if f, ok := errors.AsType[*failure](err); ok && s.Until.Has(f.unwanted) {
		return nil
	}
	return err
}

// choose plays the branch whose first message comes: once for one_of, and for
// any_order until only optional ones are left.
func (r *run) choose(ctx context.Context, s *scenario.Step) error {
	left := slices.Clone(s.Branches)
	for slices.ContainsFunc(left, func(b []*scenario.Step) bool { return !b[0].Optional || b[0].Within > 0 }) {
		heads := make([]*scenario.Step, len(left))
		for i, branch := range left {
			heads[i] = branch[0]
		}
		i, err := r.await(ctx, time.Now(), heads)
		if err != nil || i < 0 {
			return err
		}
		if err := r.steps(ctx, left[i][1:]); err != nil || s.Kind == scenario.OneOf {
			return err
		}
		left = slices.Delete(left, i, i+1)
	}
	return nil
}

// parallel returns the first failure, which ends the other branches.
func (r *run) parallel(ctx context.Context, s *scenario.Step) (first error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	left := len(s.Branches)
	for _, branch := range s.Branches {
		r.p.spawn(func() {
			if err := r.steps(ctx, branch); err != nil && first == nil {
				first = err
				cancel()
			}
			left--
			r.wake()
		})
	}
	for left > 0 {
		r.p.await(&r.changed)
	}
	return first
}
