package aal1

import (
	"maps"
	"math"
	"net/netip"
	"slices"

	"google.golang.org/protobuf/proto"

	aal1v1 "github.com/bicc-isn/bicc-isn/api/bicc/aal1/v1"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/cell"
	"github.com/bicc-isn/bicc-isn/internal/model/aal1map"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const version = 1

func (n *Network) send(c connection, m *aal1v1.Message) {
	m.Version, m.ConnectionId = version, c.id
	packet, _ := proto.Marshal(m) // fails only on text that is not UTF-8, and ours is
	n.control.send(packet, c.peer)
}

func (n *Network) release(c connection, cause aal1map.Cause, diagnostic string) {
	n.send(c, &aal1v1.Message{Body: &aal1v1.Message_Release{Release: &aal1v1.Release{Cause: uint32(cause), Diagnostic: diagnostic}}})
}

func (n *Network) receiveMessage(packet []byte, from netip.AddrPort) {
	const ignored = "AAL1 bearer control ignored a datagram"
	if !n.isPeer(from) {
		n.warn(ignored, from, "its source is not the control address of a peer in media.aal1.peers")
		return
	}
	var m aal1v1.Message
	if proto.Unmarshal(packet, &m) != nil || m.Body == nil {
		n.warn(ignored, from, "it is not a message of bicc.aal1.v1")
		return
	}
	c := connection{from, m.GetConnectionId()}
	switch t := n.byConnection[c]; {
	case m.GetRelease() != nil:
		if t != nil {
			t.released(m.GetRelease())
		}
	case m.GetVersion() != version:
		n.release(c, aal1map.ServiceNotImplemented, "only version 1 of the exchange is implemented")
	case t != nil:
		t.receive(&m)
	case m.GetSetup() == nil:
		n.release(c, aal1map.TemporaryFailure, "no such connection")
	default:
		if cause, why := n.bind(c, m.GetSetup()); cause != 0 {
			n.warn("AAL1 bearer refused", from, why)
			n.release(c, cause, why)
		}
	}
}

// bind gives an arriving bearer to the termination that awaits it (table 5-1), or says why not.
func (n *Network) bind(c connection, s *aal1v1.Setup) (aal1map.Cause, string) {
	called, _ := batase.NewNSAP(s.GetCalledAesa())
	t := n.byBNCID[s.GetBncId()]
	switch {
	case provision.IWFAddressOf(called) != n.settings.IWFAddress:
		return aal1map.Unallocated, "the IWF address here is " + n.settings.IWFAddress.String()
	case t == nil:
		return aal1map.ResourceUnavailable, "no call awaits a bearer with BNC-ID " + batase.NewBNCID(s.GetBncId()).String()
	case t.state != idle:
		return aal1map.ChannelNotAvailable, "BNC-ID " + batase.NewBNCID(s.GetBncId()).String() + " has had its bearer already"
	}
	quality := aal1map.Quality{BTC: s.GetBearerCapability().GetTransferCapability(), Class: s.GetQualityOfService().GetForwardClass()}
	switch want := setupOf(t.service, quality); {
	case !proto.Equal(s.GetBearerCapability(), want.GetBearerCapability()):
		return aal1map.BearerNotImplemented, "the bearer capability is not that of table 5-3"
	case !proto.Equal(s.GetQualityOfService(), want.GetQualityOfService()) || !slices.Contains(slices.Collect(maps.Values(aal1map.Qualities)), quality):
		return aal1map.QualityNotAvailable, "the BTC and the QoS classes are no column of table 5-3"
	case !proto.Equal(s.GetAalParameters(), want.GetAalParameters()) || !proto.Equal(s.GetCellRate(), want.GetCellRate()):
		return aal1map.UnsupportedTraffic, "the call's medium needs " + aal1map.Describe(t.service, quality)
	case !isUsable(s.GetChannel()):
		return aal1map.AssignmentFailure, unusableChannel
	}
	t.quality, t.connection, n.byConnection[c] = quality, c, t
	t.sendConnect()
	t.comeUp(s.GetChannel())
	return 0, ""
}

// setupOf returns the bearer service information (Supplement 24 §5.2).
func setupOf(s aal1map.Service, q aal1map.Quality) *aal1v1.Setup {
	return &aal1v1.Setup{
		BearerCapability: &aal1v1.BearerCapability{BearerClass: aal1map.BearerClass, TransferCapability: q.BTC},
		QualityOfService: &aal1v1.QualityOfService{ForwardClass: q.Class, BackwardClass: q.Class},
		AalParameters: &aal1v1.AalParameters{
			Type: aal1map.AALType, Subtype: aal1map.Subtype, CbrRate: s.CBRRate, Multiplier: s.Multiplier,
			SdtBlockSize: s.BlockSize, CellFill: aal1map.CellFill,
		},
		CellRate: &aal1v1.CellRate{ForwardPeak: s.PeakCellRate, BackwardPeak: s.PeakCellRate},
	}
}

const unusableChannel = "the channel needs a UDP port, a VPI up to 255 and a VCI from 32 to 65535"

func isUsable(c *aal1v1.Channel) bool {
	return c.GetUdpPort() != 0 && c.GetUdpPort() <= math.MaxUint16 && c.GetVpi() <= math.MaxUint8 &&
		c.GetVci() >= provision.FirstVCI && c.GetVci() <= math.MaxUint16
}

func (n *Network) describeChannel(c cell.Channel) *aal1v1.Channel {
	return &aal1v1.Channel{UdpPort: uint32(n.cells.local.Port()), Vpi: uint32(c.VPI), Vci: uint32(c.VCI)}
}
