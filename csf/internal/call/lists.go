package call

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
)

// maxLists bounds the lists that a switch remembers. Calls keep those that it forgets.
const maxLists = 256

// Lists lets calls share their codec lists, of which a network has few.
type Lists struct {
	known map[listKey]SharedList
}

type listKey struct {
	codecs [MaxCodecs]codec.Codec
	length int
}

// SharedList is a codec list that lasts, in the room of a pointer. The zero value is empty.
type SharedList struct{ codecs *codec.List }

// Codecs returns the list, which must not be changed.
func (s SharedList) Codecs() codec.List {
	if s.codecs == nil {
		return nil
	}
	return *s.codecs
}

func newSharedList(list codec.List) SharedList {
	return SharedList{new(slices.Clip(slices.Clone(list)))}
}

// Keep returns a list equal to the given one.
func (l *Lists) Keep(list codec.List) SharedList {
	switch {
	case len(list) == 0:
		return SharedList{}
	case len(list) > MaxCodecs:
		return newSharedList(list)
	}
	key := listKey{length: len(list)}
	copy(key.codecs[:], list)
	shared, known := l.known[key]
	if !known {
		if l.known == nil || len(l.known) == maxLists {
			l.known = map[listKey]SharedList{}
		}
		shared = newSharedList(list)
		l.known[key] = shared
	}
	return shared
}
