package provision

import (
	"cmp"
	"slices"
)

// Union returns a new set of the CICs in c or in other. Neither needs to be in order.
func (c CICs) Union(other CICs) CICs {
	all := slices.Concat(c, other)
	slices.SortFunc(all, func(a, b CICRange) int { return cmp.Compare(a.First, b.First) })
	var set CICs
	for _, r := range all {
		if last := len(set) - 1; last >= 0 && uint64(r.First) <= uint64(set[last].Last)+1 {
			set[last].Last = max(set[last].Last, r.Last)
		} else {
			set = append(set, r)
		}
	}
	return set
}

// Without returns a new set of the CICs in c that are not in other.
func (c CICs) Without(other CICs) CICs {
	var set CICs
	for _, r := range c {
		for len(other) > 0 && other[0].Last < r.First {
			other = other[1:]
		}
		next := uint64(r.First)
		for _, hole := range other {
			if hole.First > r.Last {
				break
			}
			if uint64(hole.First) > next {
				set = append(set, CICRange{uint32(next), hole.First - 1})
			}
			next = uint64(hole.Last) + 1
		}
		if next <= uint64(r.Last) {
			set = append(set, CICRange{uint32(next), r.Last})
		}
	}
	return set
}

// Intersect returns a new set of the CICs in both c and other.
func (c CICs) Intersect(other CICs) CICs { return c.Without(c.Without(other)) }
