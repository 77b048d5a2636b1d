package provision

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"
)

// The profiles of Q.1912.5 annex C.
const (
	ProfileA = "A"
	ProfileB = "B"
	// ProfileC is SIP-I, which carries ISUP messages in its bodies.
	ProfileC = "C"
)

// The transports of a SIP trunk.
const (
	SIPOverUDP = "udp"
	SIPOverTCP = "tcp"
	SIPOverTLS = "tls"
)

// The values of SIP.PRACK and SIP.Preconditions.
const (
	SIPOff                 = "off"
	PRACKSupported         = "supported"
	PRACKRequired          = "required"
	PreconditionsSegmented = "segmented"
	PreconditionsEndToEnd  = "e2e"
)

// SIP holds what only SIP trunks have.
type SIP struct {
	Profile   string `yaml:"profile" json:"profile" oneof:"A B C"`
	Transport string `yaml:"transport" json:"transport" oneof:"udp tcp tls"`
	// Listen is an IP address and a port, which several trunks may share.
	Listen string `yaml:"listen" json:"listen"`
	// Advertise stands for Listen in Via and Contact.
	Advertise string `yaml:"advertise" json:"advertise"`
	// Peer is where calls go. Requests are accepted from any port of its host.
	Peer string `yaml:"peer" json:"peer"`
	// AcceptFrom lists further hosts and networks that count as the peer.
	AcceptFrom []string `yaml:"accept_from" json:"accept_from"`
	// Domain stands for Peer in the Request-URI and in To.
	Domain string `yaml:"domain" json:"domain" max:"253"`
	// Trusted says that P-Asserted-Identity, and the identities in ISUP bodies, are sent and believed.
	Trusted bool `yaml:"trusted" json:"trusted"`

	// TLSCert and TLSKey are shown to the peer, whichever side connects. With
	// TLSCA the peer must show a certificate too; without, the system's roots
	// judge a peer that we connect to.
	TLSCert string `yaml:"tls_cert" json:"tls_cert" path:"true"`
	TLSKey  string `yaml:"tls_key" json:"tls_key" path:"true"`
	TLSCA   string `yaml:"tls_ca" json:"tls_ca" path:"true"`

	// PRACK says whether provisional responses are sent reliably (RFC 3262).
	PRACK string `yaml:"prack" json:"prack" oneof:"supported required off"`
	// Preconditions are put in outgoing calls (RFC 3312). Incoming ones may always have them.
	Preconditions string `yaml:"preconditions" json:"preconditions" oneof:"off segmented e2e"`
	// LateOffer sends INVITE without SDP.
	LateOffer bool `yaml:"late_offer" json:"late_offer"`
	// EarlyMedia maps in-band information to and from 183, which profiles A and B leave out.
	EarlyMedia bool `yaml:"early_media" json:"early_media"`
	// SessionExpires is the session interval that we ask for (RFC 4028).
	SessionExpires time.Duration `yaml:"session_expires" json:"session_expires"`
	// Ping, unless zero, is the time between OPTIONS requests that test the peer.
	Ping time.Duration `yaml:"ping" json:"ping"`

	// Diversion names the headers that tell of a diverted call; both are always read.
	Diversion string `yaml:"diversion" json:"diversion,omitempty" oneof:"diversion history-info both off"`
	// PhoneContext goes with numbers that cannot be made international (RFC 3966 §5.1.5).
	PhoneContext string `yaml:"phone_context" json:"phone_context,omitempty" max:"253"`
	// AreaCode makes subscriber numbers national.
	AreaCode string `yaml:"area_code" json:"area_code,omitempty" max:"8"`
	// DeferIAM holds the IAM back until preconditions are met (Q.1912.5 §6.1.2 2 b).
	DeferIAM bool `yaml:"defer_iam" json:"defer_iam,omitempty"`
	// SkipTCP keeps a UDP trunk's long requests on UDP, and opens no TCP port.
	SkipTCP bool `yaml:"skip_tcp" json:"skip_tcp,omitempty"`
	// Username and Password, or PasswordFile, answer the peer's digest challenges, or check a phone that registers.
	Username     string `yaml:"username" json:"username,omitempty" max:"128"`
	Password     Secret `yaml:"password" json:"password,omitempty" max:"256"`
	PasswordFile string `yaml:"password_file" json:"password_file,omitempty" path:"true"`
	// Register makes the peer whichever phone has registered as Username.
	Register bool       `yaml:"register" json:"register,omitempty"`
	Mapping  SIPMapping `yaml:"mapping" json:"mapping"`
}

