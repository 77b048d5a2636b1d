package sipua

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

func newDialog() *Dialog {
	a := &Agent{
		Flow: sipmsg.Flow{Transport: "udp", Remote: netip.MustParseAddrPort("127.0.0.2:5060")},
		Own:  "127.0.0.1:5060", Domain: "127.0.0.2:5060", Codecs: codec.List{codec.PCMA},
	}
	return a.NewDialog(func() (netip.AddrPort, error) { return netip.MustParseAddrPort("127.0.0.1:4000"), nil })
}

func fields(t *testing.T, yaml string) *message.Field {
	root, err := yamlfile.Parse([]byte("{" + yaml + "}"))
	if err != nil {
		t.Fatal(err)
	}
	return message.FromFile(root)
}

// send returns a message, which must have each of the lines.
func send(t *testing.T, d *Dialog, kind, step string, lines ...string) *Packet {
	t.Helper()
	p, err := d.Send(kind, fields(t, step))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines {
		if !strings.Contains("\r\n"+string(p.Wire), "\r\n"+line+"\r\n") {
			t.Errorf("no line %q in\n%s", line, p.Wire)
		}
	}
	return p
}

func receive(d *Dialog, text string) (*Message, bool, *Packet) {
	m := Parse(d.Flow, []byte(withCRLF(text)))
	isNew, reply := d.Receive(m)
	d.Take(m)
	return m, isNew, reply
}

func response(request *Packet, status, rest string) string {
	whole := Parse(request.Flow, request.Wire)
	return "SIP/2.0 " + status + "\nVia: " + whole.Get(sipmsg.Via) + "\nFrom: " + whole.From + "\nTo: <sip:b@h>;tag=far\nCall-ID: " + whole.CallID +
		"\nCSeq: " + whole.Get(sipmsg.CSeq) + "\n" + rest + "\n"
}

// RFC 3261 §12.1.2, §12.2.1.1 and §13.2.2.4; RFC 3262 §7.2.
func TestRequestsFollowTheDialog(t *testing.T) {
	d := newDialog()
	invite := send(t, d, "INVITE", "called: '+441#'", "INVITE sip:+441%23@127.0.0.2:5060;user=phone SIP/2.0", "CSeq: 1 INVITE", "m=audio 4000 RTP/AVP 8")
	routes := "Record-Route: <sip:near;lr>, <sip:far;lr>\nContact: <sip:b@target>\n"
	receive(d, response(invite, "183 X", routes+"Require: 100rel\nRSeq: 77\n"))
	send(t, d, "PRACK", "", "PRACK sip:b@target SIP/2.0", "Route: <sip:far;lr>\r\nRoute: <sip:near;lr>", "RAck: 77 1 INVITE", "CSeq: 2 PRACK")
	receive(d, response(invite, "200 OK", routes))
	ack := send(t, d, "ACK", "", "ACK sip:b@target SIP/2.0", "CSeq: 1 ACK", "To: <sip:b@h>;tag=far", "Content-Length: 0")
	if ack.Via.Branch == invite.Via.Branch {
		t.Error("the ACK of a success has the INVITE's branch")
	}
	if _, isNew, reply := receive(d, response(invite, "200 OK", routes)); isNew || reply != ack {
		t.Error("a repeated 200 does not just get the ACK again")
	}
	send(t, d, "BYE", "cause: 16", "CSeq: 3 BYE", "Reason: Q.850;cause=16")
}

// RFC 3261 §9.1 and §17.1.1.3.
func TestCancelAndTheACKOfAFailureShareTheBranch(t *testing.T) {
	d := newDialog()
	invite := send(t, d, "INVITE", "called: 1")
	via := "Via: " + Parse(invite.Flow, invite.Wire).Get(sipmsg.Via)
	receive(d, response(invite, "180 X", "Contact: <sip:b@target>\n"))
	send(t, d, "CANCEL", "", "CANCEL "+invite.URI+" SIP/2.0", via, "CSeq: 1 CANCEL", "To: "+invite.To)
	receive(d, response(invite, "487 X", ""))
	send(t, d, "ACK", "", "ACK "+invite.URI+" SIP/2.0", via, "CSeq: 1 ACK", "To: <sip:b@h>;tag=far")
}

const theirInvite = "INVITE sip:1@h SIP/2.0\nv: SIP/2.0/UDP 127.0.0.2:5099;branch=z9hG4bKx\nf: <sip:a@h>;tag=a\nt: <sip:1@h>\ni: c\nCSeq: 5 INVITE\n" +
	"m: <sip:a@target>\nc: application/sdp\n\nv=0\nc=IN IP4 127.0.0.2\nm=video 6000 RTP/AVP 31\nm=audio 5000 RTP/AVP 0 99\na=rtpmap:99 PCMA/8000\na=sendonly\n"

