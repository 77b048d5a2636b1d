package call

import (
	"slices"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
)

func TestEqualListsAreSharedAndOutliveTheirSource(t *testing.T) {
	var lists Lists
	source := codec.List{codec.PCMA, codec.AMR, codec.G722}
	first, second := lists.Keep(source), lists.Keep(source)
	source[0] = codec.PCMU
	other := lists.Keep(source)
	if &first[0] != &second[0] || cap(first) != len(first) || first[0] != codec.PCMA || !slices.Equal(other, source) {
		t.Error(first, second, other)
	}
}