// SIPMapping overrides the tables of Q.1912.5, and settles its network options.
type SIPMapping struct {
	// CallingNumber is the network-provided number of a call that asserts none (Q.1912.5 table 8).
	CallingNumber string `yaml:"calling_number" json:"calling_number" max:"32"`
	// International keeps our own country code in numbers, for a next node abroad (Q.1912.5 table 9).
	International bool `yaml:"international" json:"international"`
	// HopFactor is Max-Forwards divided by the hop counter (tables 11 and 32).
	HopFactor uint8 `yaml:"hop_factor" json:"hop_factor" max:"8"`
	// SkipReason neither sends nor believes Reason headers (tables 18 and 20).
	SkipReason bool `yaml:"skip_reason" json:"skip_reason"`
	// CauseToStatus overrides rows of Q.1912.5 table 21, and StatusToCause rows of table 40.
	CauseToStatus []CauseStatus `yaml:"cause_to_status" json:"cause_to_status"`
	StatusToCause []CauseStatus `yaml:"status_to_cause" json:"status_to_cause"`

	// These are parameter values in hex, for messages that no ISUP body supplies
	// (Q.1912.5 §6.1.3.2 and tables 4, 5, 6 and 34).
	CallingCategory        string `yaml:"calling_category" json:"calling_category"`
	NatureOfConnection     string `yaml:"nature_of_connection" json:"nature_of_connection"`
	ForwardCallIndicators  string `yaml:"forward_call_indicators" json:"forward_call_indicators"`
	TransmissionMedium     string `yaml:"transmission_medium" json:"transmission_medium"`
	BackwardCallIndicators string `yaml:"backward_call_indicators" json:"backward_call_indicators"`
}

// CauseStatus is a row of a table between Q.850 causes and SIP status codes.
type CauseStatus struct {
	Cause  uint8  `yaml:"cause" json:"cause" max:"127"`
	Status uint16 `yaml:"status" json:"status" max:"699"`
}

// WithDefaults fills in what was left out.
func (s SIP) WithDefaults() SIP {
	s.Profile = cmp.Or(s.Profile, ProfileB)
	s.Transport = cmp.Or(s.Transport, SIPOverUDP)
	s.Listen = cmp.Or(s.Listen, fmt.Sprintf("127.0.0.1:%d", s.DefaultPort()))
	s.PRACK = cmp.Or(s.PRACK, PRACKSupported)
	s.Preconditions = cmp.Or(s.Preconditions, SIPOff)
	s.SessionExpires = cmp.Or(s.SessionExpires, 30*time.Minute)
	s.Diversion = cmp.Or(s.Diversion, SendDiversion)
	s.Mapping.HopFactor = cmp.Or(s.Mapping.HopFactor, 2)
	return s
}

// DefaultPort returns the port of an address that names none (RFC 3261 §19.1.2).
func (s SIP) DefaultPort() uint16 {
	if s.Transport == SIPOverTLS {
		return 5061
	}
	return 5060
}

// ListenAddr returns Listen, or the zero value if it cannot be read.
func (s SIP) ListenAddr() netip.AddrPort { return s.address(s.Listen) }

// PeerAddr returns Peer, or the zero value if it cannot be read.
func (s SIP) PeerAddr() netip.AddrPort { return s.address(s.Peer) }

// OwnAddr returns the address that the peer is told.
func (s SIP) OwnAddr() netip.AddrPort { return s.address(cmp.Or(s.Advertise, s.Listen)) }

func (s SIP) address(text string) netip.AddrPort {
	text = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "sip:")
	if rest, ok := strings.CutPrefix(text, "localhost"); ok && (rest == "" || rest[0] == ':') {
		text = "127.0.0.1" + rest
	}
	if a, err := netip.ParseAddrPort(text); err == nil && a.Port() != 0 {
		return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
	}
	if a, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil {
		return netip.AddrPortFrom(a.Unmap(), s.DefaultPort())
	}
	return netip.AddrPort{}
}

// AcceptedNetworks returns the entries of AcceptFrom that can be read.
func (s SIP) AcceptedNetworks() (networks []netip.Prefix) {
	for _, text := range s.AcceptFrom {
		if p, err := netip.ParsePrefix(text); err == nil {
			networks = append(networks, p.Masked())
		} else if a, err := netip.ParseAddr(text); err == nil {
			networks = append(networks, netip.PrefixFrom(a.Unmap(), a.Unmap().BitLen()))
		}
	}
	return networks
}

// Accepts reports whether requests from a host count as the peer's.
func (s SIP) Accepts(host netip.Addr) bool {
	return host == s.PeerAddr().Addr() || slices.ContainsFunc(s.AcceptedNetworks(), func(p netip.Prefix) bool { return p.Contains(host) })
}

