package player

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The limits of a run, against a device that floods it.
const (
	maxLegs   = 1024
	maxQueued = 1024
)

// run is one case being played.
type run struct {
	*scenario.Case
	p       *Player
	timeout time.Duration
	changed signal
	// place is the run's among the player's.
	place int
	// inLoad says that the run is one call of many.
	inLoad bool

	// first is the lowest of the CICs that the case has taken.
	first uint32
	// owned holds every leg, and legs those that steps know by name.
	owned []leg
	legs  map[string]leg
	// unclaimed holds the legs that the device has begun and no step has yet; adopted counts all such.
	unclaimed []leg
	adopted   int
	// firstCall is the leg that a load counts, and placed holds its numbers.
	firstCall leg
	placed    numbers
	variables scenario.Variables
	arrows    []arrow
	course    scenario.Course
	// lost says why the run cannot go on, though the link is up.
	lost error
	// closing says that the steps are over, and the player answers by itself.
	closing bool
}

// failure is a step that did not get what it wanted.
type failure struct {
	step   *scenario.Step
	text   string
	fields []scenario.Comparison
	// unwanted is the type of the message that came instead, if one did.
	unwanted string
}

func (f *failure) Error() string { return f.text }

func (p *Player) newRun(c *scenario.Case) *run {
	return &run{Case: c, p: p, timeout: cmp.Or(c.Timeout, p.profile.Timeout), legs: map[string]leg{}, variables: scenario.Variables{}}
}

// Play plays one case and clears its legs, even after ctx has ended. Cases may
// be played at the same time unless they are Alone.
func (p *Player) Play(ctx context.Context, c *scenario.Case) (result scenario.Result) {
	p.do(ctx, func() {
		r, began := p.newRun(c), time.Now()
		err := r.enter(ctx)
		if err == nil {
			err = r.play(ctx)
		}
		result = r.result(began, err)
		result.Ladder = r.ladder()
	})
	return result
}

func (r *run) play(ctx context.Context) error {
	defer r.leave()
	err := r.steps(ctx, r.Steps)
	return errors.Join(err, r.clear(context.Background()))
}

func (r *run) result(began time.Time, err error) scenario.Result {
	result := scenario.Result{Scenario: r.Scenario, Status: scenario.Passed, Began: began, Elapsed: time.Since(began), Saved: r.variables, Course: r.course}
	for _, l := range r.owned {
		switch l := l.(type) {
		case *circuit:
			result.CICs = append(result.CICs, l.cic)
		case *dialog:
			result.CallIDs = append(result.CallIDs, l.CallID)
		}
	}
	if err != nil {
		result.Status, result.Reason = scenario.Failed, err.Error()
	}
	if f, ok := errors.AsType[*failure](err); ok {
		result.Step, result.Fields = f.step, f.fields
	}
	return result
}

// takeCICs waits for other cases to end if need be. A call of a load does not wait.
func (r *run) takeCICs(ctx context.Context) error {
	if r.Span == 0 {
		return nil
	}
	t := r.p.trunk
	take := func() (taken bool) {
		if r.Span == 1 && (r.inLoad || r.AmongMany) && r.Opens.Has(isup.IAM.String()) {
			r.first, taken = t.cics.takeFitting(func(cic uint32) bool { return t.controls(cic) && t.circuits[cic] == nil })
		} else {
			r.first, taken = t.cics.take(r.Span)
		}
		return taken
	}
	if r.inLoad && !take() {
		r.course.Starved = true
		return fmt.Errorf("none of the player's %d CICs was free; give it more", t.cics.usable.Count())
	}
	for !r.inLoad && !r.p.until(ctx, &r.p.changed, time.Now().Add(r.timeout), take) {
		if len(t.circuits) == 0 || ctx.Err() != nil {
			return cmp.Or(context.Cause(ctx), fmt.Errorf("no %d consecutive CICs are free among %v: the device has blocked %d, and %d could not be cleared",
				r.Span, t.cics.usable, len(t.cics.blocked), len(t.cics.taken)))
		}
	}
	return nil
}

// enter opens the legs that the player begins, and listens for the others.
func (r *run) enter(ctx context.Context) error {
	if err := r.takeCICs(ctx); err != nil {
		return err
	}
	for name, l := range r.Legs {
		switch {
		case l.Incoming:
		case l.SIP:
			r.legs[name] = r.openDialog()
		case l.Absolute:
			r.legs[name] = r.claim(l.CIC)
		default:
			r.legs[name] = r.claim(r.first + l.CIC)
		}
	}
	r.register()
	if len(r.Opens) > 0 {
		r.p.listeners = append(r.p.listeners, r)
	}
	if r.p.trunk != nil {
		r.p.trunk.start()
	}
	return nil
}

// register lets news of the whole player reach the run, until it leaves.
func (r *run) register() {
	r.place, r.p.runs = len(r.p.runs), append(r.p.runs, r)
}

// leave gives the CICs back, but for those that were not cleared.
func (r *run) leave() {
	for i := range uint32(r.Span) {
		delete(r.p.trunk.cics.taken, r.first+i)
	}
	for _, l := range r.owned {
		l.close()
	}
	r.stopListening()
	runs := r.p.runs
	last := runs[len(runs)-1]
	runs[r.place], last.place = last, r.place
	r.p.runs = slices.Delete(runs, len(runs)-1, len(runs))
	r.p.raise(&r.p.changed)
}

// obstacle says why no message will come, or returns nil.
func (r *run) obstacle() error {
	if t := r.p.trunk; t != nil && t.down != "" && r.UsesTrunk() {
		return fmt.Errorf("the link went down: %s", t.down)
	}
	return r.lost
}

// lookup gives the variables as a leg sees them: what was saved on it comes first.
func (r *run) lookup(legName string) scenario.Lookup {
	return func(name string) string {
		l := r.legs[legName]
		if l == nil {
			return cmp.Or(r.variables[name], scenario.ValueOf(nil))
		}
		switch name {
		case "address":
			return r.p.mediaAddress().String()
		case "port":
			return strconv.Itoa(int(portOf(l)))
		}
		if saved := cmp.Or(l.inbox().variables[name], r.variables[name]); saved != "" {
			return saved
		}
		return cmp.Or(l.variable(name), scenario.ValueOf(nil))
	}
}
