package scenario

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
	"github.com/bicc-isn/bicc-isn/isup"
)

// compiler writes a scenario's steps out and checks them.
type compiler struct {
	source
	*Case
	profile *Profile
	variant isup.Variant
	saved   map[string]bool // variables that will have values by now
	// perCall lists those of them that each call of a load is given.
	perCall []string
	count   int
	// unplaced lists the legs that need a CIC and did not say which.
	unplaced []string
	// silent lists the legs that silences name, which say nothing of who begins them.
	silent []string
}

// scope is what a step takes from the steps around it.
type scope struct {
	variables   Variables
	line, depth int
	inside      []string
	// leg is empty until a step names one.
	leg, cic      string
	ignore, leave Types
	// extra points to the keys that stood beside "do", until the first message takes them.
	extra *[]*tree.Field
}

// Compile checks the scenario as far as can be done without a device, and
// returns it ready to play. The profile's variables override the file's, and
// set overrides both. Those named in perCall get their values when the case is
// played. The error is an *Error.
func (s *Scenario) Compile(p *Profile, set Variables, perCall ...string) (*Case, error) {
	c := &compiler{
		source: source(s.File), profile: p, variant: p.Variant(), saved: map[string]bool{}, perCall: perCall,
		Case: &Case{Scenario: s, Legs: map[string]Leg{}, Span: s.CICs, Defaults: Variables{}},
	}
	for _, name := range slices.Concat(legVariables, p.sipVariables(), perCall) {
		c.saved[name] = true
	}
	given := p.values().With(set).With(s.fixed)
	top := scope{variables: p.defaults().With(given.resolved(s.defaults)).With(given), line: s.Line}
	for _, name := range perCall {
		c.Defaults[name] = cmp.Or(top.variables[name], absent)
		delete(top.variables, name)
	}
	var err error
	top.ignore, err = c.anyTypes(s.Line, "ignore", slices.Concat(s.Ignore, p.Ignore))
	if err != nil {
		return nil, err
	}
	if s.Timeout < 0 || s.Timeout > maxWait {
		return nil, c.errorf(s.Line, "timeout: is from 0 to %s", setting.FormatDuration(maxWait))
	}
	c.Steps, err = c.list(s.steps, top)
	if err != nil {
		return nil, err
	}
	if len(c.Steps) == 0 {
		return nil, c.errorf(s.Line, "no step applies, so the case would check nothing")
	}
	return c.Case, c.placeLegs(p)
}

func (c *compiler) list(n *tree.Field, sc scope) (steps []*Step, err error) {
	if !isFilledList(n) {
		return nil, c.errorf(cmp.Or(n.Line, sc.line), `needs a list of steps; begin each with "- ", as in "- send: RSC"`)
	}
	sc.depth++
	if sc.depth > maxNesting {
		return nil, c.errorf(sc.line, "steps are nested more than %d deep; does a fragment use itself?", maxNesting)
	}
	for _, item := range n.Fields {
		some, err := c.step(item, sc)
		if err != nil {
			return nil, err
		}
		steps = append(steps, some...)
	}
	return steps, nil
}

// step returns no step for one whose condition is false, and many for a fragment.
func (c *compiler) step(n *tree.Field, sc scope) ([]*Step, error) {
	sc.line = cmp.Or(n.Line, sc.line)
	c.count++
	if c.count > maxSteps {
		return nil, c.tooLong(sc)
	}
	kind, err := c.kindOf(n, sc)
	if err != nil {
		return nil, err
	}
	condition, applies, err := c.condition(n.Key("if"), sc)
	if err != nil || !applies {
		return nil, err
	}
	p, err := c.split(kind, n, sc)
	keys := p.keys
	if err != nil {
		return nil, err
	}
	sc, err = c.narrow(sc, keys)
	if err != nil {
		return nil, err
	}
	before := c.count
	once, err := c.build(kind, p, sc)
	if err != nil || len(once) == 0 {
		return nil, err
	}
	times := max(keys.Repeat, 1)
	c.count += (times - 1) * (c.count - before + 1)
	if c.count > maxSteps {
		return nil, c.tooLong(sc)
	}
	steps := slices.Repeat(once, times)
	until, err := c.anyTypes(sc.line, "until", keys.Until)
	if condition != nil || until != nil {
		steps = []*Step{{Kind: Block, Line: sc.line, Leg: cmp.Or(sc.leg, firstLeg), If: condition, Until: until, Branches: [][]*Step{steps}}}
	}
	return steps, err
}

