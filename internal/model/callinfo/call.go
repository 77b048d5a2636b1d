// Package callinfo is what call control tells the rest of a node: the state of
// calls, trunks and CICs, the events of calls, and the messages they exchange.
package callinfo

import (
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// State is how far a call has come.
type State string

// The states of a call.
const (
	SettingUp State = "setting-up"
	Alerting  State = "alerting"
	Answered  State = "answered"
	Releasing State = "releasing"
	Ended     State = "ended"
)

// Party is who ended a call, as this node saw it.
type Party string

// The parties.
const (
	ByCaller   Party = "caller"
	ByCalled   Party = "called"
	ByNode     Party = "node"
	ByOperator Party = "operator"
)

// Call describes a call. Its lists belong to call control until Clone copies them.
type Call struct {
	ID uint64
	// Tag is that of the request that placed the call.
	Tag   uint64
	State State
	// Called is the number as it came, Routed as it was sent on.
	Called, Routed, Calling string
	// Restricted says that the calling number may not be presented.
	Restricted bool
	Mode       provision.RouteMode
	From, To   Side

	// Offered are the codecs that the calling side offered, Available those
	// left for a change, and Codec the one in use.
	Offered, Available codec.List
	Codec              codec.Codec
	// Transcoded says that the call has or had a transcoder, between the codecs of its two sides.
	Transcoded bool
	// Digits are the latest DTMF digits that passed, at most MaxDigitsKept.
	Digits string

	// A time is zero until it has come.
	StartedAt, AlertedAt, AnsweredAt, ReleasedAt time.Time

	Cause      isup.CauseValue
	ReleasedBy Party
	// Reason says why the call ended, as a sentence without its full stop.
	Reason string
}

// MaxDigitsKept bounds Call.Digits.
const MaxDigitsKept = 64

// Side describes one leg of a call.
type Side struct {
	// Name is the trunk's or the line's; it is empty on the side of a call
	// placed by an operator, and on a side that was never reached.
	Name     string
	Protocol provision.Protocol
	// State is the leg's own, in its protocol's terms.
	State   string
	CIC     uint32
	CallID  string // SIP's
	Setup   provision.Setup
	Bearer  provision.Bearer
	Framing provision.Framing
	Codec   codec.Codec
	// BNCID is the one that binds the bearer, ours or the peer's.
	BNCID         uint32
	Local, Remote netip.AddrPort
	// Media is filled in by Describe, and in events from Released on.
	Media bearer.Stats
}

// Clone returns a copy that shares nothing with call control.
func (c *Call) Clone() Call {
	var clone Call
	Copy(&clone, c)
	return clone
}

// Copy makes dst a clone of src, in the memory that dst already has.
func Copy(dst, src *Call) {
	offered, available := dst.Offered[:0], dst.Available[:0]
	offered, available = append(offered, src.Offered...), append(available, src.Available...)
	*dst = *src
	dst.Offered, dst.Available = offered, available
}
