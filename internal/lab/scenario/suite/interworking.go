package suite

import (
	"net"
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Interworking says what kind of interworking unit a built-in node is.
type Interworking struct {
	// Profile is that of Q.1912.5.
	Profile string
	ISUP    bool
	// Overlap and Preconditions are for the calls that it sends into SIP.
	Overlap, Preconditions bool
}

// interworkingUnits are in the order in which a case is offered to them.
var interworkingUnits = []Interworking{
	{Profile: provision.ProfileB}, {Profile: provision.ProfileB, ISUP: true},
	{Profile: provision.ProfileA}, {Profile: provision.ProfileA, ISUP: true},
	{Profile: provision.ProfileC}, {Profile: provision.ProfileC, ISUP: true},
	{Profile: provision.ProfileB, ISUP: true, Overlap: true}, {Profile: provision.ProfileB, Preconditions: true},
}

// NewInterworking returns a node with a SIP trunk to the player beside its other.
func NewInterworking(unit Interworking) (b BuiltIn, err error) {
	setup := provision.DelayedForward
	if unit.ISUP {
		setup = ""
	}
	b, err = NewBuiltIn(setup)
	if err != nil {
		return b, err
	}
	trunk := provision.Trunk{
		Name: "sip", Protocol: provision.ProtocolSIP, Codecs: codec.List{codec.PCMA, codec.PCMU}, Overlap: unit.Overlap,
		SIP: provision.SIP{Profile: unit.Profile, Peer: "127.0.0.1:5070", Trusted: true, SkipTCP: true},
	}
	p := b.Profile
	p.Supports = append(p.Supports, "preconditions", "reason-header", "generic-number", "clearmode", "hold",
		"codec-mapping", "ringing-tone", "early-sdp", "open-numbers", "calling-in-from")
	if unit.Overlap {
		p.Supports = append(p.Supports, "sip-overlap")
	}
	if unit.Preconditions {
		trunk.Preconditions = "segmented"
		p.Supports = append(p.Supports, "originates-preconditions")
	}
	b.Node.Node.CountryCode, p.CountryCode = "44", "44"
	p.Numbers.ToSIP, p.Numbers.ToTrunk = "3001", p.Numbers.Loop
	p.SIP = &scenario.SIPEnd{Profile: unit.Profile, Listen: trunk.Peer, Peer: "127.0.0.1:5060", Codecs: trunk.Codecs}
	b.Node.Trunks = append(b.Node.Trunks, trunk)
	b.Node.Routes = append(b.Node.Routes, provision.Route{Prefix: "3", To: trunk.Name})
	for _, timer := range []provision.Timer{provision.TOIW1, provision.TOIW2, provision.TOIW3} {
		b.Node.Timers[timer], p.Timers[timer] = time.Second, time.Second
	}
	if err := b.Node.Prepare(); err != nil {
		return b, err
	}
	return b, p.Prepare()
}

// ChooseSIPPorts gives the node and the player free ports, just before they start.
func (b *BuiltIn) ChooseSIPPorts() error {
	if b.Profile.SIP == nil {
		return nil
	}
	var addresses [2]string
	for i := range addresses {
		conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.MustParseAddrPort("127.0.0.1:0")))
		if err != nil {
			return err
		}
		defer conn.Close()
		addresses[i] = conn.LocalAddr().String()
	}
	trunk := &b.Node.Trunks[len(b.Node.Trunks)-1]
	trunk.Listen, b.Profile.SIP.Peer = addresses[0], addresses[0]
	trunk.Peer, b.Profile.SIP.Listen = addresses[1], addresses[1]
	return nil
}
