package player

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

// await waits until one of the steps, each an expect or a silence, is
// satisfied, and returns its index; or -1 if only optional ones went without.
func (r *run) await(ctx context.Context, began time.Time, steps []*scenario.Step) (chosen int, err error) {
	atEnd, deadline := r.deadline(began, steps)
	chosen = -1
	r.p.until(ctx, deadline, func() bool {
		chosen, err = r.examine(began, steps)
		return chosen >= 0 || err != nil || r.p.down != ""
	})
	switch s := steps[atEnd]; {
	case chosen >= 0 || err != nil:
		return chosen, err
	case ctx.Err() != nil:
		return -1, context.Cause(ctx)
	case r.p.down != "":
		return -1, fmt.Errorf("the link went down: %s", r.p.down)
	case s.Kind == scenario.Silence:
		return atEnd, nil
	case s.Optional:
		return -1, nil
	default:
		limit := deadline.Sub(r.origin(began, s)).Round(time.Millisecond)
		return -1, &failure{s, fmt.Sprintf("expected %s, but nothing came within %v", wanted(steps), limit), r.compare(s, nil), ""}
	}
}

// deadline returns the step that decides if nothing comes, and when: the
// shortest silence, or else the latest deadline of the steps that must be satisfied.
func (r *run) deadline(began time.Time, steps []*scenario.Step) (index int, at time.Time) {
	rank := func(s *scenario.Step) int {
		if s.Kind == scenario.Silence {
			return 2
		} else if !s.Optional {
			return 1
		}
		return 0
	}
	for i, s := range steps {
		end := r.origin(began, s).Add(cmp.Or(s.Within, s.After+r.timeout))
		order := cmp.Compare(rank(s), rank(steps[index]))
		winsTie := end.After(at)
		if s.Kind == scenario.Silence {
			winsTie = end.Before(at)
		}
		outranks := order > 0 || order == 0 && winsTie
		if i == 0 || outranks {
			index, at = i, end
		}
	}
	return index, at
}

// origin is when a step's time window opens.
func (r *run) origin(began time.Time, s *scenario.Step) time.Time {
	if c := r.legs[s.Leg]; c != nil && !c.latest[s.Since].IsZero() {
		return c.latest[s.Since]
	}
	return began
}

// examine goes through what has come on the steps' legs.
func (r *run) examine(began time.Time, steps []*scenario.Step) (int, error) {
	for i, s := range steps {
		if c := r.legs[s.Leg]; s.Merged && c != nil && c.last != nil && r.matches(s, c.last) {
			r.take(s, c, c.last)
			return i, nil
		}
	}
	for _, s := range steps {
		c := r.legs[s.Leg]
		if c == nil && len(r.unclaimed) > 0 {
			c = r.unclaimed[0]
		}
		if c == nil {
			continue
		}
		if i, err := r.examineQueue(began, steps, s.Leg, c); i >= 0 || err != nil {
			return i, err
		}
	}
	return -1, nil
}

func (r *run) examineQueue(began time.Time, steps []*scenario.Step, leg string, c *circuit) (int, error) {
	here := slices.DeleteFunc(slices.Clone(steps), func(s *scenario.Step) bool { return s.Leg != leg })
	for _, a := range slices.Clone(c.queue) {
		satisfies := func(s *scenario.Step) bool { return r.matches(s, a) }
		if i := slices.IndexFunc(c.optional, satisfies); i >= 0 {
			r.take(c.optional[i], c, a)
			c.optional = slices.Delete(c.optional, i, i+1)
			continue
		}
		if i := slices.IndexFunc(here, satisfies); i >= 0 {
			err := r.inWindow(began, here[i], a)
			r.take(here[i], c, a)
			c.optional = nil
			return slices.Index(steps, here[i]), err
		}
		switch {
		case slices.ContainsFunc(here, func(s *scenario.Step) bool { return slices.Contains(s.Leave, a.kind()) }):
		case slices.ContainsFunc(here, func(s *scenario.Step) bool { return slices.Contains(s.Ignore, a.kind()) }):
			c.remove(a)
		case !slices.ContainsFunc(here, func(s *scenario.Step) bool { return !s.Optional }):
			return -1, nil // it is a later step's
		default:
			return -1, r.unwanted(here, a)
		}
	}
	return -1, nil
}

func (r *run) compare(s *scenario.Step, a *arrival) []scenario.Comparison {
	if s.Kind == scenario.Silence {
		return []scenario.Comparison{{Field: "type", Expected: "nothing", Received: a.Text("summary")}}
	}
	want := scenario.Message(s.Value, r.lookup(s.Leg).Fields(s.Fields))
	if a == nil {
		return scenario.Compare(want, nil)
	}
	return scenario.Compare(want, a.Field)
}

func (r *run) matches(s *scenario.Step, a *arrival) bool {
	return scenario.Mismatches(r.compare(s, a)) == 0
}

// take lets a step have a message, and the step's leg the message's CIC.
func (r *run) take(s *scenario.Step, c *circuit, a *arrival) {
	c.remove(a)
	r.unclaimed = slices.DeleteFunc(r.unclaimed, func(other *circuit) bool { return other == c })
	r.legs[s.Leg], c.last, c.latest[a.kind()] = c, a, a.at
	for name, path := range s.Save {
		value := scenario.ValueOf(a.Get(path))
		c.variables[name], r.variables[name] = value, value
	}
}

func (c *circuit) remove(a *arrival) {
	c.queue = slices.DeleteFunc(c.queue, func(other *arrival) bool { return other == a })
}

func (r *run) inWindow(began time.Time, s *scenario.Step, a *arrival) error {
	elapsed := max(a.at.Sub(r.origin(began, s)), 0).Round(time.Millisecond)
	row := scenario.Comparison{Field: "time", Received: elapsed.String()}
	switch {
	case elapsed < s.After:
		row.Expected = "after " + s.After.String()
	case s.Within > 0 && elapsed > s.Within:
		row.Expected = "within " + s.Within.String()
	default:
		return nil
	}
	return &failure{s, fmt.Sprintf("expected %s %s, but it came after %v", a.kind(), row.Expected, elapsed), append(r.compare(s, a), row), ""}
}

// unwanted sets a message beside the step that comes nearest to it.
func (r *run) unwanted(steps []*scenario.Step, a *arrival) error {
	distance := func(s *scenario.Step) int {
		rows := r.compare(s, a)
		if !rows[0].Matches { // the type
			return 1 << 16
		}
		return scenario.Mismatches(rows)
	}
	s := slices.MinFunc(steps, func(x, y *scenario.Step) int { return cmp.Compare(distance(x), distance(y)) })
	rows := r.compare(s, a)
	if !rows[0].Matches {
		return &failure{s, fmt.Sprintf("expected %s, but received %s", wanted(steps), strings.Replace(a.Text("summary"), "  ", " ", 1)), rows, a.kind()}
	}
	row := rows[slices.IndexFunc(rows, func(row scenario.Comparison) bool { return !row.Matches })]
	return &failure{s, fmt.Sprintf("%s has %s: %s, but %s was expected", a.kind(), row.Field, row.Received, row.Expected), rows, a.kind()}
}

func wanted(steps []*scenario.Step) string {
	var all []string
	for _, s := range steps {
		for name := range strings.SplitSeq(cmp.Or(s.Value, "silence"), "|") {
			if !slices.Contains(all, name) {
				all = append(all, name)
			}
		}
	}
	return strings.Join(all, " or ")
}
