package ipbcp

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
)

// nbRequest has the form that equipment in service sends.
const nbRequest = "\x20\x20v=0\r\no=- 0 1 IN IP4 127.0.0.1\r\ns=0\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\na=ipbcp:1 Request\r\n" +
	"m=audio 40970 RTP/AVP 127\r\na=ptime:5\r\na=rtpmap:127 VND.3GPP.IUFP/16000\r\n"

var loopback = netip.MustParseAddrPort("127.0.0.1:40970")

func changed(from, to string) []byte { return []byte(strings.ReplaceAll(nbRequest, from, to)) }

func TestNbRequest(t *testing.T) {
	want := NewNbRequest(loopback, false)
	want.Ptime = 5
	if got := string(want.Append(nil)); got != nbRequest {
		t.Errorf("encoded %q", got)
	}
	var m Message
	if err := m.Decode([]byte(nbRequest)); err != nil || m != want || !m.IsNb() || m.PCMPtime() != 5 {
		t.Errorf("decoded %+v, %v", m, err)
	}
	if err := m.Decode([]byte(nbRequest + "a=fmtp:127 pcmptime=20")); err != nil || m.PCMPtime() != 20 || m.Payload != NewNbRequest(loopback, true).Payload {
		t.Errorf("decoded %+v, %v", m, err)
	}
}

func TestAcceptedOverIPv6(t *testing.T) {
	request, _ := NewRequest(loopback, codec.G729)
	answer := request.Accept(netip.MustParseAddrPort("[::1]:9092"))
	const want = "\x20\x20v=0\r\no=- 0 1 IN IP6 ::1\r\ns=0\r\nc=IN IP6 ::1\r\nt=0 0\r\na=ipbcp:1 Accepted\r\n" +
		"m=audio 9092 RTP/AVP 18\r\na=fmtp:18 annexb=no\r\n"
	if got := string(answer.Append(nil)); got != want {
		t.Errorf("encoded %q", got)
	}
	other, _ := NewRequest(loopback, codec.PCMA)
	if !answer.Answers(request) || answer.Answers(other) || request.Reject().Answers(request) {
		t.Error("only an Accepted with the same payload answers a Request")
	}
}

func TestT38(t *testing.T) {
	const head = "\x20\x20v=0\r\no=- 0 1 IN IP4 127.0.0.1\r\ns=0\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\na=ipbcp:1 Request\r\n"
	const text = head + "m=image 40970 udptl t38\r\na=T38FaxVersion:0\r\na=T38FaxFillBitRemoval\r\n"
	want := Message{Type: Request, Version: 1, Addr: loopback}
	want.Payload = codec.Payload{Type: codec.T38Type, Name: "udptl", Fmtp: "T38FaxVersion:0;T38FaxFillBitRemoval"}
	if got := string(want.Append(nil)); got != text {
		t.Errorf("encoded %q", got)
	}
	var m Message
	for _, unit := range []string{
		text, strings.Replace(text, "udptl t38", "UDPTL T38", 1),
		text + "a=ptime:20\r\na=T38x:1;T38y\r\na=T38VendorInfo:" + strings.Repeat("0", 512),
	} {
		if err := m.Decode([]byte(unit)); err != nil || m != want {
			t.Errorf("%q came out as %+v, %v", unit, m, err)
		}
	}
	if err := m.Decode([]byte(head + "m=image 40970 PCMA t38")); !errors.Is(err, ErrMalformed) {
		t.Errorf("an unknown transport gave %v", err)
	}
	if got := string(want.Reject().Append(nil)); !strings.Contains(got, "Rejected\r\nm=image 0 udptl t38\r\n") {
		t.Errorf("refused with %q", got)
	}
	answer := want.Accept(loopback)
	answer.Payload.Fmtp = "T38FaxVersion:1"
	if !answer.Answers(want) {
		t.Error("an answer may have its own attributes")
	}
	answer.Payload.Name = "tcptl"
	if answer.Answers(want) {
		t.Error("an answer must keep the transport")
	}
}

