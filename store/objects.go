package store

import (
	"cmp"
	"fmt"
	"iter"
	"reflect"
	"slices"

	"github.com/hashicorp/go-memdb"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// object is a *Link, *Trunk, *Line or *Route, and nil for one that is absent.
type object interface{ Ref() provision.Ref }

// objects are keyed by idOf.
type objects map[provision.Ref]object

var kinds = []provision.Kind{provision.KindLink, provision.KindTrunk, provision.KindLine, provision.KindRoute}

// idOf returns the same for all the ways in which one name can be written.
func idOf(ref provision.Ref) provision.Ref { return provision.Ref{Kind: ref.Kind, Name: ref.Key()} }

func compareIDs(a, b provision.Ref) int {
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name))
}

func same(a, b object) bool { return reflect.DeepEqual(a, b) }

func objectsOf(p Plan) objects {
	all := make(objects, len(p.Routes))
	addAll(all, p.Links)
	addAll(all, p.Trunks)
	addAll(all, p.Lines)
	addAll(all, p.Routes)
	return all
}

func addAll[T object](all objects, list []T) {
	for _, value := range list {
		all[idOf(value.Ref())] = any(&value).(object)
	}
}

// planOf returns the objects as lists. All but the routes are in order of names.
func planOf(all iter.Seq[object]) (p Plan) {
	for o := range all {
		switch o := o.(type) {
		case *Link:
			p.Links = append(p.Links, *o)
		case *Trunk:
			p.Trunks = append(p.Trunks, *o)
		case *Line:
			p.Lines = append(p.Lines, *o)
		case *Route:
			p.Routes = append(p.Routes, *o)
		}
	}
	slices.SortFunc(p.Links, byName)
	slices.SortFunc(p.Trunks, byName)
	slices.SortFunc(p.Lines, byName)
	return p
}

func byName[T object](a, b T) int { return compareIDs(a.Ref(), b.Ref()) }

const idIndex = "id"

// newDB makes a table for each kind, with its objects in order of their keys.
func newDB() *memdb.MemDB {
	tables := map[string]memdb.Indexer{}
	for _, kind := range kinds {
		tables[string(kind)] = keyIndexer{}
	}
	return newMemDB(tables)
}

func newMemDB(tables map[string]memdb.Indexer) *memdb.MemDB {
	schema := &memdb.DBSchema{Tables: map[string]*memdb.TableSchema{}}
	for name, indexer := range tables {
		index := &memdb.IndexSchema{Name: idIndex, Unique: true, Indexer: indexer}
		schema.Tables[name] = &memdb.TableSchema{Name: name, Indexes: map[string]*memdb.IndexSchema{idIndex: index}}
	}
	return must(memdb.NewMemDB(schema))
}

// keyIndexer differs from memdb's own in that it takes the empty prefix for a key.
type keyIndexer struct{}

func (k keyIndexer) FromObject(o any) (bool, []byte, error) {
	key, err := k.FromArgs(o.(object).Ref().Key())
	return true, key, err
}

func (keyIndexer) FromArgs(args ...any) ([]byte, error) {
	return append([]byte(args[0].(string)), 0), nil
}

// must is for memdb's errors, which only a mistake in the schema can cause.
func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Sprintf("store: %v", err))
	}
	return value
}

func lookUp(txn *memdb.Txn, id provision.Ref) object {
	o, _ := must(txn.First(string(id.Kind), idIndex, id.Name)).(object)
	return o
}

// scan yields the objects of some kinds in order, from a key on.
func scan(txn *memdb.Txn, from string, of ...provision.Kind) iter.Seq[object] {
	return func(yield func(object) bool) {
		for _, kind := range of {
			rows := must(txn.LowerBound(string(kind), idIndex, from))
			for row := rows.Next(); row != nil; row = rows.Next() {
				if !yield(row.(object)) {
					return
				}
			}
		}
	}
}
