package scenario

import (
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// SIPFeatures lists what a profile may say of an interworking unit. Most are options that Q.1912.5 leaves open.
var SIPFeatures = []string{
	"sip-overlap", "preconditions", "originates-preconditions", "reason-header", "generic-number", "clearmode", "hold",
	"codec-mapping", "ringing-tone", "early-sdp", "open-numbers", "calling-in-from",
}

// SIPEnd is the player's end of a SIP trunk, as a node in its place would have it.
type SIPEnd struct {
	Profile   string     `yaml:"profile" oneof:"A B C"`
	Transport string     `yaml:"transport" oneof:"udp tcp tls"`
	Listen    string     `yaml:"listen"`
	Advertise string     `yaml:"advertise"`
	Peer      string     `yaml:"peer"`
	Domain    string     `yaml:"domain" max:"253"`
	Codecs    codec.List `yaml:"codecs" max:"32"`
	TLSCert   string     `yaml:"tls_cert"`
	TLSKey    string     `yaml:"tls_key"`
	TLSCA     string     `yaml:"tls_ca"`
	// AcceptFrom lists further hosts and networks from which the device sends.
	AcceptFrom []string `yaml:"accept_from"`
}

// SIPEndOf returns the settings of a node's trunk that the player uses.
func SIPEndOf(t provision.Trunk) *SIPEnd {
	return &SIPEnd{
		Profile: t.Profile, Transport: t.Transport, Listen: t.Listen, Advertise: t.Advertise, Peer: t.Peer, Domain: t.Domain,
		Codecs: t.Codecs, TLSCert: t.TLSCert, TLSKey: t.TLSKey, TLSCA: t.TLSCA, AcceptFrom: t.AcceptFrom,
	}
}

// Settings returns those of the sockets, with their defaults.
func (e *SIPEnd) Settings() provision.SIP {
	return provision.SIP{
		Profile: e.Profile, Transport: e.Transport, Listen: e.Listen, Advertise: e.Advertise, Peer: e.Peer, Domain: e.Domain,
		TLSCert: e.TLSCert, TLSKey: e.TLSKey, TLSCA: e.TLSCA, AcceptFrom: e.AcceptFrom,
	}.WithDefaults()
}

// HasTrunk is false for a device that the player meets in SIP alone.
func (p *Profile) HasTrunk() bool {
	return p.SIP == nil || p.Borrowed || p.Link.Connect+p.Link.Listen != ""
}

func (p *Profile) prepareSIP() error {
	if !isDigits(p.CountryCode) {
		return p.fault([]string{"country_code"}, `may hold only digits, such as "44"`)
	}
	if p.SIP == nil {
		return nil
	}
	settings, problems := provision.Prepare(p.SIP.Settings())
	if len(problems) > 0 {
		return p.fault(append([]string{"sip"}, problems[0].Path...), problems[0].Text)
	}
	if !settings.PeerAddr().IsValid() {
		return p.fault([]string{"sip", "peer"}, "must be an IP address and a port; put a host name in sip.domain")
	}
	p.SIP.Profile, p.SIP.Transport = settings.Profile, settings.Transport
	if len(p.SIP.Codecs) == 0 {
		p.SIP.Codecs = codec.List{codec.PCMA, codec.PCMU}
	}
	return nil
}

// hasSIPProfile answers needs such as profile-c, or profile-ab for either of two.
func (p *Profile) hasSIPProfile(need string) bool {
	letters, isProfile := strings.CutPrefix(need, "profile-")
	return isProfile && p.SIP != nil && strings.Contains(letters, strings.ToLower(p.SIP.Profile))
}

// lacks says why a need is not met, or returns "".
func (p *Profile) lacks(need string) string {
	letters, isProfile := strings.CutPrefix(need, "profile-")
	feature, isNegated := strings.CutPrefix(need, "without-")
	switch {
	case isNegated && slices.Contains(p.Supports, feature):
		return "the profile lists " + feature
	case isNegated || slices.Contains(p.Supports, need) || need == string(p.Trunk.Setup) || p.hasSIPProfile(need):
		return ""
	case isProfile:
		return "it is for sip.profile " + strings.Join(strings.Split(strings.ToUpper(letters), ""), " or ")
	}
	return "the profile does not list " + need
}

// sipVariables are those that the player knows of a SIP leg. A file's own of the same names come first.
func (p *Profile) sipVariables() []string {
	if p.SIP == nil {
		return nil
	}
	return []string{"call_id", "sip_player", "sip_device"}
}

// interworkingDefaults are variables that a scenario may give other values.
func (p *Profile) interworkingDefaults() Variables {
	all := Variables{"sip_profile": provision.ProfileB}
	if p.CountryCode != "" {
		all["country_code"] = p.CountryCode
	}
	if p.SIP != nil {
		all["sip_profile"] = p.SIP.Profile
	}
	return all
}
