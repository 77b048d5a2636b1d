package bcf

import (
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// The vocabulary that bearer control shares with call control.
type (
	// Control has the methods Reserve, Connect, Join, Signal, Stats and Release.
	Control = bearer.Control
	// Spec asks for a termination, which is one side of a call's media.
	Spec = bearer.Spec
	// Termination is what Reserve returns: a handle, an address and a BNC-ID.
	Termination = bearer.Termination
	// Handle names a termination.
	Handle = bearer.Handle
	// Stream says where and how a termination's media flows.
	Stream = bearer.Stream
	// Flow is the through-connection of a call.
	Flow = bearer.Flow
	// Signal is a digit or a tone.
	Signal = bearer.Signal
	// Event is a report on a termination.
	Event = bearer.Event
	// Stats are the figures of a termination.
	Stats = bearer.Stats
	// Error is a refusal with the cause that the call should end with.
	Error = bearer.Error
	// Kind is RTP, Line or AAL1.
	Kind = bearer.Kind
	// EventKind is Up, Failed or Digit.
	EventKind = bearer.EventKind
)

// The settings. The configuration manual describes each field, and the words that it takes.
type (
	// Media holds the settings of a configuration's media section.
	Media = provision.Media
	// MediaMode says whether sockets are opened.
	MediaMode = provision.MediaMode
	// AAL1Settings are those of emulated AAL1 bearers.
	AAL1Settings = provision.AAL1
	// AAL1Peer says where the bearer control of an address listens.
	AAL1Peer = provision.AAL1Peer
	// IWFAddress is the address of an AAL1 bearer's end.
	IWFAddress = provision.IWFAddress
	// VCIRange is a range of virtual channels.
	VCIRange = provision.VCIRange
	// QoS is an ATM quality of service class.
	QoS = provision.QoS
	// PortRange is a range of UDP ports.
	PortRange = provision.PortRange
	// Network is a network that media may be sent to.
	Network = provision.MediaNetwork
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
	Up     = bearer.Up
	Failed = bearer.Failed
	Digit  = bearer.Digit
)
