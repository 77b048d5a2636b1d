package batase_test

import (
	"bytes"
	"net/netip"
	"os"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// stack is the four wire layers as a node uses them, reusing everything.
type stack struct {
	message     isup.Message
	app         apm.Parameter
	reassembler apm.Reassembler
	data        batase.Data

	out            isup.Message
	bat, param, tx []byte
}

func (s *stack) decode(t testing.TB, wire []byte) {
	if err := s.message.Decode(isup.BICC, wire); err != nil {
		t.Fatal(err)
	}
	param, _ := s.message.Get(isup.ParamApplicationTransport)
	s.decodeParameter(t, param)
}

func (s *stack) decodeParameter(t testing.TB, param []byte) {
	if err := s.app.Decode(param); err != nil {
		t.Fatal(err)
	}
	whole, _, fault := s.reassembler.Add(time.Time{}, &s.app)
	if err := s.data.Decode(whole.Data); err != nil || fault != nil || s.data.Judge(false).Discard {
		t.Fatal(err, fault, s.data.Unrecognised)
	}
}

// encode rebuilds the last message from its decoded fields.
func (s *stack) encode(t testing.TB) []byte {
	s.bat = s.data.Append(s.bat[:0])
	var room [apm.MaxSegments]apm.Parameter
	segments, err := apm.Segment(room[:0], apm.Parameter{Context: apm.BAT, Instructions: s.app.Instructions, Data: s.bat}, apm.Room{First: apm.MaxSize})
	if err != nil {
		t.Fatal(err)
	}
	s.param = segments[0].Append(s.param[:0])
	s.out.CopyFrom(&s.message)
	s.out.Set(isup.ParamApplicationTransport, s.param)
	s.tx, err = s.out.Append(s.tx[:0], isup.BICC)
	if err != nil {
		t.Fatal(err)
	}
	return s.tx
}

func (s *stack) expect(t *testing.T, data batase.Data, tunnelled ipbcp.Message) {
	t.Helper()
	var got ipbcp.Message
	if len(s.data.BearerControl) > 0 {
		if err := got.Decode(s.data.BearerControl); err != nil {
			t.Fatal(err)
		}
	}
	if got != tunnelled {
		t.Errorf("tunnelled %+v, want %+v", got, tunnelled)
	}
	if d := cmp.Diff(data, s.data, cmpopts.EquateEmpty(), cmpopts.EquateComparable(codec.Codec{}, batase.NSAP{}),
		cmpopts.IgnoreFields(batase.Data{}, "BearerControl", "HasAction")); d != "" {
		t.Error(d)
	}
}

func codecs(t testing.TB, names string) codec.List {
	t.Helper()
	list, err := codec.ParseList(names)
	if err != nil {
		t.Fatal(err)
	}
	return list
}

var localhost = netip.MustParseAddr("127.0.0.1")

func at(port uint16) netip.AddrPort { return netip.AddrPortFrom(localhost, port) }

func pcmaRequest(port uint16) ipbcp.Message {
	m, _ := ipbcp.NewRequest(at(port), codec.PCMA)
	return m
}

func TestVectors(t *testing.T) {
	vectors := testpeer.Vectors(t)
	nb := ipbcp.NewNbRequest(at(40970), false)
	nb.Ptime = 5
	for _, tc := range []struct {
		rows      []string
		data      batase.Data
		tunnelled ipbcp.Message
		sameBytes bool // the row has its elements in our order
	}{
		{[]string{"iam-fast-forward-nb"}, batase.Data{
			Action: batase.ConnectForward, BNCID: batase.NewBNCID(0x6a58), IWFAddress: batase.NSAPFromIP(localhost),
			BCUID: batase.BCUID{Local: 2154}, HasBCUID: true, Codecs: codecs(t, "PCMA"), Characteristics: batase.IPRTP, Tunnelling: true,
		}, nb, true},
		{[]string{"iam-delayed-forward"}, batase.Data{
			Action: batase.ConnectForward, Codecs: codecs(t, "AMR-WB,AMR/4.75+5.9+7.4+12.2,PCMA,PCMU"), Characteristics: batase.IPRTP, Tunnelling: true,
		}, ipbcp.Message{}, false},
		{[]string{"iam-short-bncid"}, batase.Data{
			Action: batase.ConnectForward, BNCID: batase.BNCID{Value: 0x9c88, Len: 2}, Characteristics: batase.IPRTP, Tunnelling: true,
		}, pcmaRequest(40072), false},
		{[]string{"apm-selected-codec"}, batase.Data{
			Action: batase.ConnectForwardNoNotificationSelectedCodec, Codec: codec.PCMA, Codecs: codecs(t, "PCMA,PCMU"), Tunnelling: true,
		}, ipbcp.Message{}, true},
		{[]string{"apm-accepted-no-indication"}, batase.Data{}, nb.Accept(at(9092)), true},
		{[]string{"apm-dtmf-start"}, batase.Data{
			Action: batase.StartSignalNotify, Signal: batase.Signal{Type: 5, Duration: 120}, HasSignal: true,
		}, ipbcp.Message{}, true},
		{[]string{"apm-dtmf-stop"}, batase.Data{Action: batase.StopSignalNotify}, ipbcp.Message{}, true},
		{[]string{"apm-segment-1-of-2", "apm-segment-2-of-2"}, batase.Data{
			Action: batase.ConnectForward, Codecs: codecs(t, "AMR/0x959504,PCMA,PCMU"), Characteristics: batase.IPRTP, Tunnelling: true,
		}, pcmaRequest(40000), false},
	} {
		t.Run(tc.rows[0], func(t *testing.T) {
			var s stack
			for _, row := range tc.rows {
				s.decode(t, vectors[row])
			}
			s.expect(t, tc.data, tc.tunnelled)
			if tc.tunnelled.Type != 0 && !bytes.Equal(tc.tunnelled.Append(nil), s.data.BearerControl) {
				t.Errorf("IPBCP is encoded as %q", tc.tunnelled.Append(nil))
			}
			if got := s.encode(t); tc.sameBytes && !bytes.HasPrefix(vectors[tc.rows[0]], got) { // a row may end in a spare octet
				t.Errorf("encoded as %x", got)
			}
		})
	}
}

// The values are tshark's, but for the BNC-ID of two octets, which it misreads.
func TestIAMOfRealEquipment(t *testing.T) {
	file, err := os.ReadFile(testpeer.Capture(t, "bicc.pcap"))
	if err != nil {
		t.Fatal(err)
	}
	const length = 198
	_, param, found := bytes.Cut(file, []byte{byte(isup.ParamApplicationTransport), length})
	if !found {
		t.Fatal("no APP parameter in the capture")
	}
	var s stack
	s.decodeParameter(t, param[:length])
	var request ipbcp.Message
	if err := request.Decode(s.data.BearerControl); err != nil {
		t.Fatal(err)
	}
	want := ipbcp.NewNbRequest(netip.AddrPortFrom(request.Addr.Addr(), 40072), false)
	want.Payload.Type = 100
	s.expect(t, batase.Data{
		Action: batase.ConnectForward, BNCID: batase.BNCID{Value: 0x9c88, Len: 2},
		Codecs: codecs(t, "UMTS-AMR/0x8080,PCMA"), Characteristics: batase.IPRTP, Tunnelling: true,
	}, want)
	if got := want.Append(nil); !bytes.Equal(got, s.data.BearerControl) {
		t.Errorf("we would write %q for %q", got, s.data.BearerControl)
	}
	if got := codec.Intersect(nil, s.data.Codecs, codec.List{codec.AMR}); len(got) != 1 || got[0] != s.data.Codecs[0] {
		t.Errorf("plain AMR makes %v of the offer", got)
	}
}

func TestIAMAllocatesNothing(t *testing.T) {
	for _, row := range []string{"iam-fast-forward-nb", "iam-delayed-forward"} {
		wire := testpeer.Vectors(t)[row]
		var s stack
		if n := testing.AllocsPerRun(20, func() { s.decode(t, wire); s.encode(t) }); n != 0 {
			t.Errorf("%s: %v allocations", row, n)
		}
	}
}

func BenchmarkDecodeIAM(b *testing.B) {
	wire := testpeer.Vectors(b)["iam-delayed-forward"]
	var s stack
	b.ReportAllocs()
	for b.Loop() {
		s.decode(b, wire)
	}
}

func BenchmarkEncodeIAM(b *testing.B) {
	var s stack
	s.decode(b, testpeer.Vectors(b)["iam-delayed-forward"])
	b.ReportAllocs()
	for b.Loop() {
		s.encode(b)
	}
}
