package codec

import "math/bits"

// Modes is a set of a codec's modes of operation. For AMR and AMR-WB, bit n is
// mode n of RFC 4867, so bit 0 is the lowest rate. For G.726 to G.729, bits 0
// to 6 are bits a to g of Q.765.5 table 13.
type Modes uint16

// Has reports whether mode n is in the set.
func (m Modes) Has(n int) bool { return n >= 0 && m>>n&1 != 0 }

// Highest returns the highest mode in the set, or -1 if it is empty.
func (m Modes) Highest() int { return bits.Len16(uint16(m)) - 1 }

func (m Modes) count() int { return bits.OnesCount16(uint16(m)) }

// wbConfigs holds the modes of AMR-WB configurations 0 and 1, 2 and 3, 4 and 5.
// The odd ones let a later node choose another configuration.
var wbConfigs = [...]Modes{0x007, 0x017, 0x107}

const (
	g729Rates    Modes = 0x07
	g729MainRate Modes = 0x02

	amrOptimise = 0x08 // third configuration octet
	amrMaxModes = 0x07 // likewise; 0 stands for 8
)

func (k *kind) allModes() Modes { return 1<<len(k.modes) - 1 }

// Modes returns the modes that c allows: for AMR, the active codec set. It is
// empty for a codec that has no modes.
func (c Codec) Modes() Modes {
	k := c.kind()
	switch {
	case k.family == AMRWB:
		if i := int(c.configOctet(0) & 0x0f / 2); i < len(wbConfigs) {
			return wbConfigs[i]
		}
		return wbConfigs[0]
	case c.configLength() == 0:
		return k.allModes()
	}
	m := Modes(c.configOctet(0)) & k.allModes()
	if k.family == G729 && m != 0 && m&g729Rates == 0 {
		m |= g729MainRate // annexes alone still imply the basic codec
	}
	return m
}

// WithModes returns c's type restricted to the modes m. It reports false if the
// type lacks one of them, if m is empty or, for AMR-WB, if m is not the set of
// one of its configurations.
func (c Codec) WithModes(m Modes) (Codec, bool) {
	k := c.kind()
	switch {
	case m == 0 || m&^k.allModes() != 0:
		return Codec{}, false
	case k.family == AMRWB:
		for i, config := range wbConfigs {
			if m == config {
				return c.withOctet(byte(2 * i)), true
			}
		}
		return Codec{}, false
	case m == k.allModes():
		return k.codec, true // Q.765.5 §11.1.7.2.1.2: no octet when every mode is supported
	case k.family == AMR:
		return c.withAMR(amrConfig{active: m, usable: m, most: m.count()}), true
	}
	return c.withOctet(byte(m)), true
}

func (c Codec) withOctet(config byte) Codec {
	return pack(c.Organisation(), c.Type(), config)
}

// amrConfig is the meaning of narrow-band AMR's configuration octets.
type amrConfig struct {
	active   Modes
	usable   Modes // the active set, and the supported set if optimise is set
	optimise bool  // a later node may change the active set
	most     int   // the most modes that an active set may have
}

func (c Codec) amr() amrConfig {
	a := amrConfig{active: c.Modes(), usable: c.Modes(), optimise: c.configLength() == 0, most: len(amrModes)}
	if c.configLength() < 3 {
		return a
	}
	if c.configOctet(2)&amrOptimise != 0 {
		a.optimise = true
		a.usable |= Modes(c.configOctet(1)) & c.kind().allModes()
	}
	if most := int(c.configOctet(2) & amrMaxModes); most != 0 {
		a.most = max(most, a.active.count())
	}
	return a
}

func (c Codec) withAMR(a amrConfig) Codec {
	last := byte(a.most) & amrMaxModes
	if a.optimise {
		last |= amrOptimise
	}
	return pack(c.Organisation(), c.Type(), byte(a.active), byte(a.usable), last)
}
