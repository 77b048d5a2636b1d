package batase

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// Report is a BAT compatibility report (Q.765.5 §11.1.8). The zero value is "none".
type Report struct {
	Reason      Reason
	Diagnostics []Diagnostic
}

// Reason says why a report was sent. Zero is "no indication".
type Reason uint8

// The reasons.
const (
	ElementNotImplemented Reason = iota + 1
	DataDiscarded
)

var reasonNames = []string{
	"no indication",
	"information element non-existent or not implemented",
	"BICC data with unrecognised information element, discarded",
}

func (r Reason) String() string { return codeName(reasonNames, uint8(r), firstNational) }

// Diagnostic points at something that was not recognised.
type Diagnostic struct {
	ID ID
	// Index is 0 for the element itself. In a constructor, it is the distance in
	// octets from its identifier to that of the member at fault.
	Index uint16
}

const diagnosticSize = 3

// IsZero reports whether there is no report.
func (r Report) IsZero() bool { return r.Reason == 0 && len(r.Diagnostics) == 0 }

func (r Report) String() string {
	var s strings.Builder
	s.WriteString(r.Reason.String())
	for _, d := range r.Diagnostics {
		fmt.Fprintf(&s, "; %v", d.ID)
		if d.Index != 0 {
			fmt.Fprintf(&s, " at index %d", d.Index)
		}
	}
	return s.String()
}

// decode takes any reason: a report only informs, so an odd one harms nothing.
func (r *Report) decode(b []byte) bool {
	if len(b)%diagnosticSize != 1 {
		return false
	}
	r.Reason = Reason(b[0])
	for b = b[1:]; len(b) > 0; b = b[diagnosticSize:] {
		r.Diagnostics = append(r.Diagnostics, Diagnostic{ID(b[0]), binary.LittleEndian.Uint16(b[1:])})
	}
	return true
}

func (r Report) append(dst []byte) []byte {
	dst = append(begin(dst, IDReport, 1+diagnosticSize*len(r.Diagnostics)), byte(r.Reason))
	for _, d := range r.Diagnostics {
		dst = binary.LittleEndian.AppendUint16(append(dst, byte(d.ID)), d.Index)
	}
	return dst
}
