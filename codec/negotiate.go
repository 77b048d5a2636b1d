package codec

import "slices"

// List is a list of codecs, the most preferred first (Q.765.5 §11.1.6.2).
type List []Codec

// Common returns the offered codec narrowed to what the supported one allows,
// and whether anything is left. An offer that needs no narrowing comes back
// octet for octet.
//
// The AMR types work with each other, except for UMTS AMR: with several modes it
// matches only itself, and with one mode also [AMR] (UMTS AMR2) in that same mode
// (TS 23.153 §5.6.1). An offer that forbids optimisation is never narrowed. All AMR-WB types work with each other, in
// configuration 0 if theirs differ. In both families the result keeps the type
// that was offered. G.729 and G.723.1 lose silence suppression unless both sides
// have it. An unknown codec matches only the same octets.
func Common(offered, supported Codec) (Codec, bool) {
	k := offered.kind()
	switch {
	case offered.IsZero():
		return Codec{}, false
	case offered == supported:
		return offered, true
	case k == &unknown || offered.Family() != supported.Family():
		return Codec{}, false
	case k.family == AMR:
		return commonAMR(offered, supported)
	case k.family == AMRWB:
		return commonAMRWB(offered, supported), true
	}
	if offered.Type() != supported.Type() {
		offered = offered.withType(k.family.Type())
	}
	m := offered.Modes() & supported.Modes()
	switch {
	case k.modes == nil:
		return offered, true
	case m == 0, k.family == G729 && m&g729Rates == 0:
		return Codec{}, false
	case m == offered.Modes():
		return offered, true
	}
	return offered.WithModes(m)
}

func commonAMR(offered, supported Codec) (Codec, bool) {
	// UMTS AMR may change mode in any frame, which a GSM radio cannot follow.
	oneIsUMTS := (offered.Type() == UMTSAMR.Type()) != (supported.Type() == UMTSAMR.Type())
	if oneIsUMTS && offered.Type() != AMR.Type() && supported.Type() != AMR.Type() {
		return Codec{}, false
	}
	a, b := offered.amr(), supported.amr()
	if oneIsUMTS && !shareSingleMode(offered, supported) {
		return Codec{}, false
	}
	if !a.optimise && (a.active&^b.usable != 0 || a.active.count() > b.most) {
		return Codec{}, false
	}
	both := amrConfig{usable: a.usable & b.usable, optimise: a.optimise && b.optimise, most: min(a.most, b.most)}
	if both.usable == 0 {
		return Codec{}, false
	}
	both.active = a.active & both.usable
	if a.optimise && !b.optimise || both.active == 0 {
		both.active = both.usable
	}
	for both.active.count() > both.most {
		both.active &^= 1 << both.active.Highest()
	}
	if !both.optimise {
		both.usable, both.most = both.active, both.active.count()
	}
	if both.active == a.active && (!a.optimise || both == a) {
		return offered, true
	}
	return offered.withAMR(both), true
}

// shareSingleMode reports whether the UMTS AMR of the two has one mode, and the other has it too or may be narrowed to it.
func shareSingleMode(x, y Codec) bool {
	if x.Type() != UMTSAMR.Type() {
		x, y = y, x
	}
	umts, other := x.amr(), y.amr()
	canNarrow := other.optimise && other.usable&umts.active != 0
	return umts.active.count() == 1 && (other.active == umts.active || canNarrow)
}

func commonAMRWB(offered, supported Codec) Codec {
	switch {
	case offered.Modes() == supported.Modes() && offered.configOctet(0)&1 <= supported.configOctet(0)&1:
		return offered
	case offered.Modes() == supported.Modes():
		return offered.withOctet(offered.configOctet(0) &^ 1)
	case offered.Modes() == wbConfigs[0]:
		return offered
	}
	return offered.Base()
}

// Match returns the offered codec narrowed to what the list allows, and whether
// anything is left. An entry that needs no narrowing beats an earlier one that does.
func (l List) Match(offered Codec) (Codec, bool) {
	if slices.Contains(l, offered) { // by far the commonest case
		return offered, !offered.IsZero()
	}
	var best Codec
	for _, supported := range l {
		c, ok := Common(offered, supported)
		if ok && c == offered {
			return c, true
		}
		if ok && best.IsZero() {
			best = c
		}
	}
	return best, !best.IsZero()
}

// Intersect appends to dst the offered codecs that are also supported, each
// narrowed by [Common], in the order of the offer and without repeats. dst may
// be offered[:0].
func Intersect(dst, offered, supported List) List {
	start := len(dst)
	for _, o := range offered {
		if c, ok := supported.Match(o); ok && !slices.Contains(dst[start:], c) {
			dst = append(dst, c)
		}
	}
	return dst
}
