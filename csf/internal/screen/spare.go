package screen

import (
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/isup"
)

// Spare values of known parameters (Q.763 annex A). Zero is spare too as a
// nature of address or a plan, but is let pass as "unknown".

// RefuseSpareValues fails a call whose IAM has a value that no node may pass on.
func (s *Procedures) RefuseSpareValues(iam *isup.Message) {
	if cause, what := spareValueIn(iam); cause != 0 {
		s.side.Fail(cause, s.peer("sent an IAM with a spare value of the %s", what))
	}
}

// spareValueIn finds a value for which an IAM is refused.
func spareValueIn(iam *isup.Message) (cause isup.CauseValue, what string) {
	const preferenceShift, sparePreference = 6, 3
	called, _ := iam.Get(isup.ParamCalledNumber)
	if what := spareInNumber(called); what != "" {
		return isup.CauseInvalidNumberFormat, "called number's " + what
	}
	if forward, _ := iam.Get(isup.ParamForwardCallIndicators); len(forward) > 0 && forward[0]>>preferenceShift == sparePreference {
		return isup.CauseProtocolError, "preference indicator"
	}
	return 0, ""
}

// spareInNumber reads the two octets that most numbers share (Q.763 §3.9 b, d).
func spareInNumber(number []byte) string {
	if len(number) < 2 {
		return ""
	}
	switch nature, plan := number[0]&0x7f, number[1]>>4&7; {
	case nature > 8 && nature < 0x70 || nature == 0x7f:
		return "nature of address"
	case plan == 2 || plan == 7:
		return "numbering plan"
	}
	return ""
}

// screenValues removes the parameters that annex A discards, and reports whether
// the message goes on. An end node follows Q.763 table A.1, a transit node table A.2.
func (s *Procedures) screenValues(m *isup.Message) bool {
	if hasSpareFacility(m) || (!s.side.PassesOn() && hasSpareEvent(m)) {
		s.side.Warn("message with a spare value discarded", zap.Stringer("type", m.Type))
		return false
	}
	if !s.side.PassesOn() {
		m.Params = slices.DeleteFunc(m.Params, isSpareNumber)
	}
	return true
}

func hasSpareFacility(m *isup.Message) bool {
	const userToUserService = 2 // Q.763 §3.22
	if m.Type != isup.FAR && m.Type != isup.FAA && m.Type != isup.FRJ {
		return false
	}
	v, _ := m.Get(isup.ParamFacilityIndicator)
	return len(v) > 0 && v[0] != userToUserService
}

func hasSpareEvent(m *isup.Message) bool {
	if m.Type != isup.CPG {
		return false
	}
	var info isup.EventInformation
	v, _ := m.Get(isup.ParamEventInformation)
	return info.Decode(v) == nil && (info.Event == 0 || info.Event > isup.EventForwardedUnconditional)
}

func isSpareNumber(p isup.Parameter) bool {
	switch p.Code {
	case isup.ParamCallingNumber, isup.ParamConnectedNumber, isup.ParamOriginalCalledNumber,
		isup.ParamRedirectingNumber, isup.ParamRedirectionNumber:
		return spareInNumber(p.Value) != ""
	}
	return false
}
