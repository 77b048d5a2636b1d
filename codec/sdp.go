package codec

import (
	"strconv"
	"strings"
	"sync"
)

// FirstDynamicType is the lowest RTP payload type with no fixed meaning.
const FirstDynamicType = 96

// T38Type is the Type of a [Payload] that stands for a T.38 fax stream
// (m=image), which is not RTP and carries no codec. Its Name is the transport,
// such as "udptl", and its Fmtp the stream's T38 attributes, joined by ";".
const T38Type = 0xff

// Payload is an RTP payload format as SDP describes it: one number of an m=
// line, with its a=rtpmap and a=fmtp.
type Payload struct {
	Type      uint8
	Name      string // the encoding name; may be empty for a static type
	ClockRate int
	Fmtp      string // the format's parameters, without the payload type
}

// rateFormats are the formats whose name fixes the bit rate, in the order that
// we prefer them. G.727 has no registered format; its names follow G.726's.
var rateFormats = [...]struct {
	family Codec
	mode   Modes
	name   string
	pt     uint8
}{
	{G726, 4, "G726-32", 104}, {G726, 8, "G726-40", 105}, {G726, 2, "G726-24", 103}, {G726, 1, "G726-16", 102},
	{G727, 4, "G727-32", 108}, {G727, 8, "G727-40", 109}, {G727, 2, "G727-24", 107}, {G727, 1, "G727-16", 106},
	{G729, 2, "G729", 18}, {G729, 4, "G729E", 111}, {G729, 1, "G729D", 110},
}

// The EFR codecs of TDMA and PDC are single modes of AMR (RFC 4867 §3.1).
const (
	tdmaEFRMode Modes = 1 << 4
	pdcEFRMode  Modes = 1 << 3
)

// Payload returns the format that carries c (RFC 3551, RFC 4040, RFC 4867), or
// false if there is none. Where a format has one rate and c several, it is the
// usual one: 32 kbit/s for G.726, 8 for G.729. AMR is bandwidth-efficient.
//
// A dynamic payload type is a proposal. It is the same for the same encoding
// name, differs between names, and is never 101, which telephone events usually take.
func (c Codec) Payload() (Payload, bool) {
	k := c.kind()
	p := Payload{Type: k.pt, Name: k.rtp, ClockRate: c.ClockRate(), Fmtp: c.fmtp()}
	family, modes := c.Family(), c.Modes()
	for i := range rateFormats {
		if f := &rateFormats[i]; f.family == family && modes&f.mode != 0 {
			p.Type, p.Name = f.pt, f.name
			break
		}
	}
	if p.Name == "" || k.modes != nil && modes == 0 {
		return Payload{}, false
	}
	return p, true
}

func (c Codec) fmtp() string {
	switch c.Base() {
	case G723:
		return "annexa=no"
	case G723A:
		return "annexa=yes"
	case G729:
		return "annexb=no"
	case G729B:
		return "annexb=yes"
	case TDMAEFR:
		return modeSets()[tdmaEFRMode]
	case PDCEFR:
		return modeSets()[pdcEFRMode]
	}
	if c.IsAdaptive() && c.Modes() != c.Family().kind().allModes() {
		return modeSets()[c.Modes()]
	}
	return ""
}

// modeSets holds the mode-set parameter of every set, so that no call builds one.
var modeSets = sync.OnceValue(func() []string {
	sets := make([]string, 1<<len(wbModes))
	for m := 1; m < len(sets); m++ {
		top := Modes(m).Highest()
		prefix := "mode-set="
		if rest := m &^ (1 << top); rest != 0 {
			prefix = sets[rest] + ","
		}
		sets[m] = prefix + strconv.Itoa(top)
	}
	return sets
})

