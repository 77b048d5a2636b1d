package ss7leg

import "github.com/bicc-isn/bicc-isn/isup"

// segmentationFlag is bit C of both optional call indicators (Q.763 §3.37, §3.38).
const segmentationFlag = 0x04

// segmentationParameter returns the parameter that announces an SGM after a message of this type.
func segmentationParameter(t isup.Type) (isup.Code, bool) {
	switch t {
	case isup.IAM:
		return isup.ParamOptionalForwardCallIndicators, true
	case isup.ACM, isup.CPG, isup.ANM, isup.CON:
		return isup.ParamOptionalBackwardCallIndicators, true
	}
	return 0, false
}

// takeSegmentationFlag reports whether an SGM follows, and clears the flag,
// since the next link decides that for itself.
func takeSegmentationFlag(m *isup.Message) bool {
	code, segmentable := segmentationParameter(m.Type)
	if !segmentable {
		return false
	}
	v, _ := m.Get(code)
	if len(v) == 0 || v[0]&segmentationFlag == 0 {
		return false
	}
	if rest := v[0] &^ segmentationFlag; rest != 0 {
		m.Set(code, []byte{rest})
	} else {
		m.Remove(code) // Q.1912.5 §5.4.3.3
	}
	return true
}

// splitOff moves what an SGM can carry (Q.763 table 49) from m into sgm, and reports whether there was any.
func splitOff(m, sgm *isup.Message) bool {
	code, segmentable := segmentationParameter(m.Type)
	if !segmentable {
		return false
	}
	for _, p := range m.Params {
		switch p.Code {
		case isup.ParamAccessTransport, isup.ParamUserToUserInformation, isup.ParamGenericDigits,
			isup.ParamGenericNotification, isup.ParamGenericNumber:
			sgm.Add(p.Code, p.Value)
		}
	}
	if len(sgm.Params) == 0 {
		return false
	}
	for _, p := range sgm.Params {
		m.Remove(p.Code)
	}
	flags := byte(segmentationFlag)
	if v, _ := m.Get(code); len(v) > 0 {
		flags |= v[0]
	}
	m.Set(code, []byte{flags})
	return true
}
