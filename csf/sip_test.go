package csf

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// plainIAM calls the national number 1001.
const plainIAM = "\x01\x00\x60\x01\x0a\x00\x02\x00\x04\x03\x10\x01\x10"

func addHeader(text, header string) string {
	return strings.Replace(text, "\r\nCall-ID", "\r\n"+header+"\r\nCall-ID", 1)
}

var badSIP = []struct{ name, profile, text, status, also string }{
	{"no Via", "B", edited(sipInvite, "Via:", "Vie:"), "", ""},
	{"not SIP", "B", "GET / HTTP/1.1\r\nHost: x\r\n\r\n", "", ""},
	{"a stray response", "B", responseTo(sipInvite, "200 OK", "\r\n"), "", ""},
	{"a stray ACK", "B", edited(sipInvite, "INVITE", "ACK"), "", ""},
	{"no Call-ID", "B", edited(sipInvite, "Call-ID: one\r\n", ""), "400", "Call-ID is missing"},
	{"no To", "B", edited(sipInvite, "To: <sip:1001@127.0.0.1>\r\n", ""), "400", ""},
	{"an open bracket", "B", edited(sipInvite, "127.0.0.2>;tag", "127.0.0.2;tag"), "400", "From"},
	{"CSeq of another method", "B", edited(sipInvite, "1 INVITE", "1 BYE"), "400", ""},
	{"CSeq too large", "B", edited(sipInvite, "1 INVITE", "99999999999 INVITE"), "400", ""},
	{"two Call-IDs", "B", addHeader(sipInvite, "i: two"), "400", "twice"},
	{"a header without a colon", "B", addHeader(sipInvite, "nonsense"), "400", "CSeq: 1 INVITE"},
	{"bare line feeds", "B", edited(sipInvite, "\r\n", "\n"), "400", ""},
	{"a body cut short", "B", addHeader(sipInvite, "Content-Length: 999"), "400", ""},
	{"a negative length", "B", addHeader(sipInvite, "Content-Length: -1"), "400", ""},
	{"another version", "B", edited(sipInvite, " SIP/2.0\r", " SIP/3.0\r"), "505", ""},
	{"too long", "B", addHeader(sipInvite, "Subject: x") + strings.Repeat("a=x\r\n", 8000), "513", ""},
	{"too many headers", "B", edited(sipInvite, "Max-F", strings.Repeat("s: x\r\n", 300)+"Max-F"), "513", ""},
	{"another scheme", "B", edited(sipInvite, "INVITE sip:1001@", "INVITE mailto:1001@"), "416", ""},
	{"a name for a number", "B", edited(sipInvite, "INVITE sip:1001@", "INVITE sip:alice@"), "404", "not a telephone number"},
	{"a bad escape", "B", edited(sipInvite, "INVITE sip:1001@", "INVITE sip:1%zz@"), "400", ""},
	{"too many digits", "B", edited(sipInvite, "INVITE sip:1001@", "INVITE sip:"+strings.Repeat("1", 65)+"@"), "414", ""},
	{"no route", "B", edited(sipInvite, "INVITE sip:1001@", "INVITE sip:9@"), "404", "cause=3"},
	{"no hops left", "B", edited(sipInvite, "Forwards: 70", "Forwards: 0"), "483", ""},
	{"an unknown extension", "B", addHeader(sipInvite, "Require: timer, foo"), "420", "Unsupported: foo\r\n"},
	{"REGISTER", "B", edited(sipInvite, "INVITE", "REGISTER"), "405", "Allow: INVITE"},
	{"an unknown method", "B", edited(sipInvite, "INVITE", "DANCE"), "501", ""},
	{"BYE without a dialog", "B", edited(sipInvite, "INVITE", "BYE"), "481", ""},
	{"CANCEL without an INVITE", "B", edited(sipInvite, "INVITE", "CANCEL"), "481", ""},
	{"a foreign tag", "B", edited(sipInvite, "127.0.0.1>", "127.0.0.1>;tag=abc"), "481", ""},
	{"a body of another type", "B", edited(sipInvite, "application/sdp", "text/plain"), "415", "Accept: application/sdp"},
	{"a compressed body", "B", addHeader(sipInvite, "Content-Encoding: gzip"), "415", ""},
	{"nonsense for SDP", "B", edited(sipInvite, sipOffer, "hello"), "400", "SDP"},
	{"no address", "B", edited(sipInvite, "c=IN IP4 127.0.0.2\r\n", ""), "400", ""},
	{"a nonsense address", "B", edited(sipInvite, "c=IN IP4 127.0.0.2", "c=IN IP4 999.1.1.1"), "400", ""},
	{"a port out of range", "B", edited(sipInvite, "4000", "70000"), "400", ""},
	{"no common codec", "B", edited(sipInvite, "AVP 8", "AVP 18"), "488", ""},
	{"only video", "B", edited(sipInvite, "m=audio", "m=video"), "488", ""},
	{"only SRTP", "B", edited(sipInvite, "RTP/AVP", "RTP/SAVP"), "488", ""},
	{"preconditions without 100rel", "B", sipInvite + "a=des:qos mandatory local sendrecv\r\n", "421", "Require: 100rel"},
	{"an unknown precondition", "B", sipInvite + "a=des:sec mandatory e2e sendrecv\r\n", "580", ""},
	{"ISUP outside profile C", "B", withISUP(plainIAM), "415", ""},
	{"an IAM cut short", "C", withISUP(plainIAM[:9]), "400", "ISUP"},
	{"an empty ISUP part", "C", withISUP(""), "400", ""},
	{"a REL for an IAM", "C", withISUP("\x0c\x02\x00\x02\x80\x90"), "400", "must be IAM"},
}

