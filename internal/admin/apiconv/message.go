package apiconv

import (
	"bytes"
	"slices"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Messages converts signalling messages in the order in which they passed, so
// that the last segment of application data can show the whole.
type Messages struct {
	SkipFields bool
	stream     message.Stream
}

// Convert converts the next message, and keeps nothing of it.
func (c *Messages) Convert(m *callinfo.Message, label capture.Label) *biccv1.SignallingMessage {
	out := &biccv1.SignallingMessage{
		Time: timestamp(m.Time), CallId: m.Call, Trunk: m.Trunk, Protocol: string(m.Protocol),
		Sent: m.Sent, Malformed: m.Malformed, Data: bytes.Clone(m.Data),
		LocalAddress: address(m.Local), RemoteAddress: address(m.Remote),
	}
	switch m.Protocol {
	case callinfo.M3UA:
		out.Summary = Text(m3ua.Summary(m.Data))
		return out
	case callinfo.RTP, callinfo.RTCP:
		out.Summary = message.SummaryMedia(m.Data, m.Protocol == callinfo.RTCP)
		return out
	case provision.ProtocolSIP:
		out.Summary = Text(message.SummarySIP(m.Data))
		if !c.SkipFields {
			out.Fields = fields(message.Parameters(message.DecodeSIP(m.Data)).Fields)
		}
		return out
	}
	out.Label = &biccv1.RoutingLabel{Opc: label.OPC, Dpc: label.DPC, Ni: uint32(label.NI), Sls: uint32(label.SLS)}
	var header isup.Message
	variant := Variant(out.Protocol)
	_ = header.Decode(variant, m.Data) // even a malformed message has its CIC
	out.Cic = header.CIC
	from, to := m.Trunk, ""
	if m.Sent {
		from, to = to, from
	}
	if c.SkipFields {
		out.Summary = Text(c.stream.Summary(from, to, variant, m.Data))
	} else {
		root := c.stream.Decode(from, to, variant, m.Data)
		shown := message.Parameters(root).Fields
		if root.Text("error") != "" {
			shown = append([]*message.Field{root.Get("error"), root.Get("offset")}, shown...)
		}
		out.Summary, out.Fields = Text(root.Text("summary")), fields(shown)
	}
	c.addMapping(out, &header)
	return out
}

// Variant returns the form of a BICC or an ISUP trunk's messages.
func Variant(protocol string) isup.Variant {
	if protocol == string(provision.ProtocolISUP) {
		return isup.ISUP
	}
	return isup.BICC
}

var fieldKinds = []string{message.Text: "text", message.Number: "number", message.Flag: "flag", message.Group: "group", message.List: "list"}

func fields(in []*message.Field) (out []*biccv1.Field) {
	for _, f := range in {
		out = append(out, &biccv1.Field{
			Name: Text(f.Name), Kind: fieldKinds[f.Kind], Value: Text(f.Value), Note: Text(f.Note), Fields: fields(f.Fields),
		})
	}
	return out
}

// ToFields returns a message's fields as a group, which can print itself.
func ToFields(in []*biccv1.Field) *message.Field {
	group := &message.Field{Kind: message.Group}
	for _, f := range in {
		member := ToFields(f.GetFields())
		member.Name, member.Value, member.Note = f.GetName(), f.GetValue(), f.GetNote()
		member.Kind = tree.Kind(max(0, slices.Index(fieldKinds, f.GetKind())))
		group.Fields = append(group.Fields, member)
	}
	return group
}
