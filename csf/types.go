package csf

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/line"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Settings hold for the whole node: its identity, timers and limits.
//
// It is declared as:
//
//	struct {
//		Node   store.Node
//		Timers csf.Timers
//		Limits csf.Limits
//	}
type Settings = call.Settings

// Timers holds the timers' values, in the order of its Keys. Zero stands for the default.
//
// It is declared as:
//
//	[TimerCount]time.Duration
//
// Its methods are:
//
//	Get(id csf.Timer) time.Duration
//	Keys() []string
//	WithDefaults() csf.Timers
//	Validate() error
//	Warnings() (warnings store.Problems)
type Timers = provision.Timers

// Timer is an index into Timers.
//
// It is declared as:
//
//	uint8
type Timer = provision.Timer

// Limits bound the node's calls.
//
// It is declared as:
//
//	struct {
//		MaxCalls          int
//		MaxCallsPerSecond int
//		// MaxTranscodedCalls, unless zero, takes the place of the limit that follows from the codecs' cost.
//		MaxTranscodedCalls int
//	}
//
// Its methods are:
//
//	WithDefaults() csf.Limits
//	Validate() error
type Limits = provision.Limits

// Router finds the route of a number.
//
// It is declared as:
//
//	interface {
//		// Route returns the route with the longest prefix of digits, or nil. The route never changes afterwards.
//		Route(digits string) *store.Route
//		// HasLonger reports whether some route's prefix extends digits.
//		HasLonger(digits string) bool
//	}
type Router = call.Router

// Trunk is the relation with one peer, with its defaults filled in.
//
// It is declared as:
//
//	struct {
//		Name     string
//		Protocol store.Protocol
//		// Codecs are those that the trunk carries, best first.
//		Codecs codec.List
//		// MaxCalls bounds the calls in both directions; zero sets no limit.
//		MaxCalls int
//		// Overlap says that a number without an end of pulsing may still grow.
//		Overlap bool
//		// Latching sends media to where it comes from, whatever was signalled.
//		Latching bool
//		// Transcode converts the audio of the trunk's calls where the two sides have no codec in common.
//		Transcode bool
//		store.SS7
//		store.BICC
//		store.ISUP
//		store.SIP
//	}
//
// Its methods are:
//
//	Ref() store.Ref
//	WithDefaults() store.Trunk
//	Applies(key string) bool
//	Validate() error
type Trunk = provision.Trunk

// Line is a built-in subscriber.
//
// It is declared as:
//
//	struct {
//		Name  string
//		Media store.LineMedia
//		// Codecs are those that the line accepts; empty means all.
//		Codecs codec.List
//		// Ring is how long the line rings before it answers.
//		Ring time.Duration
//		// Manual keeps it ringing until an operator answers or rejects.
//		Manual bool
//		// Release, unless zero, is the cause with which it refuses every call, after Ring.
//		Release uint8
//		// Hold, unless zero, is how long after answering it hangs up.
//		Hold time.Duration
//		// Play names a WAV file that is sent in place of Media.
//		Play string
//		// Record writes what the line hears to a WAV file for each call.
//		Record bool
//		// ACM, CPG and ANM hold PATH=VALUE for the fields of those messages. A CPG is sent, after the ACM, only if it has some.
//		ACM []string
//		CPG []string
//		ANM []string
//		// Connect answers with a CON, which has the fields of ANM, and sends no ACM.
//		Connect bool
//		// EarlyMedia sends the line's sound while it rings, in place of the ringing tone.
//		EarlyMedia bool
//		// DivertTo, unless empty, is the number to which calls are diverted, and DivertWhen says which calls.
//		DivertTo   string
//		DivertWhen store.Diversion
//	}
//
// Its methods are:
//
//	WithDefaults() store.Line
//	Validate() error
//	Ref() store.Ref
type Line = provision.Line

// Route sends numbers to trunks and lines.
//
// It is declared as:
//
//	struct {
//		Prefix string
//		// From, unless empty, keeps the route to the calls that come in on that trunk.
//		From string
//		To   string
//		// Weight is To's share of first attempts, among the targets that have one.
//		// After the first attempt the others are tried in order.
//		Weight       uint16
//		Alternatives []store.Target
//		// Strip digits are taken from the front of the number, then Prepend is put there.
//		Strip   int
//		Prepend string
//		// MinDigits is how long a number must be before the call goes on.
//		MinDigits int
//		Mode      store.RouteMode
//		// CallingStrip and CallingPrepend are Strip and Prepend for the calling number, if the call has one.
//		CallingStrip   int
//		CallingPrepend string
//		// CalledNature and CallingNature, unless empty, replace the numbers' natures of address.
//		CalledNature  string
//		CallingNature string
//		// Remove names parameters that the IAM loses, and Set holds PATH=VALUE for fields that it gets.
//		Remove []string
//		Set    []string
//		// Record writes both directions of each call to a WAV file.
//		Record bool
//	}
//
// Its methods are:
//
//	Ref() store.Ref
//	Targets() int
//	Target(i int) store.Target
//	Rewrite(digits string) string
//	WithDefaults() store.Route
//	Validate() error
type Route = provision.Route

