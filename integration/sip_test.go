package integration

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// sipLab is the SIP lab of configs/, with SIPp in place of both phones.
type sipLab struct {
	*lab
	a, b *node
}

// startSIPLab trusts both phones, and gives each node's file some more edits.
func startSIPLab(t *testing.T, editsA, editsB []string) sipLab {
	t.Helper()
	testpeer.Need(t, "sipp")
	l := newLab(t)
	sound := filepath.Join(t.TempDir(), "sound.alaw")
	if err := os.WriteFile(sound, bytes.Repeat([]byte{0x55, 0xd5, 0x2a, 0xaa}, 2000), 0o600); err != nil {
		t.Fatal(err)
	}
	l.Values["sound"] = sound
	start := func(name string, edits []string) *node {
		return l.Start(exampleFile(t, name, append([]string{
			"protocol: sip\n", "protocol: sip\n    trusted: true\n", "\nnode:\n", "\nnode:\n  country_code: '44'\n",
		}, edits...)...))
	}
	s := sipLab{l, start("sip-a", editsA), start("sip-b", editsB)}
	awaitReady(s.a, s.b)
	return s
}

// call has one SIPp call the other through the lab, and both check what they get.
func (s sipLab) call(first string, flags ...string) {
	s.t.Helper()
	called := s.sipp("5070", append(flags, "-sf", s.sipFile("called.xml"), "-rtp_echo", "-m", "1")...)
	s.awaitBound(called, "5070")
	caller := s.sipp("5060", append(flags, s.Address(first), "-sf", s.sipFile("caller.xml"), "-s", "+443000", "-m", "1")...)
	wantSuccess(s.t, caller, called)
	awaitIdle(s.a, s.b)
}

type endedCall struct {
	Called, Calling, Codec, Mode string
	Cause                        int
	From, To                     struct {
		Media struct {
			Sent     int `json:"packets_sent"`
			Received int `json:"packets_received"`
		}
	}
}

// wantEcho checks that the caller's RTP went through a node, and that its echo came back.
func wantEcho(t *testing.T, n *node, cause int) {
	t.Helper()
	var response struct{ Calls []endedCall }
	if err := n.Post("ListCalls", map[string]any{"ended": true}, &response); err != nil || len(response.Calls) != 1 {
		t.Fatalf("want one call, got %+v, %v", response, err)
	}
	c := response.Calls[0]
	if c.Called != "3000" || c.Calling != "2079460001" || c.Codec != "PCMA" || c.Cause != cause ||
		min(c.From.Media.Received, c.To.Media.Sent, c.To.Media.Received, c.From.Media.Sent) == 0 {
		t.Errorf("got %+v", c)
	}
}

// judged returns tshark's view of a node's last call: a line of the fields for each packet that the filter takes.
func judged(t *testing.T, n *node, filter string, fields ...string) (lines []string) {
	t.Helper()
	testpeer.Need(t, "tshark")
	pcap := filepath.Join(t.TempDir(), "call.pcapng")
	n.Do("calls", "show", "last", "--pcap", pcap)
	for _, row := range testpeer.Fields(t, pcap, "_ws.malformed || _ws.expert.severity == error || "+filter, append(fields, "_ws.malformed")...) {
		if line := strings.Join(strings.Fields(strings.Join(row, " ")), " "); len(lines) == 0 || line != lines[len(lines)-1] { // a repeat
			lines = append(lines, line)
		}
	}
	return lines
}

func wantLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("tshark (-want +got):\n%s", diff)
	}
}

func TestSIPpCallsSIPpThroughBICC(t *testing.T) {
	t.Parallel()
	s := startSIPLab(t, nil, nil)
	s.call("5062")
	wantEcho(t, s.a, 16)
	wantEcho(t, s.b, 16)
	// Max-Forwards 40 is 20 hops, and each node takes one.
	wantLines(t, judged(t, s.b, `isup.message_type == 1 || sip.Method == "INVITE"`,
		"isup.called", "isup.calling", "isup.transmission_medium_requirement", "isup.hop_counter", "sip.r-uri.user", "sip.Max-Forwards", "sdp.mime.type"),
		"3000F 2079460001 3 19", "+443000 36 PCMA,PCMU,G722,AMR-WB,AMR-WB,AMR,AMR,telephone-event,telephone-event")
}

func TestSIPpCallsOverTCPWithPRACK(t *testing.T) {
	t.Parallel()
	tcp := []string{"protocol: sip\n", "protocol: sip\n    transport: tcp\n"}
	s := startSIPLab(t, tcp, tcp)
	s.Values["reliable"] = true
	s.call("5062", "-t", "t1")
	wantEcho(t, s.a, 16)
}

