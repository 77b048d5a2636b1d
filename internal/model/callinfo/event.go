package callinfo

import (
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Observer hears what call control does. Its arguments are valid only during
// the call, and it must not call back into call control.
type Observer interface {
	Event(*Event)
	Message(*Message)
}

// EventKind says what happened.
type EventKind string

// The events. Every call has one CallStarted, one CallReleased and one CallEnded.
const (
	CallStarted  EventKind = "call-started"
	CallAlerting EventKind = "call-alerting"
	CallAnswered EventKind = "call-answered"
	// CallReleased comes when the cause and the media figures are known.
	CallReleased EventKind = "call-released"
	// CallEnded comes when the call holds nothing any more.
	CallEnded EventKind = "call-ended"

	CodecChanged      EventKind = "codec-changed"
	CodecChangeFailed EventKind = "codec-change-failed"

	SignalPassed       EventKind = "signal"
	SignalAcknowledged EventKind = "signal-acknowledged"
	SignalRefused      EventKind = "signal-refused"

	// ApplicationReceived carries data of a context other than BAT.
	ApplicationReceived EventKind = "application-data"
	// ApplicationFailed reports an APM error, ours or notified by a peer.
	ApplicationFailed EventKind = "application-error"

	// TrunkChanged reports reachability, and CircuitsChanged blocking and
	// supervision alarms. They have no Call.
	TrunkChanged    EventKind = "trunk-changed"
	CircuitsChanged EventKind = "cics-changed"
)

// Event is something that happened.
type Event struct {
	Kind EventKind
	Time time.Time
	Call *Call
	// Trunk names the trunk of an event that has no call.
	Trunk string
	// Detail explains a failure or a change in words.
	Detail      string
	Signal      bearer.Signal
	Application Application
}

// Application is the data of an APM user (Q.765 table 18).
type Application struct {
	Context apm.Context
	// ReleaseCall and SendNotification are the instruction indicators.
	ReleaseCall, SendNotification bool
	// Origin and Destination are digits, and empty for implicit addressing.
	Origin, Destination string
	Data                []byte
	// PreRelease sends the data in a PRI, and then releases the call (Q.765 §7.2.1).
	PreRelease bool
}

// Message is a signalling message that was sent or received.
type Message struct {
	Time time.Time
	// Call is zero for a message that belongs to none.
	Call     uint64
	Trunk    string
	Protocol provision.Protocol
	Sent     bool
	// Malformed marks a received message that could not be decoded.
	Malformed bool
	// Data starts at the CIC, or at a SIP message's first line.
	Data []byte
	// Local and Remote are set for SIP.
	Local, Remote netip.AddrPort
}

// The protocols that only traces have. The Trunk of M3UA management is its link.
const (
	M3UA provision.Protocol = "m3ua"
	RTP  provision.Protocol = "rtp"
	RTCP provision.Protocol = "rtcp"
)
