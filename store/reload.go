package store

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/store/internal/state"
)

const maxWarnings = 100

// Reload replaces the configuration file's plan and returns what that changed.
// If it fails, nothing has changed.
//
// An operator's change stays in force unless the file now defines that object
// differently, which ends the change, or the two no longer fit together, which
// sets it aside until they do. Warnings names both.
func (s *Store) Reload(plan Plan) (*Diff, error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	return s.load(plan, nil)
}

func (s *Store) load(plan Plan, warnings []string) (*Diff, error) {
	plan, problems := plan.Prepare()
	if len(problems) > 0 {
		return nil, refuse(ErrInvalid, "%v", problems)
	}
	file := objectsOf(plan)
	edits, writes := maps.Clone(s.edits), state.Values{}
	for _, id := range slices.SortedFunc(maps.Keys(edits), compareIDs) {
		if e := edits[id]; !same(e.file, file[id]) {
			delete(edits, id)
			writes[editKey(id)] = nil
			if !same(e.value, file[id]) {
				warnings = append(warnings, fmt.Sprintf("the file has changed %v since the API did, so the API's change is dropped", id))
			}
		}
	}
	merged, setAside := merge(file, edits)
	diff, err := s.commit(s.changesTo(merged), writes)
	if err != nil {
		return nil, err
	}
	s.file, s.edits = file, edits
	warnings = append(warnings, setAside...)
	if len(warnings) > maxWarnings {
		warnings = append(warnings[:maxWarnings], fmt.Sprintf("and %d more of the API's changes", len(warnings)-maxWarnings))
	}
	s.warnings.Store(&warnings)
	return diff, nil
}

// merge lays the edits on the file, then takes off those that are party to a
// conflict. The file alone has none, so that comes to an end.
func merge(file objects, edits map[provision.Ref]edit) (merged objects, warnings []string) {
	merged, laid := maps.Clone(file), map[provision.Ref]bool{}
	for id, e := range edits {
		merged[id], laid[id] = e.value, true
	}
	for before := 0; len(laid) != before; {
		before = len(laid)
		takenOff := map[provision.Ref]bool{}
		for _, p := range planOf(maps.Values(merged)).Conflicts(math.MaxInt) {
			parties := append([]provision.Ref{idOf(p.Of)}, p.With...)
			if slices.ContainsFunc(parties, func(id provision.Ref) bool { return takenOff[id] }) {
				continue // the next round tells whether it is still a conflict
			}
			if i := slices.IndexFunc(parties, func(id provision.Ref) bool { return laid[id] }); i >= 0 {
				id := parties[i]
				merged[id], takenOff[id] = file[id], true
				delete(laid, id)
				warnings = append(warnings, setAside(id, p))
			}
		}
	}
	slices.Sort(warnings)
	return merged, warnings
}

// changesTo returns the way from what is in force to next, in order of keys.
func (s *Store) changesTo(next objects) (changes []change) {
	added := maps.Clone(next)
	for before := range scan(s.db.Txn(false), "", kinds...) {
		id := idOf(before.Ref())
		delete(added, id)
		if !same(before, next[id]) {
			changes = append(changes, change{id, before, next[id]})
		}
	}
	for id, after := range added {
		if after != nil {
			changes = append(changes, change{id: id, after: after})
		}
	}
	slices.SortFunc(changes, func(a, b change) int { return compareIDs(a.id, b.id) })
	return changes
}
