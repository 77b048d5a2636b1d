package store

import "github.com/bicc-isn/bicc-isn/internal/model/provision"

// Node is a node's identity.
//
// It is declared as:
//
//	struct {
//		Name        string
//		PointCode   store.PointCode
//		CountryCode string
//		StateDir    string
//		// APMAddress is the number by which explicit addressing names this node (Q.765 §6.1).
//		APMAddress string
//		// APMContexts are the application contexts that end here, beside BAT and error handling.
//		APMContexts []uint16
//		// BCUID is sent as the local BCU-ID unless it is zero (Q.765.5 §11.1.12).
//		BCUID uint32
//	}
//
// Its methods are:
//
//	WithDefaults() store.Node
//	Validate() error
type Node = provision.Node

// Plan is a set of links, trunks, lines and routes.
//
// It is declared as:
//
//	struct {
//		Links  []store.Link
//		Trunks []store.Trunk
//		Lines  []store.Line
//		Routes []store.Route
//	}
//
// Its methods are:
//
//	Conflicts(limit int) store.Problems
//	Warnings(node store.Node) (warnings store.Problems)
//	Prepare() (store.Plan, store.Problems)
type Plan = provision.Plan

// Link is an M3UA association.
//
// It is declared as:
//
//	struct {
//		Name      string
//		Transport string
//		// Exactly one of Connect and Listen is set, to HOST:PORT. Over sctp-udp the port is the UDP port.
//		Connect string
//		Listen  string
//		// Local is the IP or IP:PORT that a link connects from.
//		Local string
//		// Remote is the only IP or IP:PORT that a listening link accepts.
//		Remote string
//		// ExtraLocal and ExtraRemote are each end's further IP addresses, for multi-homing.
//		ExtraLocal  []string
//		ExtraRemote []string
//		// Streams is the number of outgoing SCTP streams asked for.
//		Streams int
//		// SCTPPort and SCTPLocalPort are the SCTP ports inside UDP: that of the end
//		// that listens, and our own when we connect. Zero takes the UDP port's number.
//		SCTPPort      uint16
//		SCTPLocalPort uint16
//		// Reconnect is the longest pause between attempts to connect.
//		Reconnect         time.Duration
//		Adaptation        string
//		Role              string
//		RoutingContext    *uint32
//		NetworkAppearance *uint32
//		ASPIdentifier     *uint32
//		// TrafficMode is sent in ASP Active and required of the peer. Empty leaves it to the peer.
//		TrafficMode string
//		// Heartbeat is T(beat) of RFC 4666 §4.3.4.6. Zero sends none.
//		Heartbeat *time.Duration
//	}
//
// Its methods are:
//
//	WithDefaults() store.Link
//	Validate() error
//	Ref() store.Ref
type Link = provision.Link

// Trunk is the relation with one peer.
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

// Route sends the numbers with a prefix to a trunk or a line.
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

// PointCode is a signalling point code of up to 24 bits.
//
// It is declared as:
//
//	uint32
//
// Its methods are:
//
//	String() string
//	Parts() string
//	UnmarshalText(text []byte) (err error)
type PointCode = provision.PointCode

// Protocol is what a trunk speaks.
//
// It is declared as:
//
//	string
type Protocol = provision.Protocol

// SS7 holds the keys that BICC and ISUP trunks share.
//
// It is declared as:
//
//	struct {
//		Links []string
//		// LinkMode is "loadshare" or "override".
//		LinkMode  string
//		PointCode store.PointCode
//		// NetworkIndicator is "international", "international-spare", "national" or "national-spare".
//		NetworkIndicator string
//		CICs             store.CICs
//		// MaxMessageSize counts from the CIC on, plus four octets of routing label:
//		// 272 over narrow-band MTP (the default for ISUP), else 4096.
//		MaxMessageSize int
//		// HopCounter starts the count on calls that have none; the default is 31.
//		HopCounter uint8
//		// SkipAudit sends no CQM but those that an operator asks for.
//		SkipAudit bool
//		// SkipUCIC neither sends UCIC nor heeds it.
//		SkipUCIC bool
//		// PropagationDelay is the milliseconds that the trunk adds to a call's propagation delay counter.
//		PropagationDelay uint16
//		// EchoControl signals that this node has a half echo control device on the trunk.
//		EchoControl bool
//		// SkipFallback says that the peer cannot take "64 kbit/s preferred", so such a call falls back here.
//		SkipFallback bool
//	}
type SS7 = provision.SS7