// RFC 3264 §6 and §6.1; RFC 3261 §18.2.2.
func TestAnswerFitsTheOffer(t *testing.T) {
	d := newDialog()
	receive(d, theirInvite)
	ok := send(t, d, "200", "", "m=video 0 RTP/AVP 31\r\nm=audio 4000 RTP/AVP 99", "a=recvonly", "CSeq: 5 INVITE")
	if path, _ := d.Path(); path.Remote.Port() != 5000 || path.Payload.Type != 99 || ok.Flow.Remote.Port() != 5099 || d.Codec() != "PCMA" {
		t.Errorf("%+v, sent to %v", path, ok.Flow.Remote)
	}
	if _, isNew, reply := receive(d, theirInvite); isNew || reply != ok {
		t.Error("a repeated INVITE does not just get the 200 again")
	}
	send(t, d, "BYE", "", "BYE sip:a@target SIP/2.0", "From: "+ok.To, "To: <sip:a@h>;tag=a", "Call-ID: c")
}

// RFC 3261 §17.1.1.2 and §17.1.2.2.
func TestRepeatsFollowTheTimers(t *testing.T) {
	for kind, want := range map[string]string{"INVITE": "500ms 1s 2s 4s 8s 16s", "OPTIONS": "500ms 1s 2s 4s 4s 4s 4s 4s 4s 4s"} {
		var got []string
		p := send(t, newDialog(), kind, "")
		for next := p.NextRepeat(); p.Repeats(); next = p.NextRepeat() {
			got = append(got, next.String())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: %v", kind, got)
		}
	}
	if send(t, newDialog(), "INVITE", "retransmit: false").Repeats() {
		t.Error("the step's word does not count")
	}
}

func TestAVariableCannotAddALine(t *testing.T) {
	for _, step := range []string{`called: "1\r\nX: y"`, `headers: {a: [b, "c\nd"]}`, `sdp: {attributes: "a\nm=x"}`} {
		if _, err := newDialog().Send("INVITE", fields(t, step)); err == nil {
			t.Errorf("%s was sent", step)
		}
	}
}

// Whatever a device sends, its fields can be read and the dialog can be cleared.
func FuzzAnyMessage(f *testing.F) {
	f.Add(theirInvite, theirInvite)
	f.Add(theirInvite, strings.ReplaceAll(theirInvite, "INVITE", "PRACK"))
	f.Add(strings.ReplaceAll(theirInvite, "INVITE", "OPTIONS"), strings.ReplaceAll(theirInvite, "INVITE", "ACK"))
	f.Add("SIP/2.0 200 OK\n\n", "")
	f.Fuzz(func(_ *testing.T, first, second string) {
		d := newDialog()
		for _, text := range []string{first, second} {
			m, _, _ := receive(d, text)
			for _, name := range ReceivedFields {
				m.Field(name)
			}
			_, _ = d.Send("183", nil)
			d.Refuse(m)
			d.Path()
			d.Codec()
		}
		d.Clear()
	})
}

// RFC 3261 §17.1.1.2 and §17.2.2.
func TestAnEndedDialogKnowsItsReplies(t *testing.T) {
	d := newDialog()
	busy, _, _ := receive(d, response(send(t, d, "INVITE", "called: 1"), "486 X", ""))
	if ack := send(t, d, "ACK", ""); !d.MayHearRepeats() || d.EarlierReply(busy) != ack {
		t.Error("a repeated failure gets no ACK")
	}
	d = newDialog()
	invite, _, _ := receive(d, theirInvite)
	if refusal := send(t, d, "486", ""); !d.MayHearRepeats() || d.EarlierReply(invite) != refusal {
		t.Error("a repeated request gets no response")
	}
}

func TestMalformedResponsesReachTheSteps(t *testing.T) {
	d := newDialog()
	invite := send(t, d, "INVITE", "called: 1")
	if m, isNew, _ := receive(d, response(invite, "183 X", "Require: 100rel\n")); !isNew || m.Field("error") == nil {
		t.Error("a reliable response without RSeq is hidden or passes")
	}
	receive(d, strings.Replace(response(invite, "400 X", ""), "CSeq: 1 INVITE\n", "", 1))
	if invite.Repeats() {
		t.Error("a response without CSeq does not end its transaction")
	}
}

func TestBodyIsTheWholeBody(t *testing.T) {
	if CheckSent("INVITE", fields(t, "body: x, sdp: PCMA")) == nil || CheckSent("INVITE", fields(t, "body: x, sdp: absent")) != nil {
		t.Error("sdp beside body is not judged")
	}
}

func TestTheCodecOfAnAnswerIsItsFirstForSpeech(t *testing.T) {
	for formats, want := range map[string]string{
		"101 8\r\na=rtpmap:101 telephone-event/8000": "PCMA", "13 0": "PCMU", "x 9": "G722", "96": "", "": "",
	} {
		d, answer := newDialog(), new(Message)
		answer.parts.SDP = []byte("v=0\r\nm=audio 5000 RTP/AVP " + formats + "\r\n")
		d.agree(answer, answer)
		if got := d.Codec(); got != want {
			t.Errorf("%q: got %q, want %q", formats, got, want)
		}
	}
}
