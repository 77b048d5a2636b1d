package provision

// MaxCICsPerTrunk bounds the memory of one trunk.
const MaxCICsPerTrunk = 2_000_000

// CICRange is a run of CICs, both ends included.
type CICRange struct{ First, Last uint32 }

// CICs is a set of CICs, as ascending ranges that do not overlap.
type CICs []CICRange

// Count returns how many CICs the set holds.
func (c CICs) Count() int {
	n := 0
	for _, r := range c {
		n += int(r.Last-r.First) + 1
	}
	return n
}