// CICs is a set of CICs.
//
// It is declared as:
//
//	[]CICRange
//
// Its methods are:
//
//	Count() int
//	Union(other store.CICs) store.CICs
//	Without(other store.CICs) store.CICs
//	Intersect(other store.CICs) store.CICs
//	String() string
//	MarshalText() ([]byte, error)
//	UnmarshalText(text []byte) (err error)
type CICs = provision.CICs

// CICRange is a run of CICs.
//
// It is declared as:
//
//	struct {
//		First, Last uint32
//	}
//
// Its methods are:
//
//	UnmarshalText(text []byte) error
//	String() string
type CICRange = provision.CICRange

// BICC holds the keys of a BICC trunk.
//
// It is declared as:
//
//	struct {
//		Setup   store.Setup
//		Bearer  store.Bearer
//		Framing store.Framing
//		// NbPtime is the milliseconds of G.711 in an Nb frame that we offer: 5 (the default) or 20.
//		NbPtime uint8
//		// NotifyConnected asks for the "connected" notification in incoming forward set-ups.
//		NotifyConnected bool
//		// SkipCodecNegotiation sends no codec list and ignores the peer's.
//		SkipCodecNegotiation bool
//		// NbLateInitialisation counts an Nb bearer as up before it is initialised.
//		NbLateInitialisation bool
//	}
type BICC = provision.BICC

// Setup is a bearer set-up procedure.
//
// It is declared as:
//
//	string
type Setup = provision.Setup

// Bearer is what carries a trunk's media.
//
// It is declared as:
//
//	string
type Bearer = provision.Bearer

// Framing is how RTP carries speech.
//
// It is declared as:
//
//	string
type Framing = provision.Framing

// ISUP holds the keys of an ISUP trunk.
//
// It is declared as:
//
//	struct {
//		SpeechLocal  netip.AddrPort
//		SpeechRemote netip.AddrPort
//		// ContinuityCheck tests the speech path of each outgoing call.
//		ContinuityCheck bool
//	}
type ISUP = provision.ISUP

// SIP holds the keys of a SIP trunk.
//
// It is declared as:
//
//	struct {
//		Profile   string
//		Transport string
//		// Listen is an IP address and a port, which several trunks may share.
//		Listen string
//		// Advertise stands for Listen in Via and Contact.
//		Advertise string
//		// Peer is where calls go. Requests are accepted from any port of its host.
//		Peer string
//		// AcceptFrom lists further hosts and networks that count as the peer.
//		AcceptFrom []string
//		// Domain stands for Peer in the Request-URI and in To.
//		Domain string
//		// Trusted says that P-Asserted-Identity, and the identities in ISUP bodies, are sent and believed.
//		Trusted bool
//		// TLSCert and TLSKey are shown to the peer, whichever side connects. With
//		// TLSCA the peer must show a certificate too; without, the system's roots
//		// judge a peer that we connect to.
//		TLSCert string
//		TLSKey  string
//		TLSCA   string
//		// PRACK says whether provisional responses are sent reliably (RFC 3262).
//		PRACK string
//		// Preconditions are put in outgoing calls (RFC 3312). Incoming ones may always have them.
//		Preconditions string
//		// LateOffer sends INVITE without SDP.
//		LateOffer bool
//		// EarlyMedia maps in-band information to and from 183, which profiles A and B leave out.
//		EarlyMedia bool
//		// SessionExpires is the session interval that we ask for (RFC 4028).
//		SessionExpires time.Duration
//		// Ping, unless zero, is the time between OPTIONS requests that test the peer.
//		Ping time.Duration
//		// Diversion names the headers that tell of a diverted call; both are always read.
//		Diversion string
//		// PhoneContext goes with numbers that cannot be made international (RFC 3966 §5.1.5).
//		PhoneContext string
//		// AreaCode makes subscriber numbers national.
//		AreaCode string
//		// DeferIAM holds the IAM back until preconditions are met (Q.1912.5 §6.1.2 2 b).
//		DeferIAM bool
//		// SkipTCP keeps a UDP trunk's long requests on UDP, and opens no TCP port.
//		SkipTCP bool
//		// Username and Password, or PasswordFile, answer the peer's digest challenges, or check a phone that registers.
//		Username     string
//		Password     store.Secret
//		PasswordFile string
//		// Register makes the peer whichever phone has registered as Username.
//		Register bool
//		Mapping  store.SIPMapping
//	}
//
// Its methods are:
//
//	WithDefaults() store.SIP
//	DefaultPort() uint16
//	ListenAddr() netip.AddrPort
//	PeerAddr() netip.AddrPort
//	OwnAddr() netip.AddrPort
//	AcceptedNetworks() (networks []netip.Prefix)
//	Accepts(host netip.Addr) bool
//	Validate() error
//	PeerName() (host string, port uint16, ok bool)
//	PeerKey() string
//	ReadPassword() (store.Secret, error)
type SIP = provision.SIP

