package store

import (
	"errors"
	"maps"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/store/internal/state"
)

// change is what becomes of one object.
type change struct {
	id            provision.Ref
	before, after object
}

const conflictsShown = 5

// conflicts returns what would be wrong between the objects after a change.
func (s *Store) conflicts(c change) provision.Problems {
	affected := kinds
	if c.id.Kind == provision.KindRoute {
		affected = kinds[:len(kinds)-1] // nothing refers to a route
	}
	return planOf(func(yield func(object) bool) {
		for o := range scan(s.db.Txn(false), "", affected...) {
			if o != c.before && !yield(o) {
				return
			}
		}
		yield(c.after)
	}).Conflicts(conflictsShown)
}

// commit stores changes, makes them real and updates the tables: all of it, or nothing.
func (s *Store) commit(changes []change, writes state.Values) (*Diff, error) {
	diff := diffOf(changes)
	txn := s.db.Txn(true)
	defer txn.Abort()
	grown := map[provision.Kind]int64{}
	for _, c := range changes {
		if c.before != nil {
			grown[c.id.Kind]--
			must(0, txn.Delete(string(c.id.Kind), c.before))
		}
		if c.after != nil {
			grown[c.id.Kind]++
			must(0, txn.Insert(string(c.id.Kind), c.after))
		}
	}
	kept, stale := s.marks.Load().within(txn)
	maps.Copy(writes, stale)
	order := s.applyThenStore
	if s.reserve != nil {
		order = s.storeThenApply
	}
	if err := order(diff, writes); err != nil {
		return nil, err
	}
	txn.Commit()
	s.marks.Store(&kept)
	for kind, by := range grown {
		s.sizes[kind].Add(by)
	}
	return diff, nil
}

func (s *Store) applyThenStore(diff *Diff, writes state.Values) error {
	if err := s.enforce(diff); err != nil {
		return err
	}
	if err := s.disk.Write(writes); err != nil {
		return errors.Join(err, s.undo(diff))
	}
	return nil
}

// storeThenApply touches nothing live before every step that can be refused has passed.
func (s *Store) storeThenApply(diff *Diff, writes state.Values) error {
	release, err := s.reserve(diff)
	if err != nil {
		return err
	}
	defer release()
	before := s.disk.Current(writes)
	if err := s.disk.Write(writes); err != nil {
		return err
	}
	if err := s.enforce(diff); err != nil {
		return errors.Join(err, s.disk.Write(before))
	}
	return nil
}

// enforce has the node and the router follow a diff at once, so that no route
// points to a removed trunk while the disk is written.
func (s *Store) enforce(diff *Diff) error {
	if s.apply != nil && !diff.Empty() {
		if err := s.apply(diff); err != nil {
			return err
		}
	}
	s.reroute(diff.Routes)
	return nil
}

// undo takes an enforced diff back. The router goes back even if the node cannot.
func (s *Store) undo(diff *Diff) error {
	back := diff.Reverse()
	err := s.enforce(back)
	if err != nil {
		s.reroute(back.Routes)
	}
	return err
}

func (s *Store) reroute(routes Changes[Route]) {
	s.router.Update(copies(routes.Removed), append(copies(routes.Added), copies(routes.Changed)...))
}

func copies(routes []Route) []*Route {
	pointers := make([]*Route, len(routes))
	for i, r := range routes {
		pointers[i] = &r
	}
	return pointers
}
