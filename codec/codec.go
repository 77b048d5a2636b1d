// Package codec identifies speech codecs as BICC does (ITU-T Q.765.5 §11.1.7),
// negotiates lists of them, and maps them to and from SDP payload formats.
//
// A [Codec] is an 8-byte comparable value. Use == for "the very same octets" and
// [Common] for "these two can talk". Only the text functions allocate.
package codec

import (
	"errors"
	"fmt"
)

// Organisation says who defined a codec type (Q.765.5 §11.1.7.1).
type Organisation uint8

// The organisations whose codec types this package knows.
const (
	ITU  Organisation = 1
	ETSI Organisation = 2 // 3GPP TS 26.103
)

func (o Organisation) String() string {
	switch {
	case o == 0:
		return "no indication"
	case o == ITU:
		return "ITU-T"
	case o == ETSI:
		return "ETSI"
	case o <= 0x21:
		return fmt.Sprintf("IMT-2000 member %d", uint8(o))
	case o >= 0xe0:
		return fmt.Sprintf("national use %d", uint8(o))
	}
	return fmt.Sprintf("spare %d", uint8(o))
}

// MaxConfig is the most configuration octets that a Codec holds. No ITU-T or
// 3GPP codec has more than three.
const MaxConfig = 5

// Codec is an organisation, a codec type and its configuration octets. The zero
// value means "no codec". Types that this package does not know are kept as they
// came, so they can be compared and passed on.
type Codec struct {
	// octets holds, from the lowest up, the organisation, the type, the number of
	// configuration octets, and those. As one word it stays in a register.
	octets uint64
}

// The places in Codec.octets, in bits.
const (
	typeAt   = 8
	lengthAt = 16
	configAt = 24
)

// pack takes at most MaxConfig configuration octets.
func pack(org Organisation, typ uint8, config ...byte) Codec {
	octets := uint64(org) | uint64(typ)<<typeAt | uint64(len(config))<<lengthAt
	for i, octet := range config {
		octets |= uint64(octet) << (configAt + 8*i)
	}
	return Codec{octets}
}

func (c Codec) configLength() int { return int(uint8(c.octets >> lengthAt)) }

// configOctet is zero beyond the last.
func (c Codec) configOctet(i int) byte { return byte(c.octets >> (configAt + 8*i)) }

func (c Codec) appendConfig(dst []byte) []byte {
	for i := range c.configLength() {
		dst = append(dst, c.configOctet(i))
	}
	return dst
}

func (c Codec) withType(typ uint8) Codec {
	return Codec{c.octets&^(0xff<<typeAt) | uint64(typ)<<typeAt}
}

// The ITU-T codecs (Q.765.5 §11.1.7.2.1.1), each with all its modes.
var (
	PCMA   = pack(ITU, 1)  // G.711 A-law, 64 kbit/s
	PCMU   = pack(ITU, 2)  // G.711 µ-law, 64 kbit/s
	PCMA56 = pack(ITU, 3)  // G.711 A-law, 56 kbit/s
	PCMU56 = pack(ITU, 4)  // G.711 µ-law, 56 kbit/s
	G722   = pack(ITU, 5)  // SB-ADPCM
	G723   = pack(ITU, 6)  // G.723.1
	G723A  = pack(ITU, 7)  // G.723.1 with annex A, silence suppression
	G726   = pack(ITU, 8)  // ADPCM
	G727   = pack(ITU, 9)  // embedded ADPCM
	G728   = pack(ITU, 10) // LD-CELP
	G729   = pack(ITU, 11) // CS-ACELP
	G729B  = pack(ITU, 12) // G.729 with annex B, silence suppression
)

// The 3GPP codecs (TS 26.103). The narrow-band AMR types have all their modes.
// The wide-band ones have configuration 0, which every implementation supports:
// 6.60, 8.85 and 12.65 kbit/s.
var (
	GSMFR    = pack(ETSI, 0)
	GSMHR    = pack(ETSI, 1)
	GSMEFR   = pack(ETSI, 2)
	FRAMR    = pack(ETSI, 3)
	HRAMR    = pack(ETSI, 4)
	UMTSAMR  = pack(ETSI, 5)
	AMR      = pack(ETSI, 6) // UMTS AMR2, which works with every other AMR type
	TDMAEFR  = pack(ETSI, 7)
	PDCEFR   = pack(ETSI, 8)
	FRAMRWB  = pack(ETSI, 9, 0)
	AMRWB    = pack(ETSI, 10, 0) // UMTS AMR-WB
	OHRAMR   = pack(ETSI, 11)
	OFRAMRWB = pack(ETSI, 12, 0)
	OHRAMRWB = pack(ETSI, 13, 0)
	EVS      = pack(ETSI, 14)  // UMTS EVS; its configuration octets pass unread
	MuMe     = pack(ETSI, 255) // the dummy codec of multimedia calls
)