// SIPMapping changes how a SIP trunk interworks.
//
// It is declared as:
//
//	struct {
//		// CallingNumber is the network-provided number of a call that asserts none (Q.1912.5 table 8).
//		CallingNumber string
//		// International keeps our own country code in numbers, for a next node abroad (Q.1912.5 table 9).
//		International bool
//		// HopFactor is Max-Forwards divided by the hop counter (tables 11 and 32).
//		HopFactor uint8
//		// SkipReason neither sends nor believes Reason headers (tables 18 and 20).
//		SkipReason bool
//		// CauseToStatus overrides rows of Q.1912.5 table 21, and StatusToCause rows of table 40.
//		CauseToStatus []store.CauseStatus
//		StatusToCause []store.CauseStatus
//		// These are parameter values in hex, for messages that no ISUP body supplies
//		// (Q.1912.5 §6.1.3.2 and tables 4, 5, 6 and 34).
//		CallingCategory        string
//		NatureOfConnection     string
//		ForwardCallIndicators  string
//		TransmissionMedium     string
//		BackwardCallIndicators string
//	}
type SIPMapping = provision.SIPMapping

// CauseStatus pairs a cause with a SIP status.
//
// It is declared as:
//
//	struct {
//		Cause  uint8
//		Status uint16
//	}
type CauseStatus = provision.CauseStatus

// LineMedia is what a line sends.
//
// It is declared as:
//
//	string
type LineMedia = provision.LineMedia

// Diversion says which calls a line diverts.
//
// It is declared as:
//
//	string
type Diversion = provision.Diversion

// Size is a number of bytes.
//
// It is declared as:
//
//	int64
//
// Its methods are:
//
//	UnmarshalText(text []byte) error
//	String() string
//	MarshalText() ([]byte, error)
type Size = provision.Size

// RouteMode says how a route's calls carry their media.
//
// It is declared as:
//
//	string
type RouteMode = provision.RouteMode

// Target is one of a route's destinations.
//
// It is declared as:
//
//	struct {
//		To     string
//		Weight uint16
//	}
type Target = provision.Target

// Problem is a mistake in an object, or a doubt about it.
//
// It is declared as:
//
//	struct {
//		// Of is the object, and Index its place in its list. Of is zero for the other sections.
//		Of    store.Ref
//		Index int
//		// Path holds the keys below the object, or from the section on.
//		Path []string
//		Text string
//		// With lists the objects that clash with this one, or whose absence is the fault.
//		With []store.Ref
//	}
//
// Its methods are:
//
//	Error() string
type Problem = provision.Problem

// Problems is a list of them, and an error.
//
// It is declared as:
//
//	[]Problem
//
// Its methods are:
//
//	Error() string
type Problems = provision.Problems

// Ref names an object.
//
// It is declared as:
//
//	struct {
//		Kind store.Kind
//		Name string
//	}
//
// Its methods are:
//
//	Key() string
//	String() string
type Ref = provision.Ref

// Kind is "link", "trunk", "line" or "route".
//
// It is declared as:
//
//	string
//
// Its methods are:
//
//	Limit() int
//	Section() string
type Kind = provision.Kind

// Secret is a password, which prints and is stored as a placeholder.
//
// It is declared as:
//
//	string
//
// Its methods are:
//
//	Reveal() string
//	String() string
//	GoString() string
//	MarshalText() ([]byte, error)
//	UnmarshalText(text []byte) error
//	Lost() bool
type Secret = provision.Secret
