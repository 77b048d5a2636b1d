package demo

import (
	"fmt"
	"io"
	"net"
	"net/netip"

	"google.golang.org/protobuf/proto"

	aal1v1 "github.com/bicc-isn/bicc-isn/api/bicc/aal1/v1"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

var loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// attachments returns the AAL1 settings of A and the transit node, by name. Each
// must know the other's port before it starts.
func attachments() (map[string]provision.AAL1, error) {
	var ports [4]uint16
	for i := range ports {
		probe, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(loopback, 0)))
		if err != nil {
			return nil, err
		}
		defer probe.Close() // not sooner, or a port could come twice
		ports[i] = uint16(probe.LocalAddr().(*net.UDPAddr).Port)
	}
	attach := func(control, cells, peer uint16) provision.AAL1 {
		return provision.AAL1{Port: control, CellPort: cells, Peers: []provision.AAL1Peer{
			{IWFAddress: provision.IWFAddress(batase.NSAPFromIP(loopback)), Control: netip.AddrPortFrom(loopback, peer)},
		}}
	}
	return map[string]provision.AAL1{nameA: attach(ports[0], ports[1], ports[2]), nameTransit: attach(ports[2], ports[3], ports[0])}, nil
}

// arrowOf draws a datagram of bearer control, unless it only keeps the bearer alive.
func arrowOf(sender string, datagram []byte) (a ladder.Arrow, ok bool) {
	var m aal1v1.Message
	_ = proto.Unmarshal(datagram, &m) // our own node made it
	a.From, a.To = nameA, nameTransit
	if sender == nameTransit {
		a.From, a.To = a.To, a.From
	}
	switch s := m.GetSetup(); {
	case s != nil:
		a.Text = fmt.Sprintf("(bearer set-up)  bnc-id=%d pcr=%d vci=%d", s.GetBncId(), s.GetCellRate().GetForwardPeak(), s.GetChannel().GetVci())
	case m.GetConnect() != nil:
		a.Text = fmt.Sprintf("(bearer connect)  vci=%d", m.GetConnect().GetChannel().GetVci())
	case m.GetRelease() != nil:
		a.Text = fmt.Sprintf("(bearer release)  cause=%d", m.GetRelease().GetCause())
	}
	return a, a.Text != ""
}

func (r *Result) writeMapping(w io.Writer) {
	if side := &r.A.To; side.Bearer == provision.BearerAAL1 {
		fmt.Fprintf(w, "The arrows in brackets are bearer control, in an exchange of our own with the values\n"+
			"of Supplement 24. On the AAL1 trunk each packet is an ATM cell, with 47 octets of speech.\n")
	}
}
