package router

import (
	"math/bits"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// key holds up to provision.MaxDigits digits from the top, four bits each. No
// digit has the code zero, so keys of different lengths differ.
type key struct{ high, low uint64 }

const digitsPerWord = 16

var codes = func() (table [256]uint8) {
	for c := range byte(128) {
		if digit := provision.RouteKey(string(rune(c))); digit != "" {
			table[c] = uint8(strings.Index("0123456789ABCDE", digit) + 1)
		}
	}
	return table
}()

// keyOf packs digits as far as a prefix could go, and says whether that was all of them.
func keyOf(digits string) (k key, n int, whole bool) {
	digits = strings.TrimPrefix(digits, "+")
	for ; n < min(len(digits), provision.MaxDigits) && codes[digits[n]] != 0; n++ {
		placed := uint64(codes[digits[n]]) << (60 - n%digitsPerWord*4)
		if n < digitsPerWord {
			k.high |= placed
		} else {
			k.low |= placed
		}
	}
	return k, n, n == len(digits)
}

// first returns the key of the first n digits.
func (k key) first(n int) key {
	const all = ^uint64(0)
	return key{k.high &^ (all >> (4 * n)), k.low &^ (all >> (4 * max(n-digitsPerWord, 0)))}
}

// hash folds two multiplications by odd constants.
func (k key) hash() uint64 {
	high, low := bits.Mul64(k.high^0x9e3779b97f4a7c15, k.low^0xd1b54a32d192ed03)
	high, low = bits.Mul64(high^low, 0x9e3779b97f4a7c15)
	return high ^ low
}
