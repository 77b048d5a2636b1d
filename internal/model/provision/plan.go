package provision

import (
	"fmt"
	"slices"
	"strings"
)

// How many objects of each kind a node holds at most.
const (
	MaxLinks  = 1000
	MaxTrunks = 1000
	MaxLines  = 1000
	MaxRoutes = 250_000
)

// Limit returns how many objects of the kind a node holds at most.
func (k Kind) Limit() int {
	return map[Kind]int{KindLink: MaxLinks, KindTrunk: MaxTrunks, KindLine: MaxLines, KindRoute: MaxRoutes}[k]
}

// Plan is what can be added, changed and deleted on a running node.
type Plan struct {
	Links  []Link  `yaml:"links" json:"links"`
	Trunks []Trunk `yaml:"trunks" json:"trunks"`
	Lines  []Line  `yaml:"lines" json:"lines"`
	Routes []Route `yaml:"routes" json:"routes"`
}

// Object is a link, a trunk, a line or a route.
type Object[T any] interface {
	Settings[T]
	Ref() Ref
}

// Ref names the link.
func (l Link) Ref() Ref { return Ref{KindLink, l.Name} }

// Ref names the trunk.
func (t Trunk) Ref() Ref { return Ref{KindTrunk, t.Name} }

// Ref names the line.
func (l Line) Ref() Ref { return Ref{KindLine, l.Name} }

// Ref names the route.
func (r Route) Ref() Ref { return Ref{KindRoute, RouteName(r.Prefix, r.From)} }

// fromMark stands between the prefix and the incoming trunk in a route's name.
const fromMark = "@"

// RouteName is a route's prefix, or PREFIX@TRUNK if it takes only the calls of one trunk.
func RouteName(prefix, from string) string {
	if from == "" || strings.Contains(prefix, fromMark) {
		return prefix
	}
	return prefix + fromMark + from
}

// Key returns what tells an object from the others of its kind.
func (r Ref) Key() string {
	if r.Kind == KindRoute {
		prefix, from, _ := strings.Cut(r.Name, fromMark)
		return RouteName(RouteKey(prefix), from)
	}
	return r.Name
}

// Prepare returns a copy of the plan with each object prepared, and what is
// wrong with the objects and between them.
func (p Plan) Prepare() (Plan, Problems) {
	var problems Problems
	p.Links = prepareAll(p.Links, &problems)
	p.Trunks = prepareAll(p.Trunks, &problems)
	p.Lines = prepareAll(p.Lines, &problems)
	p.Routes = prepareAll(p.Routes, &problems)
	problems = append(problems, p.Conflicts(MaxProblems)...)
	return p, problems[:min(len(problems), MaxProblems)]
}

// PrepareObject is Prepare for an object: it also checks the name, and puts it in the problems.
func PrepareObject[T Object[T]](object T) (T, Problems) {
	object, problems := Prepare(object)
	if ref := object.Ref(); ref.Kind != KindRoute && nameFault(ref.Name) != "" {
		problems = slices.DeleteFunc(problems, func(p Problem) bool { return slices.Equal(p.Path, []string{"name"}) })
		problems = append(problems, Problem{Path: []string{"name"}, Text: nameFault(ref.Name)})
	}
	for i := range problems {
		problems[i].Of = object.Ref()
	}
	return object, problems
}

func prepareAll[T Object[T]](objects []T, all *Problems) []T {
	if len(objects) == 0 {
		return nil
	}
	kind := objects[0].Ref().Kind
	if len(objects) > kind.Limit() {
		*all = append(*all, Problem{Path: []string{kind.Section()}, Text: fmt.Sprintf("has %d entries; the most is %d", len(objects), kind.Limit())})
		objects = objects[:kind.Limit()]
	}
	prepared := make([]T, len(objects))
	seen := make(map[string]bool, len(objects))
	for i, object := range objects {
		var problems Problems
		prepared[i], problems = PrepareObject(object)
		ref := prepared[i].Ref()
		if seen[ref.Key()] && len(problems) == 0 {
			problems = Problems{{Of: ref, Text: "is defined twice; remove or change one"}}
		}
		seen[ref.Key()] = true
		for _, p := range problems {
			p.Index = i
			if len(*all) < MaxProblems {
				*all = append(*all, p)
			}
		}
	}
	return prepared
}
