package call

import (
	"errors"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// MaxCodecs bounds a codec list. Any more that a peer lists are ignored.
const MaxCodecs = 32

// ErrFax says why a leg with a termination refuses T.38.
var ErrFax = errors.New("this node has no fax modem, so T.38 passes only on routes with mode direct or mediation")

// Joinable returns the first of own that can be joined to want, preferring one
// that needs no conversion and narrowing its modes to those in common.
func Joinable(want codec.Codec, own codec.List) (codec.Codec, bool) {
	if slices.Contains(own, want) {
		return want, true
	}
	// Ours is the offer that a peer made or must understand, so its type stands.
	for _, c := range own {
		if common, ok := codec.Common(c, want); ok {
			return common, true
		}
	}
	for _, c := range own {
		if bearer.CanJoin(c, want) {
			return c, true
		}
	}
	return codec.Codec{}, false
}

// Carry appends to dst what a leg that supports own can offer for a partner's
// list, in the partner's order. The other law of G.711 stands in only where
// the lists have no law in common. An empty list accepts any codec.
func Carry(dst, list, own codec.List) codec.List {
	if len(list) == 0 {
		return append(dst, own...)
	}
	dst = codec.Intersect(dst, list, own)
	if slices.Contains(dst, codec.PCMA) || slices.Contains(dst, codec.PCMU) {
		return dst
	}
	for i, c := range list {
		if c != codec.PCMA && c != codec.PCMU {
			continue
		}
		if other, ok := Joinable(c, own); ok {
			var before [MaxCodecs]codec.Codec
			return slices.Insert(dst, min(len(dst), len(codec.Intersect(before[:0], list[:i], own))), other)
		}
	}
	return dst
}

// Offering records the call's first offer: the peer's before a calling leg narrows
// it, or a called leg's own for a caller that named no codecs.
func (s *Side) Offering(codecs codec.List) {
	if len(s.call.offered.Codecs()) == 0 {
		s.call.offered = s.call.sw.Lists.Keep(codecs)
	}
}
