package sipleg

import "github.com/bicc-isn/bicc-isn/csf/internal/fsm"

// incomingState is how far a call from the peer has come with the partner (Q.1912.5 §6).
type incomingState uint8

const (
	incomingRouting incomingState = iota
	incomingUnroutable
	// incomingDeferred holds the IAM back until our offer is answered (Q.1912.5 §6.1.1).
	incomingDeferred
	// incomingDialling has sent the IAM, and takes more digits.
	incomingDialling
	incomingAddressComplete
	incomingAnswered
)

var incomingStates = fsm.Table[incomingState]{Machine: "incoming SIP call", States: []fsm.State[incomingState]{
	incomingRouting:         {Name: "routing", Next: []incomingState{incomingUnroutable, incomingDeferred, incomingDialling}},
	incomingUnroutable:      {Name: "unroutable"},
	incomingDeferred:        {Name: "deferred", Next: []incomingState{incomingDialling}},
	incomingDialling:        {Name: "dialling", Next: []incomingState{incomingAddressComplete, incomingAnswered}},
	incomingAddressComplete: {Name: "address-complete", Next: []incomingState{incomingAnswered}},
	incomingAnswered:        {Name: "answered"},
}}

func (l *Leg) setIncoming(next incomingState) { incomingStates.Enter(&l.in.state, next, l) }

// firstSDPState follows the description in our responses to the first INVITE:
// the answer, or our offer if the INVITE had none.
type firstSDPState uint8

const (
	sdpPending firstSDPState = iota
	sdpReady
	// sdpSent has gone in a reliable response.
	sdpSent
)

// The ways back are for the later INVITEs of an overlap.
var firstSDPStates = fsm.Table[firstSDPState]{Machine: "first SDP", States: []fsm.State[firstSDPState]{
	sdpPending: {Name: "pending", Next: []firstSDPState{sdpReady}},
	sdpReady:   {Name: "ready", Next: []firstSDPState{sdpSent, sdpPending}},
	sdpSent:    {Name: "sent", Next: []firstSDPState{sdpReady, sdpPending}},
}}

func (l *Leg) setFirstSDP(next firstSDPState) { firstSDPStates.Enter(&l.in.firstSDP, next, l) }

// reliability is what an INVITE says of reliable provisional responses (RFC 3262 §3).
type reliability uint8

const (
	unreliable reliability = iota
	reliableSupported
	reliableRequired
)