// ClearMode is 64 kbit/s unrestricted data (RFC 4040). It has no code point in
// Q.765.5, so it never appears in BAT data.
var ClearMode = Codec{1 << configAt} // no octets decode to this

// New returns the codec with the given octets. It fails on more than [MaxConfig]
// configuration octets.
func New(org Organisation, typ uint8, config ...byte) (Codec, error) {
	if len(config) > MaxConfig {
		return Codec{}, errLong
	}
	return pack(org, typ, config...), nil
}

var (
	errShort = errors.New("codec: organisation or codec type is missing")
	errLong  = errors.New("codec: more than 5 configuration octets")
	errNone  = errors.New("codec: neither organisation nor codec type is indicated")
)

// Decode reads the contents of a Single Codec element (Q.765.5 figure 14).
func Decode(b []byte) (Codec, error) {
	switch {
	case len(b) < 2:
		return Codec{}, errShort
	case b[0] == 0 && b[1] == 0:
		return Codec{}, errNone
	}
	return New(Organisation(b[0]), b[1], b[2:]...)
}

// Append appends the contents of a Single Codec element, or nothing if c has no
// code point.
func (c Codec) Append(dst []byte) []byte {
	if !c.HasCodePoint() {
		return dst
	}
	return c.appendConfig(append(dst, byte(c.Organisation()), c.Type()))
}

// HasCodePoint reports whether BAT data can name c. It is false for the zero
// Codec and for [ClearMode].
func (c Codec) HasCodePoint() bool { return c.Organisation() != 0 || c.Type() != 0 }

// IsZero reports whether c is "no codec".
func (c Codec) IsZero() bool { return c == Codec{} }

// Organisation returns the organisation identifier.
func (c Codec) Organisation() Organisation { return Organisation(c.octets) }

// Type returns the codec type, whose meaning depends on the organisation.
func (c Codec) Type() uint8 { return uint8(c.octets >> typeAt) }

// Config returns a copy of the configuration octets.
func (c Codec) Config() []byte { return c.appendConfig(nil) }

// Known reports whether this package knows c's type.
func (c Codec) Known() bool { return c.kind() != &unknown }

// Base returns the package's value for c's type, that is c without any choice
// of modes: switch on it to tell codecs apart.
func (c Codec) Base() Codec {
	if k := c.kind(); k != &unknown {
		return k.codec
	}
	return pack(c.Organisation(), c.Type())
}

// Family returns [AMR] for every narrow-band AMR type, [AMRWB] for every
// wide-band one, [G729] for G729B, [G723] for G723A, and otherwise c.Base().
// Members of a family produce the same speech frames.
func (c Codec) Family() Codec {
	if f := c.kind().family; !f.IsZero() {
		return f
	}
	return c.Base()
}

// IsG711 reports whether c is G.711, of either law and either rate.
func (c Codec) IsG711() bool {
	return c.Organisation() == ITU && c.Type() >= PCMA.Type() && c.Type() <= PCMU56.Type()
}

// IsAMR reports whether c is one of the narrow-band AMR types.
func (c Codec) IsAMR() bool { return c.kind().family == AMR }

// IsAMRWB reports whether c is one of the wide-band AMR types.
func (c Codec) IsAMRWB() bool { return c.kind().family == AMRWB }

// ClockRate returns the RTP clock rate in hertz. It is 8000 for G.722, as
// RFC 3551 §4.5.2 requires, and for unknown codecs.
func (c Codec) ClockRate() int { return c.kind().clock }

// SampleRate returns the sampling rate of c's audio in hertz: 8000 for narrow-band
// speech and 16000 for wide-band. It is zero for data and for unknown codecs.
func (c Codec) SampleRate() int { return int(c.kind().band) }

// BitRate returns the bits a second that the fastest mode of c's type takes on a
// bearer, without framing. It is zero for unknown codecs.
func (c Codec) BitRate() int { return c.kind().bitRate }

// FitsNb reports whether this module can carry c in the Nb user plane protocol (3GPP TS 29.415).
func (c Codec) FitsNb() bool { return c.kind().nb }

// IsAdaptive reports whether c is one of the AMR types of either band, whose
// mode may change during a call and whose payload is that of RFC 4867.
func (c Codec) IsAdaptive() bool { return c.IsAMR() || c.IsAMRWB() }
