package call

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Hops returns a message's hop counter (Q.763 §3.80).
func Hops(m *isup.Message) (uint8, bool) {
	var hops isup.HopCounter
	if v, ok := m.Get(isup.ParamHopCounter); !ok || hops.Decode(v) != nil {
		return 0, false
	}
	return uint8(hops), true
}

// Medium returns an IAM's transmission medium requirement.
func Medium(iam *isup.Message) isup.TransmissionMedium {
	if v, ok := iam.Get(isup.ParamTransmissionMedium); ok && len(v) > 0 {
		return isup.TransmissionMedium(v[0])
	}
	return isup.MediumSpeech
}

// IsData reports whether a medium must pass bit for bit, with no speech codec.
func IsData(m isup.TransmissionMedium) bool {
	return m == isup.Medium64kUnrestricted || m.Channels() > 1
}

// Called returns an IAM's called digits, and whether an end of pulsing follows them.
func Called(iam *isup.Message) (digits string, end bool) {
	return digitsOf(iam, isup.ParamCalledNumber)
}

// SubsequentDigits is Called for a SAM.
func SubsequentDigits(sam *isup.Message) (digits string, end bool) {
	return digitsOf(sam, isup.ParamSubsequentNumber)
}

func digitsOf(m *isup.Message, code isup.Code) (string, bool) {
	var buf [MaxDigits]byte
	v, _ := m.Get(code)
	digits, end := isup.AppendDigits(buf[:0], code, v)
	return string(digits), end
}

// NumbersOf returns the parties of an IAM.
func NumbersOf(iam *isup.Message) Numbers {
	var n Numbers
	n.Called, _ = Called(iam)
	var calling isup.CallingNumber
	if v, ok := iam.Get(isup.ParamCallingNumber); ok && calling.Decode(v) == nil {
		n.Calling = calling.Digits[:min(len(calling.Digits), MaxDigits)]
		n.Restricted = calling.Presentation == isup.PresentationRestricted || calling.Presentation == isup.PresentationNetworkRestricted
	}
	return n
}

// SetCalled replaces an IAM's called digits. An end of pulsing stays, or is added if end is set.
func SetCalled(iam *isup.Message, digits string, end bool) {
	var number isup.CalledNumber
	if v, _ := iam.Get(isup.ParamCalledNumber); number.Decode(v) != nil {
		number = isup.CalledNumber{Nature: isup.NatureUnknown, Plan: isup.PlanE164}
	}
	number.Digits, number.ST = digits, number.ST || end
	iam.Set(isup.ParamCalledNumber, number.Append(nil))
}

// FallbackMedium returns the medium to which a "64 kbit/s preferred" call falls back (Q.763 §3.55).
func FallbackMedium(iam *isup.Message) isup.TransmissionMedium {
	if v, _ := iam.Get(isup.ParamTransmissionMediumPrime); len(v) > 0 && isup.TransmissionMedium(v[0]) == isup.Medium3k1Audio {
		return isup.Medium3k1Audio
	}
	return isup.MediumSpeech
}

// AddDelay raises an IAM's propagation delay counter, if it has one (Q.763 §3.42).
func AddDelay(iam *isup.Message, milliseconds uint16) {
	if v, _ := iam.Get(isup.ParamPropagationDelay); len(v) == 2 {
		delay := min(binary.BigEndian.Uint16(v), math.MaxUint16-milliseconds) + milliseconds
		iam.Set(isup.ParamPropagationDelay, binary.BigEndian.AppendUint16(nil, delay))
	}
}

// AddDiscardable adds a parameter that older exchanges do not know, with the
// instruction to pass it on or else discard it quietly (Q.763 §3.41).
func AddDiscardable(m *isup.Message, code isup.Code, value []byte) {
	instructions, _ := m.Get(isup.ParamParameterCompatibility)
	instruction := isup.ParameterCompatibility{{Code: code, IfNotPassed: isup.DiscardParameter}}
	m.Add(code, value)
	m.Set(isup.ParamParameterCompatibility, instruction.Append(slices.Clone(instructions)))
}

// Law returns the law of G.711 that an IAM's user service information names.
func Law(iam *isup.Message) (codec.Codec, bool) {
	var service isup.UserServiceInformation
	if v, _ := iam.Get(isup.ParamUserServiceInformation); service.Decode(v) != nil {
		return codec.Codec{}, false
	}
	switch service.Layer1 {
	case isup.Layer1ALaw:
		return codec.PCMA, true
	case isup.Layer1MuLaw:
		return codec.PCMU, true
	}
	return codec.Codec{}, false
}
