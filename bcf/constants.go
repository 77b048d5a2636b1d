package bcf

import (
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// The kinds of termination.
const (
	RTP  = bearer.RTP
	Line = bearer.Line
	AAL1 = bearer.AAL1
)

// Media passes nowhere, from the called side only, or both ways. Early is Both
// before the answer, when lines do not yet sound and silence is no fault.
const (
	Closed   = bearer.Closed
	Backward = bearer.Backward
	Both     = bearer.Both
	Early    = bearer.Early
)

// The kinds of event.
const (
	Up       = bearer.Up
	Failed   = bearer.Failed
	Digit    = bearer.Digit
	Flowing  = bearer.Flowing
	Stopped  = bearer.Stopped
	Switched = bearer.Switched
)

// The values of [MediaMode].
const (
	MediaModeRTP  = provision.MediaModeRTP
	MediaModeNone = provision.MediaModeNone
)

// The values of [QoS].
const (
	QoSStringent       = provision.QoSStringent
	QoSUnspecified     = provision.QoSUnspecified
	QoSUnspecifiedBTC5 = provision.QoSUnspecifiedBTC5
)