// ParameterOctets reads one of a mapping's hex values. Spaces and "0x" may be in it.
func ParameterOctets(text string) ([]byte, error) {
	return hex.DecodeString(strings.NewReplacer(" ", "", "0x", "").Replace(text))
}

// Validate reports every fault of settings that have their defaults. Each starts with its key.
func (s SIP) Validate() error {
	var f findings
	s.checkAddresses(&f)
	s.checkCredentials(&f)
	s.checkNumbering(&f)
	switch {
	case s.Transport != SIPOverTLS && s.TLSCert+s.TLSKey+s.TLSCA != "":
		f.add("transport", "the tls_ keys need transport: tls")
	case s.Transport == SIPOverTLS && (s.TLSCert == "" || s.TLSKey == ""):
		f.add("transport", "tls needs tls_cert and tls_key, both PEM files")
	}
	if s.PRACK == SIPOff && s.Preconditions != SIPOff {
		f.add("preconditions", "they need reliable provisional responses; remove prack: off")
	}
	if s.SessionExpires < 2*time.Second || s.SessionExpires > 24*time.Hour {
		f.add("session_expires", "must be from 2s to 24h; peers may refuse less than 90s")
	}
	if s.Ping != 0 && s.Ping < 100*time.Millisecond {
		f.add("ping", "must be at least 100ms")
	}
	s.Mapping.check(&f)
	return f.err()
}

func (s SIP) checkAddresses(f *findings) {
	const example = "an IP address and a port, such as 127.0.0.1:5060"
	listen, own, peer := s.ListenAddr(), s.OwnAddr(), s.PeerAddr()
	_, _, named := s.PeerName()
	switch {
	case !listen.IsValid():
		f.add("listen", "must be %s", example)
	case !own.IsValid():
		f.add("advertise", "must be %s", example)
	case own.Addr().IsUnspecified():
		f.add("listen", "the peer cannot be told %v; name one address, or set advertise", own.Addr())
	}
	switch {
	case s.Register && s.Peer != "":
		f.add("peer", "cannot stand beside register, where the phone says where it is; limit that with accept_from")
	case s.Register, named:
	case s.Peer == "":
		f.add("peer", "is missing; give the address that calls go to and come from, such as 127.0.0.1:5070")
	case !peer.IsValid() || peer.Addr().IsUnspecified() || peer.Addr().IsMulticast():
		f.add("peer", "must be a host name or %s", example)
	case peer == listen:
		f.add("peer", "is the trunk's own listen address; give the other side's")
	case listen.IsValid() && peer.Addr().Is4() != listen.Addr().Is4():
		f.add("peer", "only one of peer and listen is IPv4; use one family for both")
	}
	if len(s.AcceptedNetworks()) < len(s.AcceptFrom) {
		f.add("accept_from", "each entry must be an IP address or a network, such as 192.0.2.0/24")
	}
	if strings.Trim(strings.ToLower(s.Domain), "abcdefghijklmnopqrstuvwxyz0123456789.-:[]") != "" {
		f.add("domain", "must be a host name, such as ims.example.org")
	}
}

func (m SIPMapping) check(f *findings) {
	if digits := strings.TrimPrefix(m.CallingNumber, "+"); m.CallingNumber != "" && (digits == "" || strings.Trim(digits, "0123456789") != "") {
		f.add("mapping.calling_number", `must be digits, with "+" before a country code`)
	}
	rows := func(key string, rows []CauseStatus, lowest uint16) {
		for _, row := range rows {
			if row.Cause == 0 || row.Cause > 127 || row.Status < lowest || row.Status > 699 {
				f.add("mapping."+key, "each row needs a cause from 1 to 127 and a status from %d to 699", lowest)
				return
			}
		}
	}
	rows("cause_to_status", m.CauseToStatus, 400)
	rows("status_to_cause", m.StatusToCause, 300)
	octets := func(key, text, example string) {
		if value, err := ParameterOctets(text); text != "" && (err != nil || len(value) != len(example)/2) {
			f.add("mapping."+key, "must be %d hex digits, such as %q", len(example), example)
		}
	}
	octets("calling_category", m.CallingCategory, "0a")
	octets("nature_of_connection", m.NatureOfConnection, "01")
	octets("forward_call_indicators", m.ForwardCallIndicators, "4800")
	octets("transmission_medium", m.TransmissionMedium, "03")
	octets("backward_call_indicators", m.BackwardCallIndicators, "0001")
}
