package provision

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"time"
)

// The transports of a link.
const (
	TransportSCTP    = "sctp"
	TransportSCTPUDP = "sctp-udp"
	TransportTCP     = "tcp"
)

// What lies between the transport and BICC: M3UA, or nothing.
const (
	AdaptationM3UA = "m3ua"
	AdaptationNone = "none"
)

// The M3UA roles (RFC 4666 §4.3). They decide who sends ASP Up and ASP Active.
const (
	// RoleIPSP sends them if the link connects, and awaits them if it listens.
	RoleIPSP = "ipsp"
	// RoleIPSPDouble both sends and awaits them.
	RoleIPSPDouble = "ipsp-double"
	// RoleASP sends them, then asks the gateway which point codes it reaches.
	RoleASP = "asp"
	// RoleServer awaits them, as a gateway does.
	RoleServer = "server"
)

const (
	defaultStreams   = 17 // one for management and one for each ITU-T SLS
	maxStreams       = 257
	maxExtraAddrs    = 7
	defaultHeartbeat = 10 * time.Second
	defaultReconnect = time.Second
	minLinkTimer     = 10 * time.Millisecond
)

// Link is one signalling association.
type Link struct {
	Name      string `yaml:"name" json:"name"`
	Transport string `yaml:"transport" json:"transport" oneof:"sctp sctp-udp tcp"`
	// Exactly one of Connect and Listen is set, to HOST:PORT. Over sctp-udp the port is the UDP port.
	Connect string `yaml:"connect" json:"connect"`
	Listen  string `yaml:"listen" json:"listen"`
	// Local is the IP or IP:PORT that a link connects from.
	Local string `yaml:"local" json:"local"`
	// Remote is the only IP or IP:PORT that a listening link accepts.
	Remote string `yaml:"remote" json:"remote"`
	// ExtraLocal and ExtraRemote are each end's further IP addresses, for multi-homing.
	ExtraLocal  []string `yaml:"extra_local" json:"extra_local"`
	ExtraRemote []string `yaml:"extra_remote" json:"extra_remote"`
	// Streams is the number of outgoing SCTP streams asked for.
	Streams int `yaml:"streams" json:"streams"`
	// SCTPPort and SCTPLocalPort are the SCTP ports inside UDP: that of the end
	// that listens, and our own when we connect. Zero takes the UDP port's number.
	SCTPPort      uint16 `yaml:"sctp_port" json:"sctp_port"`
	SCTPLocalPort uint16 `yaml:"sctp_local_port" json:"sctp_local_port"`
	// Reconnect is the longest pause between attempts to connect.
	Reconnect time.Duration `yaml:"reconnect" json:"reconnect"`

	Adaptation        string  `yaml:"adaptation" json:"adaptation" oneof:"m3ua none"`
	Role              string  `yaml:"role" json:"role" oneof:"ipsp ipsp-double asp server"`
	RoutingContext    *uint32 `yaml:"routing_context" json:"routing_context"`
	NetworkAppearance *uint32 `yaml:"network_appearance" json:"network_appearance"`
	ASPIdentifier     *uint32 `yaml:"asp_identifier" json:"asp_identifier"`
	// TrafficMode is sent in ASP Active and required of the peer. Empty leaves it to the peer.
	TrafficMode string `yaml:"traffic_mode" json:"traffic_mode" oneof:"override loadshare"`
	// Heartbeat is T(beat) of RFC 4666 §4.3.4.6. Zero sends none.
	Heartbeat *time.Duration `yaml:"heartbeat" json:"heartbeat"`
}

// WithDefaults fills in the keys that were left out.
func (l Link) WithDefaults() Link {
	if l.Transport == "" {
		l.Transport = TransportSCTP
	}
	if l.Adaptation == "" {
		l.Adaptation = AdaptationM3UA
	}
	if l.Role == "" {
		l.Role = RoleIPSP
	}
	if l.Streams == 0 {
		l.Streams = defaultStreams
	}
	if l.Reconnect == 0 {
		l.Reconnect = defaultReconnect
	}
	if l.Heartbeat == nil {
		l.Heartbeat = new(defaultHeartbeat)
	}
	return l
}

// Validate returns every fault of the link, each starting with its key.
func (l Link) Validate() error {
	l = l.WithDefaults()
	var faults linkFaults
	faults.when(l.Name == "", "name", "is missing; trunks refer to a link by its name")
	l.checkAddresses(&faults)
	l.checkTransport(&faults)
	l.checkAdaptation(&faults)
	return errors.Join(faults...)
}

type linkFaults []error

func (f *linkFaults) when(wrong bool, key, format string, args ...any) {
	if wrong {
		*f = append(*f, fmt.Errorf(key+": "+format, args...))
	}
}

