package isup

const (
	signalCharacters = "0123456789ABCDEF"
	signalST         = 0x0f
	oddSignals       = 0x80
)

// digitOffsets returns where a number has its odd/even bit and its first signal.
func digitOffsets(c Code) (head, signals int) {
	switch c {
	case ParamSubsequentNumber, ParamNetworkRoutingNumber:
		return 0, 1
	case ParamGenericNumber:
		return 1, 3
	default:
		return 0, 2
	}
}

// AppendDigits appends the digits of the number parameter c to dst, and reports
// whether an ST signal ended them. The digits stop at the first code 15, which
// some equipment also sends as a filler. A value that is too short has none.
func AppendDigits(dst []byte, c Code, value []byte) (digits []byte, st bool) {
	head, start := digitOffsets(c)
	if len(value) <= start {
		return dst, false
	}
	signals := value[start:]
	for i := range uint(2*len(signals)) - uint(field(value[head], 8, 8)) {
		signal := signals[i/2] >> (i % 2 * 4) & 0x0f
		if signal == signalST {
			return dst, true
		}
		dst = append(dst, signalCharacters[signal])
	}
	return dst, false
}

// ValidDigits reports whether every character of s is an address signal.
func ValidDigits(s string) bool {
	for i := range len(s) {
		if _, ok := signalOf(s[i]); !ok {
			return false
		}
	}
	return true
}

func digitString(c Code, value []byte, previous string) (string, bool) {
	var buf [32]byte
	digits, st := AppendDigits(buf[:0], c, value)
	if string(digits) == previous {
		return previous, st
	}
	return string(digits), st
}

func signalOf(character byte) (byte, bool) {
	switch lower := character | 0x20; {
	case character >= '0' && character <= '9':
		return character - '0', true
	case lower >= 'a' && lower <= 'e':
		return lower - 'a' + 10, true
	case character == '*':
		return 11, true
	case character == '#':
		return 12, true
	}
	return 0, false
}

// packDigits appends signals two to an octet. The odd/even bit in dst[head] must
// start clear, and tells all along whether the last octet has room.
func packDigits(dst []byte, head int, digits string, st bool) []byte {
	for i := range len(digits) {
		if signal, ok := signalOf(digits[i]); ok {
			dst = packSignal(dst, head, signal)
		}
	}
	if st {
		dst = packSignal(dst, head, signalST)
	}
	return dst
}

func packSignal(dst []byte, head int, signal byte) []byte {
	dst[head] ^= oddSignals
	if dst[head]&oddSignals != 0 {
		return append(dst, signal)
	}
	dst[len(dst)-1] |= signal << 4
	return dst
}
