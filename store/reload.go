package store

import (
	"errors"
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
	diff, setAside, err := s.commitUsable(file, edits, writes)
	if err != nil {
		return nil, err
	}
	s.plan, s.file, s.edits = plan, file, edits
	warnings = append(warnings, setAside...)
	if len(warnings) > maxWarnings {
		warnings = append(warnings[:maxWarnings], fmt.Sprintf("and %d more of the API's changes", len(warnings)-maxWarnings))
	}
	s.warnings.Store(&warnings)
	return diff, nil
}

// Retry brings back the changes that were set aside for want of a port or a file, if they now have it.
func (s *Store) Retry() (*Diff, error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	if s.unusable == 0 {
		return &Diff{}, nil
	}
	return s.load(s.plan, nil)
}

// commitUsable sets edits aside one after another until the rest can have what they need.
func (s *Store) commitUsable(file objects, edits map[provision.Ref]edit, writes state.Values) (*Diff, []string, error) {
	usable := maps.Clone(edits)
	var unusable []string
	for {
		merged, unfit := merge(file, usable)
		diff, err := s.commit(s.changesTo(merged), maps.Clone(writes))
		if err == nil {
			s.unusable = len(unusable)
			return diff, append(unusable, unfit...), nil
		}
		id, found := s.culprit(err, file, usable)
		if !found {
			return nil, nil, err
		}
		delete(usable, id)
		unusable = append(unusable, setAside(id, err))
	}
}

// culprit finds the edit that a refusal is due to: the object's own, or one that has taken its port.
func (s *Store) culprit(refusal error, file objects, edits map[provision.Ref]edit) (provision.Ref, bool) {
	about, ok := errors.AsType[*UnusableError](refusal)
	if !ok {
		return provision.Ref{}, false
	}
	id := provision.Ref{Kind: provision.Kind(about.Kind), Name: about.Name}
	if edits[id].value != nil {
		return id, true
	}
	for _, other := range slices.SortedFunc(maps.Keys(edits), compareIDs) {
		if other.Kind != provision.KindLink && other.Kind != provision.KindTrunk {
			continue
		}
		rest := maps.Clone(edits)
		delete(rest, other)
		merged, _ := merge(file, rest)
		release, err := s.reserve(diffOf(s.changesTo(merged)))
		if err == nil {
			release()
		}
		if next, _ := errors.AsType[*UnusableError](err); next == nil || next.Name != about.Name || next.Kind != about.Kind {
			return other, true
		}
	}
	return provision.Ref{}, false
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
