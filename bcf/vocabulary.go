package bcf

import (
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Control is bearer control as call control sees it. One goroutine calls it.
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
type Control = bearer.Control

// Spec asks for a termination, which is one side of a call's media.
//
// It is declared as:
//
//	struct {
//		Kind bcf.Kind
//		// Call comes back in events, and names the call in logs and recordings.
//		Call uint64
//		// Local fixes an RTP termination's address, as an ISUP circuit needs.
//		Local    netip.AddrPort
//		Latching bool
//		// Transcode converts media to and from a partner whose codec cannot be joined, if Control is a Coder.
//		Transcode bool
//		// Media, Play and Record are those of a line. It sounds while Flow is Both.
//		Media  store.LineMedia
//		Play   string
//		Record bool
//		// Early makes a line sound as soon as media may pass from it.
//		Early bool
//		// TMR sets an AAL1 termination's rate (Supplement 24 table 5-5).
//		TMR uint8
//		// Awaits says that the peer will be given the BNC-ID, and sets the AAL1 bearer up.
//		Awaits bool
//	}
type Spec = bearer.Spec

// Termination is what Reserve returns: a handle, an address and a BNC-ID.
//
// It is declared as:
//
//	struct {
//		Handle bcf.Handle
//		// Local is the RTP address, or that of AAL1 cells.
//		Local netip.AddrPort
//		// BNCID is unique among the node's live terminations (Q.765.5 §11.1.4).
//		BNCID uint32
//		// IWFAddress is zero where it is Local's IP address.
//		IWFAddress batase.NSAP
//		// ReportsNb promises Up once an Nb stream is initialised. Without it, Connect counts as that.
//		ReportsNb bool
//		// WatchesMedia promises to obey Stream.WatchMedia.
//		WatchesMedia bool
//	}
type Termination = bearer.Termination

// Handle names a termination.
//
// It is declared as:
//
//	uint64
type Handle = bearer.Handle

// Stream says where and how a termination's media flows.
//
// It is declared as:
//
//	struct {
//		Remote      netip.AddrPort
//		Codec       codec.Codec
//		PayloadType uint8
//		// Ptime is the milliseconds in a packet; zero means the usual for the codec and framing.
//		Ptime uint8
//		// OctetAlign selects the octet-aligned AMR packing (RFC 4867 §4.4).
//		OctetAlign bool
//		// Nb selects Nb framing, and Initiator makes this side send the initialisation.
//		Nb, Initiator bool
//		// EventType is the payload type of RFC 4733 events; zero means none.
//		EventType uint8
//		// UnlistedEvents has a bit for each of the events 0 to 15 that the peer does not take (RFC 4733 §2.5.1.1).
//		UnlistedEvents uint16
//		// EventClockRate is the events' where it differs from the codec's, and otherwise zero.
//		EventClockRate uint16
//		// Receives lists payload types that the peer may send beside, or in place of, PayloadType and EventType.
//		Receives [MaxReceives]bcf.Payload
//		// RTCP is where reports go; zero means the port after Remote's.
//		RTCP netip.AddrPort
//		// WatchMedia reports Flowing when the peer's speech begins, and Stopped after a second without any.
//		WatchMedia bool
//		// DetectDigits takes the peer's DTMF out of the media, whether events or
//		// G.711 tones, and reports each digit once, when it ends, as a Digit event.
//		DetectDigits bool
//		// Hold sends the peer nothing.
//		Hold bool
//		// PeerSilent says that the peer has agreed to send nothing.
//		PeerSilent bool
//		// Loop returns the peer's packets to it, for a continuity check.
//		Loop bool
//		// Check sends a check tone, and reports Up when it comes back.
//		Check bool
//		// BNCID and IWFAddress are the peer's, and Connect sets an AAL1 bearer up with
//		// them. The side that awaits the bearer gives only a Codec. Both get Up or Failed.
//		BNCID      uint32
//		IWFAddress batase.NSAP
//	}
type Stream = bearer.Stream

// Flow is the through-connection of a call.
//
// It is declared as:
//
//	uint8
type Flow = bearer.Flow

// Signal is a digit or a tone.
//
// It is declared as:
//
//	struct {
//		Type batase.SignalType
//		// Duration, unless zero, ends the signal without a Stop.
//		Duration time.Duration
//		// Stop ends the current signal, whatever Type says.
//		Stop bool
//	}
type Signal = bearer.Signal

// Event is a report on a termination.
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
type Event = bearer.Event

// Stats are the figures of a termination.
//
// It is declared as:
//
//	struct {
//		PacketsSent, PacketsReceived uint64
//		// Lost, Reordered and Jitter describe what we received.
//		Lost, Reordered uint64
//		Jitter          time.Duration
//		// PeerLost, PeerJitter and RoundTrip come from the peer's RTCP reports.
//		PeerLost   uint64
//		PeerJitter time.Duration
//		RoundTrip  time.Duration
//		// Strangers counts packets dropped because their source was not signalled.
//		Strangers uint64
//		// Discarded counts packets dropped as malformed or as not fitting the other side.
//		Discarded uint64
//		// Pattern says whether a line's test pattern came back: "intact", "damaged",
//		// "missing", or empty where none was sent.
//		Pattern string
//		// PatternLevel is that of the pattern's tone as it came back, in dBm0. It is sent at -10.
//		PatternLevel float64
//		// Problem names a fault in words, such as one-way audio.
//		Problem string
//		// Detail describes the bearer in words, such as the mapped values of AAL1.
//		Detail string
//		// Recording is the file that a line wrote, or that of the whole call.
//		Recording string
//	}
type Stats = bearer.Stats

// Error is a refusal with the cause that the call should end with.
//
// It is declared as:
//
//	struct {
//		Cause  isup.CauseValue
//		Reason string
//	}
//
// Its methods are:
//
//	Error() string
type Error = bearer.Error

// Kind is RTP, Line or AAL1.
//
// It is declared as:
//
//	uint8
type Kind = bearer.Kind

// EventKind is Up, Failed or Digit.
//
// It is declared as:
//
//	uint8
type EventKind = bearer.EventKind

// Media holds the settings of a configuration's media section.
//
// It is declared as:
//
//	struct {
//		// Address is where sockets are bound, and what peers are told.
//		Address netip.Addr
//		// Ports gives each termination an even port for RTP and the next for RTCP.
//		Ports bcf.PortRange
//		Mode  bcf.MediaMode
//		// Allow lists the networks that media may be sent to; empty allows every unicast address.
//		Allow []bcf.Network
//		// DSCP marks the packets sent. It is a pointer because zero is a code point.
//		DSCP *uint8
//		// Inactivity, unless zero, ends an answered call whose peer sends nothing for so long.
//		Inactivity time.Duration
//		// Offload relays in the kernel where that is possible.
//		Offload bool
//		// PlayDir, if set, is the only folder from which lines play files.
//		PlayDir string
//		// RecordDir is where lines write their recordings.
//		RecordDir string
//		// RecordLimit bounds the recordings in RecordDir together.
//		RecordLimit store.Size
//		// RecordAMR has lines keep the frames of AMR in .amr and .awb files, in place of decoding them.
//		RecordAMR bool
//		AAL1      bcf.AAL1Settings
//	}
//
// Its methods are:
//
//	WithDefaults() bcf.Media
//	Validate() error
//	Allows(addr netip.Addr) bool
type Media = provision.Media

// MediaMode says whether sockets are opened.
//
// It is declared as:
//
//	string
type MediaMode = provision.MediaMode

// AAL1Settings are those of emulated AAL1 bearers.
//
// It is declared as:
//
//	struct {
//		Peers []bcf.AAL1Peer
//		// IWFAddress is what BICC peers are told; the default is the media address.
//		IWFAddress bcf.IWFAddress
//		// Port and CellPort are UDP ports at the media address.
//		Port     uint16
//		CellPort uint16
//		// CellRate bounds the sum of the bearers' peak cell rates.
//		CellRate uint32
//		// VPI and VCIs name the channels on which the node receives.
//		VPI  uint8
//		VCIs bcf.VCIRange
//		QoS  bcf.QoS
//	}
type AAL1Settings = provision.AAL1

// AAL1Peer says where the bearer control of an address listens.
//
// It is declared as:
//
//	struct {
//		IWFAddress bcf.IWFAddress
//		Control    netip.AddrPort
//	}
type AAL1Peer = provision.AAL1Peer

// IWFAddress is the address of an AAL1 bearer's end.
//
// It is declared as:
//
//	batase.NSAP
//
// Its methods are:
//
//	String() string
//	MarshalText() ([]byte, error)
//	UnmarshalText(text []byte) error
type IWFAddress = provision.IWFAddress

// VCIRange is a range of virtual channels.
//
// It is declared as:
//
//	struct {
//		First, Last uint16
//	}
//
// Its methods are:
//
//	String() string
//	MarshalText() ([]byte, error)
//	UnmarshalText(text []byte) error
type VCIRange = provision.VCIRange

// QoS is an ATM quality of service class.
//
// It is declared as:
//
//	string
type QoS = provision.QoS

// PortRange is a range of UDP ports.
//
// It is declared as:
//
//	struct {
//		First, Last uint16
//	}
//
// Its methods are:
//
//	Pairs() (first uint16, n int)
//	String() string
//	MarshalText() ([]byte, error)
//	UnmarshalText(text []byte) error
type PortRange = provision.PortRange

// Network is a network that media may be sent to.
//
// It is declared as:
//
//	netip.Prefix
//
// Its methods are:
//
//	String() string
//	MarshalText() ([]byte, error)
//	UnmarshalText(text []byte) error
type Network = provision.MediaNetwork

// Payload is the meaning of an RTP payload type that a stream receives.
//
// It is declared as:
//
//	struct {
//		Type uint8
//		// Codec is zero for telephone events, which have an EventClockRate.
//		Codec          codec.Codec
//		EventClockRate uint16
//		OctetAlign     bool
//	}
type Payload = bearer.Payload