func (l Link) checkAddresses(f *linkFaults) {
	f.when(l.Connect == "" && l.Listen == "", "connect", "is missing; give connect or listen, such as 127.0.0.1:2905")
	f.when(l.Connect != "" && l.Listen != "", "listen", "cannot stand beside connect; to connect from a fixed address, use local")
	if l.Connect != "" {
		host, port, ok := splitLinkAddress(l.Connect)
		f.when(!ok || host == "" || port == 0, "connect", "%q is not a host and a port from 1 to 65535; write it like 127.0.0.1:2905", l.Connect)
		f.when(l.Remote != "", "remote", "is for a link that listens; connect already names the peer")
	}
	if l.Listen != "" {
		_, _, ok := splitLinkAddress(l.Listen)
		f.when(!ok, "listen", "%q is not a host and a port up to 65535; write it like 127.0.0.1:2905", l.Listen)
		f.when(l.Local != "", "local", "is for a link that connects; listen already names our address")
		f.when(l.Remote == "" && len(l.ExtraRemote) > 0, "extra_remote", "adds to remote, which is missing; set remote")
	}
	f.when(l.Connect != "" && l.Local == "" && len(l.ExtraLocal) > 0, "extra_local", "adds to local, which is missing; set local")
	f.endpoint("local", l.Local)
	f.endpoint("remote", l.Remote)
	f.extras("extra_local", l.ExtraLocal, l.Transport)
	f.extras("extra_remote", l.ExtraRemote, l.Transport)
}

func (f *linkFaults) endpoint(key, value string) {
	f.when(value != "" && !LinkEndpoint(value).IsValid(), key, "%q is not an IP address; write it like 127.0.0.1 or 127.0.0.1:2905", value)
}

func (f *linkFaults) extras(key string, addrs []string, transport string) {
	f.when(len(addrs) > 0 && transport != TransportSCTP, key, "multi-homing needs transport: sctp; change the transport or remove the key")
	f.when(len(addrs) > maxExtraAddrs, key, "has %d addresses; keep at most %d", len(addrs), maxExtraAddrs)
	for _, addr := range addrs {
		_, err := netip.ParseAddr(addr)
		f.when(err != nil, key, "%q is not an IP address; write it without a port, like 127.0.0.2", addr)
	}
}

func (l Link) checkTransport(f *linkFaults) {
	udp := l.Transport == TransportSCTPUDP
	f.when(!udp && l.Transport != TransportSCTP && l.Transport != TransportTCP, "transport", "%q is unknown; use sctp, sctp-udp or tcp", l.Transport)
	f.when(l.Streams < 2 || l.Streams > maxStreams, "streams", "%d is out of range; use 2 to %d", l.Streams, maxStreams)
	f.when(l.SCTPPort != 0 && !udp, "sctp_port", "is for transport: sctp-udp; put the port in connect or listen")
	f.when(l.SCTPLocalPort != 0 && (!udp || l.Connect == ""), "sctp_local_port", "is for a link that connects over sctp-udp; remove it")
	f.when(l.Reconnect < minLinkTimer, "reconnect", "%v is too short; use %v or more", l.Reconnect, minLinkTimer)
}

func (l Link) checkAdaptation(f *linkFaults) {
	switch l.Adaptation {
	case AdaptationM3UA:
	case AdaptationNone:
		const needsM3UA = "belongs to M3UA, and adaptation is none; remove one of the two keys"
		f.when(l.Transport == TransportTCP, "adaptation", "none needs SCTP's message boundaries; use transport sctp or sctp-udp")
		f.when(l.RoutingContext != nil, "routing_context", needsM3UA)
		f.when(l.NetworkAppearance != nil, "network_appearance", needsM3UA)
		f.when(l.ASPIdentifier != nil, "asp_identifier", needsM3UA)
		f.when(l.TrafficMode != "", "traffic_mode", needsM3UA)
	default:
		f.when(true, "adaptation", "%q is unknown; use m3ua or none", l.Adaptation)
	}
	knownRole := l.Role == RoleIPSP || l.Role == RoleIPSPDouble || l.Role == RoleASP || l.Role == RoleServer
	f.when(!knownRole, "role", "%q is unknown; use ipsp, ipsp-double, asp or server", l.Role)
	knownMode := l.TrafficMode == "" || l.TrafficMode == "override" || l.TrafficMode == "loadshare"
	f.when(!knownMode, "traffic_mode", "%q is unknown; use override or loadshare", l.TrafficMode)
	f.when(*l.Heartbeat != 0 && *l.Heartbeat < minLinkTimer, "heartbeat", "%v is too short; use %v or more, or 0s for none", *l.Heartbeat, minLinkTimer)
}

func splitLinkAddress(address string) (host string, port uint64, ok bool) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil {
		return "", 0, false
	}
	port, err = strconv.ParseUint(digits, 10, 16)
	return host, port, err == nil
}

// LinkEndpoint reads a link's IP or IP:PORT. The port is zero if left out, and
// the result is not valid if the text is neither.
func LinkEndpoint(text string) netip.AddrPort {
	if addr, err := netip.ParseAddr(text); err == nil {
		return netip.AddrPortFrom(addr.Unmap(), 0)
	}
	endpoint, _ := netip.ParseAddrPort(text)
	return netip.AddrPortFrom(endpoint.Addr().Unmap(), endpoint.Port())
}
