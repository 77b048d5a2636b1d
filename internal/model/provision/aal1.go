package provision

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/batase"
)

// QoS names a column of Supplement 24 table 5-3.
type QoS string

// The columns: BTC 7 with QoS class 1, BTC 7 with class 0, and BTC 5 with class 0.
const (
	QoSStringent       QoS = "stringent"
	QoSUnspecified     QoS = "unspecified"
	QoSUnspecifiedBTC5 QoS = "unspecified-btc5"
)

const (
	// FirstVCI is the lowest that is not reserved.
	FirstVCI = 32

	defaultAAL1Port = 2763
	// defaultCellRate admits 233 calls of speech.
	defaultCellRate = 40000
	speechCellRate  = 171
)

// AAL1 holds the settings of emulated AAL1 bearers. Without peers there are none.
type AAL1 struct {
	Peers []AAL1Peer `yaml:"peers" json:"peers" max:"256"`
	// IWFAddress is what BICC peers are told; the default is the media address.
	IWFAddress IWFAddress `yaml:"iwf_address" json:"iwf_address"`
	// Port and CellPort are UDP ports at the media address.
	Port     uint16 `yaml:"port" json:"port"`
	CellPort uint16 `yaml:"cell_port" json:"cell_port"`
	// CellRate bounds the sum of the bearers' peak cell rates.
	CellRate uint32 `yaml:"cell_rate" json:"cell_rate"`
	// VPI and VCIs name the channels on which the node receives.
	VPI  uint8    `yaml:"vpi" json:"vpi"`
	VCIs VCIRange `yaml:"vcis" json:"vcis"`
	QoS  QoS      `yaml:"qos" json:"qos" oneof:"stringent unspecified unspecified-btc5"`
}

// AAL1Peer says where the bearer control of an IWF address is.
type AAL1Peer struct {
	IWFAddress IWFAddress     `yaml:"iwf_address" json:"iwf_address"`
	Control    netip.AddrPort `yaml:"control" json:"control"`
}

func (a AAL1) withDefaults(address netip.Addr) AAL1 {
	a.IWFAddress = cmp.Or(a.IWFAddress, IWFAddress(batase.NSAPFromIP(address)))
	a.Port, a.CellRate = cmp.Or(a.Port, defaultAAL1Port), cmp.Or(a.CellRate, defaultCellRate)
	a.VCIs, a.QoS = cmp.Or(a.VCIs, VCIRange{FirstVCI, 65535}), cmp.Or(a.QoS, QoSStringent)
	a.Peers = slices.Clone(a.Peers)
	for i := range a.Peers {
		if ip, ok := batase.NSAP(a.Peers[i].IWFAddress).IP(); ok {
			a.Peers[i].Control = cmp.Or(a.Peers[i].Control, netip.AddrPortFrom(ip, defaultAAL1Port))
		}
	}
	return a
}

func (m *Media) validateAAL1() error {
	var faults []error
	fault := func(format string, args ...any) { faults = append(faults, fmt.Errorf("aal1."+format, args...)) }
	a := m.AAL1.withDefaults(m.Address)
	if a.CellRate < speechCellRate {
		fault("cell_rate: %d cells/s carry no call; speech needs %d", a.CellRate, speechCellRate)
	}
	if a.CellPort == a.Port {
		fault("cell_port: bearer control has port %d; choose another, or leave it out", a.Port)
	}
	for i, p := range a.Peers {
		switch host := p.Control.Addr(); {
		case p.IWFAddress == IWFAddress{}:
			fault("peers: peer %d has no iwf_address; give the one that it signals, usually its media.address", i+1)
		case slices.ContainsFunc(a.Peers[:i], func(q AAL1Peer) bool { return q.IWFAddress == p.IWFAddress }):
			fault("peers: two have the IWF address %v; give each of those nodes its own media.aal1.iwf_address", p.IWFAddress)
		case p.Control.Port() == 0 || host.IsUnspecified() || host.IsMulticast():
			fault("peers: %v needs `control`, the address and port of its bearer control, such as 127.0.0.2:%d", p.IWFAddress, defaultAAL1Port)
		case p.Control == netip.AddrPortFrom(m.Address, a.Port):
			fault("peers: %v is this node's own bearer control; give the two nodes different addresses or ports", p.Control)
		case host.Is4() != m.Address.Is4():
			fault("peers: %v is of another IP version than media.address", p.Control)
		case !m.Allows(host):
			fault("peers: %v is outside media.allow; add it there", host)
		}
	}
	return errors.Join(faults...)
}

// UncarriedTrunks names the AAL1 trunks for which the settings have no bearers.
func UncarriedTrunks(m *Media, trunks []Trunk) (problems Problems) {
	for i, t := range trunks {
		usesAAL1 := t.Bearer == BearerAAL1 || t.Bearer == BearerStructuredAAL1
		lacksPeers := m.Mode != MediaModeNone && len(m.AAL1.Peers) == 0
		if usesAAL1 && lacksPeers {
			problems = append(problems, Problem{Of: t.Ref(), Index: i, Path: []string{"bearer"},
				Text: "AAL1 needs the peer's bearer control; add `aal1: {peers: [{iwf_address: 127.0.0.2}]}` to media, with the peer's address"})
		}
	}
	return problems
}

// IWFAddress is an interworking function address, written as an IP address or in hex.
type IWFAddress batase.NSAP

// IWFAddressOf returns an address as it was signalled, in the one form that compares equal.
func IWFAddressOf(a batase.NSAP) IWFAddress {
	if ip, ok := a.IP(); ok {
		a = batase.NSAPFromIP(ip)
	}
	return IWFAddress(a)
}

func (a IWFAddress) String() string { return batase.NSAP(a).String() }

// MarshalText writes what String does.
func (a IWFAddress) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads an IP address, or 20 octets of hex with any dots between them.
func (a *IWFAddress) UnmarshalText(text []byte) error {
	const aesaOctets = 20
	if ip, err := netip.ParseAddr(string(text)); err == nil {
		*a = IWFAddress(batase.NSAPFromIP(ip))
		return nil
	}
	octets, err := hex.DecodeString(strings.ReplaceAll(string(text), ".", ""))
	if err != nil || len(octets) != aesaOctets {
		return fmt.Errorf("%q is neither an IP address nor an ATM address of 40 hex digits", text)
	}
	nsap, _ := batase.NewNSAP(octets)
	*a = IWFAddressOf(nsap)
	return nil
}

// VCIRange is a range of virtual channel identifiers, both ends included.
type VCIRange struct{ First, Last uint16 }

func (r VCIRange) String() string { return fmt.Sprintf("%d-%d", r.First, r.Last) }

// MarshalText writes FIRST-LAST.
func (r VCIRange) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads FIRST-LAST.
func (r *VCIRange) UnmarshalText(text []byte) error {
	if (*PortRange)(r).UnmarshalText(text) != nil || r.First < FirstVCI {
		return fmt.Errorf("%q is not a range of VCIs; write the lowest and the highest, from %d to 65535, as in 32-1023", text, FirstVCI)
	}
	return nil
}
