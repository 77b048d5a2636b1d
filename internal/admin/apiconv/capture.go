package apiconv

import (
	"net/netip"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// Capture writes a message to a capture.
func Capture(packets *capture.Writer, m *biccv1.SignallingMessage) error {
	// What does not fit one packet is cut, as by a capture's snapshot length.
	at, data := m.GetTime().AsTime(), m.GetData()[:min(len(m.GetData()), capture.MaxPayload)]
	if l := m.GetLabel(); l != nil {
		label := capture.Label{OPC: l.GetOpc(), DPC: l.GetDpc(), NI: uint8(l.GetNi()), SLS: uint8(l.GetSls())}
		return packets.Signalling(at, label, Variant(m.GetProtocol()), data)
	}
	from, _ := netip.ParseAddrPort(m.GetRemoteAddress()) // one that is not known stays zero
	to, _ := netip.ParseAddrPort(m.GetLocalAddress())
	if m.GetSent() {
		from, to = to, from
	}
	if m.GetProtocol() == string(callinfo.M3UA) {
		return packets.Management(at, from, to, data)
	}
	return packets.UDP(at, from, to, data)
}
