package batase

import (
	"encoding/binary"
	"strings"
	"unicode"
)

// Signal is a DTMF digit or a tone (Q.765.5 §11.1.13).
type Signal struct {
	Type SignalType
	// Duration is in milliseconds (Q.765.5 §11.1.17). With zero, the element is left out,
	// and the signal lasts until it is stopped or ends by itself.
	Duration uint16
}

// SignalType names a signal (Q.765.5 §11.1.16). Values 0 to 15 are the DTMF digits, with
// the same codes as the events of RFC 4733; see [DTMF].
type SignalType uint8

// The tones of ITU-T E.182.
const (
	DialTone SignalType = iota + 0x40
	PABXInternalDialTone
	SpecialDialTone
	SecondDialTone
	RingingTone
	SpecialRingingTone
	BusyTone
	CongestionTone
	SpecialInformationTone
	WarningTone
	IntrusionTone
	CallWaitingTone
	PayTone
	PayphoneRecognitionTone
	ComfortTone
	ToneOnHold
	RecordTone
	CallerWaitingTone
	PositiveIndicationTone
	NegativeIndicationTone
)

const dtmfDigits = "0123456789*#ABCD"

var signalNames = []string{
	"DTMF 0", "DTMF 1", "DTMF 2", "DTMF 3", "DTMF 4", "DTMF 5", "DTMF 6", "DTMF 7",
	"DTMF 8", "DTMF 9", "DTMF *", "DTMF #", "DTMF A", "DTMF B", "DTMF C", "DTMF D",
	DialTone: "dial tone", "PABX internal dial tone", "special dial tone", "second dial tone",
	"ringing tone", "special ringing tone", "busy tone", "congestion tone",
	"special information tone", "warning tone", "intrusion tone", "call waiting tone",
	"pay tone", "payphone recognition tone", "comfort tone", "tone on hold",
	"record tone", "caller waiting tone", "positive indication tone", "negative indication tone",
}

func (t SignalType) String() string { return codeName(signalNames, uint8(t), firstNational) }

// DTMF returns the signal for one of 0 to 9, *, # and A to D, in either case.
func DTMF(digit rune) (SignalType, bool) {
	i := strings.IndexRune(dtmfDigits, unicode.ToUpper(digit))
	if i < 0 {
		return 0, false
	}
	return SignalType(i), true
}

// Digit returns the key that t stands for, or false if t is not DTMF.
func (t SignalType) Digit() (rune, bool) {
	if int(t) >= len(dtmfDigits) {
		return 0, false
	}
	return rune(dtmfDigits[t]), true
}

// decodeSignal reads a Signal's members. If it fails, left is the number of
// octets from the member at fault to the end, or 0 if the type is missing.
func decodeSignal(b []byte) (s Signal, left int, ok bool) {
	for len(b) > 0 {
		e, rest, err := Cut(b)
		switch {
		case err != nil:
			return Signal{}, len(b), false
		case e.ID == IDSignalType && isCode(e.Contents, signalNames):
			s.Type, ok = SignalType(e.Contents[0]), true
		case e.ID == IDDuration && len(e.Contents) == 2:
			s.Duration = binary.LittleEndian.Uint16(e.Contents)
		default:
			return Signal{}, len(b), false
		}
		b = rest
	}
	return s, 0, ok
}

func (s Signal) append(dst []byte) []byte {
	const typeSize, durationSize = 4, 5
	n := typeSize
	if s.Duration != 0 {
		n += durationSize
	}
	dst = append(begin(begin(dst, IDSignal, n), IDSignalType, 1), byte(s.Type))
	if s.Duration != 0 {
		dst = binary.LittleEndian.AppendUint16(begin(dst, IDDuration, 2), s.Duration)
	}
	return dst
}
