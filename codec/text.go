package codec

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Name returns the name of c's type without its modes, such as "AMR-WB". It is
// empty for the zero Codec.
func (c Codec) Name() string {
	if k := c.kind(); k != &unknown {
		return k.name
	}
	return hexText(c.Base().Append(nil))
}

// String returns the text that [Parse] reads back as exactly c: the name alone
// for the package's own values, and otherwise with modes or octets.
func (c Codec) String() string {
	k := c.kind()
	switch {
	case c == k.codec:
		return k.name
	case k == &unknown || c.configLength() == 0:
		return hexText(c.Append(nil))
	}
	if same, _ := c.WithModes(c.Modes()); same != c {
		return k.name + "/" + hexText(c.Config())
	}
	var names []string
	for i, name := range k.modes {
		if c.Modes().Has(i) {
			names = append(names, name)
		}
	}
	return k.name + "/" + strings.Join(names, "+")
}

func hexText(b []byte) string {
	if len(b) == 0 {
		return ""
	}
	return "0x" + hex.EncodeToString(b)
}

// Parse reads a codec as people write it. Case, dots, spaces, hyphens and
// underscores in the name do not matter.
//
//	PCMA, g.711a, amr-wb   a type
//	AMR/4.75+12.2          only these modes, in kbit/s
//	G729/8+A               G.729 also takes its annexes A, F, G and H
//	G726-32                the same as G726/32
//	AMR/0x95ff0c           exact configuration octets
//	0xe00701               organisation, type and configuration of any codec
func Parse(s string) (Codec, error) {
	c, err := parse(strings.TrimSpace(s))
	if err != nil {
		return Codec{}, fmt.Errorf("codec %q: %w", s, err)
	}
	return c, nil
}

func parse(s string) (Codec, error) {
	if octets, ok := parseHex(s); ok {
		return Decode(octets)
	}
	name, modes, hasModes := strings.Cut(s, "/")
	name = fold(name)
	if len(name) == len("G72632") && !hasModes && (name[:4] == "G726" || name[:4] == "G727") {
		name, modes, hasModes = name[:4], name[4:], true
	}
	if k := kindsByName()[name]; k != nil {
		if !hasModes || modes == strconv.Itoa(k.codec.ClockRate()) { // as in an rtpmap
			return k.codec, nil
		}
		return k.parseModes(modes)
	}
	if name == "G711" {
		return Codec{}, fmt.Errorf("say which law: %v or %v", PCMA, PCMU)
	}
	return Codec{}, fmt.Errorf("unknown name (known: %s)", strings.ReplaceAll(All().String(), ",", ", "))
}

// kindsByName has each name and alias, folded.
var kindsByName = sync.OnceValue(func() map[string]*kind {
	all := map[string]*kind{}
	for i := range slices.Backward(kinds[:]) { // of two with one name, the first counts
		for _, name := range append(strings.Fields(kinds[i].aliases), fold(kinds[i].name)) {
			all[name] = &kinds[i]
		}
	}
	return all
})

var separators = strings.NewReplacer(".", "", "-", "", "_", "", " ", "")

func fold(name string) string { return separators.Replace(strings.ToUpper(name)) }

func parseHex(s string) ([]byte, bool) {
	digits, ok := strings.CutPrefix(strings.ToLower(s), "0x")
	if !ok {
		return nil, false
	}
	octets, err := hex.DecodeString(digits)
	return octets, err == nil
}

func (k *kind) parseModes(s string) (Codec, error) {
	if octets, ok := parseHex(s); ok && k.codec.HasCodePoint() {
		return New(k.codec.Organisation(), k.codec.Type(), octets...)
	}
	if k.modes == nil {
		return Codec{}, fmt.Errorf("%s has no modes", k.name)
	}
	var m Modes
	for mode := range strings.SplitSeq(strings.ToUpper(s), "+") {
		mode = strings.TrimSpace(mode)
		if strings.Contains(mode, ".") {
			mode = strings.TrimSuffix(strings.TrimRight(mode, "0"), ".")
		}
		i := slices.Index(k.modes, mode)
		if i < 0 {
			return Codec{}, fmt.Errorf("%s has no mode %q (it has %s)", k.name, mode, strings.Join(k.modes, "+"))
		}
		m |= 1 << i
	}
	c, ok := k.codec.WithModes(m)
	if !ok {
		return Codec{}, fmt.Errorf("the modes of %s are 6.6+8.85+12.65, alone or with one of 15.85 and 23.85", k.name)
	}
	return c, nil
}

// MarshalText returns c.String().
func (c Codec) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads what [Parse] reads, and empty text as the zero Codec.
func (c *Codec) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*c = Codec{}
		return nil
	}
	*c, err = Parse(string(text))
	return err
}

// ParseList reads codecs separated by commas. Empty text is an empty list.
func ParseList(s string) (List, error) {
	var l List
	for name := range strings.SplitSeq(s, ",") {
		if strings.TrimSpace(name) == "" {
			continue
		}
		c, err := Parse(name)
		if err != nil {
			return nil, err
		}
		l = append(l, c)
	}
	return l, nil
}

// String returns the codecs separated by commas.
func (l List) String() string {
	names := make([]string, len(l))
	for i, c := range l {
		names[i] = c.String()
	}
	return strings.Join(names, ",")
}
