package player

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

// Plan is a list of scenarios, each checked and given to a profile, or skipped.
type Plan struct {
	entries []entry
}

type entry struct {
	result  scenario.Result // if it is skipped
	ready   *scenario.Case
	profile *scenario.Profile
}

// NewPlan gives each scenario to the first profile that has what it needs. A
// scenario that none suits is skipped if maySkip is set, and is otherwise an error.
func NewPlan(scenarios []*scenario.Scenario, profiles []*scenario.Profile, set scenario.Variables, maySkip bool) (*Plan, error) {
	plan := new(Plan)
	for _, s := range scenarios {
		e, err := assign(s, profiles, set)
		if fault, ok := errors.AsType[*scenario.Error](err); ok && fault.Lacks != "" && maySkip {
			e.result.Reason, err = "the profile does not give "+fault.Lacks, nil
		}
		if err != nil {
			return nil, err
		}
		plan.entries = append(plan.entries, e)
	}
	return plan, nil
}

// assign returns a profile's complaint, if none suits.
func assign(s *scenario.Scenario, profiles []*scenario.Profile, set scenario.Variables) (e entry, first error) {
	e.result = scenario.Result{Scenario: s, Status: scenario.Skipped}
	for _, p := range profiles {
		if reason := p.Excludes(s); reason != "" {
			if e.result.Reason == "" {
				e.result.Reason = reason
			}
			continue
		}
		ready, err := s.Compile(p, set)
		if err == nil {
			return entry{ready: ready, profile: p}, nil
		}
		first = scenario.Likelier(first, err)
	}
	return e, first
}

// Preview returns the results as they stand before playing: a case that will be played has no status.
func (plan *Plan) Preview() []scenario.Result {
	results := make([]scenario.Result, len(plan.entries))
	for i, e := range plan.entries {
		results[i] = e.result
		if e.ready != nil {
			results[i].Scenario = e.ready.Scenario
		}
	}
	return results
}

// Options say how a plan is played.
type Options struct {
	// Jobs is how many cases may share a trunk at a time.
	Jobs     int
	Recorder *Recorder
	// Prepare, if set, runs before a profile's link starts, and may change the link.
	Prepare func(*scenario.Profile) error
	// Borrow returns the link of a profile that has none of its own.
	Borrow func(context.Context, *scenario.Profile) (Link, error)
	// Explain, if set, returns the device's own account of a case that failed, as lines to add to its reason.
	Explain func(context.Context, *scenario.Profile, scenario.Result) []string
	// Done, if set, sees each result as it comes, one at a time.
	Done func(scenario.Result)
}

// Play plays the plan, its profiles side by side, and returns the results in the
// plan's order. Cases that were not played for an error or an interrupt have failed.
func (plan *Plan) Play(ctx context.Context, o Options) ([]scenario.Result, error) {
	var (
		results   = plan.Preview()
		byProfile = map[*scenario.Profile][]int{}
		mu        sync.Mutex
		all       sync.WaitGroup
		faults    []error
	)
	done := func(i int, result scenario.Result) {
		mu.Lock()
		defer mu.Unlock()
		results[i] = result
		if o.Done != nil {
			o.Done(result)
		}
	}
	for i, e := range plan.entries {
		if e.ready == nil {
			done(i, e.result)
		} else {
			byProfile[e.profile] = append(byProfile[e.profile], i)
		}
	}
	for profile, indexes := range byProfile {
		all.Go(func() {
			err := plan.playOn(ctx, profile, indexes, o, done)
			mu.Lock()
			defer mu.Unlock()
			for _, i := range indexes {
				if results[i].Status == "" {
					results[i].Status, results[i].Reason = scenario.Failed, fmt.Sprint("not played: ", err)
				}
			}
			if err != nil && ctx.Err() == nil {
				faults = append(faults, fmt.Errorf("%s: %w", profile.Name, err))
			}
		})
	}
	all.Wait()
	if ctx.Err() != nil {
		return results, errors.New("interrupted")
	}
	return results, errors.Join(faults...)
}

// Connect returns a player that is ready for a case.
func (o *Options) Connect(ctx context.Context, profile *scenario.Profile) (p *Player, err error) {
	if o.Prepare != nil {
		if err := o.Prepare(profile); err != nil {
			return nil, err
		}
	}
	p, err = o.open(ctx, profile)
	if err != nil {
		return nil, err
	}
	if err := p.Connect(ctx); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (o *Options) open(ctx context.Context, profile *scenario.Profile) (*Player, error) {
	if !profile.Borrowed {
		return Open(profile, o.Recorder)
	}
	link, err := o.Borrow(ctx, profile)
	if err != nil {
		return nil, err
	}
	return OpenOver(link, profile, o.Recorder)
}

// playOn keeps the order with one job. With more, the cases that need the trunk to themselves come last.
func (plan *Plan) playOn(ctx context.Context, profile *scenario.Profile, indexes []int, o Options, done func(int, scenario.Result)) error {
	p, err := o.Connect(ctx, profile)
	if err != nil {
		return err
	}
	defer p.Close()
	play := func(i int) {
		if ctx.Err() != nil {
			return
		}
		result := p.Play(ctx, plan.entries[i].ready)
		if result.Status == scenario.Failed && o.Explain != nil {
			for _, line := range o.Explain(ctx, profile, result) {
				result.Reason += "\n" + line
			}
		}
		done(i, result)
	}
	var shared sync.WaitGroup
	var alone []int
	jobs := make(chan struct{}, max(o.Jobs, 1))
	for _, i := range indexes {
		if plan.entries[i].ready.Alone || o.Jobs <= 1 {
			alone = append(alone, i)
			continue
		}
		jobs <- struct{}{}
		shared.Go(func() { play(i); <-jobs })
	}
	shared.Wait()
	for _, i := range alone {
		play(i)
	}
	return context.Cause(ctx)
}
