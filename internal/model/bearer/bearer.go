// Package bearer is the one narrow interface between call control and bearer
// control: reserve, connect, join, signal and release, with events coming
// back. Media packets never cross it.
package bearer

import (
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Control is bearer control as call control sees it. One goroutine calls it;
// no method blocks, keeps its pointer arguments or calls back.
type Control interface {
	// Reserve makes a termination, one side of a call's media.
	Reserve(*Spec) (Termination, error)
	// Connect says where and how a termination's media flows. Calling it again modifies that.
	Connect(Handle, *Stream) error
	// Join sets which way media passes between the calling and the called side.
	// While their codecs cannot be joined, as during a codec change, packets are dropped.
	Join(calling, called Handle, flow Flow)
	// Signal starts or stops a digit or a tone: towards the peer on a network
	// termination, and in place of its own sound on a line.
	Signal(Handle, Signal) error
	// Stats fills in what a termination has carried so far.
	Stats(Handle, *Stats)
	// Release frees a termination and fills in its final figures.
	Release(h Handle, cause isup.CauseValue, final *Stats)
}

// Coder is a Control that can convert between codecs, and record calls.
type Coder interface {
	// CodingLoad returns the share of the capacity for transcoding that one side of a call
	// takes, or says why its codec cannot be coded.
	CodingLoad(codec.Codec) (float64, error)
	// Record writes both directions of a termination's call to a file, until the termination is released.
	Record(Handle) error
}

// Handle names a termination. It is never zero, and not used again for a long time.
type Handle uint64

// Kind is the technology of a termination.
type Kind uint8

// The kinds of termination.
const (
	RTP Kind = iota
	// Line is a built-in subscriber's sound; it uses no port.
	Line
	AAL1
)

// Spec asks for a termination.
type Spec struct {
	Kind Kind
	// Call comes back in events, and names the call in logs and recordings.
	Call uint64

	// Local fixes an RTP termination's address, as an ISUP circuit needs.
	Local    netip.AddrPort
	Latching bool

	// Transcode converts media to and from a partner whose codec cannot be joined, if Control is a Coder.
	Transcode bool

	// Media, Play and Record are those of a line. It sounds while Flow is Both.
	Media  provision.LineMedia
	Play   string
	Record bool

	// Early makes a line sound as soon as media may pass from it.
	Early bool

	// TMR sets an AAL1 termination's rate (Supplement 24 table 5-5).
	TMR uint8
	// Awaits says that the peer will be given the BNC-ID, and sets the AAL1 bearer up.
	Awaits bool
}

// Termination is a reserved termination.
type Termination struct {
	Handle Handle
	// Local is the RTP address, or that of AAL1 cells.
	Local netip.AddrPort
	// BNCID is unique among the node's live terminations (Q.765.5 §11.1.4).
	BNCID uint32
	// IWFAddress is zero where it is Local's IP address.
	IWFAddress batase.NSAP
	// ReportsNb promises Up once an Nb stream is initialised. Without it, Connect counts as that.
	ReportsNb bool
	// WatchesMedia promises to obey Stream.WatchMedia.
	WatchesMedia bool
}

// MaxReceives bounds the further payload types of a stream.
const MaxReceives = 8

// Payload is the meaning of an RTP payload type. The zero value has none.
type Payload struct {
	Type uint8
	// Codec is zero for telephone events, which have an EventClockRate.
	Codec          codec.Codec
	EventClockRate uint16
	OctetAlign     bool
}

// Stream describes a termination's media. A line uses only Codec.
type Stream struct {
	Remote      netip.AddrPort
	Codec       codec.Codec
	PayloadType uint8
	// Ptime is the milliseconds in a packet; zero means the usual for the codec and framing.
	Ptime uint8
	// OctetAlign selects the octet-aligned AMR packing (RFC 4867 §4.4).
	OctetAlign bool
	// Nb selects Nb framing, and Initiator makes this side send the initialisation.
	Nb, Initiator bool
	// EventType is the payload type of RFC 4733 events; zero means none.
	EventType uint8
	// UnlistedEvents has a bit for each of the events 0 to 15 that the peer does not take (RFC 4733 §2.5.1.1).
	UnlistedEvents uint16
	// EventClockRate is the events' where it differs from the codec's, and otherwise zero.
	EventClockRate uint16
	// Receives lists payload types that the peer may send beside, or in place of, PayloadType and EventType.
	Receives [MaxReceives]Payload
	// RTCP is where reports go; zero means the port after Remote's.
	RTCP netip.AddrPort
	// WatchMedia reports Flowing when the peer's speech begins, and Stopped after a second without any.
	WatchMedia bool
	// DetectDigits takes the peer's DTMF out of the media, whether events or
	// G.711 tones, and reports each digit once, when it ends, as a Digit event.
	DetectDigits bool
	// Hold sends the peer nothing.
	Hold bool
	// PeerSilent says that the peer has agreed to send nothing.
	PeerSilent bool
	// Loop returns the peer's packets to it, for a continuity check.
	Loop bool
	// Check sends a check tone, and reports Up when it comes back.
	Check bool

	// BNCID and IWFAddress are the peer's, and Connect sets an AAL1 bearer up with
	// them. The side that awaits the bearer gives only a Codec. Both get Up or Failed.
	BNCID      uint32
	IWFAddress batase.NSAP
}

// Flow is the through-connection of a call.
type Flow uint8

// Media passes nowhere, from the called side only, or both ways. Early is Both
// before the answer, when lines do not yet sound and silence is no fault.
const (
	Closed Flow = iota
	Backward
	Both
	Early
)

// Signal is a digit or a tone (Q.765.5 §11.1.13).
type Signal struct {
	Type batase.SignalType
	// Duration, unless zero, ends the signal without a Stop.
	Duration time.Duration
	// Stop ends the current signal, whatever Type says.
	Stop bool
}

// EventKind says what bearer control reports.
type EventKind uint8

// The events.
const (
	// Up reports an AAL1 bearer that is set up, an Nb user plane that is initialised, or a check tone that came back.
	Up EventKind = iota
	// Failed reports a bearer that is lost or never came. The termination still needs Release.
	Failed
	// Digit reports DTMF from the peer, with its duration.
	Digit
	// Flowing and Stopped follow the peer's speech, if the stream asks for it.
	Flowing
	Stopped
	// Switched reports that the peer keeps sending a Codec of Receives which cannot be taken as the stream's.
	Switched
)

// Event is a report on a termination, which may have been released since.
type Event struct {
	Kind   EventKind
	Call   uint64
	Handle Handle
	Signal Signal
	Codec  codec.Codec
	Cause  isup.CauseValue
	Reason string
}

// Error is a refusal with the cause that the call should end with. Other
// errors of Control count as cause 47.
type Error struct {
	Cause  isup.CauseValue
	Reason string
}

func (e *Error) Error() string { return e.Reason }

// CanJoin reports whether media can pass between two codecs: they are alike,
// the two laws of G.711, or both data.
func CanJoin(a, b codec.Codec) bool {
	bothLaws := (a == codec.PCMA && b == codec.PCMU) || (a == codec.PCMU && b == codec.PCMA)
	return Alike(a, b) || bothLaws || (IsData(a) && IsData(b))
}

// Alike reports whether two codecs have frames in common. It asks less than
// negotiation does: rate control keeps two kinds of AMR to the modes that both have.
func Alike(a, b codec.Codec) bool {
	if _, ok := codec.Common(a, b); ok {
		return true
	}
	return a.Family() == codec.AMR && b.Family() == codec.AMR && a.Modes()&b.Modes() != 0
}

// IsData reports whether a codec stands for 64 kbit/s that must pass untouched.
func IsData(c codec.Codec) bool { return c == codec.ClearMode || c == codec.MuMe }