func TestBadSIPGetsItsAnswerAndLeavesNothing(t *testing.T) {
	for _, c := range badSIP {
		t.Run(c.name, func(t *testing.T) {
			b := newSIPBench(t, provision.SIP{Profile: c.profile})
			got := b.reply(c.text)
			if (got == "") != (c.status == "") || got != "" && !strings.HasPrefix(got, "SIP/2.0 "+c.status) || !strings.Contains(got, c.also) {
				t.Errorf("want %q with %q, got:\n%s", c.status, c.also, got)
			}
			b.wait(time.Second)
			if b.Totals().CallsActive+len(b.terminations) > 0 {
				t.Errorf("a call is left: %+v", b.Totals())
			}
			b.wantNothingHeld()
		})
	}
}

func TestSIPAsPeopleWriteIt(t *testing.T) {
	for name, text := range map[string]string{
		"compact headers":  edited(sipInvite, "Via:", "v:", "From:", "f :", "To:", "t:", "Call-ID:", "I:", "Content-Type:", "c:"),
		"a folded header":  edited(sipInvite, ";branch", "\r\n ;branch"),
		"a quoted name":    edited(sipInvite, "From: ", `From: "a \"b\"; <c>, d" `),
		"no brackets":      edited(sipInvite, "<", "", ">", ""),
		"no Contact":       edited(sipInvite, "Contact: <sip:caller@127.0.0.2:5070>\r\n", ""),
		"no branch":        edited(sipInvite, ";branch=z9hG4bK1", ""),
		"a tel URI":        edited(sipInvite, "INVITE sip:1001@127.0.0.1", "INVITE tel:+44-1-001;npdi"),
		"careless SDP":     edited(sipInvite, sipOffer, "m=audio 4000 RTP/AVP 8\nc=IN IP4 127.0.0.2"),
		"octets past body": addHeader(sipInvite, "l: 90") + "garbage",
		"an optional part": edited(withISUP("x"), "itu-t92+", "x\r\nContent-Disposition: signal; handling=optional"),
	} {
		if got := newSIPBench(t, provision.SIP{}).reply(text); !strings.HasPrefix(got, "SIP/2.0 200") {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

func TestAStrangerGets403AndCannotEndACall(t *testing.T) {
	b := newSIPBench(t, provision.SIP{AcceptFrom: []string{"127.0.1.0/24"}})
	stranger := netip.MustParseAddrPort("127.0.0.9:5070")
	answer := b.from(netip.MustParseAddrPort("127.0.1.7:5070"), sipInvite)[1].text
	b.reply(within(answer, "ACK", 1))
	for _, text := range []string{edited(sipInvite, "one", "two"), within(answer, "BYE", 2), edited(sipInvite, "INVITE", "OPTIONS")} {
		if sent := b.from(stranger, text); len(sent) != 1 || !strings.HasPrefix(sent[0].text, "SIP/2.0 403") || sent[0].flow.Remote != stranger {
			t.Errorf("got %v", sent)
		}
	}
	if totals := b.Totals(); totals.CallsActive != 1 || totals.CallsStarted != 1 {
		t.Errorf("got %+v", totals)
	}
}

func TestTrunksThatShareAnAddressAreToldApartByPort(t *testing.T) {
	b := newSIPBench(t, provision.SIP{}, provision.SIP{Peer: "127.0.0.2:5080"})
	b.from(netip.MustParseAddrPort("127.0.0.2:5080"), sipInvite)
	b.from(netip.MustParseAddrPort("127.0.0.2:40000"), edited(sipInvite, "one", "two", "5070", "5080"))
	b.from(netip.MustParseAddrPort("127.0.0.2:40000"), edited(sipInvite, "one", "three", "5070", "40000"))
	if trunks := b.Trunks(); trunks[0].Calls != 1 || trunks[1].Calls != 2 {
		t.Errorf("got %+v", trunks)
	}
}

func TestResponsesGoWhereRFC3261AndRFC3581Say(t *testing.T) {
	source := netip.MustParseAddrPort("127.0.0.2:40000")
	for _, c := range []struct{ via, wantVia, wantTo string }{
		{"127.0.0.2:5070;branch=a", "127.0.0.2:5070;branch=a", "127.0.0.2:5070"},
		{"phone.example;branch=a", "phone.example;branch=a;received=127.0.0.2", "127.0.0.2:5060"},
		{"127.0.0.7:9;rport;branch=a, SIP/2.0/UDP b", "127.0.0.7:9;rport=40000;branch=a;received=127.0.0.2, SIP/2.0/UDP b", "127.0.0.2:40000"},
		{"127.0.0.7:9;received=127.0.0.8;maddr=127.0.0.8", "127.0.0.7:9;maddr=127.0.0.8;received=127.0.0.2", "127.0.0.2:9"},
	} {
		sent := newSIPBench(t, provision.SIP{}).from(source, edited(sipInvite, "127.0.0.2:5070;branch=z9hG4bK1", c.via))[0]
		if via := sipHeader(sent.text, "Via"); via != "SIP/2.0/UDP "+c.wantVia || sent.flow.Remote.String() != c.wantTo {
			t.Errorf("%s: got %s to %v", c.via, via, sent.flow.Remote)
		}
	}
}

func TestRequestsFollowTheRouteButNeverLeaveThePeer(t *testing.T) {
	for _, c := range []struct{ name, old, new, wantStart, wantTo string }{
		{"loose", "Max-F", "Record-Route: <sip:127.0.0.2:6000;lr>, <sip:far;lr>\r\nMax-F",
			"BYE sip:caller@127.0.0.2:5070 |Route: <sip:127.0.0.2:6000;lr>\r\nRoute: <sip:far;lr>\r\n", "127.0.0.2:6000"},
		{"strict", "Max-F", "Record-Route: <sip:127.0.0.2:6000>\r\nMax-F",
			"BYE sip:127.0.0.2:6000 |Route: <sip:caller@127.0.0.2:5070>\r\n", "127.0.0.2:6000"},
		{"a contact elsewhere", "caller@127.0.0.2:5070", "caller@127.0.0.9:25", "BYE sip:caller@127.0.0.9:25 |", "127.0.0.2:5070"},
		{"a host name", "caller@127.0.0.2:5070", "caller@phone.example", "BYE sip:caller@phone.example |", "127.0.0.2:5070"},
	} {
		b := newSIPBench(t, provision.SIP{})
		answer := b.reply(edited(sipInvite, c.old, c.new))
		b.reply(within(answer, "ACK", 1))
		b.ReleaseSome(0, 1)
		start, routes, _ := strings.Cut(c.wantStart, "|")
		if bye := b.sent[0]; !strings.HasPrefix(bye.text, start) || !strings.Contains(bye.text, routes) || bye.flow.Remote.String() != c.wantTo {
			t.Errorf("%s: to %v:\n%s", c.name, bye.flow.Remote, bye.text)
		}
		if want := sipHeader("\r\n"+c.new, "Record-Route"); sipHeader(answer, "Record-Route") != want {
			t.Errorf("%s: the 200 lacks %s", c.name, want)
		}
	}
}

func TestLateCopiesAndMergedRequests(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	answer := b.reply(sipInvite)
	for _, step := range []struct{ text, want string }{
		{edited(sipInvite, "z9hG4bK1", "z9hG4bK2"), "SIP/2.0 482"},
		{within(answer, "ACK", 1), ""},
		{within(answer, "INFO", 5), "SIP/2.0 200"},
		{within(answer, "INFO", 4), "SIP/2.0 500"},
		{within(answer, "BYE", 6), "SIP/2.0 200"},
		{sipInvite, ""},
		{within(answer, "BYE", 7), "SIP/2.0 481"},
	} {
		if got := b.reply(step.text); !strings.HasPrefix(got, step.want) || step.want == "" && got != "" {
			t.Errorf("%s\nwant %q, got:\n%s", step.text, step.want, got)
		}
	}
	b.wantNothingHeld()
	if b.Totals().CallsStarted != 1 {
		t.Errorf("got %+v", b.Totals())
	}
}

// A proxy has forked one INVITE to this node twice (RFC 3261 §8.2.2.2, §9.2).
func TestTheEndOfAMergedRequestLeavesTheCallAlone(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	invite := edited(sipInvite, "sip:1001", "sip:2001")
	out := b.reply(invite)
	merged := edited(invite, "z9hG4bK1", "z9hG4bK2")
	refusal := b.reply(merged)
	if sent := b.from(sipPeer, edited(merged, "INVITE", "CANCEL")); len(sent) != 1 || !strings.HasPrefix(sent[0].text, "SIP/2.0 481") {
		t.Fatalf("its CANCEL brought about %v", sent)
	}
	answer := b.reply(responseTo(out, "200 OK", sipSDP+sipOffer))
	b.reply(edited(within(refusal, "ACK", 1), "z9hG4bKACK1", "z9hG4bK2"))
	b.wait(time.Second)
	if len(b.sent) != 1 || b.sent[0].text != answer {
		t.Errorf("its ACK was taken for that of the 200; then came %v", b.sent)
	}
}

// The IAM of an INVITE without an offer waits for a PRACK, which the second INVITE rules out (Q.1912.5 §6.1.1).
func TestMoreDigitsCannotTakeBack100rel(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	trunk := Trunk{Name: "trunk0", Protocol: provision.ProtocolSIP, Overlap: true, SIP: provision.SIP{Listen: sipOwn.String(), Peer: sipPeer.String()}}
	if err := b.PutTrunk(trunk.WithDefaults()); err != nil {
		t.Fatal(err)
	}
	b.reply(addHeader(sipHead, "Supported: 100rel") + "\r\n")
	got := b.reply(edited(sipHead, "sip:1001", "sip:10012", "1 INVITE", "2 INVITE", "z9hG4bK1", "z9hG4bK2") + "\r\n")
	if !strings.HasPrefix(got, "SIP/2.0 484") || sipHeader(got, "CSeq") != "2 INVITE" {
		t.Errorf("got\n%s", got)
	}
	b.wantNothingHeld()
}

// RFC 3261 §25.1: an @ needs a user before it.
func TestANumberWithoutDigitsCallsThePeerItself(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	b.routes['2'].Strip = 4
	if got := b.reply(edited(sipInvite, "sip:1001", "sip:+442001")); !strings.HasPrefix(got, "INVITE sip:127.0.0.2:5070 ") {
		t.Errorf("got\n%s", got)
	}
}

func TestAPeersTextAddsNoLine(t *testing.T) {
	const injected = "Injected: yes"
	for _, edits := range [][]string{
		{"tag=c", "tag=c\n" + injected},
		{"Call-ID: one", "Call-ID: one\r" + injected},
		{"INVITE sip:2001", "INVITE sip:2001%0d%0aInjected:%20yes"},
		{"<sip:caller@127.0.0.2>", "<sip:+441%0d%0aInjected%3a%20yes@127.0.0.2>"},
		{"AVP 8\r\n", "AVP 8\r\na=fmtp:8 x\r" + injected + "\r\nm=video\x0b" + injected + " 0 RTP/AVP 1\r\n"},
	} {
		for _, mode := range []provision.RouteMode{provision.ModeRelay, provision.ModeDirect} {
			b := newSIPBench(t, provision.SIP{Trusted: true})
			b.routes['2'].Mode = mode
			sent := b.from(sipPeer, edited(edited(sipInvite, "sip:1001", "sip:2001"), edits...))
			sent = append(sent, b.from(sipPeer, responseTo(sent[0].text, "486 Busy\n"+injected, "\r\n"))...)
			for _, m := range sent {
				if strings.Contains(m.text, "\n"+injected) || strings.Contains(m.text, "\r"+injected) {
					t.Errorf("%q:\n%s", edits, m.text)
				}
			}
		}
	}
}

func TestARestrictedNumberReachesOnlyATrustedPeer(t *testing.T) {
	const digits, packed = "7946000123", "\x97\x64\x00\x10\x32"
	restrictedIAM := edited(plainIAM, "\x02\x00\x04\x03\x10\x01", "\x02\x06\x04\x03\x10\x03") + "\x0a\x07\x03\x17" + packed + "\x00"
	invites := map[string]string{
		"in the body": withISUP(restrictedIAM),
		"in headers":  addHeader(edited(sipInvite, "caller@127.0.0.2>", "+44"+digits+"@127.0.0.2>"), "P-Asserted-Identity: <tel:+44"+digits+">\r\nPrivacy: id"),
		"in From":     addHeader(edited(sipInvite, "caller@127.0.0.2>", "+44"+digits+"@127.0.0.2>"), "P-Asserted-Identity: <tel:+441>\r\nPrivacy: user"),
	}
	for name, invite := range invites {
		for _, out := range []provision.SIP{{Profile: "B"}, {Profile: "C"}, {Profile: "C", Trusted: true}} {
			out.Peer = "127.0.0.3:5060"
			got := newSIPBench(t, provision.SIP{Profile: "C", Trusted: true}, out).reply(edited(invite, "sip:1001", "sip:3001"))
			shown := strings.Contains(got, digits) || strings.Contains(got, packed)
			if !strings.HasPrefix(got, "INVITE") || shown != out.Trusted || !strings.Contains(sipHeader(got, "From"), "anonymous.invalid") {
				t.Errorf("%s, profile %s, trusted %v:\n%q", name, out.Profile, out.Trusted, got)
			}
		}
	}
}

func TestTheTerminationFollowsThePeersDescription(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	answer := b.reply(edited(sipInvite, "AVP 8\r\n", "AVP 99 100\r\na=rtpmap:99 pcmu/8000\r\na=rtpmap:100 telephone-event/8000\r\na=ptime:30\r\n"))
	want := bearer.Stream{Remote: netip.MustParseAddrPort("127.0.0.2:4000"), Codec: codec.PCMU, PayloadType: 99, EventType: 100, Ptime: 30, DetectDigits: true}
	want.Receives[0], want.Receives[1] = bearer.Payload{Type: 99, Codec: codec.PCMU}, bearer.Payload{Type: 100, EventClockRate: 8000}
	if got := b.terminations[1]; got != want {
		t.Errorf("got %+v", got)
	}
	b.reply(within(answer, "ACK", 1))
	b.reply(edited(within(answer, "UPDATE", 2), "\r\n\r\n", "\r\nc: application/sdp\r\n\r\n") + edited(sipOffer, "4000 RTP/AVP 8", "4002 RTP/AVP 0\r\na=sendonly"))
	want.Remote, want.PayloadType, want.EventType, want.Ptime, want.Hold = netip.MustParseAddrPort("127.0.0.2:4002"), 0, 0, 0, true
	want.Receives[0].Type, want.Receives[1] = 0, bearer.Payload{}
	if got := b.terminations[1]; got != want {
		t.Errorf("on hold, got %+v", got)
	}
}

func TestAPeerThatCannotBeReachedLeavesTheCallToTheNextTarget(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	b.routes['2'].Alternatives = []provision.Target{{To: "echo"}}
	if _, err := b.Place(&Placement{Called: "2", Hold: time.Second}); err != nil {
		t.Fatal(err)
	}
	b.SIPFailed(b.sent[0].flow, "connection refused")
	b.wantNothingHeld()
	if b.Totals().CallsAnswered != 1 {
		t.Errorf("got %+v", b.Totals())
	}
}

func TestRemovingATrunkEndsItsCalls(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	b.reply(within(b.reply(sipInvite), "ACK", 1))
	b.reply(edited(sipInvite, "one", "two", "sip:1001", "sip:2001"))
	b.sent = nil
	b.Remove("trunk0")
	if len(b.sent) != 2 || !strings.HasPrefix(b.sent[0].text, "BYE") || !strings.HasPrefix(b.sent[1].text, "SIP/2.0 480") ||
		b.Totals().CallsActive+b.SIPHeld() > 0 {
		t.Errorf("sent %v, and left %+v", b.sent, b.Totals())
	}
	b.wantNothingHeld()
}

// FuzzSIP sends a message at each stage of a call in each direction. TO, FROM, CALL and VIA in it become the call's.
func FuzzSIP(f *testing.F) {
	inDialog := edited(sipInvite, "<sip:1001@127.0.0.1>", "TO", "<sip:caller@127.0.0.2>;tag=c", "FROM", "one", "CALL", "1 INVITE", "9 INVITE")
	for stage := range uint8(16) {
		for _, method := range []string{"INVITE", "UPDATE", "BYE", "PRACK", "INFO"} {
			f.Add(stage, edited(inDialog, "INVITE", method))
		}
		for _, status := range []string{"183 x", "200 x", "491 x"} {
			f.Add(stage, "SIP/2.0 "+status+"\r\nv: VIA\r\nf: TO\r\nt: FROM\r\ni: CALL\r\nCSeq: 1 INVITE\r\nRequire: 100rel\r\nRSeq: 1\r\nc: application/sdp\r\n\r\n"+sipOffer)
		}
	}
	for _, c := range badSIP {
		f.Add(uint8(8), c.text[:min(len(c.text), 2000)])
	}
	f.Fuzz(func(t *testing.T, stage uint8, text string) {
		b := newSIPBench(t, provision.SIP{Profile: "C", Trusted: true, LateOffer: stage&8 != 0})
		if stage&4 != 0 {
			b.routes['2'].Mode = provision.ModeDirect
		}
		out := b.reply(addHeader(edited(sipInvite, "sip:1001", "sip:2001"), "Supported: 100rel"))
		progress := []string{"180 Ringing", "200 OK"}[stage&1]
		back := b.reply(responseTo(out, progress, "c: application/sdp\r\n\r\n"+sipOffer))
		names := []string{"TO", sipHeader(back, "To"), "FROM", sipHeader(back, "From"), "CALL", "one", "VIA", sipHeader(out, "Via")}
		if stage&2 != 0 {
			names[1], names[3], names[5] = sipHeader(out, "From"), sipHeader(out, "To")+";tag=p", sipHeader(out, "Call-ID")
		}
		b.reply(edited(text, names...))
		b.reply(edited(edited(text, "9 ", "10 "), names...))
		b.ReleaseSome(0, 10)
		b.wantNothingHeld()
	})
}

func TestABodyWhoseMeaningIsPlainIsTaken(t *testing.T) {
	for name, invite := range map[string]string{
		"a body without a type":        edited(sipInvite, "Content-Type: application/sdp\r\n", ""),
		"no closing boundary":          edited(withISUP(plainIAM), "--b 1--", ""),
		"no boundary":                  edited(withISUP(plainIAM), "; boundary=\"b 1\"", ""),
		"a host name":                  edited(sipInvite, "c=IN IP4 127.0.0.2", "c=IN IP4 phone.example"),
		"an unusable first audio line": edited(sipInvite, "m=audio", "m=audio 5000 RTP/AVP 111\r\na=rtpmap:111 opus/48000\r\nm=audio"),
	} {
		if got := newSIPBench(t, provision.SIP{Profile: "C"}).reply(invite); !strings.HasPrefix(got, "SIP/2.0 200") {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestAMergedINVITEAfterTheACKStartsNoCall(t *testing.T) {
	b := newSIPBench(t, provision.SIP{})
	b.reply(within(b.reply(sipInvite), "ACK", 1))
	if got := b.reply(edited(sipInvite, "z9hG4bK1", "z9hG4bK2")); !strings.HasPrefix(got, "SIP/2.0 482") {
		t.Errorf("got %s", got)
	}
}
