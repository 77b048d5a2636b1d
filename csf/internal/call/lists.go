package call

import (
	"hash/maphash"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
)

// Lists lets calls share their codec lists, of which a network has few. It remembers up to 256.
type Lists struct {
	byHash [256]codec.List
}

var listSeed = maphash.MakeSeed()

// Keep returns a list equal to the given one, which lasts and must not be changed.
func (l *Lists) Keep(list codec.List) codec.List {
	if len(list) == 0 {
		return nil
	}
	hash := uint64(len(list))
	for _, c := range list {
		hash = 31*hash + maphash.Comparable(listSeed, c)
	}
	kept := &l.byHash[hash%uint64(len(l.byHash))]
	if !slices.Equal(*kept, list) {
		*kept = slices.Clip(slices.Clone(list))
	}
	return *kept
}
