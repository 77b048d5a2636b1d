package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// This file reads the keys of one step.

var (
	allStepKeys = setting.Keys(setting.Fields(reflect.TypeFor[stepKeys]()))
	// nesting lists the kinds whose value is steps.
	nesting = []Kind{Block, AnyOrder, OneOf, Parallel}
)

// keysOf returns the keys of a kind of step, its own name first.
func keysOf(kind Kind) []string {
	return slices.Concat([]string{string(kind)}, commonKeys, ownKeys[kind])
}

func (c *compiler) kindOf(n *tree.Field, sc scope) (kind Kind, err error) {
	for _, item := range n.Fields {
		key := Kind(setting.Fold(item.Name))
		if _, isKind := ownKeys[key]; isKind && kind != "" {
			return "", c.errorf(cmp.Or(item.Line, sc.line), `a step does one thing, and this has %s and %s; put "- " before the second`, kind, key)
		} else if isKind {
			kind = key
		}
	}
	if kind != "" {
		return kind, nil
	}
	var known []string
	for _, k := range slices.Sorted(maps.Keys(ownKeys)) {
		known = append(known, string(k))
	}
	hint := ""
	for _, item := range n.Fields {
		hint = cmp.Or(hint, setting.DidYouMean(item.Name, known))
	}
	return "", c.errorf(sc.line, "a step needs one of the keys %s%s", strings.Join(known, ", "), hint)
}

// condition decides now if it can, and otherwise leaves that to the player.
func (c *compiler) condition(n *tree.Field, sc scope) (later *Condition, applies bool, err error) {
	if n == nil {
		return nil, true, nil
	}
	n, err = c.filled(n, sc)
	if err != nil {
		return nil, false, err
	}
	condition, ok := parseCondition(n.Value)
	switch {
	case !ok:
		return nil, false, c.errorf(n.Line, `if: needs a comparison, such as "$cause == 17|34" or "$codec != absent"`)
	case len(namesIn(n.Value)) > 0:
		return &condition, true, nil
	}
	return nil, condition.Holds(nil), nil
}

// filled returns a copy of n with the variables that are known now.
func (c *compiler) filled(n *tree.Field, sc scope) (*tree.Field, error) {
	out := &tree.Field{Kind: n.Kind, Name: n.Name, Line: cmp.Or(n.Line, sc.line), Value: sc.variables.fill(n.Value)}
	if len(out.Value) > maxValue {
		return nil, c.errorf(out.Line, "a value has at most %d characters", maxValue)
	}
	for _, name := range namesIn(out.Value) {
		if !c.saved[name] {
			known := slices.Concat(slices.Sorted(maps.Keys(sc.variables)), slices.Sorted(maps.Keys(c.saved)))
			return nil, &Error{File: c.File, Line: out.Line, Lacks: describeVariable(name), Text: fmt.Sprintf(
				"$%s has no value%s; give it under variables or with --set, or save it in an earlier step", name, setting.DidYouMean(name, known))}
		}
	}
	for _, item := range n.Fields {
		item, err := c.filled(item, sc)
		if err != nil {
			return nil, err
		}
		out.Fields = append(out.Fields, item)
	}
	return out, nil
}

// split tells the keys of the step from the fields of its message. What stands
// beside "do" is kept in extra, for the fragment's first message.
func (c *compiler) split(kind Kind, n *tree.Field, sc scope) (p parts, err error) {
	own := &tree.Field{Kind: tree.Group, Line: sc.line}
	p.keys, p.fields = new(stepKeys), &message.Field{Kind: message.Group, Line: sc.line}
	for _, item := range n.Fields {
		if holdsSteps := setting.Fold(item.Name) == string(kind) && slices.Contains(nesting, kind); !holdsSteps {
			item, err = c.filled(item, sc)
			if err != nil {
				return p, err
			}
		}
		if kind == do && !slices.Contains(keysOf(do), setting.Fold(item.Name)) {
			p.extra = append(p.extra, item)
		} else if err := c.sort(kind, item, own, p.fields); err != nil {
			return p, err
		}
	}
	takesExtra := sc.extra != nil && kind.hasMessage()
	if err := c.decode(own, p.keys); err != nil || !takesExtra {
		return p, err
	}
	for _, item := range *sc.extra {
		own, over := &tree.Field{Kind: tree.Group, Line: item.Line}, &message.Field{Kind: message.Group}
		if err := cmp.Or(c.sort(kind, item, own, over), c.decode(own, p.keys)); err != nil {
			return p, err
		}
		dropReplaced(p.fields, over)
		merge(p.fields, over)
	}
	*sc.extra = nil
	return p, nil
}

// parts are what a step's keys say.
type parts struct {
	keys   *stepKeys
	fields *message.Field
	extra  []*tree.Field
}

// sort adds one key to the step's own, or to the fields of its message.
func (c *compiler) sort(kind Kind, item, own *tree.Field, fields *message.Field) error {
	key, allowed := setting.Fold(item.Name), keysOf(kind)
	if slices.Contains(allowed, key) {
		own.Fields = append(own.Fields, item)
		return nil
	}
	hint := setting.DidYouMean(key, allowed)
	meansStepKey := slices.Contains(allStepKeys, key) || hint != "" && !isFieldName(key)
	if !kind.hasMessage() || meansStepKey {
		return c.errorf(item.Line, "%s does not go with %s%s; its keys are %s", setting.Quote(item.Name), kind, hint, strings.Join(allowed[1:], ", "))
	}
	if err := addField(fields, item); err != nil {
		return c.errorf(item.Line, "%v", err)
	}
	return nil
}

// narrow adds what a step says for itself and for the steps inside it.
func (c *compiler) narrow(sc scope, keys *stepKeys) (scope, error) {
	if keys.Leg != "" || keys.CIC != "" {
		sc.leg, sc.cic = strings.ToLower(cmp.Or(keys.Leg, keys.CIC)), keys.CIC
	}
	ignore, err := c.anyTypes(sc.line, "ignore", keys.Ignore)
	if err != nil {
		return sc, err
	}
	leave, err := c.anyTypes(sc.line, "leave", keys.Leave)
	sc.ignore, sc.leave = slices.Concat(sc.ignore, ignore), slices.Concat(sc.leave, leave)
	for _, d := range []time.Duration{keys.Silence, keys.Pause, keys.After, keys.Within} {
		if d < 0 || d > maxWait {
			return sc, c.errorf(sc.line, "a time is from 0 to %s", setting.FormatDuration(maxWait))
		}
	}
	return sc, err
}
