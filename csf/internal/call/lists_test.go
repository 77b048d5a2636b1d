package call

import (
	"slices"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
)

func TestEqualListsAreSharedAndOutliveTheirSource(t *testing.T) {
	var lists Lists
	source := codec.List{codec.PCMA, codec.AMR, codec.G722}
	first, second := lists.Keep(source).Codecs(), lists.Keep(source).Codecs()
	source[0] = codec.PCMU
	other := lists.Keep(source).Codecs()
	if &first[0] != &second[0] || cap(first) != len(first) || first[0] != codec.PCMA || !slices.Equal(other, source) {
		t.Error(first, second, other)
	}
}

func TestAPeerWithEndlessListsFillsNoMemory(t *testing.T) {
	var lists Lists
	first := lists.Keep(codec.List{codec.PCMA})
	for i := range 10 * maxLists {
		c, _ := codec.New(0xe0, byte(i), byte(i>>8))
		if kept := lists.Keep(codec.List{c}).Codecs(); !slices.Equal(kept, codec.List{c}) || len(lists.known) > maxLists {
			t.Fatalf("%v is kept as %v, among %d", c, kept, len(lists.known))
		}
	}
	long := slices.Repeat(codec.List{codec.AMR}, MaxCodecs+1)
	if !slices.Equal(first.Codecs(), codec.List{codec.PCMA}) || !slices.Equal(lists.Keep(long).Codecs(), long) {
		t.Error(first.Codecs(), lists.Keep(long).Codecs())
	}
}
