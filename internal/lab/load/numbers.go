package load

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	maxDigits = 64
	// maxCounted digits fit a uint64.
	maxCounted = 18
)

// numbers is one number, or a range: a prefix followed by a counter of fixed width.
type numbers struct {
	prefix       string
	width        int
	first, count uint64
}

func parseNumbers(text string) (numbers, error) {
	low, high, isRange := strings.Cut(text, "-")
	if digits := strings.TrimPrefix(low, "+"); len(digits) > maxDigits || !isup.ValidDigits(digits) {
		return numbers{}, fmt.Errorf("%s may hold only up to %d digits, *, # and A to E", setting.Quote(text), maxDigits)
	}
	if strings.HasPrefix(low, "+") && isRange {
		high = "+" + strings.TrimPrefix(high, "+")
	}
	if !isRange || low == high {
		return numbers{prefix: low}, nil
	}
	shared := 0
	for shared < min(len(low), len(high)) && low[shared] == high[shared] {
		shared++
	}
	first, errFirst := strconv.ParseUint(low[shared:], 10, 64)
	last, errLast := strconv.ParseUint(high[shared:], 10, 64)
	numeric := errFirst == nil && errLast == nil
	countable := len(low) == len(high) && len(low)-shared <= maxCounted
	ascending := numeric && first <= last
	if !ascending || !countable {
		return numbers{}, fmt.Errorf("%s is not a range; give the lowest and the highest number in full and equally long, as in 1000-1999", setting.Quote(text))
	}
	return numbers{prefix: low[:shared], width: len(low) - shared, first: first, count: last - first + 1}, nil
}

// at returns the number of the i-th call.
func (n *numbers) at(i uint64) string {
	if n.width == 0 {
		return n.prefix
	}
	var buffer [1 + maxDigits]byte
	text := buffer[:copy(buffer[:], n.prefix)+n.width]
	for place, rest := len(text)-1, n.first+i%n.count; place >= len(n.prefix); place, rest = place-1, rest/10 {
		text[place] = '0' + byte(rest%10)
	}
	return string(text)
}
