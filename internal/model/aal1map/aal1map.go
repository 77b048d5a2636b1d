// Package aal1map holds the tables of ITU-T Q-series Supplement 24: what BICC's
// medium and causes become in B-ISUP bearer control for AAL type 1, and back.
package aal1map

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The values of tables 5-3 and 5-4 that hold for every medium.
const (
	BearerClass = "X"
	AALType     = 1
	// Subtype is circuit transport.
	Subtype  = 2
	CellFill = 47
)

// Quality is a column of Supplement 24 table 5-3: the broadband transfer capability, and the QoS class of both directions.
type Quality struct{ BTC, Class uint32 }

// Qualities are the columns by their names in the configuration.
var Qualities = map[provision.QoS]Quality{
	provision.QoSStringent:       {BTC: 7, Class: 1},
	provision.QoSUnspecified:     {BTC: 7, Class: 0},
	provision.QoSUnspecifiedBTC5: {BTC: 5, Class: 0},
}

// Service is what depends on the medium (tables 5-4 and 5-5).
type Service struct {
	CBRRate uint32
	// Multiplier is zero where it does not apply.
	Multiplier uint32
	// BlockSize is that of structured data transfer, and the number of 64 kbit/s channels.
	BlockSize    uint32
	PeakCellRate uint32
}

// ServiceOf maps a medium, or refuses one that Supplement 24 table 5-5 lacks. The table's
// codes for 6, 24, 27, 28 and 29 channels contradict Q.763 §3.54, which prevails.
func ServiceOf(medium isup.TransmissionMedium) (Service, error) {
	const octetsPerSecond, cbr64, cbrNx64 = 8000, 1, 64
	n := uint32(medium.Channels())
	if n == 0 || medium == isup.MediumSpeechOr64k || medium == isup.Medium64kOrSpeech {
		return Service{}, Refusal(BearerNotImplemented, "transmission medium %d has no AAL1 cell rate", medium)
	}
	s := Service{CBRRate: cbr64, BlockSize: n, PeakCellRate: (octetsPerSecond*n + CellFill - 1) / CellFill}
	if n > 1 {
		s.CBRRate, s.Multiplier = cbrNx64, n
	}
	return s, nil
}

// Describe words the mapped values.
func Describe(s Service, q Quality) string {
	multiplier := ""
	if s.Multiplier != 0 {
		multiplier = fmt.Sprintf(", multiplier %d", s.Multiplier)
	}
	return fmt.Sprintf("peak %d cells/s; class %s, BTC %d, QoS class %d; AAL type %d, subtype %d, CBR rate %d%s, SDT block %d, fill %d",
		s.PeakCellRate, BearerClass, q.BTC, q.Class, AALType, Subtype, s.CBRRate, multiplier, s.BlockSize, CellFill)
}

// Cause is a cause value of B-ISUP.
type Cause uint32

// The causes that bearer control gives.
const (
	Unallocated Cause = 1
	NoRoute     Cause = 3
	// NormalClearing releases the bearer of a call, whatever the call's cause (Supplement 24 table 5-9).
	NormalClearing        Cause = 16
	DestinationOutOfOrder Cause = 27
	AssignmentFailure     Cause = 36
	CellRateNotAvailable  Cause = 37
	TemporaryFailure      Cause = 41
	ChannelNotAvailable   Cause = 44
	NoVCIAvailable        Cause = 45
	ResourceUnavailable   Cause = 47
	QualityNotAvailable   Cause = 49
	ServiceNotAvailable   Cause = 63
	BearerNotImplemented  Cause = 65
	UnsupportedTraffic    Cause = 73
	ServiceNotImplemented Cause = 79
)

// BICC returns the cause with which the call ends (Supplement 24 table 5-8).
func (c Cause) BICC() isup.CauseValue {
	switch c {
	case 1, 2, 3, 22, 25, 28, 91:
		return isup.CauseUnallocated
	case 16, 31:
		return isup.CauseValue(c)
	case 27, 34, 37, 38, 41, 42, 44, 45, 46, 47, 49, 58:
		return isup.CauseResourceUnavailable
	case 57, 63, 65, 66, 69, 70, 73, 79:
		return isup.CauseServiceNotImplemented
	}
	return isup.CauseInterworking
}

// Refusal returns a failure of bearer control as call control takes it: with
// the mapped cause, and the B-ISUP cause in its words.
func Refusal(c Cause, format string, args ...any) *bearer.Error {
	return &bearer.Error{Cause: c.BICC(), Reason: fmt.Sprintf("%s (B-ISUP cause %d)", fmt.Sprintf(format, args...), c)}
}
