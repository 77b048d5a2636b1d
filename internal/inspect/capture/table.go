package capture

// table is a map that forgets: it holds at least the tableSize keys that were
// last used, and at most twice as many.
type table[K comparable, V any] struct{ recent, older map[K]V }

const tableSize = 512

func (t *table[K, V]) get(key K) (V, bool) {
	v, ok := t.recent[key]
	if !ok {
		v, ok = t.older[key]
	}
	return v, ok
}

func (t *table[K, V]) put(key K, v V) {
	if t.recent == nil || len(t.recent) >= tableSize {
		t.older, t.recent = t.recent, map[K]V{}
	}
	delete(t.older, key)
	t.recent[key] = v
}

func (t *table[K, V]) delete(key K) {
	delete(t.recent, key)
	delete(t.older, key)
}