// Bearers is bearer control.
//
// It is declared as:
//
//	interface {
//		// Reserve makes a termination, one side of a call's media.
//		Reserve(*bcf.Spec) (bcf.Termination, error)
//		// Connect says where and how a termination's media flows. Calling it again modifies that.
//		Connect(bcf.Handle, *bcf.Stream) error
//		// Join sets which way media passes between the calling and the called side.
//		// While their codecs cannot be joined, as during a codec change, packets are dropped.
//		Join(calling, called bcf.Handle, flow bcf.Flow)
//		// Signal starts or stops a digit or a tone: towards the peer on a network
//		// termination, and in place of its own sound on a line.
//		Signal(bcf.Handle, bcf.Signal) error
//		// Stats fills in what a termination has carried so far.
//		Stats(bcf.Handle, *bcf.Stats)
//		// Release frees a termination and fills in its final figures.
//		Release(h bcf.Handle, cause isup.CauseValue, final *bcf.Stats)
//	}
type Bearers = bearer.Control

// BearerEvent is a report of bearer control.
//
// It is declared as:
//
//	struct {
//		Kind   bcf.EventKind
//		Call   uint64
//		Handle bcf.Handle
//		Signal bcf.Signal
//		Codec  codec.Codec
//		Cause  isup.CauseValue
//		Reason string
//	}
type BearerEvent = bearer.Event

// Observer hears events and messages.
//
// It is declared as:
//
//	interface {
//		Event(*csf.Event)
//		Message(*csf.Message)
//	}
type Observer = callinfo.Observer

// Event is something that happened to a call or a trunk.
//
// It is declared as:
//
//	struct {
//		Kind csf.EventKind
//		Time time.Time
//		Call *store.Call
//		// Trunk names the trunk of an event that has no call.
//		Trunk string
//		// Detail explains a failure or a change in words.
//		Detail      string
//		Signal      bcf.Signal
//		Application csf.Application
//	}
type Event = callinfo.Event

// Message is a message that was sent or received.
//
// It is declared as:
//
//	struct {
//		Time time.Time
//		// Call is zero for a message that belongs to none.
//		Call     uint64
//		Trunk    string
//		Protocol store.Protocol
//		Sent     bool
//		// Malformed marks a received message that could not be decoded.
//		Malformed bool
//		// Data starts at the CIC, or at a SIP message's first line.
//		Data []byte
//		// Local and Remote are set for SIP.
//		Local, Remote netip.AddrPort
//	}
type Message = callinfo.Message

// Call describes a call.
//
// It is declared as:
//
//	struct {
//		ID uint64
//		// Tag is that of the request that placed the call.
//		Tag   uint64
//		State csf.State
//		// Called is the number as it came, Routed as it was sent on.
//		Called, Routed, Calling string
//		// Restricted says that the calling number may not be presented.
//		Restricted bool
//		Mode       store.RouteMode
//		From, To   csf.Side
//		// Offered are the codecs that the calling side offered, Available those
//		// left for a change, and Codec the one in use.
//		Offered, Available codec.List
//		Codec              codec.Codec
//		// Transcoded says that the call has or had a transcoder, between the codecs of its two sides.
//		Transcoded bool
//		// Digits are the latest DTMF digits that passed, at most MaxDigitsKept.
//		Digits string
//		// A time is zero until it has come.
//		StartedAt, AlertedAt, AnsweredAt, ReleasedAt time.Time
//		Cause                                        isup.CauseValue
//		ReleasedBy                                   csf.Party
//		// Reason says why the call ended, as a sentence without its full stop.
//		Reason string
//	}
//
// Its methods are:
//
//	Clone() store.Call
type Call = callinfo.Call

