package apiconv

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Tones names the tones of Q.765.5 §11.1.16, in the order of their codes.
var Tones = []string{
	"dial", "pabx-internal-dial", "special-dial", "second-dial", "ringing", "special-ringing", "busy",
	"congestion", "special-information", "warning", "intrusion", "call-waiting", "pay",
	"payphone-recognition", "comfort", "on-hold", "record", "caller-waiting",
	"positive-indication", "negative-indication",
}

func signal(s bearer.Signal) *biccv1.Signal {
	if s.Stop {
		return &biccv1.Signal{Stop: true, Duration: durationpb.New(0)}
	}
	name := fmt.Sprintf("0x%02x", uint8(s.Type))
	if digit, ok := s.Type.Digit(); ok {
		name = string(digit)
	} else if i := int(s.Type) - int(batase.DialTone); i >= 0 && i < len(Tones) {
		name = Tones[i]
	}
	return &biccv1.Signal{Name: name, Duration: durationpb.New(s.Duration)}
}

// ToSignal reads a digit, a tone, or a signal type's code such as 0xe0.
func ToSignal(m *biccv1.Signal) (bearer.Signal, error) {
	s := bearer.Signal{Duration: m.GetDuration().AsDuration(), Stop: m.GetStop()}
	if s.Stop {
		return s, nil
	}
	name := setting.Fold(m.GetName())
	if len(name) == 1 {
		var ok bool
		s.Type, ok = batase.DTMF(rune(name[0]))
		if ok {
			return s, nil
		}
	}
	if i := slices.IndexFunc(Tones, func(tone string) bool { return setting.Fold(tone) == name }); i >= 0 {
		s.Type = batase.DialTone + batase.SignalType(i)
		return s, nil
	}
	if code, err := strconv.ParseUint(name, 0, 8); err == nil && strings.HasPrefix(name, "0x") {
		s.Type = batase.SignalType(code)
		return s, nil
	}
	return s, fmt.Errorf("%s is neither a DTMF digit (0-9, *, #, A-D) nor one of the tones %s",
		setting.Quote(m.GetName()), strings.Join(Tones, ", "))
}
