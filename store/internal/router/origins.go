package router

import (
	"maps"
	"sync/atomic"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Origins holds an index of the routes for all calls, and one for each trunk
// that routes name as their origin. The zero value is empty.
type Origins struct {
	all     Index
	byTrunk atomic.Pointer[map[string]*Index]
}

// Update is that of an Index. One goroutine at a time may call it.
func (o *Origins) Update(remove, add []*provision.Route) {
	removed, added := byOrigin(remove), byOrigin(add)
	o.all.Update(removed[""], added[""])
	indexes := map[string]*Index{}
	if old := o.byTrunk.Load(); old != nil {
		indexes = maps.Clone(*old)
	}
	for trunk := range added {
		if trunk != "" && indexes[trunk] == nil {
			indexes[trunk] = new(Index)
		}
	}
	for trunk, x := range indexes {
		x.Update(removed[trunk], added[trunk])
		if x.routes.used == 0 {
			delete(indexes, trunk)
		}
	}
	o.byTrunk.Store(&indexes)
}

func byOrigin(routes []*provision.Route) map[string][]*provision.Route {
	groups := map[string][]*provision.Route{}
	for _, r := range routes {
		groups[r.From] = append(groups[r.From], r)
	}
	return groups
}

func (o *Origins) of(trunk string) *Index {
	if indexes := o.byTrunk.Load(); indexes != nil {
		return (*indexes)[trunk]
	}
	return nil
}

// Route returns the route with the longest prefix of digits for a call from a
// trunk, or nil. Of two with one prefix, the trunk's own wins.
func (o *Origins) Route(trunk, digits string) *provision.Route {
	general, x := o.all.Route(digits), o.of(trunk)
	if x == nil {
		return general
	}
	own := x.Route(digits)
	if own == nil || (general != nil && prefixLength(general) > prefixLength(own)) {
		return general
	}
	return own
}

func prefixLength(r *provision.Route) int {
	_, n, _ := keyOf(r.Prefix)
	return n
}

// HasLonger reports whether the prefix of some route for calls from a trunk is digits and more.
func (o *Origins) HasLonger(trunk, digits string) bool {
	x := o.of(trunk)
	return o.all.HasLonger(digits) || (x != nil && x.HasLonger(digits))
}
