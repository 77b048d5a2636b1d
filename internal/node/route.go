package node

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Routing says where a call to a number would go now, and why.
type Routing struct {
	Routable bool
	// Reason is the decision, as a sentence without its full stop.
	Reason string
	// Route is the one that wins, or nil. Routed is the number as it sends it on.
	Route         *provision.Route
	Routed        string
	RoutedCalling string
	Changes       []Change
	Candidates    []Candidate
	// Shadowed match with a shorter prefix, the longest first.
	Shadowed []provision.Route
}

// Candidate is a trunk or a line of a route.
type Candidate struct {
	To       string
	Protocol provision.Protocol
	// Share is its part of the first attempts, from 0 to 1.
	Share  float64
	Usable bool
	// Reason says why it is not usable.
	Reason string
}

// ExplainRoute explains the routing of a complete number, without placing a call.
func (n *Node) ExplainRoute(ctx context.Context, call TrialCall) (Routing, error) {
	digits := provision.RouteKey(call.Called)
	if digits == "" || len(digits) > provision.MaxDigits || !isup.ValidDigits(digits) {
		return Routing{}, fmt.Errorf("%w: a number has 1 to %d of the digits, *, # and A to E", csf.ErrInvalid, provision.MaxDigits)
	}
	iam, err := call.iam()
	if err != nil {
		return Routing{}, fmt.Errorf("%w: %w", csf.ErrInvalid, err)
	}
	if call.From != "" {
		if _, err := n.Trunks.Get(call.From); err != nil {
			return Routing{}, err
		}
	}
	matches := n.store.MatchesFrom(call.From, digits)
	if len(matches) == 0 {
		return Routing{Reason: fmt.Sprintf("no route's prefix begins %q, so the call would fail with cause %d", digits, isup.CauseNoRoute)}, nil
	}
	trunks, err := ask(ctx, n, func(l *Loop) ([]callinfo.Trunk, error) { return l.CSF.Trunks(), nil })
	if err != nil {
		return Routing{}, err
	}
	route := &matches[0]
	r := Routing{Route: route, Routed: route.Rewrite(digits), Candidates: candidates(route, trunks), Shadowed: matches[1:]}
	r.shape(iam)
	r.Routable, r.Reason = r.decide(digits)
	return r, nil
}

func candidates(route *provision.Route, trunks []callinfo.Trunk) []Candidate {
	list, total := make([]Candidate, route.Targets()), 0.0
	for i := range list {
		total += float64(route.Target(i).Weight)
	}
	for i := range list {
		target := route.Target(i)
		c := Candidate{To: target.To, Protocol: provision.ProtocolLine, Usable: true}
		if at := slices.IndexFunc(trunks, func(t callinfo.Trunk) bool { return t.Name == target.To }); at >= 0 {
			c.Protocol, c.Usable, c.Reason = trunks[at].Protocol, trunks[at].Usable, trunks[at].Reason
		}
		if total > 0 {
			c.Share = float64(target.Weight) / total
		} else if i == 0 {
			c.Share = 1
		}
		list[i] = c
	}
	return list
}

func (r *Routing) decide(digits string) (routable bool, reason string) {
	winner := fmt.Sprintf("route %q is the longest match", r.Route.Ref().Name)
	if len(digits) < r.Route.MinDigits {
		return false, fmt.Sprintf("%s, but it needs %d digits, so the call would fail with cause %d", winner, r.Route.MinDigits, isup.CauseInvalidNumberFormat)
	}
	var sharing, obstacles []string
	var standby string
	for _, c := range r.Candidates {
		switch {
		case !c.Usable:
			obstacles = append(obstacles, fmt.Sprintf("%s is unusable (%s)", c.name(), c.Reason))
		case c.Share > 0:
			sharing = append(sharing, c.name())
		default:
			standby = cmp.Or(standby, c.name())
		}
	}
	chosen := cmp.Or(strings.Join(sharing, " or "), standby)
	if chosen == "" {
		return false, fmt.Sprintf("%s, but %s", winner, strings.Join(obstacles, ", and "))
	}
	if r.Routed != digits {
		chosen += fmt.Sprintf(" as %q", r.Routed)
	}
	return true, strings.Join(slices.Concat([]string{winner}, obstacles, []string{"the call would go to " + chosen}), "; ")
}

func (c Candidate) name() string {
	if c.Protocol == provision.ProtocolLine {
		return fmt.Sprintf("line %q", c.To)
	}
	return fmt.Sprintf("trunk %q", c.To)
}
