package apiconv

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func TestMediaIsTheTrunkSides(t *testing.T) {
	line := callinfo.Side{Protocol: provision.ProtocolLine, Media: bearer.Stats{PacketsSent: 1, Pattern: "damaged", Problem: "of the line"}}
	trunk := callinfo.Side{Protocol: provision.ProtocolBICC, Media: bearer.Stats{PacketsSent: 2, Problem: "of the trunk"}}
	for _, c := range []*callinfo.Call{{From: line, To: trunk}, {From: trunk, To: line}} {
		if m := Call(c).GetMedia(); m.GetPacketsSent() != 2 || m.GetPattern() != "damaged" || m.GetProblem() != "of the trunk; of the line" {
			t.Errorf("got %v", m)
		}
	}
}

func TestCodecIsNamedAsInATrunksList(t *testing.T) {
	for selected, want := range map[string]string{"UMTS-AMR/4.75+12.2": "AMR", "FR-AMR-WB": "AMR-WB", "G726/32": "G726", "PCMA": "PCMA"} {
		c, err := codec.Parse(selected)
		if call := Call(&callinfo.Call{Codec: c, To: callinfo.Side{Codec: c}}); err != nil || call.GetCodec() != want || call.GetTo().GetCodec() != selected {
			t.Errorf("%s: %v, %v", selected, call, err)
		}
	}
}

func TestTonesHaveTheCodesOfClause11_1_16(t *testing.T) {
	for name, want := range map[string]batase.SignalType{"0": 0, "*": 10, "#": 11, "d": 15, "dial": 0x40, "Busy": 0x46, "on_hold": 0x4f, "negative-indication": 0x53, "0xe0": 0xe0} {
		if s, err := ToSignal(&biccv1.Signal{Name: name}); s.Type != want || err != nil {
			t.Errorf("%s: %#x, %v", name, uint8(s.Type), err)
		}
	}
	for code := range 256 {
		m := signal(bearer.Signal{Type: batase.SignalType(code)})
		if s, err := ToSignal(m); int(s.Type) != code || err != nil {
			t.Errorf("%#x is %q, which reads as %#x, %v", code, m.GetName(), uint8(s.Type), err)
		}
	}
}

// FuzzMessages checks that nothing a peer sends makes a response that cannot be sent.
func FuzzMessages(f *testing.F) {
	f.Add([]byte("INVITE sip:\xff@h SIP/2.0\r\nCall-ID: \xfe\r\n\xc0: \x80\r\n\r\n\xff"))
	f.Add([]byte{1, 0, 0, 0, 0x0c, 2, 0, 2, 0x80})
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, protocol := range []provision.Protocol{provision.ProtocolBICC, provision.ProtocolISUP, provision.ProtocolSIP} {
			var c Messages
			if _, err := proto.Marshal(c.Convert(&callinfo.Message{Protocol: protocol, Data: data}, capture.Label{})); err != nil {
				t.Errorf("%s: %v", protocol, err)
			}
		}
		text := string(data)
		if _, err := proto.Marshal(Event(&callinfo.Event{Detail: text, Call: &callinfo.Call{Called: text, Reason: text, To: callinfo.Side{CallID: text}}})); err != nil {
			t.Error(err)
		}
	})
}

func TestAMalformedMessageSaysWhereItIsWrong(t *testing.T) {
	var c Messages
	m := c.Convert(&callinfo.Message{Protocol: provision.ProtocolBICC, Data: []byte{7, 0, 0, 0, 0x0c, 2, 0, 9, 0x80}}, capture.Label{})
	if fields := ToFields(m.GetFields()); m.GetCic() != 7 || !strings.HasPrefix(m.GetSummary(), "REL") || fields.Text("error") == "" || fields.Text("offset") != "7" {
		t.Errorf("got %v", m)
	}
}

func TestAFaultOfBothSidesIsNamedOnce(t *testing.T) {
	var c callinfo.Call
	c.To.Protocol, c.To.Media.Problem, c.From.Media.Problem = "bicc", "one-way audio: a", "one-way audio: b"
	if got := Call(&c).GetMedia().GetProblem(); got != "one-way audio: a; b" {
		t.Errorf("got %q", got)
	}
}
