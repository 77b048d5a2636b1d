package sipmap

import (
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// table21 has the rows that differ from the default of their class, and those defaults.
var table21 = map[isup.CauseValue]int{
	1: 404, 2: 500, 3: 500, 4: 500, 5: 404, 8: 500, 9: 500,
	17: 486, 22: 410, 27: 502, 28: 484, 29: 500, 31: 480,
	34: 480, 47: 500, 63: 500, 79: 500, 91: 404, 95: 500, 102: 480, 111: 500, 127: 480,
}

// table40 has the rows whose cause is not 127, interworking.
var table40 = map[int]isup.CauseValue{404: 1, 410: 22, 480: 20, 484: 28, 486: 17, 600: 17, 603: 21, 604: 1}

// Status returns the final response for a release. usual, unless zero, is what
// Q.1912.5 tables 22 to 24 or SIP itself prescribe for the occasion in place of table 21;
// the trunk's own rows come first.
func (t *Tables) Status(cause isup.Cause, usual int) int {
	const ccbsPossible = 0x01 // Q.850 table 1, note 11
	if status, ok := t.statuses[cause.Value]; ok {
		return status
	}
	if usual != 0 {
		return usual
	}
	if cause.Value == isup.CauseNoCircuit && len(cause.Diagnostics) > 0 && cause.Diagnostics[0]&0x7f == ccbsPossible {
		return 486
	}
	if status, ok := table21[cause.Value]; ok {
		return status
	}
	return table21[cause.Value.ClassDefault()]
}

// Cause returns the cause for a BYE, a CANCEL or a failure response that has no
// REL in its body (Q.1912.5 tables 18, 19, 36 and 40).
func (t *Tables) Cause(m *sipmsg.Message) isup.CauseValue {
	if cause, ok := t.reason(m); ok {
		return cause
	}
	if cause, ok := t.causes[m.Status]; ok {
		return cause
	}
	switch cause, listed := table40[m.Status]; {
	case listed:
		return cause
	case m.Status != 0:
		return isup.CauseInterworking
	case m.Method == sipmsg.CANCEL:
		return isup.CauseNormalUnspecified
	}
	return isup.CauseNormalClearing
}

// reason is Q.1912.5 table 18.
func (t *Tables) reason(m *sipmsg.Message) (isup.CauseValue, bool) {
	for value := range m.Values(sipmsg.Reason) {
		protocol, params, _ := strings.Cut(value, ";")
		text, _ := sipmsg.Param(params, "cause")
		cause, err := strconv.ParseUint(text, 10, 7)
		if err == nil && cause != 0 && strings.EqualFold(strings.TrimSpace(protocol), "Q.850") && !t.skipReason {
			return isup.CauseValue(cause), true
		}
	}
	return 0, false
}

// AddReason is Q.1912.5 table 20.
func (t *Tables) AddReason(headers sipmsg.Lines, cause isup.CauseValue) sipmsg.Lines {
	if t.skipReason {
		return headers
	}
	return headers.Add("Reason", "Q.850;cause=", strconv.Itoa(int(cause)), ";text=", sipmsg.Quoted(cause.String()))
}