func TestErrorsAndTheirAnswers(t *testing.T) {
	refusal := func(command, pt string) string {
		return "\x20\x20v=0\r\no=- 0 1 IN IP4 0.0.0.0\r\ns=0\r\nc=IN IP4 0.0.0.0\r\nt=0 0\r\na=ipbcp:1 " + command + "\r\nm=audio 0 RTP/AVP " + pt + "\r\n"
	}
	const nb = "127\r\na=rtpmap:127 VND.3GPP.IUFP/16000"
	for _, tc := range []struct {
		name   string
		unit   []byte
		want   error
		answer string
	}{
		{"good", []byte(nbRequest), nil, ""},
		{"half a header", []byte{0x20}, ErrMalformed, ""},
		{"header alone", []byte{0x20, 0x20}, ErrMalformed, ""},
		{"BCTP version 2", changed("\x20\x20v", "\x21\x20v"), ErrBCTPVersion, "\x60\x20"},
		{"other protocol", changed("\x20\x20v", "\x20\x21v"), ErrProtocol, "\x20\x61"},
		{"peer's version flag", []byte{0x61, 0x20}, ErrPeerBCTPVersion, ""},
		{"peer's protocol flag", []byte{0x20, 0x60}, ErrPeerProtocol, ""},
		{"IPBCP version 2", changed("ipbcp:1", "ipbcp:2"), ErrVersion, refusal("Confused", nb)},
		{"Accepted of version 2", changed("1 Request", "2 Accepted"), ErrVersion, ""},
		{"Confused of version 2", changed("1 Request", "2 Confused"), nil, ""},
		{"bare Rejected", []byte("\x20\x20a=ipbcp:1 rejected"), nil, ""},
		{"unknown type", changed("Request", "Please"), ErrMalformed, ""},
		{"no command", changed("a=ipbcp", "a=other"), ErrMalformed, ""},
		{"bad address", changed("127.0.0.1", "nowhere"), ErrMalformed, refusal("Rejected", nb)},
		{"port 0", changed("40970", "0"), ErrMalformed, refusal("Rejected", nb)},
		{"unreadable port", changed("40970", "x"), ErrMalformed, refusal("Rejected", "0")},
		{"video", changed("audio", "video"), ErrMalformed, refusal("Rejected", "0")},
		{"payload type 128", changed("AVP 127", "AVP 128"), ErrMalformed, refusal("Rejected", "0")},
		{"Accepted without media", []byte("\x20\x20a=ipbcp:1 Accepted"), ErrMalformed, ""},
	} {
		var m Message
		if err := m.Decode(tc.unit); !errors.Is(err, tc.want) {
			t.Errorf("%s: error %v, want %v", tc.name, err, tc.want)
		}
		if got := string(AppendRefusal(nil, tc.unit)); got != tc.answer {
			t.Errorf("%s: answered %q, want %q", tc.name, got, tc.answer)
		}
	}
}

func TestTextCannotAddALine(t *testing.T) {
	m := NewNbRequest(loopback, false)
	m.Payload.Fmtp = "x\r\nc=IN IP4 127.0.0.2"
	if out := m.Append(nil); bytes.Count(out, []byte("\nc=")) != 1 {
		t.Errorf("encoded %q", out)
	}
}

func TestRoundTripProperty(t *testing.T) {
	r := rand.New(rand.NewPCG(19, 70))
	all := codec.All()
	for range 500 {
		ip := netip.AddrFrom4([4]byte{127, byte(r.Uint32()), byte(r.Uint32()), 1})
		if r.IntN(2) == 0 {
			ip = netip.AddrFrom16([16]byte{0xfd, byte(r.Uint32()), 15: byte(r.Uint32())})
		}
		want, _ := NewRequest(netip.AddrPortFrom(ip, uint16(1+r.IntN(65535))), all[r.IntN(len(all))])
		want.Type, want.Ptime = Request+Type(r.IntN(4)), r.IntN(60)
		var got Message
		if err := got.Decode(want.Append(nil)); err != nil || got != want {
			t.Fatalf("%+v came back as %+v, %v", want, got, err)
		}
	}
}

func TestAppendAllocatesNothing(t *testing.T) {
	buf := make([]byte, 0, 255)
	for _, c := range []codec.Codec{codec.PCMA, codec.AMRWB} {
		if n := testing.AllocsPerRun(10, func() { m, _ := NewRequest(loopback, c); buf = m.Append(buf[:0]) }); n != 0 {
			t.Errorf("%v: %v allocations", c, n)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(nbRequest))
	f.Add([]byte("\x20\x20a=ipbcp:1 Accepted\nc=IN IP6 ::1\nm=audio 2 RTP/AVP 18\na=fmtp:18 annexb=no"))
	f.Add([]byte("\x20\x20a=ipbcp:1 Request\nc=IN IP6 ::1\nm=image 2 udptl t38\na=T38FaxVersion:0"))
	f.Fuzz(func(t *testing.T, b []byte) {
		var m, again Message
		if m.Decode(b) != nil {
			if answer := AppendRefusal(nil, b); len(AppendRefusal(nil, answer)) > 0 {
				t.Fatalf("the refusal %q would be refused", answer)
			}
			return
		}
		if m.Type == Request || m.Type == Accepted {
			if err := again.Decode(m.Append(nil)); err != nil || again != m {
				t.Fatalf("%+v came back as %+v, %v", m, again, err)
			}
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	unit := []byte(nbRequest)
	var m Message
	b.ReportAllocs()
	for b.Loop() {
		if err := m.Decode(unit); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkAppend(b *testing.B) {
	m := NewNbRequest(loopback, true)
	var buf []byte
	b.ReportAllocs()
	for b.Loop() {
		buf = m.Append(buf[:0])
	}
}
