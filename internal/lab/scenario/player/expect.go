package player

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

// await waits until one of the steps, each an expect or a silence, is
// satisfied, and returns its index; or -1 if only optional ones went without.
func (r *run) await(ctx context.Context, began time.Time, steps []*scenario.Step) (chosen int, err error) {
	atEnd, deadline := r.deadline(began, steps)
	chosen = -1
	r.until(ctx, deadline, func() bool {
		chosen, err = r.examine(began, steps)
		return chosen >= 0 || err != nil || r.obstacle() != nil
	})
	switch s := steps[atEnd]; {
	case chosen >= 0 || err != nil:
		return chosen, err
	case ctx.Err() != nil:
		return -1, context.Cause(ctx)
	case r.obstacle() != nil:
		return -1, r.obstacle()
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
	if l := r.legs[s.Leg]; l != nil && s.Since != "" {
		if at, ok := l.inbox().latest(s.Since); ok {
			return at
		}
	}
	return began
}

// examine goes through what has come on the steps' legs.
func (r *run) examine(began time.Time, steps []*scenario.Step) (int, error) {
	for i, s := range steps {
		if l := r.legs[s.Leg]; s.Merged && l != nil && l.inbox().last != nil && r.matches(s, l.inbox().last) {
			r.take(s, l, l.inbox().last)
			return i, nil
		}
	}
	for _, s := range steps {
		l := r.legs[s.Leg]
		if l == nil {
			l = r.firstUnclaimed(r.Legs[s.Leg].SIP)
		}
		if l == nil || len(l.inbox().queue) == 0 {
			continue
		}
		if i, err := r.examineQueue(began, steps, s.Leg, l); i >= 0 || err != nil {
			return i, err
		}
	}
	return -1, nil
}

func (r *run) firstUnclaimed(wantsSIP bool) leg {
	for _, l := range r.unclaimed {
		if _, isSIP := l.(*dialog); isSIP == wantsSIP {
			return l
		}
	}
	return nil
}

func (r *run) examineQueue(began time.Time, steps []*scenario.Step, name string, l leg) (int, error) {
	box, here := l.inbox(), steps
	if len(steps) > 1 {
		here = slices.DeleteFunc(slices.Clone(steps), func(s *scenario.Step) bool { return s.Leg != name })
	}
	for next := 0; next < len(box.queue); {
		a := box.queue[next]
		satisfies := func(s *scenario.Step) bool { return r.matches(s, a) }
		if i := slices.IndexFunc(box.optional, satisfies); i >= 0 {
			r.take(box.optional[i], l, a)
			box.optional = slices.Delete(box.optional, i, i+1)
			continue
		}
		if i := slices.IndexFunc(here, satisfies); i >= 0 {
			err := r.inWindow(began, here[i], a)
			r.take(here[i], l, a)
			box.optional = nil
			return slices.Index(steps, here[i]), err
		}
		switch {
		case slices.ContainsFunc(here, func(s *scenario.Step) bool { return s.Leave.Has(a.kind) }):
			next++
		case slices.ContainsFunc(here, func(s *scenario.Step) bool { return s.Ignore.Has(a.kind) }):
			box.remove(a)
		case !slices.ContainsFunc(here, func(s *scenario.Step) bool { return !s.Optional }):
			return -1, nil // it is a later step's
		default:
			return -1, r.unwanted(here, a)
		}
	}
	return -1, nil
}

// compare sets a step's pattern beside a message, which is nil if none came. The first row is the type.
func (r *run) compare(s *scenario.Step, a *arrival) []scenario.Comparison {
	types := scenario.Comparison{Field: "type", Expected: cmp.Or(s.Value, "nothing"), Received: scenario.ValueOf(nil)}
	want, got := r.lookup(s.Leg).Fields(s.Fields), (*message.Field)(nil)
	switch {
	case a != nil && s.Kind == scenario.Silence:
		types.Received = a.summary()
		return []scenario.Comparison{types}
	case a != nil:
		types.Received, types.Matches, got = escape.ForTerminal(a.kind), s.Types.Has(a.kind), a.fields(want)
	}
	return append([]scenario.Comparison{types}, scenario.Compare(want, got)...)
}

func (r *run) matches(s *scenario.Step, a *arrival) bool {
	if !s.Types.Has(a.kind) {
		return false
	}
	want := r.lookup(s.Leg).Fields(s.Fields)
	return scenario.Matches(want, a.fields(want))
}

// take lets a step have a message, and the step's leg the message's CIC or dialog.
func (r *run) take(s *scenario.Step, l leg, a *arrival) {
	box := l.inbox()
	box.remove(a)
	box.note(a.kind, a.at)
	l.taken(a)
	r.unclaimed = slices.DeleteFunc(r.unclaimed, func(other leg) bool { return other == l })
	r.legs[s.Leg], box.last = l, a
	if box.variables == nil && len(s.Save) > 0 {
		box.variables = scenario.Variables{}
	}
	for name, path := range s.Save {
		first, rest, isNested := strings.Cut(path, ".")
		f := a.field(first)
		if isNested {
			f = f.Get(rest)
		}
		value := scenario.ValueOf(f)
		box.variables[name], r.variables[name] = value, value
	}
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
	return &failure{s, fmt.Sprintf("expected %s %s, but it came after %v", a.kind, row.Expected, elapsed), append(r.compare(s, a), row), ""}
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
		return &failure{s, fmt.Sprintf("expected %s, but received %s", wanted(steps), strings.Replace(a.summary(), "  ", " ", 1)), rows, a.kind}
	}
	row := rows[slices.IndexFunc(rows, func(row scenario.Comparison) bool { return !row.Matches })]
	return &failure{s, fmt.Sprintf("%s has %s: %s, but %s was expected", a.kind, row.Field, row.Received, row.Expected), rows, a.kind}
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