// Side describes one of a call's two legs.
//
// It is declared as:
//
//	struct {
//		// Name is the trunk's or the line's; it is empty on the side of a call
//		// placed by an operator, and on a side that was never reached.
//		Name     string
//		Protocol store.Protocol
//		// State is the leg's own, in its protocol's terms.
//		State   string
//		CIC     uint32
//		CallID  string
//		Setup   store.Setup
//		Bearer  store.Bearer
//		Framing store.Framing
//		Codec   codec.Codec
//		// BNCID is the one that binds the bearer, ours or the peer's.
//		BNCID         uint32
//		Local, Remote netip.AddrPort
//		// Media is filled in by Describe, and in events from Released on.
//		Media bcf.Stats
//	}
type Side = callinfo.Side

// State is how far a call has come.
//
// It is declared as:
//
//	string
type State = callinfo.State

// Party is a side of a call, the node or an operator.
//
// It is declared as:
//
//	string
type Party = callinfo.Party

// EventKind says what an Event is.
//
// It is declared as:
//
//	string
type EventKind = callinfo.EventKind

// Application is the data of an APM user.
//
// It is declared as:
//
//	struct {
//		Context apm.Context
//		// ReleaseCall and SendNotification are the instruction indicators.
//		ReleaseCall, SendNotification bool
//		// Origin and Destination are digits, and empty for implicit addressing.
//		Origin, Destination string
//		Data                []byte
//		// PreRelease sends the data in a PRI, and then releases the call (Q.765 §7.2.1).
//		PreRelease bool
//	}
type Application = callinfo.Application

// Totals are a node's counts.
//
// It is declared as:
//
//	struct {
//		CallsActive, CICsBusy, TimersRunning int
//		CallsStarted, CallsAnswered          uint64
//		// CallsFailed ended unanswered; CallsShed of them were refused by admission.
//		CallsFailed, CallsShed uint64
//		// CallsTranscoding have a transcoder now, and CallsTranscoded have ever had one.
//		CallsTranscoding int
//		CallsTranscoded  uint64
//		// ReassemblyBytes is the memory that unfinished APP sequences hold.
//		ReassemblyBytes int
//		Draining        bool
//		// Overload is the node's own congestion level, 0 to 2.
//		Overload uint8
//	}
type Totals = callinfo.Totals

// TrunkStatus is the state of a trunk.
//
// It is declared as:
//
//	struct {
//		Name      string
//		Protocol  store.Protocol
//		Reachable bool
//		// Usable says that a call could leave on it now, and Reason why not.
//		Usable bool
//		Reason string
//		Calls  int
//		// Congestion is the peer's level, 0 to 2.
//		Congestion uint8
//		// CICsIdle are free, whether or not the trunk is usable. The other counts may overlap.
//		CICs, CICsIdle, CICsBusy, CICsResetting, CICsUnequipped int
//		CICsBlockedLocally, CICsBlockedRemotely                 int
//		MessagesSent, MessagesReceived, MessagesMalformed       uint64
//		DualSeizures                                            uint64
//	}
type TrunkStatus = callinfo.Trunk

// CICStatus is the state of a CIC.
//
// It is declared as:
//
//	struct {
//		CIC  uint32
//		Busy bool
//		// Call is the call that holds a busy CIC.
//		Call uint64
//		// The first two are maintenance blocking, the others ISUP's hardware blocking.
//		BlockedLocally, BlockedRemotely bool
//		FailedLocally, FailedRemotely   bool
//		Resetting, Unequipped           bool
//		// Reason says why no call can leave on the CIC, and is empty if one can.
//		Reason string
//	}
type CICStatus = callinfo.Circuit

// Placement asks for a call from a built-in subscriber.
//
// It is declared as:
//
//	struct {
//		// Called and Calling are digits; a leading + makes a number international.
//		Called, Calling string
//		// Restricted withholds the calling number from the called party.
//		Restricted bool
//		// Codecs are offered in this order. If empty, the outgoing trunk's are.
//		Codecs codec.List
//		// Setup overrides the outgoing trunk's.
//		Setup store.Setup
//		// TMR is the transmission medium requirement (Q.763 §3.54); zero is speech.
//		TMR uint8
//		// Hold is how long after the answer the caller hangs up, unless UntilReleased is set.
//		Hold          time.Duration
//		UntilReleased bool
//		// Media is what the caller sends, a tone by default. Play and Record are as for a line.
//		Media  store.LineMedia
//		Play   string
//		Record bool
//		// Set holds PATH=VALUE for fields of the IAM, with the names that the command decode prints.
//		Set []string
//		// Trunk, unless empty, takes the call whatever the routes say.
//		Trunk string
//		// CIC, unless nil, is the only one that the call may take.
//		CIC *uint32
//		// Tag comes back in the call's events.
//		Tag uint64
//	}
type Placement = line.Placement
