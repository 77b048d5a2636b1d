package m3ua

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"
	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// judged pairs each message with the fields that tshark must find in it.
var judged = []struct {
	message Message
	fields  string
}{
	{Message{Type: ASPUp, ASPIdentifier: Some(9), Info: []byte("lab")}, "message_class=3 message_type=1 asp_identifier=9 info_string=lab"},
	{Message{Type: ASPDown}, "message_class=3 message_type=2"},
	{Message{Type: BEAT, Heartbeat: []byte{1, 2, 3}}, "message_class=3 message_type=3 heartbeat_data=010203"},
	{Message{Type: ASPUpAck}, "message_class=3 message_type=4"},
	{Message{Type: ASPDownAck}, "message_class=3 message_type=5"},
	{Message{Type: BEATAck}, "message_class=3 message_type=6"},
	{Message{Type: ASPActive, TrafficMode: Some(Loadshare), RoutingContexts: ListOf(7, 8)}, "message_class=4 message_type=1 traffic_mode_type=2 routing_context=7,8"},
	{Message{Type: ASPInactive}, "message_class=4 message_type=2"},
	{Message{Type: ASPActiveAck, TrafficMode: Some(Override)}, "message_class=4 message_type=3 traffic_mode_type=1"},
	{Message{Type: ASPInactiveAck}, "message_class=4 message_type=4"},
	{Message{Type: NTFY, Status: Some(AlternateASPActive)}, "message_class=0 message_type=1 status_type=2 status_info=2"},
	{Message{Type: NTFY, Status: Some(ASPending)}, "status_type=1 status_info=4"},
	{
		Message{Type: ERR, ErrorCode: Some(uint32(InvalidNetworkAppearance)), NetworkAppearance: Some(5), Diagnostic: []byte{1}},
		"message_class=0 message_type=0 error_code=21 network_appearance=5 diagnostic_information=01",
	},
	{Message{Type: DUNA, Affected: ListOf(8<<24 | 0x123400)}, "message_class=2 message_type=1 affected_point_code_mask=8 affected_point_code_pc=1192960"},
	{Message{Type: DAVA, Affected: ListOf(1, 2)}, "message_class=2 message_type=2 affected_point_code_pc=1,2"},
	{Message{Type: DAUD, Affected: ListOf(1)}, "message_class=2 message_type=3"},
	{Message{Type: SCON, Affected: ListOf(1), Concerned: Some(2), Congestion: Some(3)}, "message_class=2 message_type=4 concerned_dpc=2 congestion_level=3"},
	{Message{Type: DUPU, Affected: ListOf(1), UserCause: Some(UserInaccessible<<16 | 13)}, "message_class=2 message_type=5 unavailability_cause=2 user_identity=13"},
	{Message{Type: DRST, Affected: ListOf(1)}, "message_class=2 message_type=6"},
	{
		Message{
			Type: DATA, NetworkAppearance: Some(5), RoutingContexts: ListOf(7), CorrelationID: Some(6),
			Label: Label{OPC: 0xffffff, DPC: 2, SI: 13, NI: 2, Priority: 1, SLS: 9}, Payload: []byte{1, 0, 0, 0, 0x12},
		},
		"message_class=1 message_type=1 network_appearance=5 routing_context=7 correlation_identifier=6 protocol_data_opc=16777215 " +
			"protocol_data_dpc=2 protocol_data_si=13 protocol_data_ni=2 protocol_data_mp=1 protocol_data_sls=9",
	},
}

func TestTsharkReadsWhatWeMeant(t *testing.T) {
	const userLinkType = 147
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	if err := w.WriteFileHeader(65535, userLinkType); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "m3ua.pcap")
	args := []string{"-r", path, "-o", `uat:user_dlts:"User 0 (DLT=147)","m3ua","0","","0",""`, "-T", "fields", "-e", "_ws.malformed"}
	columns := map[string]int{}
	for _, c := range judged {
		b := c.message.Append(nil)
		if err := w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(b), Length: len(b)}, b); err != nil {
			t.Fatal(err)
		}
		for field := range strings.FieldsSeq(c.fields) {
			if name, _, _ := strings.Cut(field, "="); columns[name] == 0 {
				columns[name] = len(columns) + 1
				args = append(args, "-e", "m3ua."+name)
			}
		}
	}
	if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(testpeer.Tshark(t, args...), "\n")
	for i, c := range judged {
		row := strings.Split(lines[i], "\t")
		if row[0] != "" {
			t.Errorf("%v: %s", c.message.Type, row[0])
		}
		for field := range strings.FieldsSeq(c.fields) {
			if name, want, _ := strings.Cut(field, "="); row[columns[name]] != want {
				t.Errorf("%v: tshark reads %s as %q, want %q", c.message.Type, name, row[columns[name]], want)
			}
		}
	}
}

func TestHeaderFaults(t *testing.T) {
	for text, want := range map[string]ErrorCode{
		"010003":                               ProtocolError,
		"01000301 00000004":                    ProtocolError,
		"01000301 ffffffff":                    ProtocolError,
		"01000301 00000008 00000000":           ProtocolError,
		"01000301 0000000a 0004":               ParameterFieldError,
		"01000301 0000000c 00040000":           ParameterFieldError,
		"01000401 0000000c 00060004":           ParameterFieldError,
		"01000205 00000010 00120008 00000001":  MissingParameter,
		"01000301 00000010 7fff0008 00000001":  0, // an unknown parameter
		"01000301 0000000d 00040005 41":        0, // no padding
		"01000301 0000000d 00040005 41 000000": 0, // padding that the length leaves out
	} {
		var got ErrorCode
		if err := new(Message).Decode(testpeer.Hex(t, text)); err != nil {
			got = err.Code
		}
		if got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestMaskCoversARange(t *testing.T) {
	for _, c := range []struct {
		entry, pointCode uint32
		want             bool
	}{{5, 5, true}, {5, 4, false}, {3<<24 | 8, 15, true}, {3<<24 | 8, 16, false}, {255 << 24, 0xffffff, true}} {
		if got := ListOf(c.entry).Covers(c.pointCode); got != c.want {
			t.Errorf("%#x covers %d: %v", c.entry, c.pointCode, got)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		_ = seed.Set("4666")
	}
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.SampledFrom(judged).Draw(t, "base").message
		m.NetworkAppearance = Some(rapid.Uint32().Draw(t, "appearance"))
		m.RoutingContexts = ListOf(rapid.SliceOfN(rapid.Uint32(), 0, 4).Draw(t, "contexts")...)
		m.Info = rapid.SliceOfN(rapid.Byte(), 1, 255).Draw(t, "info")
		if m.Type == DATA {
			m.Label, m.Payload = rapid.Make[Label]().Draw(t, "label"), rapid.SliceOfN(rapid.Byte(), 1, 300).Draw(t, "payload")
		}
		var got Message
		if err := got.Decode(m.Append(nil)); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(m, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzDecode(f *testing.F) {
	for _, c := range judged {
		f.Add(c.message.Append(nil))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var first, second Message
		if first.Decode(b) != nil {
			return
		}
		if err := second.Decode(first.Append(nil)); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(first, second); diff != "" {
			t.Fatal(diff)
		}
	})
}
