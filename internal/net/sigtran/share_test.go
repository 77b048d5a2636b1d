package sigtran

import (
	"slices"
	"testing"
)

func TestEveryCICPatternSpreadsOverLinksAndStreams(t *testing.T) {
	const streams = 3
	for _, stride := range []uint32{1, 2, 3, 4, 16, 32, 256} {
		for links := 1; links <= 16; links++ {
			counts := make([]int, links*streams)
			for i := range uint32(100 * len(counts)) {
				link, rest := shareOf(1 + i*stride).among(links)
				stream, _ := rest.among(streams)
				counts[link*streams+stream]++
			}
			if slices.Min(counts) < 85 || slices.Max(counts) > 115 {
				t.Errorf("every %dth CIC over %d links: %v, want 100 each", stride, links, counts)
			}
		}
	}
}

func TestFortyCICsOfOneParitySplitEvenlyOverTwoLinks(t *testing.T) {
	var counts [2]int
	for i := range uint32(40) {
		link, _ := shareOf(1 + 2*i).among(2)
		counts[link]++
	}
	if min(counts[0], counts[1]) < 18 {
		t.Errorf("got %v", counts)
	}
}
