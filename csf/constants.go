package csf

import (
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// The values of [State].
const (
	SettingUp = callinfo.SettingUp
	Alerting  = callinfo.Alerting
	Answered  = callinfo.Answered
	Releasing = callinfo.Releasing
	Ended     = callinfo.Ended
)

// The values of [Party].
const (
	ByCaller   = callinfo.ByCaller
	ByCalled   = callinfo.ByCalled
	ByNode     = callinfo.ByNode
	ByOperator = callinfo.ByOperator
)

// The values of [EventKind] that mark a call's course. Every call has one CallStarted,
// one CallReleased, when its cause is known, and one CallEnded, when it holds nothing any more.
const (
	CallStarted  = callinfo.CallStarted
	CallAlerting = callinfo.CallAlerting
	CallAnswered = callinfo.CallAnswered
	CallReleased = callinfo.CallReleased
	CallEnded    = callinfo.CallEnded
)

// The values of [EventKind] for what happens during a call.
const (
	CodecChanged        = callinfo.CodecChanged
	CodecChangeFailed   = callinfo.CodecChangeFailed
	SignalPassed        = callinfo.SignalPassed
	SignalAcknowledged  = callinfo.SignalAcknowledged
	SignalRefused       = callinfo.SignalRefused
	ApplicationReceived = callinfo.ApplicationReceived
	ApplicationFailed   = callinfo.ApplicationFailed
)

// The values of [EventKind] that have no call: reachability, and blocking or an alarm.
const (
	TrunkChanged    = callinfo.TrunkChanged
	CircuitsChanged = callinfo.CircuitsChanged
)

// The values of [Timer], which index [Timers]. The configuration manual says what each
// guards. Their numbers may change between releases.
const (
	T1          = provision.T1
	T5          = provision.T5
	T6          = provision.T6
	T7          = provision.T7
	T8          = provision.T8
	T9          = provision.T9
	T12         = provision.T12
	T13         = provision.T13
	T14         = provision.T14
	T15         = provision.T15
	T16         = provision.T16
	T17         = provision.T17
	T18         = provision.T18
	T19         = provision.T19
	T20         = provision.T20
	T21         = provision.T21
	T22         = provision.T22
	T23         = provision.T23
	T24         = provision.T24
	T27         = provision.T27
	T28         = provision.T28
	T34         = provision.T34
	T35         = provision.T35
	TReassembly = provision.TReassembly
	TIPBCP      = provision.TIPBCP
	TBearer     = provision.TBearer
	TCodec      = provision.TCodec
	TSignal     = provision.TSignal
	TOutage     = provision.TOutage
	TAudit      = provision.TAudit
	TCongestion = provision.TCongestion
	TDrain      = provision.TDrain
	TOIW1       = provision.TOIW1
	TOIW2       = provision.TOIW2
	TOIW3       = provision.TOIW3
	TSIP1       = provision.TSIP1
	TSIP2       = provision.TSIP2
	TSIP4       = provision.TSIP4
	T4          = provision.T4
	T25         = provision.T25
	T26         = provision.T26
)
