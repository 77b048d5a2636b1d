package provision

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// thousands finds groups of digits that no list would have: "1,000", and "1-1,500" with its range of one.
var thousands = regexp.MustCompile(`(^|[^\d])[1-9]\d{0,2},0\d\d($|[^\d])|^\s*1-1,\d{3}\s*$`)

// ParseCICs reads CICs and ranges separated by commas, such as "1-31,33-63".
// They may come in any order and overlap.
func ParseCICs(s string) (CICs, error) {
	if thousands.MatchString(s) {
		return nil, fmt.Errorf("%s seems to have a comma within a number; write 1000 for 1,000", setting.Quote(s))
	}
	var set CICs
	for text := range strings.SplitSeq(s, ",") {
		if strings.TrimSpace(text) == "" {
			continue
		}
		var r CICRange
		if err := r.UnmarshalText([]byte(text)); err != nil {
			return nil, err
		}
		set = append(set, r)
	}
	return set.Union(nil), nil
}

var rangeMarks = strings.NewReplacer("..", "-", "–", "-")

// UnmarshalText reads "7" or "1-31".
func (r *CICRange) UnmarshalText(text []byte) error {
	s := strings.TrimSpace(string(text))
	from, to, isRange := strings.Cut(rangeMarks.Replace(s), "-")
	if !isRange {
		to = from
	}
	first, firstOK := parseNumber(from, 32)
	last, lastOK := parseNumber(to, 32)
	switch {
	case !firstOK || !lastOK:
		return fmt.Errorf("%s is not a CIC or a range; write them like 1-31,33-63, from 0 to 4294967295", setting.Quote(s))
	case first > last:
		return fmt.Errorf("the range %s runs backwards; write %d-%d", setting.Quote(s), last, first)
	}
	*r = CICRange{uint32(first), uint32(last)}
	return nil
}

func (r CICRange) String() string {
	text := strconv.FormatUint(uint64(r.First), 10)
	if r.Last != r.First {
		text += "-" + strconv.FormatUint(uint64(r.Last), 10)
	}
	return text
}

// String returns the text that ParseCICs reads.
func (c CICs) String() string {
	ranges := make([]string, len(c))
	for i, r := range c {
		ranges[i] = r.String()
	}
	return strings.Join(ranges, ",")
}

// MarshalText returns c.String().
func (c CICs) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads what ParseCICs reads.
func (c *CICs) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCICs(string(text))
	return err
}
