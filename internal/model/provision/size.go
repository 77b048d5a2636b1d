package provision

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Size is a number of bytes.
type Size int64

// The binary units.
const (
	KiB = 1 << 10
	MiB = 1 << 20
	GiB = 1 << 30
)

var sizeUnits = map[string]Size{
	"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9,
	"k": KiB, "m": MiB, "g": GiB, "kib": KiB, "mib": MiB, "gib": GiB,
}

// UnmarshalText reads a size such as 4096, 512KiB, "64 MB" or 1G.
func (s *Size) UnmarshalText(text []byte) error {
	unit := strings.TrimLeft(string(text), decimalDigits)
	n, err := strconv.ParseUint(strings.TrimSuffix(string(text), unit), 10, 64)
	factor, known := sizeUnits[strings.ToLower(strings.TrimSpace(unit))]
	if err != nil || !known || n > 1<<62/uint64(factor) {
		return fmt.Errorf("%s is not a size; write a whole number and a unit, such as 512KiB or 64MiB", setting.Quote(string(text)))
	}
	*s = Size(n) * factor
	return nil
}

// String returns the size in the largest unit that divides it.
func (s Size) String() string {
	for _, unit := range []string{"GiB", "MiB", "KiB"} {
		if factor := sizeUnits[strings.ToLower(unit)]; s != 0 && s%factor == 0 {
			return strconv.FormatInt(int64(s/factor), 10) + unit
		}
	}
	return strconv.FormatInt(int64(s), 10)
}

// MarshalText returns s.String().
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (f *findings) size(key string, s, least, most Size) {
	if s < least || s > most {
		f.add(key, "%v is out of range; give %v to %v", s, least, most)
	}
}
