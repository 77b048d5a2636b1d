package provision

import (
	"net/netip"

	"github.com/bicc-isn/bicc-isn/codec"
)

// Protocol is what one side of a call speaks.
type Protocol string

// The protocols of trunks, and the one that stands for a built-in line.
const (
	ProtocolBICC Protocol = "bicc"
	ProtocolISUP Protocol = "isup"
	ProtocolSIP  Protocol = "sip"
	ProtocolLine Protocol = "line"
)

// Setup is a way of setting a BICC bearer up. Without tunnelling only its
// direction counts.
type Setup string

// The four set-ups.
const (
	DelayedForward  Setup = "delayed-forward"
	FastForward     Setup = "fast-forward"
	FastBackward    Setup = "fast-backward"
	DelayedBackward Setup = "delayed-backward"
)

// Framing is how speech is packed in RTP.
type Framing string

// Plain RTP payloads, or the Nb user plane of 3GPP TS 29.415.
const (
	FramingRTP Framing = "rtp"
	FramingNb  Framing = "nb"
)

// Bearer is the network that carries a BICC trunk's speech.
type Bearer string

// The bearers, after the characteristics of Q.765.5 §11.1.9.
const (
	BearerRTP            Bearer = "rtp"
	BearerAAL1           Bearer = "aal1"
	BearerStructuredAAL1 Bearer = "aal1-structured"
)

// Trunk is the relation with one peer. Call control expects its defaults filled in.
type Trunk struct {
	Name     string   `yaml:"name" json:"name"`
	Protocol Protocol `yaml:"protocol" json:"protocol" oneof:"bicc isup sip"`
	// Codecs are those that the trunk carries, best first.
	Codecs codec.List `yaml:"codecs" json:"codecs" max:"32"`
	// MaxCalls bounds the calls in both directions; zero sets no limit.
	MaxCalls int `yaml:"max_calls" json:"max_calls"`
	// Overlap says that a number without an end of pulsing may still grow.
	Overlap bool `yaml:"overlap" json:"overlap"`
	// Latching sends media to where it comes from, whatever was signalled.
	Latching bool `yaml:"latching" json:"latching"`
	// Transcode converts the audio of the trunk's calls where the two sides have no codec in common.
	Transcode bool `yaml:"transcode" json:"transcode,omitempty"`

	SS7  `yaml:",inline"`
	BICC `yaml:",inline"`
	ISUP `yaml:",inline"`
	SIP  `yaml:",inline"`
}

// SS7 holds what BICC and ISUP trunks share.
type SS7 struct {
	Links []string `yaml:"links" json:"links" max:"16"`
	// LinkMode is "loadshare" or "override".
	LinkMode  string    `yaml:"link_mode" json:"link_mode" oneof:"loadshare override"`
	PointCode PointCode `yaml:"point_code" json:"point_code"`
	// NetworkIndicator is "international", "international-spare", "national" or "national-spare".
	NetworkIndicator string `yaml:"network_indicator" json:"network_indicator" oneof:"international international-spare national national-spare"`
	CICs             CICs   `yaml:"cics" json:"cics" max:"4096"`
	// MaxMessageSize counts from the CIC on, plus four octets of routing label:
	// 272 over narrow-band MTP (the default for ISUP), else 4096.
	MaxMessageSize int `yaml:"max_message_size" json:"max_message_size" max:"4096"`
	// HopCounter starts the count on calls that have none; the default is 31.
	HopCounter uint8 `yaml:"hop_counter" json:"hop_counter" max:"31"`
	// SkipAudit sends no CQM but those that an operator asks for.
	SkipAudit bool `yaml:"skip_audit" json:"skip_audit,omitempty"`
	// SkipUCIC neither sends UCIC nor heeds it.
	SkipUCIC bool `yaml:"skip_ucic" json:"skip_ucic,omitempty"`
	// PropagationDelay is the milliseconds that the trunk adds to a call's propagation delay counter.
	PropagationDelay uint16 `yaml:"propagation_delay" json:"propagation_delay,omitempty" max:"65535"`
	// EchoControl signals that this node has a half echo control device on the trunk.
	EchoControl bool `yaml:"echo_control" json:"echo_control,omitempty"`
	// SkipFallback says that the peer cannot take "64 kbit/s preferred", so such a call falls back here.
	SkipFallback bool `yaml:"skip_fallback" json:"skip_fallback,omitempty"`
}

// BICC holds what only BICC trunks have.
type BICC struct {
	Setup   Setup   `yaml:"setup" json:"setup" oneof:"delayed-forward fast-forward fast-backward delayed-backward"`
	Bearer  Bearer  `yaml:"bearer" json:"bearer" oneof:"rtp aal1 aal1-structured"`
	Framing Framing `yaml:"framing" json:"framing" oneof:"rtp nb"`
	// NbPtime is the milliseconds of G.711 in an Nb frame that we offer: 5 (the default) or 20.
	NbPtime uint8 `yaml:"nb_ptime" json:"nb_ptime"`
	// NotifyConnected asks for the "connected" notification in incoming forward set-ups.
	NotifyConnected bool `yaml:"notify_connected" json:"notify_connected"`
	// SkipCodecNegotiation sends no codec list and ignores the peer's.
	SkipCodecNegotiation bool `yaml:"skip_codec_negotiation" json:"skip_codec_negotiation"`
	// NbLateInitialisation counts an Nb bearer as up before it is initialised.
	NbLateInitialisation bool `yaml:"nb_late_initialisation" json:"nb_late_initialisation,omitempty"`
}

// ISUP holds what only ISUP trunks have. The trunk's lowest CIC uses the two
// ports given, and each CIC above it uses ports two higher.
type ISUP struct {
	SpeechLocal  netip.AddrPort `yaml:"speech_local" json:"speech_local"`
	SpeechRemote netip.AddrPort `yaml:"speech_remote" json:"speech_remote"`
	// ContinuityCheck tests the speech path of each outgoing call.
	ContinuityCheck bool `yaml:"continuity_check" json:"continuity_check"`
}
