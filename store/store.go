// Package store holds what is provisioned on a node (links, trunks, lines and
// routes), keeps operators' changes in a state directory, routes numbers, and
// offers a view of live and ended calls.
//
// The configuration file is the base. A change made through a [Table] lies on
// top of it until the file's own definition of that object changes.
package store

import (
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/go-memdb"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/store/internal/router"
	"github.com/bicc-isn/bicc-isn/store/internal/state"
)

// Options say what to open.
type Options struct {
	// Dir is the state directory. If it is empty, nothing outlives the store.
	Dir  string
	Node Node
	// Plan is the configuration file's.
	Plan Plan
	// Apply, if set, makes a valid change real before it is stored. If it fails it
	// must leave things as they were, and the change is refused. It may read the
	// store, which does not show the change yet, but not write to it.
	Apply func(*Diff) error
	// Reserve, if set, checks a valid change and takes what it needs, without any effect
	// that users could notice. The change is then stored, and only then given to Apply.
	// release is called in the end, either way. An [UnusableError] about an operator's
	// stored change has that set aside at a reload. With Reserve, Open leaves
	// the tables empty, and Start puts the plan in force.
	Reserve func(*Diff) (release func(), err error)
}

// Store is safe for concurrent use. Reading never waits for the disk; changing does.
// The lists within the objects that it takes and returns must not be modified.
type Store struct {
	Links  *Table[Link]
	Trunks *Table[Trunk]
	Lines  *Table[Line]
	Routes *Table[Route]

	db          *memdb.MemDB
	router      router.Origins
	sizes       map[provision.Kind]*atomic.Int64
	marks       atomic.Pointer[marks]
	warnings    atomic.Pointer[[]string]
	firstCallID uint64

	// changing lets one change through at a time, and guards what follows.
	changing sync.Mutex
	apply    func(*Diff) error
	reserve  func(*Diff) (func(), error)
	// plan is the file's, and unusable counts the changes that Reserve has had set aside.
	plan     Plan
	unusable int
	disk     *state.File
	file     objects
	edits    map[provision.Ref]edit
}

// Open returns a store that holds the plan with the state directory's changes on top.
func Open(o Options) (*Store, error) {
	s := &Store{db: newDB(), edits: map[provision.Ref]edit{}, sizes: map[provision.Kind]*atomic.Int64{}, firstCallID: 1}
	s.Links, s.Trunks = newTable[Link](s), newTable[Trunk](s)
	s.Lines, s.Routes = newTable[Line](s), newTable[Route](s)
	s.marks.Store(&marks{})
	warnings, err := s.restore(o)
	s.plan = o.Plan
	s.warnings.Store(&warnings)
	if err == nil && o.Reserve == nil {
		err = s.Start()
	}
	if err != nil {
		_ = s.Close()
		return nil, err
	}
	s.apply, s.reserve = o.Apply, o.Reserve
	return s, nil
}

// Start puts the plan in force, with the state directory's changes on top. Only a store with Reserve needs it.
func (s *Store) Start() error {
	s.changing.Lock()
	defer s.changing.Unlock()
	_, err := s.load(s.plan, s.Warnings())
	return err
}

// callsPerEpoch lasts over seven months at 50,000 calls a second.
const callsPerEpoch = 1_000_000_000_000

var (
	epochKey = state.Key{Bucket: state.Meta, Name: "epoch"}
	nodeKey  = state.Key{Bucket: state.Meta, Name: "node"}
)

// restore reads the state directory and begins a new epoch of call ids.
func (s *Store) restore(o Options) (warnings []string, err error) {
	if o.Dir == "" {
		return nil, nil
	}
	var values state.Values
	s.disk, values, err = state.Open(o.Dir)
	if err != nil {
		return nil, err
	}
	var epoch uint64
	if text := values[epochKey]; text != nil {
		epoch, err = strconv.ParseUint(string(text), 10, 24)
		if err != nil {
			return nil, state.Damaged(o.Dir, err)
		}
	}
	s.firstCallID = epoch*callsPerEpoch + 1
	warnings, err = s.restoreEdits(values)
	if err == nil {
		err = s.restoreMarks(values)
	}
	if err != nil {
		return nil, state.Damaged(o.Dir, err)
	}
	if last := string(values[nodeKey]); last != "" && last != o.Node.Name {
		warnings = append(warnings, fmt.Sprintf("the state directory was last used by node %q; its changes now apply to this one", last))
	}
	return warnings, s.disk.Write(state.Values{epochKey: strconv.AppendUint(nil, epoch+1, 10), nodeKey: append([]byte{}, o.Node.Name...)})
}

// Close releases the state directory.
func (s *Store) Close() error {
	s.changing.Lock()
	defer s.changing.Unlock()
	return s.disk.Close()
}

// FirstCallID returns a call id above those of every earlier run with this state directory.
func (s *Store) FirstCallID() uint64 { return s.firstCallID }

// Warnings names the stored changes that the last Open or Reload could not keep in force.
func (s *Store) Warnings() []string { return *s.warnings.Load() }

// Plan returns what is in force, each list in order of names.
func (s *Store) Plan() Plan {
	txn := s.db.Txn(false)
	return Plan{Links: s.Links.all(txn), Trunks: s.Trunks.all(txn), Lines: s.Lines.all(txn), Routes: s.Routes.all(txn)}
}

// Route returns the route with the longest prefix of digits, or nil. The route
// never changes and must not be modified. Route does not allocate.
func (s *Store) Route(digits string) *Route { return s.router.Route("", digits) }

// RouteFrom is Route for a call that comes in on a trunk, whose own routes count too.
func (s *Store) RouteFrom(trunk, digits string) *Route { return s.router.Route(trunk, digits) }

// HasLonger reports whether more digits could select a route with a longer prefix.
func (s *Store) HasLonger(digits string) bool { return s.router.HasLonger("", digits) }

// HasLongerFrom is HasLonger for a call that comes in on a trunk.
func (s *Store) HasLongerFrom(trunk, digits string) bool { return s.router.HasLonger(trunk, digits) }

// Matches returns every route whose prefix digits begin with, the longest first.
func (s *Store) Matches(digits string) (routes []Route) { return s.MatchesFrom("", digits) }

// MatchesFrom is Matches for a call that comes in on a trunk.
func (s *Store) MatchesFrom(trunk, digits string) (routes []Route) {
	key, txn := provision.RouteKey(digits), s.db.Txn(false)
	origins := slices.Compact([]string{trunk, ""})
	for n := min(len(key), provision.MaxDigits); n >= 0; n-- {
		for _, from := range origins {
			if r, ok := lookUp(txn, provision.Ref{Kind: provision.KindRoute, Name: provision.RouteName(key[:n], from)}).(*Route); ok {
				routes = append(routes, *r)
			}
		}
	}
	return routes
}