func (c *compiler) tooLong(sc scope) error {
	return c.errorf(sc.line, "the case has more than %d steps with its repeats and fragments; split it", maxSteps)
}

func (c *compiler) build(kind Kind, p parts, sc scope) ([]*Step, error) {
	keys := p.keys
	s := &Step{Kind: kind, Line: sc.line, Inside: sc.inside, Ignore: sc.ignore, Leave: sc.leave, Fields: p.fields}
	s.Leg, s.SIP = c.legOf(kind, keys, sc)
	var err error
	switch kind {
	case do:
		return c.fragment(keys, p.extra, sc)
	case Block:
		return c.list(keys.Steps, sc)
	case AnyOrder, OneOf, Parallel:
		return []*Step{s}, c.branches(s, cmp.Or(keys.AnyOrder, keys.OneOf, keys.Parallel), sc)
	case Pause:
		s.Within = keys.Pause
		return []*Step{s}, nil
	case Silence:
		s.Within = keys.Silence
		if s.Within == 0 {
			err = c.errorf(sc.line, "silence: needs a time, such as 500ms")
		}
	case Send:
		err = c.send(s, keys)
	case Hex:
		err = c.hex(s, keys)
	case Expect:
		err = c.expect(s, keys, sc)
	case Media:
		err = c.media(s, keys)
	case Operate:
		err = c.operate(s, keys)
	}
	return []*Step{s}, cmp.Or(err, c.useLeg(s, sc))
}

func (c *compiler) fragment(keys *stepKeys, extra []*tree.Field, sc scope) ([]*Step, error) {
	f, ok := c.fragments[setting.Fold(keys.Do)]
	if !ok {
		names := slices.Sorted(maps.Keys(c.fragments))
		return nil, c.errorf(sc.line, "do: %s is not defined%s", setting.Quote(keys.Do),
			cmp.Or(setting.DidYouMean(keys.Do, names), "; the fragments are "+strings.Join(names, ", ")))
	}
	with, err := c.variables(keys.With)
	if err != nil {
		return nil, err
	}
	outer := sc.variables.With(with)
	defaults := outer.resolved(f.defaults)
	for _, name := range c.perCall {
		if value, ok := defaults[name]; ok && c.Defaults[name] == absent {
			c.Defaults[name] = value
		}
		delete(defaults, name)
	}
	sc.variables, sc.inside = defaults.With(outer), append(slices.Clip(sc.inside), keys.Do)
	if len(extra) == 0 {
		return c.list(f.steps, sc)
	}
	if sc.extra != nil {
		extra, *sc.extra = append(extra, *sc.extra...), nil
	}
	sc.extra = &extra
	steps, err := c.list(f.steps, sc)
	if err == nil && extra != nil {
		err = c.errorf(sc.line, "do: %s has no message to take %s", keys.Do, setting.Quote(extra[0].Name))
	}
	return steps, err
}

func (c *compiler) branches(s *Step, n *tree.Field, sc scope) error {
	if !isFilledList(n) {
		return c.errorf(sc.line, "%s: needs a list, each entry a step or a list of steps", s.Kind)
	}
	for _, item := range n.Fields {
		line := cmp.Or(item.Line, sc.line)
		if item.Kind != tree.List {
			item = &tree.Field{Kind: tree.List, Fields: []*tree.Field{item}}
		}
		branch, err := c.list(item, sc)
		switch {
		case err != nil:
			return err
		case len(branch) == 0:
			continue
		case s.Kind == AnyOrder && branch[0].Kind != Expect:
			return c.errorf(line, "any_order: each entry begins with expect, and without a condition on a saved variable")
		case s.Kind == OneOf && (!branch[0].Kind.waits() || branch[0].Optional):
			return c.errorf(line, "one_of: each entry begins with expect or silence, neither optional nor with a condition on a saved variable")
		}
		s.Branches = append(s.Branches, branch)
	}
	return nil
}
