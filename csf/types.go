package csf

import (
	"errors"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// The vocabulary that call control shares with the store and with bearer control.
type (
	// Settings hold for the whole node: its identity, timers and limits.
	Settings = call.Settings
	// Timers holds the timers' values, in the order of its Keys. Zero stands for the default.
	Timers = provision.Timers
	// Timer is an index into Timers.
	Timer = provision.Timer
	// Limits bound the node's calls.
	Limits = provision.Limits
	// Router finds the route of a number.
	Router = call.Router
	// Trunk is the relation with one peer, with its defaults filled in.
	Trunk = provision.Trunk
	// Line is a built-in subscriber.
	Line = provision.Line
	// Route sends numbers to trunks and lines.
	Route = provision.Route
	// Bearers is bearer control.
	Bearers = bearer.Control
	// BearerEvent is a report of bearer control.
	BearerEvent = bearer.Event
)

// What call control reports. Kinds, states and parties are the words of the admin API.
type (
	// Observer hears events and messages.
	Observer = callinfo.Observer
	// Event is something that happened to a call or a trunk.
	Event = callinfo.Event
	// Message is a message that was sent or received.
	Message = callinfo.Message
	// Call describes a call.
	Call = callinfo.Call
	// Side describes one of a call's two legs.
	Side = callinfo.Side
	// State is how far a call has come.
	State = callinfo.State
	// Party is a side of a call, the node or an operator.
	Party = callinfo.Party
	// EventKind says what an Event is.
	EventKind = callinfo.EventKind
	// Application is the data of an APM user.
	Application = callinfo.Application
	// Totals are a node's counts.
	Totals = callinfo.Totals
	// TrunkStatus is the state of a trunk.
	TrunkStatus = callinfo.Trunk
	// CICStatus is the state of a CIC.
	CICStatus = callinfo.Circuit
)

// Every error of a Node wraps one of these.
var (
	// ErrNotFound names a call or a trunk that does not exist.
	ErrNotFound = errors.New("not found")
	// ErrInvalid is a request that can never succeed.
	ErrInvalid = errors.New("invalid request")
	// ErrState is a request that does not fit the state of its call or trunk.
	ErrState = errors.New("not possible now")
)