func TestSIPpCallsWithSIPI(t *testing.T) {
	t.Parallel()
	profileC := []string{"protocol: sip\n", "protocol: sip\n    profile: C\n"}
	s := startSIPLab(t, profileC, profileC)
	s.Values["sipi"] = true
	s.call("5062")
	wantEcho(t, s.a, 31) // the cause in the BYE's REL
	fields := []string{"sip.CSeq.method", "sip.Status-Code", "isup.message_type", "isup.called", "isup.calling_partys_category", "isup.cause_indicator"}
	// The Request-URI replaces the body's number, and the body's payphone category goes all the way.
	wantLines(t, judged(t, s.a, "sip && isup", fields...),
		"INVITE 1 9999 0x0f", "INVITE 180 6", "INVITE 200 9", "BYE 12 31", "BYE 200 16")
	wantLines(t, judged(t, s.b, "sip && isup", fields...), "INVITE 1 3000F 0x0f", "INVITE 180 6", "BYE 12 31")
}

func TestSIPpCallsThroughKamailio(t *testing.T) {
	t.Parallel()
	testpeer.Need(t, "kamailio")
	s := startSIPLab(t, nil, []string{`peer: {{address "5070"}}`, `peer: {{address "proxy"}}`})
	s.kamailio(1, "5062", "5064", "5070")
	s.call("proxy")
	wantEcho(t, s.a, 16)
	// Our BYE follows the route that the proxy recorded.
	_, proxyPort, _ := strings.Cut(s.Address("proxy"), ":")
	wantLines(t, judged(t, s.b, `sip.Method == "BYE"`, "sip.r-uri.user", "sip.Route.port", "udp.dstport"), fmt.Sprintf("called %s %[1]s", proxyPort))
}

func TestSIPpCallsWithMediaFromEndToEnd(t *testing.T) {
	t.Parallel()
	s := startSIPLab(t, []string{`to: b}`, `to: b, mode: direct}`}, []string{`to: phone}`, `to: phone, mode: direct}`})
	s.call("5062")
	// The offer is repeated by the Request, and Accepted by the answer.
	lines := judged(t, s.a, `sdp && !(sip.Status-Code < 200)`, "sdp.connection_info.address", "sdp.media.port")
	if len(lines) != 2 || !strings.HasPrefix(lines[0], "127.6.") || !strings.HasPrefix(lines[1], "127.6.") {
		t.Errorf("want the two SIPps' own addresses in both SIP and IPBCP, got %q", lines)
	}
}

// The T.38 rows of Q.1912.5 tables 6 and 26, from profile B through BICC to profile C.
func TestSIPpSignalsT38FromEndToEnd(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"udptl", "tcptl"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			s := startSIPLab(t, []string{`to: b}`, `to: b, mode: direct}`},
				[]string{`to: phone}`, `to: phone, mode: direct}`, "protocol: sip\n", "protocol: sip\n    profile: C\n"})
			s.Values["fax"] = transport
			s.call("5062")
			// TMR 3 and capability 0x10 are 3.1 kHz audio, and HLC 4 is facsimile group 2/3 (Q.763 §3.54, Q.931 §4.5.5, §4.5.17).
			const fax = " 3 0x10 0x04"
			media := " image " + transport + " T38MaxBitRate:"
			wantLines(t, judged(t, s.b, "sdp", "sdp.ipbcp.command", "sip.CSeq.method", "sdp.media.media", "sdp.media.proto", "sdp.media_attr",
				"sdp.bandwidth", "isup.transmission_medium_requirement", "q931.information_transfer_capability", "q931.high_layer_characteristics", "q931.uil1"),
				"Request"+media+"14400"+fax, "INVITE"+media+"14400,sendrecv AS:64"+fax, "INVITE"+media+"9600", "Accepted"+media+"9600")
		})
	}
}

func TestTheSIPLabIsValidAndFollowsItsTrunks(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"sip-a", "sip-b"} {
		if o := run(t, "check", "-c", "../configs/"+name+".yaml"); o.Status != 0 || o.Stderr != "" {
			t.Errorf("%s: %v", name, o)
		}
	}
	// The two nodes' SIP trunks face each other, so that a call goes round by BICC and comes back by SIP.
	l := newLab(t)
	a := l.Start(exampleFile(t, "sip-a", `peer: {{address "5060"}}`, `peer: {{address "5064"}}`, `{prefix: "2", to: phone}`, `{prefix: "2", to: phone, strip: 1}`))
	b := l.Start(exampleFile(t, "sip-b"))
	awaitReady(a, b)
	if call := b.MustCall("21000", "--hold", "1s"); call.Media.PacketsReceived == 0 {
		t.Errorf("no echo: %+v", call)
	}
	wantFailure(t, a.Call("21002"), 17, "486 Busy Here")

	b.Do("trunk", "add", "second", "--protocol", "sip", "--listen", l.Address("second"), "--peer", l.Address("nobody"))
	if o := a.Try("trunk", "add", "second", "--protocol", "sip", "--listen", l.Address("second"), "--peer", l.Address("nobody")); o.Status == 0 {
		t.Errorf("two nodes listen at one address: %v", o)
	}
	b.Do("trunk", "delete", "second")
	a.Do("trunk", "add", "second", "--protocol", "sip", "--listen", l.Address("second"), "--peer", l.Address("nobody"))
	awaitIdle(a, b)
}
