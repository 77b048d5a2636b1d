package provision

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// The greatest point codes of ITU-T networks, and of ANSI and Chinese ones.
const (
	MaxPointCode14 PointCode = 1<<14 - 1
	MaxPointCode24 PointCode = 1<<24 - 1
)

// ParsePointCode reads a decimal or 0x number, or three parts joined by hyphens
// or dots. Parts that fit 3-8-3 are read so, unless each has three digits, as
// in 001-002-003; all others are 8-8-8.
func ParsePointCode(s string) (PointCode, error) {
	s = strings.TrimSpace(s)
	if code, ok := pointCodeParts(strings.Split(strings.ReplaceAll(s, ".", "-"), "-")); ok {
		return code, nil
	}
	if n, ok := parseNumber(s, 24); ok {
		return PointCode(n), nil
	}
	return 0, fmt.Errorf("%s is not a point code; write a number up to %d, or three parts such as 2-100-3 (3-8-3) or 245-016-001 (8-8-8)",
		setting.Quote(s), MaxPointCode24)
}

func pointCodeParts(parts []string) (PointCode, bool) {
	if len(parts) != 3 {
		return 0, false
	}
	var p [3]PointCode
	padded := true
	for i, part := range parts {
		part = strings.TrimSpace(part)
		n, err := strconv.ParseUint(part, 10, 8)
		if err != nil {
			return 0, false
		}
		p[i], padded = PointCode(n), padded && len(part) == 3
	}
	if !padded && p[0] < 8 && p[2] < 8 {
		return p[0]<<11 | p[1]<<3 | p[2], true
	}
	return p[0]<<16 | p[1]<<8 | p[2], true
}

// parseNumber reads decimal or 0x hex. A leading zero does not mean octal.
func parseNumber(s string, bits int) (uint64, bool) {
	digits, isHex := strings.CutPrefix(strings.ToLower(strings.TrimSpace(s)), "0x")
	base := 10
	if isHex {
		base = 16
	}
	n, err := strconv.ParseUint(digits, base, bits)
	return n, err == nil
}

// String returns the point code as a decimal number.
func (p PointCode) String() string { return strconv.FormatUint(uint64(p), 10) }

// Parts returns the point code in 3-8-3 notation if it has 14 bits, else in 8-8-8.
func (p PointCode) Parts() string {
	if p <= MaxPointCode14 {
		return fmt.Sprintf("%d-%d-%d", p>>11, p>>3&0xff, p&7)
	}
	return fmt.Sprintf("%03d-%03d-%03d", p>>16, p>>8&0xff, p&0xff)
}

// UnmarshalText reads what ParsePointCode reads.
func (p *PointCode) UnmarshalText(text []byte) (err error) {
	*p, err = ParsePointCode(string(text))
	return err
}

func (f *findings) pointCode(code PointCode, whose string) {
	if code == 0 || code > MaxPointCode24 {
		f.add("point_code", "is missing or out of range; give %s, from 1 to %d", whose, MaxPointCode24)
	}
}
