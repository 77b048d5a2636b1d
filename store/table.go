package store

import (
	"sync/atomic"

	"github.com/hashicorp/go-memdb"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/store/internal/state"
)

// Table holds the objects of one kind. A route's key is its prefix, and any
// other object's is its name.
type Table[T provision.Object[T]] struct {
	store *Store
	kind  provision.Kind
}

func newTable[T provision.Object[T]](s *Store) *Table[T] {
	var zero T
	t := &Table[T]{s, zero.Ref().Kind}
	s.sizes[t.kind] = new(atomic.Int64)
	return t
}

func (t *Table[T]) id(key string) provision.Ref { return idOf(provision.Ref{Kind: t.kind, Name: key}) }

// Len returns how many objects there are.
func (t *Table[T]) Len() int { return int(t.store.sizes[t.kind].Load()) }

// Get returns one object, or ErrNotFound.
func (t *Table[T]) Get(key string) (T, error) {
	if found, ok := any(lookUp(t.store.db.Txn(false), t.id(key))).(*T); ok {
		return *found, nil
	}
	var zero T
	return zero, t.notFound(key)
}

func (t *Table[T]) notFound(key string) error {
	var names []string
	if t.kind != provision.KindRoute {
		for o := range scan(t.store.db.Txn(false), "", t.kind) {
			names = append(names, o.Ref().Name)
		}
	}
	return refuse(ErrNotFound, "there is no %v%s", provision.Ref{Kind: t.kind, Name: key}, setting.DidYouMean(key, names))
}

// List returns every object, in order of keys.
func (t *Table[T]) List() []T { return t.all(t.store.db.Txn(false)) }

func (t *Table[T]) all(txn *memdb.Txn) (items []T) {
	for o := range scan(txn, "", t.kind) {
		items = append(items, *any(o).(*T))
	}
	return items
}

// Page returns up to limit objects from a key on, and where the next page begins if there is one.
func (t *Table[T]) Page(from string, limit int) (items []T, next string, more bool) {
	for o := range scan(t.store.db.Txn(false), t.id(from).Name, t.kind) {
		if len(items) >= limit {
			return items, o.Ref().Key(), true
		}
		items = append(items, *any(o).(*T))
	}
	return items, "", false
}

// Add adds an object and returns it with its defaults filled in. It refuses
// with ErrInvalid or ErrExists.
func (t *Table[T]) Add(value T) (T, error) { return t.put(value, false) }

// Change replaces the object with value's key and returns it with its defaults
// filled in. It refuses with ErrInvalid or ErrNotFound.
func (t *Table[T]) Change(value T) (T, error) { return t.put(value, true) }

func (t *Table[T]) put(value T, replace bool) (zero T, err error) {
	value, problems := provision.PrepareObject(value)
	if len(problems) > 0 {
		return zero, refuse(ErrInvalid, "%v", problems)
	}
	s, id := t.store, idOf(value.Ref())
	s.changing.Lock()
	defer s.changing.Unlock()
	c := change{id: id, before: lookUp(s.db.Txn(false), id), after: any(&value).(object)}
	switch {
	case replace && c.before == nil:
		return zero, t.notFound(value.Ref().Name)
	case !replace && c.before != nil:
		return zero, refuse(ErrExists, "%v exists already; change it, or delete it first", c.before.Ref())
	case !replace && t.Len() >= t.kind.Limit():
		return zero, refuse(ErrInvalid, "the node has %d %s, the most that it holds; delete one first", t.Len(), t.kind.Section())
	}
	if problems := s.conflicts(c); len(problems) > 0 {
		return zero, refuse(ErrInvalid, "%v", problems)
	}
	if err := s.edit(c); err != nil {
		return zero, err
	}
	return value, nil
}

// Delete removes an object. It refuses with ErrNotFound or ErrInUse.
func (t *Table[T]) Delete(key string) error {
	s, id := t.store, t.id(key)
	s.changing.Lock()
	defer s.changing.Unlock()
	c := change{id: id, before: lookUp(s.db.Txn(false), id)}
	// An object that was set aside is not in force, but can be deleted for good.
	if c.before == nil && s.edits[id].value == nil {
		return t.notFound(key)
	}
	if problems := s.conflicts(c); len(problems) > 0 {
		return refuse(ErrInUse, "%v is in use by %v; change or delete that first", id, problems[0].Of)
	}
	return s.edit(c)
}

// Refresh puts an object in force again as it is, so that the files that it names are read anew.
func (t *Table[T]) Refresh(key string) error {
	s, id := t.store, t.id(key)
	s.changing.Lock()
	defer s.changing.Unlock()
	current := lookUp(s.db.Txn(false), id)
	if current == nil {
		return t.notFound(key)
	}
	_, err := s.commit([]change{{id, current, current}}, state.Values{})
	return err
}
