package store

import "github.com/bicc-isn/bicc-isn/internal/model/provision"

// The values of [Protocol]. ProtocolLine stands for a built-in line in a call's description.
const (
	ProtocolBICC = provision.ProtocolBICC
	ProtocolISUP = provision.ProtocolISUP
	ProtocolSIP  = provision.ProtocolSIP
	ProtocolLine = provision.ProtocolLine
)

// The values of [Setup].
const (
	DelayedForward  = provision.DelayedForward
	FastForward     = provision.FastForward
	FastBackward    = provision.FastBackward
	DelayedBackward = provision.DelayedBackward
)

// The values of [Bearer].
const (
	BearerRTP            = provision.BearerRTP
	BearerAAL1           = provision.BearerAAL1
	BearerStructuredAAL1 = provision.BearerStructuredAAL1
)

// The values of [Framing].
const (
	FramingRTP = provision.FramingRTP
	FramingNb  = provision.FramingNb
)

// The values of [Diversion].
const (
	DivertAlways  = provision.DivertAlways
	DivertBusy    = provision.DivertBusy
	DivertNoReply = provision.DivertNoReply
)

// The values of [LineMedia].
const (
	MediaEcho    = provision.MediaEcho
	MediaTone    = provision.MediaTone
	MediaSilence = provision.MediaSilence
	MediaNone    = provision.MediaNone
)

// The values of [RouteMode].
const (
	ModeRelay     = provision.ModeRelay
	ModeDirect    = provision.ModeDirect
	ModeMediation = provision.ModeMediation
)

// The values of [Kind].
const (
	KindLink  = provision.KindLink
	KindTrunk = provision.KindTrunk
	KindLine  = provision.KindLine
	KindRoute = provision.KindRoute
)

// The transports of a [Link].
const (
	TransportSCTP    = provision.TransportSCTP
	TransportSCTPUDP = provision.TransportSCTPUDP
	TransportTCP     = provision.TransportTCP
)

// The greatest values of a [PointCode] of 14 and of 24 bits.
const (
	MaxPointCode14 = provision.MaxPointCode14
	MaxPointCode24 = provision.MaxPointCode24
)