// Codec returns the codec that the format carries, or false if BICC has no such
// codec or the format uses AMR's CRCs, sorting or interleaving.
//
// G.729 and G.723.1 have silence suppression unless the format says "no"
// (RFC 4856). AMR-WB has the configuration nearest to its mode-set, which
// [Payload.Modes] gives exactly.
func (p Payload) Codec() (Codec, bool) {
	c := p.named()
	if c.IsZero() || p.Name != "" && p.ClockRate != 0 && p.ClockRate != c.ClockRate() && c != G722 {
		return Codec{}, false // G.722 is let off: some senders give its sampling rate
	}
	switch c.Family() {
	case G723:
		if !p.paramIs("annexa", "no") {
			c = c.withType(G723A.Type())
		}
	case G729:
		if !p.paramIs("annexb", "no") {
			c = c.withType(G729B.Type())
		}
	case AMR, AMRWB:
		return p.amrCodec(c)
	}
	return c, true
}

// named returns the codec that the encoding name or static type stands for.
func (p Payload) named() Codec {
	is := func(name string, pt uint8) bool {
		if p.Name == "" {
			return name != "" && p.Type == pt && pt < FirstDynamicType
		}
		return strings.EqualFold(p.Name, name)
	}
	for i := range kinds {
		if is(kinds[i].rtp, kinds[i].pt) {
			return kinds[i].codec
		}
	}
	for i := range rateFormats {
		if f := &rateFormats[i]; is(f.name, f.pt) {
			return f.family.withOctet(byte(f.mode))
		}
	}
	if strings.EqualFold(p.Name, "G729A") { // not registered, but common
		return G729
	}
	return Codec{}
}

func (p Payload) amrCodec(c Codec) (Codec, bool) {
	if _, interleaved := p.Param("interleaving"); interleaved || p.paramIs("crc", "1") || p.paramIs("robust-sorting", "1") {
		return Codec{}, false
	}
	m := p.Modes()
	if c == AMR {
		return c.WithModes(m)
	}
	if m == c.kind().allModes() {
		return c, true
	}
	for _, config := range [...]Modes{wbConfigs[2], wbConfigs[1]} {
		if m&config&^wbConfigs[0] != 0 {
			return c.WithModes(config)
		}
	}
	if m&wbConfigs[0] == 0 {
		return Codec{}, false
	}
	return c, true
}

// Carries reports whether the format can carry c in at least one of c's modes.
func (p Payload) Carries(c Codec) bool {
	own, ok := c.Payload()
	if !ok {
		return false
	}
	if c.kind().modes == nil {
		c, _ = own.Codec() // a type that borrows another's format
	}
	carried, _ := p.Codec()
	if carried.Family() == AMR && c.Family() == AMR { // SDP does not tell the types apart
		return carried.Modes()&c.Modes() != 0
	}
	_, ok = Common(carried, c)
	return ok
}

// Modes returns the modes that an AMR or AMR-WB format allows: its mode-set, or
// all of them (RFC 4867 §8.1). It is empty if the mode-set cannot be read.
func (p Payload) Modes() Modes {
	all := p.named().kind().allModes()
	set, ok := p.Param("mode-set")
	if !ok {
		return all
	}
	var m Modes
	for mode := range strings.SplitSeq(set, ",") {
		mode = strings.TrimSpace(mode)
		if len(mode) != 1 || !all.Has(int(mode[0])-'0') {
			return 0
		}
		m |= 1 << (mode[0] - '0')
	}
	return m
}

// OctetAligned reports whether AMR frames are octet-aligned rather than
// bandwidth-efficient (RFC 4867 §4.2).
func (p Payload) OctetAligned() bool { return p.paramIs("octet-align", "1") }

// Param returns the value of a parameter in Fmtp. Names are not case-sensitive.
func (p Payload) Param(name string) (value string, ok bool) {
	for param := range strings.SplitSeq(p.Fmtp, ";") {
		key, value, _ := strings.Cut(param, "=")
		if strings.EqualFold(strings.TrimSpace(key), name) {
			return strings.TrimSpace(value), true
		}
	}
	return "", false
}

func (p Payload) paramIs(name, want string) bool {
	value, _ := p.Param(name)
	return strings.EqualFold(value, want)
}
