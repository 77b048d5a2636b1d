package batase

import (
	"fmt"
	"strings"
)

// firstNational is where most code tables start their range for national use.
const firstNational = 0xe0

func defined(names []string, code uint8) bool { return int(code) < len(names) && names[code] != "" }

func codeName(names []string, code, national uint8) string {
	switch {
	case defined(names, code):
		return names[code]
	case code >= national:
		return fmt.Sprintf("national use %d", code)
	}
	return fmt.Sprintf("spare %d", code)
}

// Action is the action indicator (Q.765.5 §11.1.3).
type Action uint8

// The actions.
const (
	NoIndication Action = iota
	ConnectBackward
	ConnectForward
	ConnectForwardNoNotification
	ConnectForwardNotification
	ConnectForwardNoNotificationSelectedCodec
	ConnectForwardNotificationSelectedCodec
	UseIdle
	Connected
	Switched
	SelectedCodec
	ModifyCodec
	CodecModified
	CodecModificationFailure
	MidCallNegotiation
	ModifyToSelectedCodec
	MidCallNegotiationFailure
	StartSignalNotify
	StartSignalNoNotify
	StopSignalNotify
	StopSignalNoNotify
	StartSignalAcknowledge
	StartSignalReject
	StopSignalAcknowledge
	BearerRedirect
)

var actionNames = []string{
	"no indication", "connect backward", "connect forward",
	"connect forward, no notification", "connect forward, plus notification",
	"connect forward, no notification + selected codec", "connect forward, plus notification + selected codec",
	"use idle", "connected", "switched", "selected codec",
	"modify codec", "successful codec modification", "codec modification failure",
	"mid-call codec negotiation", "modify to selected codec information", "mid-call codec negotiation failure",
	"start signal, notify", "start signal, no notify", "stop signal, notify", "stop signal, no notify",
	"start signal acknowledge", "start signal reject", "stop signal acknowledge", "bearer redirect",
}

func (a Action) String() string { return codeName(actionNames, uint8(a), firstNational) }

// Characteristics is the kind of bearer network connection (Q.765.5 §11.1.9). Zero is
// "no indication".
type Characteristics uint8

// The kinds of bearer.
const (
	AAL1 Characteristics = iota + 1
	AAL2
	StructuredAAL1
	IPRTP
	TDM
)

var characteristicsNames = []string{"no indication", "AAL type 1", "AAL type 2", "structured AAL1", "IP/RTP", "TDM"}

func (c Characteristics) String() string {
	return codeName(characteristicsNames, uint8(c), firstNational)
}

// RedirectionCapability is a set of bearer redirection options (Q.765.5 §11.1.14).
type RedirectionCapability uint8

// The options, bits A to D.
const (
	CanLateCutThrough RedirectionCapability = 1 << iota
	CanConference
	CanAutomaticCutThrough
	CanBicast
)

func (c RedirectionCapability) String() string {
	var names []string
	for bit, name := range [...]string{"late cut-through", "conference", "automatic cut-through", "bi-casting"} {
		if c>>bit&1 != 0 {
			names = append(names, name)
		}
	}
	if names == nil {
		return "no options"
	}
	return strings.Join(names, ", ")
}

// RedirectionIndicator is one bearer redirection indicator (Q.765.5 §11.1.15). Zero is
// "no indication".
type RedirectionIndicator uint8

// The indicators.
const (
	LateCutThroughRequest RedirectionIndicator = iota + 1
	RedirectTemporaryReject
	RedirectBackwardsRequest
	RedirectForwardsRequest
	RedirectBearerReleaseRequest
	RedirectBearerReleaseProceed
	RedirectBearerReleaseComplete
	RedirectCutThroughRequest
	RedirectBearerConnected
	RedirectFailure
	NewConnectionIdentifier
	ConferenceRequest
	ConferenceResourceUnavailable
	BicastingRequest
	AutomaticCutThroughRequest
)

var redirectionNames = []string{
	"no indication", "late cut-through request", "redirect temporary reject",
	"redirect backwards request", "redirect forwards request", "redirect bearer release request",
	"redirect bearer release proceed", "redirect bearer release complete", "redirect cut-through request",
	"redirect bearer connected indication", "redirect failure", "new connection identifier",
	"conference request", "conference resource unavailable", "bi-casting request", "automatic cut-through request",
}

func (r RedirectionIndicator) String() string {
	const firstNationalIndicator = 0x80
	return codeName(redirectionNames, uint8(r), firstNationalIndicator)
}
