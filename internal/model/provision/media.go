package provision

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"
)

// MediaMode says whether a node's bearers carry packets.
type MediaMode string

// The media modes.
const (
	MediaModeRTP MediaMode = "rtp"
	// MediaModeNone signals addresses and ports but opens no sockets.
	MediaModeNone MediaMode = "none"
)

const (
	expeditedForwarding = 46
	maxDSCP             = 63
	minInactivity       = time.Second
)

// Media holds the settings of bearer control.
type Media struct {
	// Address is where sockets are bound, and what peers are told.
	Address netip.Addr `yaml:"address" json:"address"`
	// Ports gives each termination an even port for RTP and the next for RTCP.
	Ports PortRange `yaml:"ports" json:"ports"`
	Mode  MediaMode `yaml:"mode" json:"mode" oneof:"rtp none"`
	// Allow lists the networks that media may be sent to; empty allows every unicast address.
	Allow []MediaNetwork `yaml:"allow" json:"allow"`
	// DSCP marks the packets sent. It is a pointer because zero is a code point.
	DSCP *uint8 `yaml:"dscp" json:"dscp" max:"63"`
	// Inactivity, unless zero, ends an answered call whose peer sends nothing for so long.
	Inactivity time.Duration `yaml:"inactivity" json:"inactivity"`
	// Offload relays in the kernel where that is possible.
	Offload bool `yaml:"offload" json:"offload"`
	// PlayDir, if set, is the only folder from which lines play files.
	PlayDir string `yaml:"play_dir" json:"play_dir" path:"true"`
	// RecordDir is where lines write their recordings.
	RecordDir string `yaml:"record_dir" json:"record_dir" path:"true"`
	// RecordLimit bounds the recordings in RecordDir together.
	RecordLimit Size `yaml:"record_limit" json:"record_limit"`
	// RecordAMR has lines keep the frames of AMR in .amr and .awb files, in place of decoding them.
	RecordAMR bool `yaml:"record_amr" json:"record_amr"`
	AAL1      AAL1 `yaml:"aal1" json:"aal1"`
}

// WithDefaults fills in what was left out.
func (m Media) WithDefaults() Media {
	if !m.Address.IsValid() {
		m.Address = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	m.Address = m.Address.Unmap()
	if m.Ports == (PortRange{}) {
		m.Ports = PortRange{First: 20000, Last: 23999}
	}
	if m.Mode == "" {
		m.Mode = MediaModeRTP
	}
	if m.DSCP == nil {
		m.DSCP = new(uint8(expeditedForwarding))
	}
	m.RecordLimit = cmp.Or(m.RecordLimit, 10*GiB)
	m.AAL1 = m.AAL1.withDefaults(m.Address)
	return m
}

// Validate reports every fault of settings that have their defaults. Each
// starts with its key.
func (m Media) Validate() error {
	var faults []error
	fault := func(format string, args ...any) { faults = append(faults, fmt.Errorf(format, args...)) }
	switch {
	case !m.Address.IsValid() || m.Address.IsUnspecified() || m.Address.IsMulticast():
		fault("address: peers cannot send media to %v; give one address of this host, such as 127.0.0.1", m.Address)
	case m.Address.Zone() != "" || m.Address.Is6() && m.Address.IsLinkLocalUnicast():
		fault("address: %v is link-local, which SDP cannot express; give a global or unique local address", m.Address)
	}
	if _, pairs := m.Ports.Pairs(); pairs == 0 {
		fault("ports: %v holds no even port followed by an odd one, for RTP and RTCP; give a range such as 20000-23999", m.Ports)
	}
	if m.Mode != MediaModeRTP && m.Mode != MediaModeNone {
		fault("mode: %q is unknown; use rtp or none", m.Mode)
	}
	if m.DSCP != nil && *m.DSCP > maxDSCP {
		fault("dscp: %d is above %d; speech usually has %d", *m.DSCP, maxDSCP, expeditedForwarding)
	}
	if m.Inactivity != 0 && m.Inactivity < minInactivity {
		fault("inactivity: %v is below %v; give a time such as 30s, or 0s for no time-out", m.Inactivity, minInactivity)
	}
	return errors.Join(append(faults, m.validateAAL1())...)
}

// Allows reports whether media may be sent to an address.
func (m *Media) Allows(addr netip.Addr) bool {
	for _, network := range m.Allow {
		if netip.Prefix(network).Contains(addr) {
			return true
		}
	}
	return len(m.Allow) == 0
}

// PortRange is a range of UDP ports, both ends included.
type PortRange struct{ First, Last uint16 }

// Pairs returns the lowest even port, and how many even ports have their odd
// neighbour in the range too.
func (r PortRange) Pairs() (first uint16, n int) {
	even := (max(int(r.First), 1) + 1) &^ 1
	return uint16(even), max(0, (int(r.Last)-even+1)/2)
}

func (r PortRange) String() string { return fmt.Sprintf("%d-%d", r.First, r.Last) }

// MarshalText writes FIRST-LAST.
func (r PortRange) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads FIRST-LAST.
func (r *PortRange) UnmarshalText(text []byte) error {
	low, high, _ := strings.Cut(strings.ReplaceAll(string(text), "–", "-"), "-")
	first, errFirst := strconv.ParseUint(strings.TrimSpace(low), 10, 16)
	last, errLast := strconv.ParseUint(strings.TrimSpace(high), 10, 16)
	if errFirst != nil || errLast != nil || first == 0 || first > last {
		return fmt.Errorf("%q is not a range of ports; write the lowest and the highest, from 1 to 65535, as in 20000-23999", text)
	}
	*r = PortRange{First: uint16(first), Last: uint16(last)}
	return nil
}

// MediaNetwork is a network or a single host.
type MediaNetwork netip.Prefix

func (n MediaNetwork) String() string { return netip.Prefix(n).String() }

// MarshalText writes the network with its prefix length.
func (n MediaNetwork) MarshalText() ([]byte, error) { return netip.Prefix(n).MarshalText() }

// UnmarshalText reads an address, with or without a prefix length.
func (n *MediaNetwork) UnmarshalText(text []byte) error {
	s := strings.TrimSpace(string(text))
	if addr, err := netip.ParseAddr(s); err == nil {
		addr = addr.Unmap()
		*n = MediaNetwork(netip.PrefixFrom(addr, addr.BitLen()))
		return nil
	}
	prefix, err := netip.ParsePrefix(s)
	if err != nil {
		return fmt.Errorf("%q is neither an address nor a network; write it like 127.0.0.1 or 127.0.0.0/8", text)
	}
	*n = MediaNetwork(prefix.Masked())
	return nil
}
