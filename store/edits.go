package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
	"github.com/bicc-isn/bicc-isn/store/internal/state"
)

// edit is an operator's word on one object, which outranks the file's.
type edit struct {
	// file is what the file said at the time, and value is nil for a deletion.
	file, value object
}

// storedEdit is an edit on disk, as JSON with the keys of the configuration file.
type storedEdit[T any] struct {
	File  *T `yaml:"file"`
	Value *T `yaml:"value"`
}

func editKey(id provision.Ref) state.Key {
	return state.Key{Bucket: state.Changes, Name: string(id.Kind) + "/" + id.Name}
}

// edit commits an operator's change. One that restores the file's word leaves no trace.
func (s *Store) edit(c change) error {
	e := edit{file: s.file[c.id], value: c.after}
	var stored []byte
	if !same(e.file, e.value) {
		stored = e.encode()
	}
	if _, err := s.commit([]change{c}, state.Values{editKey(c.id): stored}); err != nil {
		return err
	}
	// A change that was set aside has now been replaced.
	warnings := slices.DeleteFunc(slices.Clone(s.Warnings()), func(w string) bool { return strings.HasPrefix(w, setAsidePrefix(c.id)) })
	s.warnings.Store(&warnings)
	s.edits[c.id] = e
	if stored == nil {
		delete(s.edits, c.id)
	}
	return nil
}

func (e edit) encode() []byte {
	file, value := yamlfile.Encode(e.file), yamlfile.Encode(e.value)
	file.Name, value.Name = "file", "value"
	return (&tree.Field{Kind: tree.Group, Fields: []*tree.Field{file, value}}).JSON()
}

var editDecoders = map[provision.Kind]func(*tree.Field) (edit, error){
	provision.KindLink: decodeEdit[Link], provision.KindTrunk: decodeEdit[Trunk],
	provision.KindLine: decodeEdit[Line], provision.KindRoute: decodeEdit[Route],
}

// decodeEdit fills in the defaults of keys that came after the edit was stored.
func decodeEdit[T provision.Object[T]](n *tree.Field) (e edit, err error) {
	var stored storedEdit[T]
	if faults := yamlfile.Decode(n, &stored); len(faults) > 0 {
		faults[0].Line = 0
		return e, faults[0]
	}
	if stored.File != nil {
		file, _ := provision.PrepareObject(*stored.File) // it is only compared
		e.file = any(&file).(object)
	}
	if stored.Value != nil {
		value, problems := provision.PrepareObject(*stored.Value)
		if len(problems) > 0 {
			return e, problems[0]
		}
		e.value = any(&value).(object)
	}
	return e, nil
}

// restoreEdits leaves on disk what this release cannot use, for one that can.
func (s *Store) restoreEdits(values state.Values) (warnings []string, err error) {
	for key, stored := range values {
		if key.Bucket != state.Changes {
			continue
		}
		kind, name, _ := strings.Cut(key.Name, "/")
		id := provision.Ref{Kind: provision.Kind(kind), Name: name}
		n, err := yamlfile.Parse(stored)
		if err != nil || n.Kind != tree.Group || editDecoders[id.Kind] == nil {
			return nil, fmt.Errorf("the change %q is unreadable", key.Name)
		}
		switch e, err := editDecoders[id.Kind](n); {
		case err != nil:
			warnings = append(warnings, setAside(id, err))
		case e.value != nil && idOf(e.value.Ref()) != id:
			return nil, fmt.Errorf("the change %q holds %v", key.Name, e.value.Ref())
		default:
			s.edits[id] = e
		}
	}
	slices.Sort(warnings)
	return warnings, nil
}

func setAside(id provision.Ref, why error) string {
	return setAsidePrefix(id) + why.Error()
}

func setAsidePrefix(id provision.Ref) string {
	return fmt.Sprintf("the API's change to %v is set aside: ", id)
}

// StoredChange is an operator's change, which lies on top of the file.
type StoredChange struct {
	Of      Ref
	Deleted bool
	// SetAside says why the change is not in force, if it is not.
	SetAside string
}

// StoredChanges lists the operators' changes, in order of kind and name.
func (s *Store) StoredChanges() []StoredChange {
	s.changing.Lock()
	defer s.changing.Unlock()
	var changes []StoredChange
	for _, id := range slices.SortedFunc(maps.Keys(s.edits), compareIDs) {
		c := StoredChange{Of: id, Deleted: s.edits[id].value == nil}
		for _, warning := range s.Warnings() {
			if reason, isAbout := strings.CutPrefix(warning, setAsidePrefix(id)); isAbout {
				c.SetAside = reason
			}
		}
		changes = append(changes, c)
	}
	return changes
}
